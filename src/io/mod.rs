//! Reading and writing EDF, BDF, WAV and text tables.

mod binary;
mod bytes;
mod convert;
mod edf;
mod extensions;
mod limits;
mod metadata;
pub(crate) mod options;
mod output;
mod overlay;
mod reader;
mod series;
mod staged;
mod stats;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod wav;
mod writer;

pub use extensions::format_of;
pub(crate) use metadata::Guess;
pub use options::{DateOrder, Duplicates, ReadOptions};
pub use output::Headroom;
pub(crate) use output::{OutputPlan, Patch, Writer};
pub use reader::{Reader, open};
pub use series::{Series, WriteOptions, write};
pub(crate) use staged::Staged;
pub(crate) use stats::ChannelStats;
pub(crate) use table::FLAG;
pub(crate) use text::{counted, inert_cell};
