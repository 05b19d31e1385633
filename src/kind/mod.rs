//! What a channel is, and so which values it can take.

mod circle;

pub(crate) use circle::{Circle, is_angle};
