//! Whole recordings: blocks, threads, stitching and scores.
//!
//! Work is spread over the current `rayon` thread pool. Results are bit-identical for any number of
//! threads.

pub(crate) mod blocks;
pub(crate) mod ordered;
mod rebuilt;
mod reconstruct;
mod redundancy;
mod score;
mod selection;
mod settings;
mod simulate;
mod source;
mod sweep;
mod time_point;

pub(crate) use crate::signal::Source;
pub(crate) use rebuilt::RebuiltBlock;
pub(crate) use reconstruct::reconstruct_with;
pub use reconstruct::{ChannelReport, Report, reconstruct};
pub(crate) use redundancy::channels_predict_each_other;
pub(crate) use score::INTERVAL;
pub(crate) use selection::{find_channel, select_channels};
pub use settings::Settings;
pub(crate) use settings::{Unresolved, check_ratio};
pub(crate) use source::Loaded;
pub(crate) use sweep::{Row, sweep};
pub(crate) use time_point::TimePoint;
