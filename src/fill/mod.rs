//! Real gaps: find them, judge which can be filled, fill them, and estimate the error.
//!
//! Each gap is rebuilt whole, in the block where it starts, with context on both sides.

mod gaps;
mod model;

pub(crate) use gaps::{ChannelGaps, Damage, Gap, GapStatus, survey};
pub(crate) use model::{Assessment, FilledSpan, Task};

use crate::signal::Length;

/// What `fill` takes for missing, and what it may put there.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub damage: Damage,
    /// The longest gap that is filled.
    pub max_gap: Length,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// The channels that are angles; `None` to recognise them by name and unit.
    pub circular: Option<Vec<usize>>,
}
