//! Real gaps: find them, judge which can be filled, fill them, and estimate the error.
//!
//! Each gap is rebuilt whole, in the block where it starts, with context on both sides.

mod circle;
mod clicks;
mod damage;
mod mend;
mod survey;
mod validate;

pub(crate) use circle::{Circle, is_angle};
pub(crate) use damage::Damage;
pub(crate) use mend::{Mended, Mender};
pub(crate) use survey::{Fate, Gap, Survey, survey};
pub(crate) use validate::Accuracy;

use crate::signal::Extent;

/// What `fill` takes for missing, and what it may put there.
#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub damage: Damage,
    /// The longest gap that is filled.
    pub max_gap: Extent,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// The channels that are angles; `None` to recognise them by name and unit.
    pub circular: Option<Vec<usize>>,
}
