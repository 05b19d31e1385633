//! Real gaps: find them, judge which can be filled, fill them, and estimate the error.
//!
//! Each gap is rebuilt whole, in the block where it starts, with context on both sides.

mod gaps;
mod model;

pub use gaps::GapStatus;
pub(crate) use gaps::{ChannelGaps, Constraints, Damage, Gap, Rules, Survey, survey};
pub(crate) use model::{Assessment, FilledSpan, Task};
