//! The flags that say how to read a file.

use std::path::Path;

use anyhow::Result;

use super::console::Console;
use crate::io::{self, ReadOptions, Reader};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Reading tables")]
pub(super) struct ReadArgs {
    /// Treat rows as consecutive samples, whatever their times
    #[arg(long)]
    pub ignore_time: bool,
}

impl ReadArgs {
    /// Opens a file and passes its warnings on.
    pub fn open(&self, path: &Path, console: &Console) -> Result<Reader> {
        let reader = io::open(path, &ReadOptions { ignore_time: self.ignore_time })?;
        for warning in reader.warnings() {
            console.warn(&format!("{}: {warning}", path.display()));
        }
        Ok(reader)
    }
}
