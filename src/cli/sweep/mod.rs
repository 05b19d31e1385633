//! `sigmend sweep`.

mod checkpoint;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use super::console::{Console, number, short_help, table};
use super::inputs::{Failure, Input, Inputs};
use super::outputs::{FolderArgs, commit, stage_csv, written};
use super::read_args::ReadArgs;
use super::selection_args::{LossArgs, SelectionArgs};
use super::solver_args::SolverArgs;
use crate::io::{Reader, Staged};
use crate::pipeline::{Loaded, Row, Scope, Settings, SweepPlan, SweepReport, ratios, sweep_cells};
use crate::plot::render;
use crate::solver::Solver;
use checkpoint::COLUMNS;
pub(super) use checkpoint::SweepFile;

const SHORT_HELP: [&str; 7] = ["ratios", "solvers", "trials", "resume", "out", "channel", "duration"];

const FIRST_EXAMPLE: &str = "Example: sigmend sweep chb18_18.edf --channel 1 --solvers smta-mpi,wiener,cubic";

const EXAMPLES: &str = "\
Examples:
  sigmend sweep chb18_18.edf --channel 1 --ratios 0.1:0.9:0.1 --solvers smta-mpi,wiener,cubic
  sigmend sweep wind.csv --channel WindSpeed --ignore-time --ratios 0.8 --trials 100 --solvers sha,smta-mpi
  sigmend sweep recordings/ --ratios 0.3,0.5,0.7 --solvers wiener --resume";

/// Compare solvers over a range of compression ratios
///
/// Every solver gets the same masks. Writes a CSV, a JSON file, and figures of error and time
/// against the ratio. Finished rows are saved as they come.
#[derive(clap::Args)]
#[command(after_help = FIRST_EXAMPLE, after_long_help = EXAMPLES, mut_args(|flag| short_help(flag, &SHORT_HELP)))]
pub(super) struct Arguments {
    /// Recordings, PNG pictures or .npy arrays, or folders of recordings
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Shares to drop: 0.5,0.8 or FROM:TO:STEP
    #[arg(long, default_value = "0.1:0.9:0.1", value_name = "LIST", allow_hyphen_values = true)]
    pub ratios: String,
    /// From `sigmend solvers`, beside a baseline [default: wiener; auto for PNG and .npy]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    pub solvers: Vec<String>,
    /// Masks to try at each ratio
    #[arg(long, default_value_t = 10, value_name = "N")]
    pub trials: usize,
    /// Keep the rows already in the output folder and compute the rest
    #[arg(long, conflicts_with = "no_write")]
    pub resume: bool,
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

impl Arguments {
    pub fn plan(&self) -> crate::Result<SweepPlan> {
        Ok(SweepPlan {
            solvers: self.solvers.iter().map(|name| Solver::named(name)).collect::<crate::Result<_>>()?,
            ratios: ratios::parse(&self.ratios)?,
            trials: self.trials,
        })
    }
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

/// The outputs for one file.
struct Paths {
    csv: PathBuf,
    json: PathBuf,
    /// Of the errors, and of the times.
    figures: [PathBuf; 2],
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let plan = arguments.plan()?;
    let cells = plan.cells()?;
    let settings = arguments.selection.settings(arguments.options.given()?, &plan.contenders()?)?;
    let settings = arguments.loss.add_to(settings)?;
    let inputs = Inputs::find(&arguments.files, &arguments.output.out)?;
    let task =
        Task { arguments, console, inputs: &inputs, cells, settings, folder: arguments.output.prepare()? };
    let summary = task.folder.filter(|_| inputs.several).map(|folder| folder.join("sweep_summary.csv"));
    let summary = summary.map(|path| inputs.protected.writable(path)).transpose()?;

    let mut outputs = Vec::new();
    let (reports, failures) = inputs.each(console, |input| task.sweep(input, &mut outputs))?;
    let rows: Vec<Value> = reports.iter().flat_map(SweepReport::tidy_rows).collect();
    let failed: Vec<Value> = failures.iter().map(Failure::document).collect();
    if let Some(path) = summary {
        let columns = [&COLUMNS[..], &["error"]].concat();
        outputs.extend(commit([stage_csv(&path, &columns, &[&rows[..], &failed].concat())?])?);
    }
    let document = json!({"seed": task.settings.seed, "rows": rows, "failures": failed, "outputs": outputs});
    console.result(&document, || reports.iter().flat_map(lines).chain(written(&outputs)).collect())?;
    inputs.verdict(&failures)
}

impl Task<'_> {
    fn sweep(&self, input: &Input, outputs: &mut Vec<String>) -> Result<SweepReport> {
        let arguments = self.arguments;
        let paths = self.folder.map(|folder| self.paths(folder, &input.name)).transpose()?;
        let reader = arguments.read.open(&input.path, self.console)?;
        let stored = match &paths {
            Some(paths) if arguments.resume => {
                SweepFile::<Row>::read(&paths.json)?.map(|stored| (stored, &paths.json))
            }
            _ => None,
        };
        let scope = self.scope(&reader, stored.as_ref().is_some_and(|(stored, _)| stored.ignores_kinds()))?;
        let source = Loaded::new(&reader, &scope.settings.channels, scope.settings.excerpt)?;
        let mut file = SweepFile::new(&input.path, &source, &scope, arguments.trials)?;
        if let Some((stored, path)) = stored {
            file.resume(stored, path)?;
        }

        let to_do: Vec<_> =
            self.cells.iter().copied().filter(|(solver, ratio)| !file.has(solver.name(), *ratio)).collect();
        let mut report = SweepReport::new(&reader, &scope, file.rows.clone());
        sweep_cells(&source, &scope, &to_do, arguments.trials, &self.console.monitor(&input.name), |row| {
            report.rows.push(row);
            paths.as_ref().map_or(Ok(()), |paths| file.save(&report, &paths.csv, &paths.json).map(drop))
        })?;

        let rank = |row: &Row| {
            self.cells.iter().position(|(solver, _)| solver.name() == row.solver).unwrap_or(usize::MAX)
        };
        report.rows.sort_by(|a, b| {
            (rank(a), &a.solver).cmp(&(rank(b), &b.solver)).then(a.ratio.total_cmp(&b.ratio))
        });
        if let Some(paths) = &paths {
            outputs.extend(file.save(&report, &paths.csv, &paths.json)?);
            for (figure, path) in report.figures().iter().zip(&paths.figures) {
                let image = render(figure, arguments.output.figure.format)?;
                outputs.extend(commit([Staged::with_content(path, &image)?])?);
            }
        }
        Ok(report)
    }

    /// Checks all outputs before any work.
    fn paths(&self, folder: &Path, name: &str) -> crate::Result<Paths> {
        let path = |end: &str| self.inputs.protected.writable(folder.join(format!("{name}_sweep{end}")));
        let figure = |of: &str| path(&format!("_{of}.{}", self.arguments.output.figure.format.extension()));
        Ok(Paths { csv: path(".csv")?, json: path(".json")?, figures: [figure("error")?, figure("time")?] })
    }

    /// A stored sweep that ignores kinds goes on that way, so that its rows stay comparable.
    fn scope(&self, reader: &Reader, ignore_kinds: bool) -> crate::Result<Scope> {
        let scope = Scope::of(reader, &self.settings)?;
        if !ignore_kinds {
            return Ok(scope);
        }
        let plain = Scope::ignoring_kinds(reader, &self.settings)?;
        if !scope.circles.is_empty() || scope.settings.channels != plain.settings.channels {
            self.console.warn(&format!(
                "{}: the stored sweep takes angles and flags for plain numbers, and so do the rows added to it; \
                 run without --resume to score angles on the circle and leave flags out",
                reader.path().display()
            ));
        }
        Ok(plain)
    }
}

fn lines(report: &SweepReport) -> Vec<String> {
    let title = format!("{}{}", report.file, if report.recording.synthetic { " (synthetic)" } else { "" });
    let count = report.settings.channels.len();
    let pooled = (count > 1).then(|| {
        format!("Errors are pooled over {count} channels, so those with large values weigh most; --channel chooses.")
    });
    [title].into_iter().chain(rows(&report.rows)).chain(pooled).collect()
}

pub(super) fn rows(rows: &[Row]) -> Vec<String> {
    let cells = |row: &Row| {
        let figures = [row.normalized_error, row.error_std, Some(row.seconds)].map(number);
        [row.solver.clone(), row.ratio.to_string(), row.trials.to_string()]
            .into_iter()
            .chain(figures)
            .collect()
    };
    table(
        &["solver", "ratio", "trials", "error", "std", "seconds/trial"],
        &rows.iter().map(cells).collect::<Vec<_>>(),
    )
}
