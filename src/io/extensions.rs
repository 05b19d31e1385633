//! What the end of a file's name stands for.

use std::path::Path;

use crate::signal::Format;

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
