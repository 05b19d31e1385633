//! What a user should know of a fill that succeeded.

use std::fmt;
use std::path::Path;

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// Something odd in the recording's file, from [`Reader::warnings`](crate::io::Reader::warnings).
    Input,
    /// The same for a reference.
    Reference,
    /// The recording is an earlier output, and holds values that were not measured.
    EarlierOutput,
    /// An option had no effect, or could be read in two ways.
    Options,
    /// Something found in a channel, such as a suspect stretch.
    Channel,
    /// A channel has no sample at all, and is left alone.
    NothingKnown,
    /// A limit of the estimates, such as a shift of a reference's clock.
    Model,
    /// The output could not hold something as it was, or a side file was moved or removed.
    Output,
}

/// One line for a person to read, and its kind for a program.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// The line, which names the file and, where there is one, the fix.
    pub message: String,
}

impl WarningKind {
    pub(super) fn about(self, file: &Path, text: impl fmt::Display) -> Warning {
        Warning { kind: self, message: format!("{}: {text}", file.display()) }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}
