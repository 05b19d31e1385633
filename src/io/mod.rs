//! Reading and writing EDF, BDF, WAV and text tables; reading WFDB records, workbooks and packed files.

mod binary;
mod bytes;
mod convert;
mod edf;
mod extensions;
mod foreign;
mod limits;
mod metadata;
mod missing;
mod npy;
mod open;
pub(crate) mod options;
mod output;
mod overlay;
mod packed;
mod reader;
mod series;
mod staged;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod wav;
mod wfdb;
mod workbook;
mod writer;

pub use extensions::format_of;
pub(crate) use extensions::has_extension;
pub(crate) use extensions::{extension_list, stem};
pub(crate) use metadata::Guess;
pub(crate) use npy::{NpyFile, NpyHeader};
pub(crate) use open::is_recording;
pub use open::open;
pub use options::{DateOrder, Duplicates, ReadOptions};
pub use output::Headroom;
pub(crate) use output::{OutputPlan, Patch, Writer};
pub use reader::Reader;
pub use series::{Series, WriteOptions, write};
pub(crate) use staged::Staged;
pub(crate) use table::FLAG;
#[doc(hidden)]
pub use table::describe_column;
pub(crate) use text::{counted, inert_cell, says_synthetic, words};
