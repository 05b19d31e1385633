//! `reconstruct` on pictures.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{Subject, method, pictures, settings};
use crate::cli::console::{Console, number, table};
use crate::cli::inputs::{Failure, Input};
use crate::cli::outputs::{commit, stage_csv, stage_json, written};
use crate::cli::reconstruct::Arguments;
use crate::image::{self, Picture, Quality, Settings, side_by_side};
use crate::io::Staged;
use crate::pipeline::check_ratio;
use crate::plot::{Figure, render};

const COLUMNS: [&str; 10] = [
    "file",
    "synthetic",
    "solver",
    "ratio",
    "psnr_db",
    "ssim",
    "mae",
    "normalized_error",
    "seconds",
    "error",
];

#[derive(Serialize)]
struct Report {
    #[serde(flatten)]
    subject: Subject,
    solver: &'static str,
    options: Map<String, Value>,
    ratio: f64,
    seed: u64,
    dropped: usize,
    #[serde(flatten)]
    quality: Quality,
    seconds: f64,
    outputs: Vec<String>,
}

impl Report {
    fn summary(&self, settings: &Settings) -> String {
        format!(
            "{} dropped with seed {}, and rebuilt by {}",
            self.subject.share(self.dropped),
            self.seed,
            method(settings)
        )
    }

    /// PSNR, SSIM and MAE.
    fn scores(&self) -> [String; 3] {
        let Quality { psnr_db, ssim, mae, .. } = self.quality;
        [format!("{psnr_db:.2}"), number(ssim), number(mae)]
    }

    fn lines(&self, settings: &Settings) -> Vec<String> {
        let row = self.scores().into_iter().chain([number(self.seconds)]).collect();
        let scores = table(&["PSNR (dB)", "SSIM", "MAE", "seconds"], &[row]);
        [self.subject.heading(), self.summary(settings)]
            .into_iter()
            .chain(scores)
            .chain(written(&self.outputs))
            .collect()
    }
}

pub(in crate::cli) fn reconstruct(arguments: &Arguments, console: &Console) -> Result<()> {
    check_ratio(arguments.ratio)?;
    let settings = settings(arguments.solver.as_deref(), &arguments.selection, &arguments.options)?;
    settings.check_for(&[settings.chosen_solver()])?;
    let inputs = pictures(&arguments.files, &arguments.output.out)?;
    let folder = arguments.output.prepare()?;
    let path = |name: &str, ending: &str| {
        let name = format!("{name}_{}_{}{ending}", settings.chosen_solver().name(), arguments.ratio as f32);
        folder.map(|folder| inputs.protected.writable(folder.join(name)))
    };
    let summary = inputs.several.then(|| path("summary", ".csv")).flatten().transpose()?;
    let figure = format!("_figure.{}", arguments.output.figure.format.extension());

    let (reports, failures) = inputs.each(console, |Input { path: input, name }| {
        let endings = [".png", "_mask.png", &figure, ".json"];
        let outputs: Vec<PathBuf> =
            endings.iter().filter_map(|ending| path(name, ending)).collect::<crate::Result<_>>()?;
        let original = super::read_original(input, console)?;
        let report = rebuild(input, original, &outputs, arguments, &settings, &console.monitor(name))?;
        console.lines(|| report.lines(&settings))?;
        Ok(json!(report))
    })?;
    if !inputs.several {
        return console.result(&reports[0], Vec::new);
    }
    let failed: Vec<Value> = failures.iter().map(Failure::document).collect();
    let outputs = commit(
        summary.map(|path| stage_csv(&path, &COLUMNS, &[&reports[..], &failed].concat())).transpose()?,
    )?;
    console.result(&json!({"files": reports, "failures": failed, "outputs": outputs}), || {
        written(&outputs).collect()
    })?;
    inputs.verdict(&failures)
}

/// `outputs` are the paths of the picture, the mask, the figure and the report, or none.
fn rebuild(
    input: &Path,
    original: Picture,
    outputs: &[PathBuf],
    arguments: &Arguments,
    settings: &Settings,
    monitor: crate::Monitor<'_>,
) -> Result<Report> {
    let rebuilt = image::reconstruct(&original, arguments.ratio, settings, monitor)?;
    let report = Report {
        subject: Subject::new(input, &original),
        solver: settings.chosen_solver().name(),
        options: settings.recorded(),
        ratio: arguments.ratio,
        seed: settings.seed,
        dropped: rebuilt.dropped.count(),
        quality: rebuilt.quality,
        seconds: rebuilt.seconds,
        outputs: outputs.iter().map(|path| path.to_string_lossy().into_owned()).collect(),
    };
    if let [picture, mask, figure, document] = outputs {
        let [psnr, ssim, _] = report.scores();
        let views = [
            ("Original", &original, None),
            ("Damaged", &original, Some(&rebuilt.dropped)),
            ("Rebuilt", &rebuilt.picture, None),
        ];
        let description = Figure {
            title: report.subject.title(),
            note: format!(
                "{}: PSNR {psnr} dB, SSIM {ssim}. Dropped pixels are shown black.",
                report.summary(settings)
            ),
            rows: side_by_side(&views, &rebuilt.dropped),
        };
        commit([
            rebuilt.picture.stage(picture)?,
            rebuilt.dropped.to_picture().stage(mask)?,
            Staged::with_content(figure, &render(&description, arguments.output.figure.format)?)?,
            stage_json(document, &report)?,
        ])?;
    }
    Ok(report)
}
