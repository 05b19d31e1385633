//! Many simulated losses: solvers × ratios × trials.

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use super::job::Run;
use super::score::Score;
use super::simulate::simulate;
use super::{Loaded, Scope, Settings, Source, SweepPlan};
use crate::io::Reader;
use crate::progress::Tracker;
use crate::signal::Recording;
use crate::solver::Solver;
use crate::{Monitor, Result};

/// One solver at one ratio.
// Sweep files store these under the names of the fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The solver's name.
    pub solver: String,
    /// The share of the samples that was dropped.
    pub ratio: f64,
    /// The masks that were tried.
    pub trials: usize,
    /// The root mean square over trials of ‖ŷ − y‖₂ / ‖y‖₂ (RMSRE).
    pub normalized_error: Option<f64>,
    /// The sample standard deviation over trials.
    pub error_std: Option<f64>,
    /// The solver's time for one trial on one thread.
    pub seconds: f64,
}

/// What [`sweep()`] returns. It serialises to the JSON that `sigmend sweep --json` prints.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepReport {
    /// The recording's path or name.
    pub file: String,
    /// Solver by solver, in rising order of ratio.
    pub rows: Vec<Row>,
    pub(crate) recording: Recording,
    pub(crate) settings: Settings,
}

impl SweepReport {
    pub(crate) fn new(reader: &Reader, scope: &Scope, rows: Vec<Row>) -> Self {
        let (recording, settings) = (reader.recording().clone(), scope.settings.clone());
        Self { file: reader.path().to_string_lossy().into_owned(), rows, recording, settings }
    }

    /// The rows, each with the file that it is about.
    pub(crate) fn tidy_rows(&self) -> Vec<Value> {
        let tidy = |row: &Row| {
            let mut row = json!(row);
            (row["file"], row["synthetic"]) = (json!(self.file), json!(self.recording.synthetic));
            row
        };
        self.rows.iter().map(tidy).collect()
    }
}

impl Serialize for SweepReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        json!({"seed": self.settings.seed, "rows": self.tidy_rows(), "failures": [], "outputs": []})
            .serialize(serializer)
    }
}

impl Row {
    fn new(solver: &Solver, ratio: f64, scores: &[Score], seconds: f64) -> Self {
        let trials = scores.len() as f64;
        let errors: Option<Vec<f64>> = scores.iter().map(Score::normalized_error).collect();
        let squares =
            |errors: &[f64], centre: f64| errors.iter().map(|error| (error - centre).powi(2)).sum::<f64>();
        let errors = errors.as_deref();
        Self {
            solver: solver.name().to_owned(),
            ratio,
            trials: scores.len(),
            normalized_error: errors.map(|errors| (squares(errors, 0.0) / trials).sqrt()),
            error_std: (errors.filter(|errors| errors.len() > 1))
                .map(|errors| (squares(errors, errors.iter().sum::<f64>() / trials) / (trials - 1.0)).sqrt()),
            seconds: seconds / trials,
        }
    }
}

/// Scores each solver at each ratio. All solvers get the same masks, and the first trial has those of
/// [`reconstruct`](super::reconstruct()).
///
/// ```
/// use sigmend::pipeline::{Settings, SweepPlan, sweep};
///
/// let reader = sigmend::io::open("data/synthetic_wind.csv", &Default::default())?;
/// let mut plan = SweepPlan::default();
/// plan.set("solvers", "cubic")?;
/// plan.ratios = vec![0.3, 0.8];
///
/// let rows = sweep(&reader, &plan, &Settings::default(), &sigmend::unmonitored)?.rows;
/// assert_eq!(rows[2].solver, "linear");
/// assert!(rows[0].normalized_error < rows[1].normalized_error);
/// # Ok::<(), sigmend::Error>(())
/// ```
///
/// # Errors
/// As [`reconstruct`](super::reconstruct()); if an option is one that none of the solvers uses; and
/// [`Error::Cancelled`](crate::Error) if the monitor asks for it.
pub fn sweep(
    reader: &Reader,
    plan: &SweepPlan,
    settings: &Settings,
    monitor: Monitor<'_>,
) -> Result<SweepReport> {
    let cells = plan.cells()?;
    settings.check_for(&plan.contenders()?)?;
    let scope = Scope::of(reader, settings)?;
    let source = Loaded::new(reader, &scope.settings.channels, scope.settings.excerpt)?;
    let mut rows = Vec::new();
    sweep_cells(&source, &scope, &cells, plan.trials, monitor, |row| {
        rows.push(row);
        Ok(())
    })?;
    Ok(SweepReport::new(reader, &scope, rows))
}

/// Runs each (solver, ratio) in `cells` `trials` times, and hands over each row as it is finished.
pub(crate) fn sweep_cells(
    source: &dyn Source,
    scope: &Scope,
    cells: &[(&'static Solver, f64)],
    trials: usize,
    monitor: Monitor<'_>,
    mut finished: impl FnMut(Row) -> Result<()> + Send,
) -> Result<()> {
    let runs: Vec<Run> = (cells.iter())
        .flat_map(|&(solver, ratio)| {
            (0..trials as u64).map(move |trial| Run { solver, ratio, trial, baseline: false })
        })
        .collect();
    let row_slots = scope.settings.slot_count(source.recording())? * trials;
    let tracker = Tracker::new(monitor);
    tracker.start("sweeping", row_slots * cells.len())?;
    let (mut scores, mut seconds, mut slots) = (vec![Score::default(); trials], 0.0, 0);
    simulate(source, scope, &runs, |number, block| {
        scores[number % trials].add(&Score::of(block));
        seconds += block.seconds;
        slots += block.length;
        if slots.is_multiple_of(row_slots) {
            let Run { solver, ratio, .. } = runs[number];
            finished(Row::new(solver, ratio, &scores, std::mem::take(&mut seconds)))?;
            scores.fill(Score::default());
        }
        tracker.advance(block.length)
    })
}
