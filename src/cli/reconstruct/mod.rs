//! `sigmend reconstruct`.

mod account;
mod summary;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use super::console::Console;
use super::inputs::{Input, Inputs};
use super::outputs::{FolderArgs, commit, stage_json, written};
use super::read_args::ReadArgs;
use super::selection_args::{SelectionArgs, warn_of_angles};
use super::solver_args::SolverArgs;
use crate::Error;
use crate::figures::{Overview, Subject};
use crate::io::{OutputPlan, Patch, Reader, Writer};
use crate::pipeline::{RebuiltBlock, Settings, channels_predict_each_other, check_ratio, reconstruct_with};
use crate::signal::Length;
use crate::solver::Solver;
use account::Account;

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
    pub files: Vec<PathBuf>,
    /// Share of the samples to drop, 0 <= ratio < 1
    #[arg(long, default_value_t = 0.51, allow_negative_numbers = true)]
    pub ratio: f64,
    /// One of `sigmend solvers` [default: wiener]
    #[arg(long, value_name = "NAME")]
    pub solver: Option<String>,
    /// Drop the same samples from every channel
    #[arg(long)]
    pub same_mask: bool,
    /// The figure's close-up, from the start of the file: 10:12 (seconds), 5h:30h
    #[arg(long, value_name = "FROM:TO", value_parser = parse_zoom, help_heading = "Output")]
    pub zoom: Option<(Length, Length)>,
    #[command(flatten)]
    pub output: FolderArgs,
    #[command(flatten)]
    pub selection: SelectionArgs,
    #[command(flatten)]
    pub options: SolverArgs,
    #[command(flatten)]
    pub read: ReadArgs,
}

fn parse_zoom(text: &str) -> crate::Result<(Length, Length)> {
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
    let solver = Solver::named(arguments.solver.as_deref().unwrap_or(super::DEFAULT_SOLVER))?;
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
        warn_of_angles(&reader, &settings, console)?;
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
        let subject = Subject { path: &input.path, recording };
        let account = Account {
            subject,
            solver: solver.name(),
            ratio: arguments.ratio,
            settings: &settings,
            report: &report,
            joint_would_help,
        };
        let (mut document, mut lines) = (account.document(), account.lines());
        if let Some((folder, overview, writer)) = files {
            let mut figure = overview.figure(subject, solver.name(), arguments.ratio, settings.seed, &report);
            figure.note += &super::record::flags(&settings);
            let (signal, notes) = writer.finish()?;
            notes.iter().for_each(|note| console.warn(&format!("{name}: {note}")));
            let mut outputs = commit([signal, arguments.output.figure.stage(&figure, folder, &name)?])?;
            let path = folder.join(format!("{name}.json"));
            outputs.push(path.to_string_lossy().into_owned());
            document["outputs"] = json!(outputs);
            stage_json(&path, &document)?.commit()?;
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
            headroom: Default::default(),
        };
        Ok(reader.copy_to(&path, &plan)?)
    }
}

/// Leaves alone what the recording lacks, which is for `fill` to mend, and what came back unchanged.
fn write_stretch(writer: &mut dyn Writer, stretch: &RebuiltBlock) -> crate::Result<()> {
    let changed = |(&truth, &estimate): (&f64, &f64)| {
        if truth.is_nan() || truth == estimate { f64::NAN } else { estimate }
    };
    let values: Vec<f64> = stretch.truth.iter().zip(&stretch.estimate).map(changed).collect();
    writer.patch(Patch { channel: stretch.channel, start: stretch.start, values: &values, interval: None })
}
