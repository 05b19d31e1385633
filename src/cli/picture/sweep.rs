//! `sweep` on pictures.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use super::{Subject, flags, pictures, settings};
use crate::cli::console::{Console, number, table};
use crate::cli::inputs::{Failure, Input};
use crate::cli::outputs::{commit, stage_csv, stage_json, written};
use crate::cli::sweep::{Arguments, SweepFile};
use crate::figures::{Score, against_ratio};
use crate::image::{self, Picture, Settings, SweepRow};
use crate::io::Staged;
use crate::plot::{Axis, Figure, Scale, render};
use crate::solver::Solver;

const COLUMNS: [&str; 10] = [
    "solver",
    "ratio",
    "trials",
    "psnr_db",
    "psnr_std",
    "ssim",
    "normalized_error",
    "seconds",
    "file",
    "synthetic",
];

/// What holds for every file.
struct Task<'a> {
    arguments: &'a Arguments,
    console: &'a Console,
    cells: Vec<(&'static Solver, f64)>,
    settings: Settings,
}

pub(in crate::cli) fn sweep(arguments: &Arguments, console: &Console) -> Result<()> {
    let settings = settings(None, &arguments.selection, &arguments.options)?;
    let task = Task { arguments, console, cells: image::cells(&arguments.plan()?, &settings)?, settings };
    let inputs = pictures(&arguments.files, &arguments.output.out)?;
    let folder = arguments.output.prepare()?;
    let path = |name: String| folder.map(|folder| inputs.protected.writable(folder.join(name)));
    let summary = inputs.several.then(|| path("sweep_summary.csv".into())).flatten().transpose()?;
    let [error, time] =
        ["error", "time"].map(|of| format!("_{of}.{}", arguments.output.figure.format.extension()));

    let mut outputs = Vec::new();
    let (rows, failures) = inputs.each(console, |Input { path: input, name }| {
        let paths = [".csv", ".json", &error, &time]
            .into_iter()
            .filter_map(|ending| path(format!("{name}_sweep{ending}")));
        let paths: Vec<PathBuf> = paths.collect::<crate::Result<_>>()?;
        let rows = task.sweep(input, &paths)?;
        outputs.extend(paths.iter().map(|path| path.to_string_lossy().into_owned()));
        Ok(rows)
    })?;
    let (rows, failed) = (rows.concat(), failures.iter().map(Failure::document).collect::<Vec<_>>());
    if let Some(path) = summary {
        let columns = [&COLUMNS[..], &["error"]].concat();
        outputs.extend(commit([stage_csv(&path, &columns, &[&rows[..], &failed].concat())?])?);
    }
    let document = json!({"seed": task.settings.seed, "rows": rows, "failures": failed, "outputs": outputs});
    console.result(&document, || written(&outputs).collect())?;
    inputs.verdict(&failures)
}

impl Task<'_> {
    /// `outputs` are the paths of the CSV, the JSON and the two figures, or none. Returns the rows of the CSV.
    fn sweep(&self, input: &Path, outputs: &[PathBuf]) -> Result<Vec<Value>> {
        let Self { arguments, console, settings, .. } = self;
        let picture = super::read_original(input, console)?;
        let subject = Subject::new(input, &picture);
        let mut recorded = settings.recorded();
        recorded.insert("checksum".into(), checksum(&picture).into());
        let mut file = SweepFile::empty(input, subject.synthetic, recorded, settings.seed, arguments.trials);
        if let Some(path) = outputs.get(1).filter(|_| arguments.resume)
            && let Some(stored) = SweepFile::<SweepRow>::read(path)?
        {
            file.resume(stored, path)?;
        }
        let save = |file: &SweepFile<SweepRow>| match outputs {
            [csv, json, ..] => {
                commit([stage_csv(csv, &COLUMNS, &tidy(&subject, &file.rows))?, stage_json(json, file)?])
                    .map(drop)
            }
            _ => Ok(()),
        };

        let mut to_do = self.cells.clone();
        to_do.retain(|(solver, ratio)| {
            !file.rows.iter().any(|row| row.solver == solver.name() && row.ratio == *ratio)
        });
        image::sweep_cells(
            &picture,
            &to_do,
            arguments.trials,
            settings,
            &console.monitor(&subject.title()),
            |row| {
                file.rows.push(row);
                save(&file)
            },
        )?;
        let rank = |row: &SweepRow| {
            self.cells.iter().position(|(solver, _)| solver.name() == row.solver).unwrap_or(usize::MAX)
        };
        file.rows.sort_by(|a, b| {
            (rank(a), &a.solver).cmp(&(rank(b), &b.solver)).then(a.ratio.total_cmp(&b.ratio))
        });
        save(&file)?;
        for (figure, path) in self.figures(&subject, &file.rows).iter().zip(outputs.iter().skip(2)) {
            Staged::with_content(path, &render(figure, arguments.output.figure.format)?)?.commit()?;
        }
        console.lines(|| lines(&subject, &file.rows))?;
        Ok(tidy(&subject, &file.rows))
    }

    fn figures(&self, subject: &Subject, rows: &[SweepRow]) -> [Figure; 2] {
        let panel = |label: &str, scale, measure: fn(&SweepRow) -> (Option<f64>, Option<f64>)| {
            let scores = rows.iter().map(|row| {
                let (value, spread) = measure(row);
                Score { solver: &row.solver, ratio: row.ratio, value, spread }
            });
            against_ratio(&scores.collect::<Vec<_>>(), Axis::new(label, scale))
        };
        let trials = match self.arguments.trials {
            1 => "One trial".to_owned(),
            trials => format!("Mean of {trials} trials, with PSNR shaded ±1 standard deviation"),
        };
        let quality = vec![
            panel("PSNR (dB)", Scale::Linear, |row| (row.psnr_db, row.psnr_std)),
            panel("SSIM", Scale::Linear, |row| (row.ssim, None)),
        ];
        let time = vec![panel("Time for one trial (s)", Scale::Log, |row| (Some(row.seconds), None))];
        let masks = format!("{trials}. Every solver has the same masks (seed {}).", self.settings.seed);
        [(masks, quality), ("Time in the solver, on all threads.".to_owned(), time)].map(|(note, panels)| {
            Figure { title: subject.title(), note: note + &flags(&self.settings), rows: vec![panels] }
        })
    }
}

fn checksum(picture: &Picture) -> String {
    let mut sum = flate2::Crc::new();
    for row in picture.samples().chunks(1 << 12) {
        sum.update(&row.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<u8>>());
    }
    format!("{}x{}x{}:{:08x}", picture.width(), picture.height(), picture.bits(), sum.sum())
}

/// The rows, each with the file that it is about.
fn tidy(subject: &Subject, rows: &[SweepRow]) -> Vec<Value> {
    let mut rows: Vec<Value> = rows.iter().map(|row| json!(row)).collect();
    rows.iter_mut()
        .for_each(|row| (row["file"], row["synthetic"]) = (json!(subject.file), json!(subject.synthetic)));
    rows
}

fn lines(subject: &Subject, rows: &[SweepRow]) -> Vec<String> {
    let cells = |row: &SweepRow| {
        let figures = [row.psnr_db, row.psnr_std, row.ssim, Some(row.seconds)].map(number);
        [row.solver.clone(), row.ratio.to_string(), row.trials.to_string()]
            .into_iter()
            .chain(figures)
            .collect()
    };
    let header = ["solver", "ratio", "trials", "PSNR (dB)", "std", "SSIM", "seconds/trial"];
    [subject.heading()]
        .into_iter()
        .chain(table(&header, &rows.iter().map(cells).collect::<Vec<_>>()))
        .collect()
}
