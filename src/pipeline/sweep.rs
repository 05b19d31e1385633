//! Many simulated losses: solvers × ratios × trials.

use serde::{Deserialize, Serialize};

use super::score::Score;
use super::simulate::{Run, simulate};
use super::{Settings, Source};
use crate::Result;
use crate::solver::Solver;

/// One solver at one ratio. Sweeps store these under the names of the fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub solver: String,
    pub ratio: f64,
    pub trials: usize,
    /// The root mean square over trials (RMSRE).
    pub normalized_error: Option<f64>,
    /// The sample standard deviation over trials.
    pub error_std: Option<f64>,
    /// The solver's time for one trial on one thread.
    pub seconds: f64,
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

/// Runs each (solver, ratio) in `cells` `trials` times, and hands over each row as it is finished.
/// Trial t has the same masks for every solver; trial 0 has those of `reconstruct`.
///
/// `progress` gets the share of the work that is done.
pub(crate) fn sweep(
    source: &dyn Source,
    settings: &Settings,
    cells: &[(&'static Solver, f64)],
    trials: usize,
    progress: impl Fn(f64) + Sync,
    mut finished: impl FnMut(Row) -> Result<()> + Send,
) -> Result<()> {
    let runs: Vec<Run> = (cells.iter())
        .flat_map(|&(solver, ratio)| {
            (0..trials as u64).map(move |trial| Run { solver, ratio, trial, baseline: false })
        })
        .collect();
    let row_slots = settings.slot_count(source.recording())? * trials;
    let (mut scores, mut seconds, mut slots) = (vec![Score::default(); trials], 0.0, 0);
    simulate(source, settings, &runs, |number, stretch| {
        scores[number % trials].add(&Score::of(stretch));
        seconds += stretch.seconds;
        slots += stretch.truth.len();
        progress(slots as f64 / (row_slots * cells.len()) as f64);
        if slots.is_multiple_of(row_slots) {
            finished(Row::new(
                runs[number].solver,
                runs[number].ratio,
                &scores,
                std::mem::take(&mut seconds),
            ))?;
            scores.fill(Score::default());
        }
        Ok(())
    })
}
