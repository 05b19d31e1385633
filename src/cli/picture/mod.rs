//! The commands on PNG pictures.

mod fill;
mod reconstruct;
mod sweep;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;
use serde_json::json;

use super::console::Console;
use super::inputs::Inputs;
use super::selection_args::SelectionArgs;
use super::solver_args::SolverArgs;
use crate::Error;
use crate::image::{Mask, Picture, Settings, is_png};
use crate::solver::Solver;
pub(super) use fill::{DamageArgs, fill};
pub(super) use reconstruct::reconstruct;
pub(super) use sweep::sweep;

/// The flags that only pictures take.
pub(super) const OWN_FLAGS: [&str; 2] = ["mask", "impulses"];
/// All that they take besides the general ones.
pub(super) const FLAGS: [&str; 5] = ["mask", "impulses", "block", "overlap", "resume"];

pub(super) fn takes(files: &[PathBuf]) -> bool {
    files.iter().any(|path| is_png(path))
}

fn pictures(files: &[PathBuf], out: &Path) -> Result<Inputs> {
    match files.iter().find(|path| !is_png(path)) {
        Some(other) => {
            let fault = "is no PNG picture, as another input is; run the command once for each kind";
            Err(Error::invalid(format!("{} {fault}", other.display())).into())
        }
        None => Inputs::find(files, out),
    }
}

fn settings(solver: Option<&str>, selection: &SelectionArgs, options: &SolverArgs) -> Result<Settings> {
    let SelectionArgs { block, overlap, seed, .. } = *selection;
    Ok(Settings {
        solver: solver.map(Solver::named).transpose()?,
        options: options.given()?,
        block,
        overlap,
        seed,
    })
}

/// Reads a picture that is to be scored.
fn read_original(path: &Path, console: &Console) -> crate::Result<Picture> {
    let picture = Picture::read(path)?;
    let [used, white] = [picture.used_peak(), picture.peak()].map(f64::from);
    if used < white {
        console.warn(&format!(
            "{}: no level exceeds {used}, but PSNR and SSIM take {white} for white; against {used}, PSNR is {:.1} dB lower",
            path.display(),
            20.0 * (white / used).log10()
        ));
    }
    Ok(picture)
}

/// What every report says of its picture.
#[derive(Serialize)]
struct Subject {
    file: String,
    synthetic: bool,
    width: usize,
    height: usize,
    channels: usize,
    bits: u8,
}

impl Subject {
    fn new(path: &Path, picture: &Picture) -> Self {
        Self {
            file: path.to_string_lossy().into_owned(),
            synthetic: picture.is_synthetic(),
            width: picture.width(),
            height: picture.height(),
            channels: picture.channels(),
            bits: picture.bits(),
        }
    }

    /// For a figure.
    fn title(&self) -> String {
        let name = Path::new(&self.file).file_name().unwrap_or_default().to_string_lossy();
        format!("{name}{}", if self.synthetic { " (synthetic data)" } else { "" })
    }

    fn heading(&self) -> String {
        let kind = ["grey", "grey and alpha", "RGB", "RGBA"][self.channels - 1];
        let origin = if self.synthetic { ", synthetic data" } else { "" };
        format!("{}: {} x {} pixels, {kind}, {} bits{origin}", self.file, self.width, self.height, self.bits)
    }

    /// Such as `12 of 400 pixels (3%)`.
    fn share(&self, count: usize) -> String {
        let pixels = self.width * self.height;
        format!("{count} of {pixels} pixels ({})", crate::figures::percent(count as f64 / pixels as f64))
    }
}

/// The solver's name and what was set, as on a command line.
fn method(settings: &Settings) -> String {
    settings.chosen_solver().name().to_owned() + &flags(settings)
}

fn flags(settings: &Settings) -> String {
    settings
        .recorded()
        .iter()
        .map(|(name, value)| format!(" --{name} {value}").replace('"', "").replace(" true", ""))
        .collect()
}

pub(super) fn info(path: &Path, console: &Console) -> Result<()> {
    let picture = Picture::read(path)?;
    let (subject, impulses) = (Subject::new(path, &picture), Mask::impulses(&picture).count());
    let mut document = json!(subject);
    (document["format"], document["impulses"]) = ("png".into(), impulses.into());
    console.result(&document, || {
        vec![subject.heading(), format!("--impulses would fill {}", subject.share(impulses))]
    })
}
