//! Simulated losses on whole recordings: blocks, threads, stitching and scores.
//!
//! | Call | Returns |
//! |---|---|
//! | [`reconstruct`] | The scores of one loss, in flat memory |
//! | [`rebuild`] | Those, and the rebuilt signal |
//! | [`sweep`] | The error of each solver at each ratio, over many masks |
//!
//! Work is spread over the current `rayon` thread pool. Results are bit-identical for any number of
//! threads. Angles are rebuilt and scored on the circle.

pub(crate) mod blocks;
mod job;
pub(crate) mod ordered;
pub(crate) mod ratios;
mod rebuild;
mod rebuilt;
mod reconstruct;
mod record;
mod redundancy;
mod report;
mod scope;
mod score;
mod selection;
mod settings;
mod simulate;
mod source;
mod summary;
mod sweep;
mod sweep_plan;
mod time_point;

pub(crate) use crate::signal::Source;
pub use rebuild::{Rebuilt, RebuiltChannel, rebuild};
pub(crate) use rebuilt::RebuiltBlock;
pub use reconstruct::reconstruct;
pub(crate) use reconstruct::reconstruct_with;
pub use report::{ChannelReport, Report};
pub(crate) use scope::Scope;

pub(crate) use selection::{find_channel, select_channels};
pub use settings::Settings;
pub(crate) use settings::{Unresolved, check_ratio};
pub(crate) use source::Loaded;
pub(crate) use sweep::sweep_cells;
pub use sweep::{Row, SweepReport, sweep};
pub use sweep_plan::SweepPlan;
pub(crate) use time_point::TimePoint;
