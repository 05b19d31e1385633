//! Where a command's files go.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::builder::TypedValueParser;
use serde_json::Value;

use super::console::json_bytes;
use crate::Error;
use crate::io::{Staged, inert_cell};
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

/// The flags of commands that write into a folder.
#[derive(clap::Args, Clone)]
#[command(next_help_heading = "Output")]
pub(super) struct FolderArgs {
    /// Folder for the outputs
    #[arg(long, default_value = "out", value_name = "FOLDER")]
    pub out: PathBuf,
    /// Print the results and write no file
    #[arg(long)]
    pub no_write: bool,
    #[command(flatten)]
    pub figure: FigureArgs,
}

impl FolderArgs {
    /// The folder, ready to be written, or `None` with `--no-write`.
    pub fn prepare(&self) -> Result<Option<&Path>> {
        (!self.no_write).then(|| prepare_folder(&self.out).map(|()| self.out.as_path())).transpose()
    }
}

/// Moves finished files into place, and returns their paths as text.
pub(super) fn commit(files: impl IntoIterator<Item = Staged>) -> crate::Result<Vec<String>> {
    files.into_iter().map(|file| Ok(file.commit()?.to_string_lossy().into_owned())).collect()
}

/// A CSV file with these keys of each JSON object as its columns. Null is an empty cell.
pub(super) fn stage_csv(path: &Path, columns: &[&str], rows: &[Value]) -> crate::Result<Staged> {
    let staged = Staged::create(path)?;
    let write = || {
        let mut writer = csv::Writer::from_writer(staged.file());
        writer.write_record(columns)?;
        for row in rows {
            writer.write_record(columns.iter().map(|column| match &row[column] {
                Value::Null => String::new(),
                Value::String(text) => inert_cell(text).into_owned(),
                other => other.to_string(),
            }))?;
        }
        writer.flush()
    };
    write().map_err(|cause| Error::io(path, cause))?;
    Ok(staged)
}

pub(super) fn stage_json(path: &Path, document: &impl serde::Serialize) -> crate::Result<Staged> {
    Staged::with_content(path, &json_bytes(document).map_err(|cause| Error::io(path, cause))?)
}

/// The lines that end a summary.
pub(super) fn written(outputs: &[String]) -> impl Iterator<Item = String> {
    outputs.iter().map(|path| format!("wrote {path}"))
}
