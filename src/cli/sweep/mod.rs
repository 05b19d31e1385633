//! `sigmend sweep`.

mod ledger;
mod ratios;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, number, table};
use super::inputs::{Failure, Input, Inputs};
use super::outputs::{FolderArgs, commit, stage_csv, written};
use super::read_args::ReadArgs;
use super::selection_args::{SelectionArgs, warn_of_angles};
use super::solver_args::SolverArgs;
use crate::Error;
use crate::figures::{self, Subject};
use crate::pipeline::{Loaded, Row, Settings, sweep};
use crate::solver::Solver;
use ledger::{COLUMNS, Ledger};

const EXAMPLES: &str = "\
Examples:
  sigmend sweep chb18_18.edf --channel 1 --ratios 0.1:0.9:0.1 --solvers smta-mpi,wiener,cubic
  sigmend sweep wind.csv --channel WindSpeed --ignore-time --ratios 0.8 --trials 100 --solvers sha,smta-mpi
  sigmend sweep recordings/ --ratios 0.3,0.5,0.7 --solvers wiener --resume";

/// The most reconstructions of one file.
const MOST_RUNS: usize = 10_000_000;

/// The steps of the progress bar.
const STEPS: u64 = 1000;

/// Compare solvers over a range of compression ratios
///
/// Every solver gets the same masks. Writes a CSV, a JSON file, and figures of error and time
/// against the ratio. Finished rows are saved as they come.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// EDF, BDF, WAV or table files, or folders of them
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Shares of the samples to drop: a list such as 0.5,0.8, or FROM:TO:STEP
    #[arg(long, default_value = "0.1:0.9:0.1", value_name = "LIST", allow_hyphen_values = true)]
    pub ratios: String,
    /// Names from `sigmend solvers`, separated by commas; linear is always included [default: wiener]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub solvers: Vec<String>,
    /// Masks to try at each ratio
    #[arg(long, default_value_t = 10, value_name = "N")]
    pub trials: usize,
    /// Drop the same samples from every channel
    #[arg(long)]
    pub same_mask: bool,
    /// Keep the rows already in the output folder and compute the rest
    #[arg(long, conflicts_with = "no_write")]
    pub resume: bool,
    #[command(flatten)]
    pub output: FolderArgs,
    #[command(flatten)]
    pub selection: SelectionArgs,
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
    /// Each solver at each ratio.
    cells: Vec<(&'static Solver, f64)>,
    settings: Settings,
    folder: Option<&'a Path>,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let mut solvers: Vec<&'static Solver> = Vec::new();
    let default = arguments.solvers.is_empty().then_some(super::DEFAULT_SOLVER);
    for name in arguments.solvers.iter().map(String::as_str).chain(default).chain(["linear"]) {
        let solver = Solver::named(name)?;
        if solvers.iter().all(|known| known.name() != solver.name()) {
            solvers.push(solver);
        }
    }
    let ratios = ratios::parse(&arguments.ratios)?;
    let cells: Vec<_> =
        solvers.iter().flat_map(|&solver| ratios.iter().map(move |&ratio| (solver, ratio))).collect();
    let most_trials = MOST_RUNS / cells.len();
    if !(1..=most_trials).contains(&arguments.trials) {
        return Err(Error::invalid(format!(
            "--trials is {}; it must be 1 to {most_trials}",
            arguments.trials
        ))
        .into());
    }
    let settings = arguments.selection.settings(arguments.options.options(&solvers)?, &solvers)?;
    let settings = Settings { same_mask: arguments.same_mask, ..settings };
    let inputs = Inputs::find(&arguments.files, &arguments.output.out)?;
    let task =
        Task { arguments, console, inputs: &inputs, cells, settings, folder: arguments.output.prepare()? };

    let mut outputs = Vec::new();
    let (ledgers, failures) = inputs.each(console, |input| task.sweep(input, &mut outputs))?;
    let rows: Vec<Value> = ledgers.iter().flat_map(Ledger::tidy_rows).collect();
    let failed: Vec<Value> = failures.iter().map(Failure::document).collect();
    if let Some(folder) = task.folder.filter(|_| inputs.several) {
        let path = inputs.protected.check(folder.join("sweep_summary.csv"))?;
        outputs.extend(commit([stage_csv(
            &path,
            &[&COLUMNS[..], &["error"]].concat(),
            &[&rows[..], &failed].concat(),
        )?])?);
    }
    let document = json!({"seed": task.settings.seed, "rows": rows, "failures": failed, "outputs": outputs});
    console.result(&document, || ledgers.iter().flat_map(lines).chain(written(&outputs)).collect())?;
    inputs.verdict(&failures)
}

impl Task<'_> {
    fn sweep(&self, input: &Input, outputs: &mut Vec<String>) -> Result<Ledger> {
        let arguments = self.arguments;
        let reader = arguments.read.open(&input.path, self.console)?;
        let settings = arguments.selection.narrow(&self.settings, reader.recording())?;
        warn_of_angles(&reader, &settings, self.console)?;
        let source = Loaded::new(&reader, &settings.channels, settings.excerpt)?;
        let name = format!("{}_sweep", input.name);
        let paths = |folder: &Path| -> Result<_> {
            Ok([
                self.inputs.protected.check(folder.join(format!("{name}.csv")))?,
                folder.join(format!("{name}.json")),
            ])
        };
        let paths = self.folder.map(paths).transpose()?;

        let mut ledger = Ledger::new(&input.path, &source, &settings, arguments.trials)?;
        if let Some([_, json]) = paths.as_ref().filter(|_| arguments.resume) {
            ledger.resume(json)?;
        }
        let to_do: Vec<_> =
            self.cells.iter().copied().filter(|(solver, ratio)| !ledger.has(solver.name(), *ratio)).collect();
        let progress = self.console.progress(&input.name, STEPS);
        let show = |share: f64| progress.set_position((share * STEPS as f64) as u64);
        sweep(&source, &settings, &to_do, arguments.trials, show, |row| {
            ledger.rows.push(row);
            paths.as_ref().map_or(Ok(()), |paths| ledger.save(paths).map(drop))
        })?;
        drop(progress);

        let rank = |row: &Row| {
            self.cells.iter().position(|(solver, _)| solver.name() == row.solver).unwrap_or(usize::MAX)
        };
        ledger.rows.sort_by(|a, b| {
            (rank(a), &a.solver).cmp(&(rank(b), &b.solver)).then(a.ratio.total_cmp(&b.ratio))
        });
        if let (Some(folder), Some(paths)) = (self.folder, &paths) {
            outputs.extend(ledger.save(paths)?);
            let subject = Subject { path: &input.path, recording: reader.recording() };
            let [error, time] = figures::sweep(subject, &settings, &ledger.rows).map(|mut figure| {
                figure.note += &super::record::flags(&settings);
                figure
            });
            let stage =
                |figure, kind: &str| arguments.output.figure.stage(figure, folder, &format!("{name}_{kind}"));
            outputs.extend(commit([stage(&error, "error")?, stage(&time, "time")?])?);
        }
        Ok(ledger)
    }
}

fn lines(ledger: &Ledger) -> Vec<String> {
    let row = |row: &Row| {
        let figures = [row.normalized_error, row.error_std, Some(row.seconds)].map(number);
        [row.solver.clone(), row.ratio.to_string(), row.trials.to_string()]
            .into_iter()
            .chain(figures)
            .collect()
    };
    let title = format!("{}{}", ledger.file, if ledger.synthetic { " (synthetic)" } else { "" });
    let rows: Vec<Vec<String>> = ledger.rows.iter().map(row).collect();
    [title]
        .into_iter()
        .chain(table(&["solver", "ratio", "trials", "error", "std", "seconds/trial"], &rows))
        .collect()
}
