//! What a signal is: a recording, its channels, and the samples that a solver may see.
//!
//! Samples are `f64` in physical units on a regular grid. NaN marks a slot with no sample.

mod kept;
mod length;
mod mask;
mod recording;

pub use kept::Kept;
pub(crate) use kept::check_positions;
pub(crate) use length::Length;
pub(crate) use mask::drop_at_random;
pub(crate) use recording::{Annotation, TimeRange};
pub use recording::{Channel, Format, Recording};
