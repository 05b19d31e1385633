//! Reading and writing EDF, BDF, WAV and text tables.

mod binary;
mod create;
mod edf;
mod export;
mod limits;
mod options;
mod output;
mod overlay;
mod reader;
mod source;
mod staged;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod wav;

use std::path::Path;

use crate::Result;
use crate::signal::Format;
pub use create::{Series, WriteOptions, write};
pub(crate) use edf::{MISSING, PADDING};
pub use options::{DateOrder, Duplicates, ReadOptions};
pub(crate) use options::{SEPARATORS, TIME_UNITS};
pub(crate) use output::{OutputPlan, Patch, Writer};
pub use reader::Reader;
pub(crate) use reader::{Guess, Role, parts};
pub(crate) use staged::Staged;
pub(crate) use survey::ChannelStats;
pub(crate) use table::FLAG;
pub(crate) use text::{counted, inert_cell};

/// Opens a recording. Its content, not its name, decides the format.
pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reader> {
    Reader::parse(source::Source::open(path.as_ref())?, options)
}

/// The format that a path's extension stands for, in any letter case.
pub fn format_of(path: impl AsRef<Path>) -> Option<Format> {
    match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "edf" | "rec" => Some(Format::Edf),
        "bdf" => Some(Format::Bdf),
        "wav" | "wave" | "rf64" | "bwf" => Some(Format::Wav),
        "csv" | "tsv" | "txt" | "dat" => Some(Format::Csv),
        _ => None,
    }
}
