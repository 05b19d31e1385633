//! Where a command's files go.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::TypedValueParser;

use crate::io::Staged;
use crate::plot::{self, Figure, ImageFormat};

/// The `--format` flag.
#[derive(clap::Args, Clone, Copy)]
pub(super) struct FigureArgs {
    /// Image format of figures
    #[arg(long, default_value = "png", ignore_case = true, help_heading = "Output",
          value_parser = clap::builder::PossibleValuesParser::new(["png", "svg"])
              .map(|name| if name.eq_ignore_ascii_case("svg") { ImageFormat::Svg } else { ImageFormat::Png }))]
    pub format: ImageFormat,
}

impl FigureArgs {
    /// Draws a figure to be committed as `name`, plus the format's extension, in `folder`.
    pub fn stage(self, figure: &Figure, folder: &Path, name: &str) -> Result<Staged> {
        let path: PathBuf = folder.join(format!("{name}.{}", self.format.extension()));
        Ok(Staged::with_content(&path, &plot::render(figure, self.format)?)?)
    }
}

/// Creates an output folder and proves that it can be written, before any work is done.
pub(super) fn prepare_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder)
        .and_then(|()| tempfile::tempfile_in(folder).map_err(|cause| cause.kind().into()))
        .map(drop)
        .with_context(|| {
            format!("cannot write to the folder {}; choose another with --out", folder.display())
        })
}
