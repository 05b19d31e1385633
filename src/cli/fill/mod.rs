//! `sigmend fill`.

mod gap_list;
mod rule_args;
mod side_files;
mod summary;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::json;

use super::console::Console;
use super::inputs::{Protected, naming};
use super::outputs::{FigureArgs, commit, written};
use super::read_args::ReadArgs;
use super::selection_args::SelectionArgs;
use super::solver_args::SolverArgs;
use crate::Error;
use crate::figures::{GapsFigure, Subject};
use crate::fill::{Survey, Task, survey};
use crate::io::{OutputPlan, Patch, Reader, Staged, format_of};
use crate::pipeline::Settings;
use crate::signal::{Format, TimeRange};
use crate::solver::Solver;
use rule_args::RuleArgs;
use side_files::Intervals;
use summary::Summary;

const EXAMPLES: &str = "\
Examples:
  sigmend fill wind.csv -o wind_filled.csv --max-gap 6h --intervals
  sigmend fill eeg.edf -o eeg_filled.edf --bad-annotations --flat --solver wiener-joint
  sigmend fill record.wav -o record_filled.wav --clicks";

/// Find the gaps in a recording and fill them with estimates
///
/// Measured samples never change. Filled ones are flagged: by an X_filled column in a table, and by
/// a file of annotations beside an EDF or WAV.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("overlap", |overlap| overlap.hide(true)))]
pub(super) struct Arguments {
    /// An EDF, BDF, WAV or table file
    pub file: PathBuf,
    /// The file to write; its extension (.edf, .bdf, .wav, .csv) chooses the format
    #[arg(short, long)]
    pub output: PathBuf,
    /// One of `sigmend solvers` [default: wiener]
    #[arg(long, value_name = "NAME")]
    pub solver: Option<String>,
    /// Write a 95% interval for each filled sample
    #[arg(long, help_heading = "Output")]
    pub intervals: bool,
    #[command(flatten)]
    pub figure: FigureArgs,
    #[command(flatten)]
    pub rules: RuleArgs,
    #[command(flatten)]
    pub selection: SelectionArgs,
    #[command(flatten)]
    pub options: SolverArgs,
    #[command(flatten)]
    pub read: ReadArgs,
    #[command(flatten)]
    pub picture: super::picture::DamageArgs,
}

/// The files that go with the output.
struct Destinations {
    figure: PathBuf,
    annotations: PathBuf,
    intervals: PathBuf,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let solver = Solver::named(arguments.solver.as_deref().unwrap_or(super::DEFAULT_SOLVER))?;
    let settings = arguments.selection.settings(arguments.options.options(&[solver])?, &[solver])?;
    if settings.overlap.is_some() {
        console.warn(
            "--overlap has no effect on fill, which rebuilds each gap whole with context on both sides",
        );
    }
    let destinations = arguments.destinations()?;
    let reader = arguments.read.open(&arguments.file, console)?;
    (arguments.selection.narrow(&settings, reader.recording()))
        .and_then(|settings| fill(arguments, &reader, solver, &settings, &destinations, console))
        .map_err(|error| naming(error, &arguments.file))
}

impl Arguments {
    /// Checks, before any work, that the outputs can be written and would replace no input.
    fn destinations(&self) -> Result<Destinations> {
        let inputs =
            Protected::new([self.file.as_path()].into_iter().chain(self.rules.gaps.iter().map(Path::new)));
        let output = inputs.check(self.output.clone())?;
        let named =
            !output.as_os_str().as_encoded_bytes().ends_with(b"/") && (output.is_file() || !output.exists());
        if !named || output.file_stem().is_none() {
            return Err(Error::invalid(format!(
                "{} is not an ordinary file; give -o a file name",
                output.display()
            ))
            .into());
        }
        if format_of(&output).is_none()
            && output.extension().is_some_and(|end| Some(end) != self.file.extension())
        {
            return Err(Error::invalid(format!(
                "{}: that format cannot be written; end the name in .edf, .bdf, .wav, .csv or .tsv",
                output.display()
            ))
            .into());
        }
        if let Some(folder) = output.parent() {
            std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
        }
        Staged::create(&output)?;
        let beside = |suffix: &str| inputs.check(super::earlier::beside(&output, suffix));
        Ok(Destinations {
            figure: beside(&format!("gaps.{}", self.figure.format.extension()))?,
            annotations: beside(super::earlier::ANNOTATIONS_SUFFIX)?,
            intervals: beside("intervals.csv")?,
        })
    }
}

fn fill(
    arguments: &Arguments,
    reader: &Reader,
    solver: &'static Solver,
    settings: &Settings,
    paths: &Destinations,
    console: &Console,
) -> Result<()> {
    let recording = reader.recording();
    let rules = arguments.rules.rules(reader, &settings.channels, console)?;
    let progress = console.progress("looking for gaps", 1);
    let unwatched = crate::progress::Tracker::new(&crate::unmonitored);
    let Survey { channels: surveys, bridged, warnings } =
        survey(reader, &settings.channels, &[], settings.excerpt, &rules, &unwatched)?;
    warnings.iter().for_each(|warning| console.warn(warning));
    let task = Task {
        source: reader,
        channels: &surveys,
        targets: surveys.len(),
        predictors: None,
        references: &[],
        solver,
        settings,
        draw: false,
    };

    let format = format_of(&arguments.output).unwrap_or(recording.format);
    let is_table = format == Format::Csv;
    let plan = OutputPlan {
        format,
        channels: settings.channels.clone(),
        excerpt: TimeRange::WHOLE,
        bridged,
        flags: true,
        intervals: arguments.intervals,
        headroom: Default::default(),
    };
    let mut writer = reader.copy_to(&arguments.output, &plan)?;
    let mut intervals =
        (arguments.intervals && !is_table).then(|| Intervals::create(&paths.intervals)).transpose()?;
    let mut figure = GapsFigure::new(reader, &surveys);

    progress.set_message("filling");
    let monitor = |now: crate::Progress| {
        progress.set_length(now.total);
        progress.set_position(now.done);
        std::ops::ControlFlow::Continue(())
    };
    let accuracies = task.estimate(&crate::progress::Tracker::new(&monitor), |mended| {
        let mended = &mended;
        figure.add(mended);
        intervals.as_mut().map_or(Ok(()), |intervals| intervals.add(recording, mended))?;
        let interval = arguments.intervals.then_some((&mended.low[..], &mended.high[..]));
        writer.patch(Patch { channel: mended.channel, start: mended.start, values: &mended.values, interval })
    })?;
    drop(progress);
    for survey in &surveys {
        if survey.nothing_known() {
            let label = &recording.channels[survey.channel].label;
            console.warn(&format!(
                "{}: nothing is known of channel {} ({label}), so it is left alone",
                arguments.file.display(),
                survey.channel + 1
            ));
        } else {
            survey.unfilled().try_for_each(|gap| writer.erase(survey.channel, gap.slots.clone()))?;
        }
    }

    let (signal, notes) = writer.finish()?;
    notes.iter().for_each(|note| console.warn(&format!("{}: {note}", arguments.output.display())));
    let subject = Subject { path: &arguments.file, recording };
    let picture =
        crate::plot::render(&figure.figure(reader, subject, solver.name())?, arguments.figure.format)?;
    let annotations =
        (!is_table).then(|| side_files::annotations(&paths.annotations, recording, &surveys, &plan.bridged));
    let side_files =
        [annotations, intervals.map(Intervals::finish), Some(Staged::with_content(&paths.figure, &picture))];
    // The signal goes last, so that it is never there without the file that flags its estimates.
    let mut outputs =
        commit(side_files.into_iter().flatten().chain([Ok(signal)]).collect::<crate::Result<Vec<_>>>()?)?;
    outputs.rotate_right(1);

    let summary = Summary { recording, surveys: &surveys, accuracies: &accuracies };
    let document = json!({
        "file": arguments.file.to_string_lossy(),
        "synthetic": recording.synthetic,
        "solver": solver.name(),
        "outputs": outputs,
        "channels": summary.channels(),
    });
    console.result(&document, || {
        [subject.name()].into_iter().chain(summary.lines(solver.name())).chain(written(&outputs)).collect()
    })
}
