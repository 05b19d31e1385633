//! `sigmend reconstruct`.

mod summary;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, short_help};
use super::inputs::{Input, Inputs};
use super::outputs::{FolderArgs, commit, stage_json, written};
use super::read_args::ReadArgs;
use super::selection_args::{LossArgs, SelectionArgs};
use super::solver_args::SolverArgs;
use crate::figures::{Overview, Subject, parse_zoom};
use crate::io::{OutputPlan, Patch, Reader, Staged, Writer};
use crate::pipeline::{RebuiltBlock, Report, Scope, Settings, check_ratio, reconstruct_with};
use crate::plot::render;
use crate::signal::Length;
use crate::solver::Solver;

const SHORT_HELP: [&str; 7] = ["ratio", "solver", "out", "no-write", "channel", "start", "duration"];

const FIRST_EXAMPLE: &str = "Example: sigmend reconstruct chb18_18.edf --ratio 0.51 --solver smta-mpi";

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
#[command(after_help = FIRST_EXAMPLE, after_long_help = EXAMPLES, mut_args(|flag| short_help(flag, &SHORT_HELP)))]
pub(super) struct Arguments {
    /// Recordings, PNG pictures or .npy arrays, or folders of recordings
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Share of the samples to drop, 0 <= ratio < 1
    #[arg(long, default_value_t = 0.51, allow_negative_numbers = true)]
    pub ratio: f64,
    /// One of `sigmend solvers` [default: wiener; auto for PNG and .npy]
    #[arg(long, value_name = "NAME")]
    pub solver: Option<String>,
    /// The figure's close-up, from the start of the file: 10:12 (seconds), 5h:30h
    #[arg(long, value_name = "FROM:TO", value_parser = parse_zoom, help_heading = "Output")]
    pub zoom: Option<(Length, Length)>,
    #[command(flatten)]
    pub output: FolderArgs,
    #[command(flatten)]
    pub selection: SelectionArgs,
    #[command(flatten)]
    pub loss: LossArgs,
    #[command(flatten)]
    pub options: SolverArgs,
    #[command(flatten)]
    pub read: ReadArgs,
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

/// The files of one reconstruction, in the making.
struct Files {
    signal: Box<dyn Writer>,
    overview: Overview,
    figure: PathBuf,
    report: PathBuf,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    check_ratio(arguments.ratio)?;
    let solver = Solver::named(arguments.solver.as_deref().unwrap_or(super::DEFAULT_SOLVER))?;
    let settings = arguments.selection.settings(arguments.options.given()?, &[solver])?;
    let settings = arguments.loss.add_to(settings)?;
    let inputs = Inputs::find(&arguments.files, &arguments.output.out)?;
    let task =
        Task { arguments, console, inputs: &inputs, solver, settings, folder: arguments.output.prepare()? };
    let summary = task.summary_path()?;
    let (mut outcomes, failures) = inputs.each(console, |input| task.rebuild(input))?;
    let outcome =
        if inputs.several { task.summarize(outcomes, &failures, summary)? } else { outcomes.remove(0) };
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
        let scope = Scope::of(&reader, &self.settings)?;
        let name = self.output_name(&input.name);
        let start = |folder| self.start_files(&reader, &scope.settings, folder, &name);
        let mut files = self.folder.map(start).transpose()?;

        let add = |block: &RebuiltBlock| {
            files.as_mut().map_or(Ok(()), |files| {
                files.overview.add(block);
                write_block(files.signal.as_mut(), block)
            })
        };
        let mut report =
            reconstruct_with(&reader, solver, arguments.ratio, &scope, &console.monitor(&input.name), add)?;

        let subject = Subject { path: &input.path, recording: reader.recording() };
        if let Some(files) = files {
            self.commit_files(files, subject, &scope.settings, &mut report, &name)?;
        }
        let lines = report.lines().into_iter().chain(written(&report.outputs));
        Ok(Outcome { document: json!(report), lines: lines.collect() })
    }

    /// Checks all outputs before any work.
    fn start_files(&self, reader: &Reader, settings: &Settings, folder: &Path, name: &str) -> Result<Files> {
        let path =
            |extension: &str| self.inputs.protected.writable(folder.join(format!("{name}.{extension}")));
        let format = reader.recording().format.written();
        let plan =
            OutputPlan { excerpt: settings.excerpt, ..OutputPlan::new(format, settings.channels.clone()) };
        Ok(Files {
            overview: Overview::new(reader.recording(), settings, self.arguments.zoom)?,
            figure: path(self.arguments.output.figure.format.extension())?,
            report: path("json")?,
            signal: reader.copy_to(&path(format.name())?, &plan)?,
        })
    }

    /// Lists them in the report.
    fn commit_files(
        &self,
        files: Files,
        subject: Subject<'_>,
        settings: &Settings,
        report: &mut Report,
        name: &str,
    ) -> Result<()> {
        let figure =
            render(&files.overview.figure(subject, settings, report), self.arguments.output.figure.format)?;
        let (signal, notes) = files.signal.finish()?;
        notes.iter().for_each(|note| self.console.warn(&format!("{name}: {note}")));
        report.outputs = commit([signal, Staged::with_content(&files.figure, &figure)?])?;
        report.outputs.push(files.report.to_string_lossy().into_owned());
        stage_json(&files.report, report)?.commit()?;
        Ok(())
    }
}

/// Leaves alone what the recording lacks, which is for `fill` to mend, and what came back unchanged.
fn write_block(writer: &mut dyn Writer, block: &RebuiltBlock) -> crate::Result<()> {
    if block.truth.is_empty() {
        return Ok(());
    }
    let changed = |(&truth, &estimate): (&f64, &f64)| {
        if truth.is_nan() || truth == estimate { f64::NAN } else { estimate }
    };
    let values: Vec<f64> = block.truth.iter().zip(&block.estimate).map(changed).collect();
    writer.patch(Patch { channel: block.channel, start: block.start, values: &values, interval: None })
}
