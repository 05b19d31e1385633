//! `sigmend reconstruct`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, json_bytes, number, table};
use super::inputs::{Failure, Input, Inputs};
use super::outputs::{FolderArgs, commit, stage_csv, written};
use super::read_args::ReadArgs;
use super::selection_args::SelectionArgs;
use super::solver_args::SolverArgs;
use crate::Error;
use crate::figures::{Overview, Subject, percent};
use crate::io::{OutputPlan, Patch, Reader, Staged, Writer};
use crate::pipeline::{
    ChannelReport, Report, Settings, Stretch, channels_predict_each_other, check_ratio, reconstruct_with,
};
use crate::signal::{Extent, Recording};
use crate::solver::Solver;

const EXAMPLES: &str = "\
Examples:
  sigmend reconstruct chb18_18.edf --ratio 0.51 --solver smta-mpi
  sigmend reconstruct chb18_18.edf --channel FP1-F7 --duration 60 --zoom 10:12 --format svg
  sigmend reconstruct wind.csv --channel WindSpeed --ignore-time --ratio 0.8
  sigmend reconstruct recordings/ --solver wiener-joint --out results";

/// Drop samples at random, rebuild them, and measure the error
///
/// Writes the rebuilt signal, a JSON report and a figure for each file. To mend gaps that a
/// recording really has, use `sigmend fill`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// EDF, BDF, WAV or table files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Share of the samples to drop, 0 <= ratio < 1
    #[arg(long, default_value_t = 0.51, allow_negative_numbers = true)]
    ratio: f64,
    /// One of `sigmend solvers`
    #[arg(long, default_value = super::DEFAULT_SOLVER, value_name = "NAME")]
    solver: String,
    /// Drop the same samples from every channel
    #[arg(long)]
    same_mask: bool,
    /// The figure's close-up, from the start of the file: 10:12 (seconds), 5h:30h
    #[arg(long, value_name = "FROM:TO", value_parser = parse_zoom, help_heading = "Output")]
    zoom: Option<(Extent, Extent)>,
    #[command(flatten)]
    output: FolderArgs,
    #[command(flatten)]
    selection: SelectionArgs,
    #[command(flatten)]
    options: SolverArgs,
    #[command(flatten)]
    read: ReadArgs,
}

fn parse_zoom(text: &str) -> crate::Result<(Extent, Extent)> {
    let (from, to) = text.split_once(':').ok_or_else(|| Error::invalid("write FROM:TO, such as 10:12"))?;
    Ok((from.parse()?, to.parse()?))
}

/// What holds for every file.
struct Task<'a> {
    arguments: &'a Arguments,
    console: &'a Console,
    inputs: &'a Inputs,
    solver: &'static Solver,
    settings: Settings,
    folder: Option<&'a Path>,
}

/// What came of one file.
struct Outcome {
    document: Value,
    lines: Vec<String>,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    check_ratio(arguments.ratio)?;
    let solver = Solver::named(&arguments.solver)?;
    let settings = arguments.selection.settings(arguments.options.options(&[solver])?, &[solver])?;
    let settings = Settings { same_mask: arguments.same_mask, ..settings };
    let inputs = Inputs::find(&arguments.files, &arguments.output.out)?;
    let task =
        Task { arguments, console, inputs: &inputs, solver, settings, folder: arguments.output.prepare()? };
    let (mut outcomes, failures) = inputs.each(console, |input| task.rebuild(input))?;
    let outcome = if inputs.several { task.summarize(outcomes, &failures)? } else { outcomes.remove(0) };
    console.result(&outcome.document, || outcome.lines)?;
    inputs.verdict(&failures)
}

impl Task<'_> {
    fn output_name(&self, stem: &str) -> String {
        format!("{stem}_{}_{}", self.solver.name(), self.arguments.ratio as f32)
    }

    fn rebuild(&self, input: &Input) -> Result<Outcome> {
        let Self { arguments, console, solver, .. } = *self;
        let reader = arguments.read.open(&input.path, console)?;
        let recording = reader.recording();
        let settings = arguments.selection.narrow(&self.settings, recording)?;
        let name = self.output_name(&input.name);
        let mut files = match self.folder {
            Some(folder) => Some((
                folder,
                Overview::new(recording, &settings, arguments.zoom)?,
                self.start_signal(&reader, &settings, folder, &name)?,
            )),
            None => None,
        };

        let progress = console.progress(&input.name, settings.slot_count(recording)? as u64);
        let report = reconstruct_with(&reader, solver, arguments.ratio, &settings, |stretch| {
            progress.inc(stretch.truth.len() as u64);
            files.as_mut().map_or(Ok(()), |(_, overview, writer)| {
                overview.add(stretch);
                write_stretch(writer.as_mut(), stretch)
            })
        })?;
        drop(progress);

        let joint_would_help =
            !solver.is_joint() && !settings.same_mask && channels_predict_each_other(&reader, &settings)?;
        let mut document = self.document(input, recording, &settings, &report, joint_would_help);
        let mut lines = self.lines(input, recording, &report, joint_would_help);
        if let Some((folder, overview, writer)) = files {
            let subject = Subject { path: &input.path, recording };
            let figure = overview.figure(subject, solver.name(), arguments.ratio, settings.seed, &report);
            let (signal, notes) = writer.finish()?;
            notes.iter().for_each(|note| console.warn(&format!("{name}: {note}")));
            let mut outputs = commit([signal, arguments.output.figure.stage(&figure, folder, &name)?])?;
            let path = folder.join(format!("{name}.json"));
            outputs.push(path.to_string_lossy().into_owned());
            document["outputs"] = json!(outputs);
            Staged::with_content(&path, &json_bytes(&document)?)?.commit()?;
            lines.extend(written(&outputs));
        }
        Ok(Outcome { document, lines })
    }

    fn start_signal(
        &self,
        reader: &Reader,
        settings: &Settings,
        folder: &Path,
        name: &str,
    ) -> Result<Box<dyn Writer>> {
        let format = reader.recording().format;
        let path = self.inputs.protected.check(folder.join(format!("{name}.{}", format.name())))?;
        let plan = OutputPlan {
            format,
            channels: settings.channels.clone(),
            excerpt: settings.excerpt,
            bridged: Vec::new(),
            flags: false,
            intervals: false,
        };
        Ok(reader.copy_to(&path, &plan)?)
    }

    fn document(
        &self,
        input: &Input,
        recording: &Recording,
        settings: &Settings,
        report: &Report,
        joint_would_help: bool,
    ) -> Value {
        let channel = |result: &ChannelReport| {
            let stops: serde_json::Map<_, _> =
                result.stops.iter().map(|(stop, count)| (stop.name().to_owned(), json!(count))).collect();
            json!({
                "position": result.index + 1,
                "label": recording.channels[result.index].label,
                "unit": recording.channels[result.index].unit,
                "samples": result.samples,
                "kept": result.kept,
                "normalized_error": result.normalized_error,
                "centered_error": result.centered_error,
                "rmse": result.rmse,
                "snr_db": result.snr_db,
                "linear_error": result.linear_error,
                "coverage": result.coverage,
                "iterations": result.iterations,
                "stops": stops,
            })
        };
        json!({
            "file": input.path.to_string_lossy(),
            "synthetic": recording.synthetic,
            "solver": self.solver.name(),
            "ratio": self.arguments.ratio,
            "seed": settings.seed,
            "settings": super::record::settings(settings),
            "seconds": report.seconds,
            "normalized_error": report.normalized_error,
            "linear_error": report.linear_error,
            "coverage": report.coverage,
            "joint_would_help": joint_would_help,
            "outputs": [],
            "channels": report.channels.iter().map(channel).collect::<Vec<_>>(),
        })
    }

    fn lines(
        &self,
        input: &Input,
        recording: &Recording,
        report: &Report,
        joint_would_help: bool,
    ) -> Vec<String> {
        let solver = self.solver.name();
        let subject = Subject { path: &input.path, recording };
        let mut lines = vec![format!(
            "{}: {} of the samples dropped, rebuilt in {:.2} s",
            subject.name(),
            percent(self.arguments.ratio),
            report.seconds
        )];
        let row = |result: &ChannelReport| {
            let channel = &recording.channels[result.index];
            let counts = [result.index + 1, result.samples, result.kept].map(|count| count.to_string());
            let [position, samples, kept] = counts;
            let figures =
                [result.normalized_error, result.linear_error, result.snr_db, result.rmse].map(number);
            [position, channel.label.clone(), samples, kept]
                .into_iter()
                .chain(figures)
                .chain([channel.unit.clone()])
                .collect()
        };
        let header = [
            "#",
            "channel",
            "samples",
            "kept",
            &format!("{solver} error"),
            "linear error",
            "SNR (dB)",
            "RMSE",
            "unit",
        ];
        lines.extend(table(&header, &report.channels.iter().map(row).collect::<Vec<_>>()));
        if report.channels.len() > 1 {
            lines.push(format!(
                "All channels: {solver} error {}, linear error {}.",
                number(report.normalized_error),
                number(report.linear_error)
            ));
        }
        if let Some(coverage) = report.coverage {
            lines.push(format!("The 95% intervals hold {} of the dropped samples.", percent(coverage)));
        }
        if report.linear_error < report.normalized_error && solver != "linear" {
            let advice = if solver.starts_with("wiener") { "" } else { "; try --solver wiener" };
            lines.push(format!("Straight lines between the kept samples do better here{advice}."));
        }
        if joint_would_help {
            lines.push(
                "These channels predict one another, so --solver wiener-joint should do better.".to_owned(),
            );
        }
        lines
    }

    /// One table for all files: a line for each on the terminal, a row for each channel in the CSV.
    fn summarize(&self, outcomes: Vec<Outcome>, failures: &[Failure]) -> Result<Outcome> {
        let documents: Vec<Value> = outcomes.into_iter().map(|outcome| outcome.document).collect();
        let line = |document: &Value| {
            let subject = document["file"].as_str().unwrap_or_default();
            let subject = if document["synthetic"] == true {
                format!("{subject} (synthetic)")
            } else {
                subject.to_owned()
            };
            [subject]
                .into_iter()
                .chain(
                    ["normalized_error", "linear_error", "seconds"].map(|key| number(document[key].as_f64())),
                )
                .collect()
        };
        let header = ["file", &format!("{} error", self.solver.name()), "linear error", "seconds"];
        let mut lines = table(&header, &documents.iter().map(line).collect::<Vec<_>>());
        let failures: Vec<Value> = failures.iter().map(Failure::document).collect();
        let mut outputs = Vec::new();
        if let Some(folder) = self.folder {
            let mut rows = Vec::new();
            for document in &documents {
                for mut row in document["channels"].as_array().into_iter().flatten().cloned() {
                    SUMMARY[..FILE_COLUMNS].iter().for_each(|&key| row[key] = document[key].clone());
                    rows.push(row);
                }
            }
            rows.extend(failures.iter().cloned());
            let path = self.inputs.protected.check(folder.join(self.output_name("summary") + ".csv"))?;
            outputs = commit([stage_csv(&path, &SUMMARY, &rows)?])?;
            lines.extend(written(&outputs));
        }
        let document = json!({
            "solver": self.solver.name(),
            "ratio": self.arguments.ratio,
            "seed": self.settings.seed,
            "files": documents,
            "failures": failures,
            "outputs": outputs,
        });
        Ok(Outcome { document, lines })
    }
}

/// The summary's columns. The first [`FILE_COLUMNS`] describe the file, the others a channel.
const SUMMARY: [&str; 17] = [
    "file",
    "synthetic",
    "solver",
    "ratio",
    "seed",
    "position",
    "label",
    "unit",
    "samples",
    "kept",
    "normalized_error",
    "centered_error",
    "rmse",
    "snr_db",
    "linear_error",
    "coverage",
    "error",
];
const FILE_COLUMNS: usize = 5;

/// Leaves alone what the recording lacks, which is for `fill` to mend, and what came back unchanged.
fn write_stretch(writer: &mut dyn Writer, stretch: &Stretch) -> crate::Result<()> {
    let changed = |(&truth, &estimate): (&f64, &f64)| {
        if truth.is_nan() || truth == estimate { f64::NAN } else { estimate }
    };
    let values: Vec<f64> = stretch.truth.iter().zip(&stretch.estimate).map(changed).collect();
    writer.patch(Patch { channel: stretch.channel, start: stretch.start, values: &values, interval: None })
}
