//! What every format's parser says of a file, apart from its samples.

use crate::signal::Recording;

#[derive(Debug)]
pub(super) struct Metadata {
    pub recording: Recording,
    pub warnings: Vec<String>,
    pub guesses: Vec<Guess>,
}

/// Something that a table does not state and that had to be worked out.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Guess {
    pub name: &'static str,
    pub value: String,
    /// The flag that overrides it.
    pub flag: &'static str,
}
