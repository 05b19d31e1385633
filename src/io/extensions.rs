//! What the end of a file's name stands for.

use std::ffi::OsStr;
use std::path::Path;

use crate::signal::Format;

/// Each extension of a recording, with the format that an output of that name gets.
const EXTENSIONS: [(&str, Option<Format>); 14] = [
    ("edf", Some(Format::Edf)),
    ("bdf", Some(Format::Bdf)),
    ("rec", Some(Format::Edf)),
    ("wav", Some(Format::Wav)),
    ("wave", Some(Format::Wav)),
    ("rf64", Some(Format::Wav)),
    ("bwf", Some(Format::Wav)),
    ("csv", Some(Format::Csv)),
    ("tsv", Some(Format::Csv)),
    ("txt", Some(Format::Csv)),
    ("dat", Some(Format::Csv)),
    ("xlsx", None),
    ("xlsm", None),
    ("hea", None),
];

/// The extensions of recordings, as a message lists them.
pub(crate) fn extension_list() -> String {
    EXTENSIONS.map(|(extension, _)| format!(".{extension}")).join(", ")
}

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// The file's name without `.gz`.
pub(super) fn unzipped_name(path: &Path) -> &Path {
    Path::new(if has_extension(path, "gz") { path.file_stem() } else { path.file_name() }.unwrap_or_default())
}

fn entry(path: &Path) -> Option<Option<Format>> {
    EXTENSIONS.iter().find(|(extension, _)| has_extension(path, extension)).map(|&(_, format)| format)
}

pub(super) fn names_recording(path: &Path) -> bool {
    entry(unzipped_name(path)).is_some()
}

pub(super) fn names_read_only_format(path: &Path) -> bool {
    has_extension(path, "zip") || entry(unzipped_name(path)) == Some(None)
}

/// The format that a path's extension stands for, in any letter case and before any `.gz`. `None` unless it is
/// one that can be written.
pub fn format_of(path: impl AsRef<Path>) -> Option<Format> {
    entry(unzipped_name(path.as_ref()))?
}

/// The file's name without its extensions: `mast` for `mast.csv`, `mast.csv.gz` and `mast.csv.zip`.
pub(crate) fn stem(path: &Path) -> &OsStr {
    let outer = Path::new(path.file_stem().unwrap_or_default());
    let is_packed = has_extension(path, "gz") || has_extension(path, "zip");
    outer.file_stem().filter(|_| is_packed && entry(outer).is_some()).unwrap_or(outer.as_os_str())
}
