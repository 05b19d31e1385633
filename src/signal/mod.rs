//! What a signal is: a recording, its channels, and the samples that a solver may see.
//!
//! Samples are `f64` in physical units on a regular grid. NaN marks a slot with no sample.

mod channel;
mod holdout;
mod kept;
mod label;
mod length;
mod mark;
mod mask;
pub(crate) mod ranges;
mod recording;
pub(crate) mod series;
mod source;
mod time;

pub use channel::{Channel, Role};
pub(crate) use holdout::{Split, hide_copies};
pub use kept::Kept;
pub(crate) use kept::check_positions;
pub(crate) use label::{plain_label, short_labels};
pub(crate) use length::Length;
pub(crate) use mark::{FILLED, MISSING, Mark, MarkKind, PADDING, is_entry};
pub(crate) use mask::{drop_at_random, random_selection};
pub use recording::{Format, Recording};
pub(crate) use source::{SCANNED_SLOTS, Source, parts};
pub use time::{Annotation, TimeRange};
