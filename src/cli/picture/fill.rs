//! `fill` on a picture.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::Result;
use serde::Serialize;

use super::{Subject, method, settings};
use crate::Error;
use crate::cli::console::Console;
use crate::cli::inputs::{Protected, naming};
use crate::cli::outputs::{commit, written};
use crate::fill::{check_figure, check_mask};
use crate::image::{self, Mask, Picture, names_png, side_by_side};
use crate::io::Staged;
use crate::plot::{Figure, render};

#[derive(clap::Args)]
#[command(next_help_heading = "What is missing in a picture")]
pub(in crate::cli) struct DamageArgs {
    /// A PNG of the same size, which is not black where pixels are missing
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
    /// Salt and pepper: stray pixels of pure white or black
    #[arg(long)]
    impulses: bool,
}

impl DamageArgs {
    fn find(&self, picture: &Picture) -> crate::Result<Mask> {
        let drawn = |path: &PathBuf| {
            let drawing = Picture::read(path)?;
            let fits = picture.check_same_size("the mask", drawing.width(), drawing.height());
            fits.map(|()| Mask::from_picture(&drawing))
                .map_err(|fault| Error::format(path, fault.to_string()))
        };
        match self.mask.as_ref().map(drawn).transpose()? {
            Some(mask) if self.impulses => mask.union(&Mask::impulses(picture)),
            Some(mask) => Ok(mask),
            None => Ok(Mask::impulses(picture)),
        }
    }
}

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    subject: Subject,
    solver: &'static str,
    options: serde_json::Map<String, serde_json::Value>,
    filled: usize,
    seconds: f64,
    outputs: Vec<String>,
}

/// The paths of the picture, of the mask of what was filled, and of the figure, all checked before any work.
fn destinations(arguments: &crate::cli::fill::Arguments) -> crate::Result<[PathBuf; 3]> {
    let output = &arguments.output;
    let inputs = [&arguments.file].into_iter().chain(&arguments.picture.mask);
    let protected = Protected::new(inputs.map(PathBuf::as_path));
    protected.writable(output.clone())?;
    if !names_png(output) {
        let fault = "a picture is written as PNG; give -o a name that ends in .png";
        return Err(Error::invalid(format!("{}: {fault}", output.display())));
    }
    let folder = output.parent().unwrap_or(Path::new(""));
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    let beside = |ending: &str| {
        let mut name = output.file_stem().unwrap_or_default().to_owned();
        name.push(ending);
        protected.writable(folder.join(name))
    };
    let (mask, figure) =
        (beside("_gaps_mask.png")?, beside(&format!("_gaps.{}", arguments.figure.format.extension()))?);
    check_mask(&mask)?;
    check_figure(&figure)?;
    Ok([protected.writable(output.clone())?, mask, figure])
}

pub(in crate::cli) fn fill(arguments: &crate::cli::fill::Arguments, console: &Console) -> Result<()> {
    let (input, damage) = (&arguments.file, &arguments.picture);
    let settings = settings(arguments.solver.as_deref(), &arguments.selection, &arguments.options)?;
    settings.check_for(&[settings.chosen_solver()])?;
    if damage.mask.is_none() && !damage.impulses {
        let fix = "give --mask FILE, which is not black where they are, or --impulses for salt and pepper";
        return Err(Error::invalid(format!(
            "{}: a picture does not say which pixels are missing; {fix}",
            input.display()
        ))
        .into());
    }
    let picture = Picture::read(input)?;
    let mask = damage.find(&picture)?;
    let [output, mask_path, figure_path] = destinations(arguments)?;

    let started = Instant::now();
    let filled = image::fill(&picture, &mask, &settings, &console.monitor("filling"))
        .map_err(|error| naming(error.into(), input))?;
    if let Some(path) =
        damage.mask.as_ref().filter(|_| 3 * mask.count() > 2 * picture.width() * picture.height())
    {
        console.warn(&format!(
            "{}: most pixels are not black, and so are replaced; if black marks the damage, invert the mask",
            path.display()
        ));
    }
    let mut report = Report {
        subject: Subject::new(input, &picture),
        solver: settings.chosen_solver().name(),
        options: settings.recorded(),
        filled: mask.count(),
        seconds: started.elapsed().as_secs_f64(),
        outputs: Vec::new(),
    };
    let done = format!("{} filled by {}", report.subject.share(report.filled), method(&settings));
    let marks = mask.to_picture().with_comment(crate::fill::MASK_COMMENT);
    let figure = Figure {
        title: report.subject.title(),
        note: format!("{done}. They are white in the mask."),
        rows: side_by_side(
            &[("Damaged", &picture, None), ("Mask", &marks, None), ("Filled", &filled, None)],
            &mask,
        ),
    };
    let figure = Staged::with_content(&figure_path, &render(&figure, arguments.figure.format)?)?;
    report.outputs = commit([filled.stage(&output)?, marks.stage(&mask_path)?, figure])?;
    if report.filled == 0 {
        console.warn(&format!("{}: no pixel was found missing, so the output is a copy", input.display()));
    }
    console.result(&report, || {
        [report.subject.heading(), done].into_iter().chain(written(&report.outputs)).collect()
    })
}
