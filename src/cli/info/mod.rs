//! `sigmend info`.

mod document;
mod tables;

use std::path::PathBuf;

use anyhow::Result;

use super::console::{Console, short_help};
use super::inputs::naming;
use super::read_args::ReadArgs;
use crate::kind::{self, Overrides};
use crate::pipeline::select_channels;
use crate::progress::Tracker;
use crate::signal::Recording;
use document::Document;

const SHORT_HELP: [&str; 6] = ["kind", "missing", "time-column", "date-order", "rate", "ignore-time"];

/// Show a file's channels, their kinds, gaps and suspect stretches, and what was guessed in reading it
#[derive(clap::Args)]
#[command(mut_args(|flag| short_help(flag, &SHORT_HELP)), after_help = "Example: sigmend info mast.csv --date-order dmy --missing -1", after_long_help = "\
Examples:
  What a recording holds:
    sigmend info night.edf
  A logger's table whose dates have the day first, and in which -1 means no reading:
    sigmend info mast.csv --date-order dmy --missing -1
  The number of missing samples in each channel:
    sigmend info mast.csv --json | jq '.channels[] | [.label, .missing]'")]
pub(super) struct Arguments {
    /// EDF, BDF, WAV, WFDB, a text table or .xlsx, also as .gz or .zip; PNG; or .npy
    pub file: PathBuf,
    /// What a channel is: continuous, angle, bounded, intermittent, code or flag
    #[arg(long, value_name = "COLUMN=KIND", allow_hyphen_values = true)]
    kind: Vec<String>,
    #[command(flatten)]
    read: ReadArgs,
}

impl Arguments {
    fn overrides(&self, recording: &Recording) -> crate::Result<Overrides> {
        let mut overrides = Overrides::default();
        for text in &self.kind {
            let (name, kind) = kind::declaration(text)?;
            overrides
                .kinds
                .extend(select_channels(recording, &[name])?.into_iter().map(|index| (index, kind)));
        }
        Ok(overrides)
    }
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let reader = arguments.read.open(&arguments.file, console)?;
    let describe = || {
        let monitor = console.monitor("reading");
        Document::of(&reader, &arguments.overrides(reader.recording())?, &Tracker::new(&monitor))
    };
    let document = describe().map_err(|error| naming(error.into(), &arguments.file))?;
    console.result(&document, || document.lines(&arguments.file))
}
