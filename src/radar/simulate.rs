//! Simulated losses: drop values at random, fill them, and compare.

use serde::Serialize;

use super::fill::complete;
use super::samples::{Samples, energy};
use super::{Array, FillReport, Filled, Settings};
use crate::parallel;
use crate::pipeline::{Row, check_ratio};
use crate::progress::Tracker;
use crate::random::stream;
use crate::signal::drop_at_random;
use crate::solver::Solver;
use crate::{Error, Monitor, Result};

const MOST_TRIALS: usize = 1_000_000;

/// An array rebuilt after a simulated loss.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rebuilt {
    /// The kept values unchanged, and estimates for the rest.
    pub array: Array,
    /// Which values were dropped. Those that were missing before are not among them.
    pub dropped: Vec<bool>,
    /// The scores.
    pub report: LossReport,
}

/// How well [`reconstruct`] did. It serialises to what `--json` prints. Errors are `None` where the true
/// values are all zero; by Parseval's theorem they are those of the image too.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LossReport {
    /// The share of the known values that was dropped.
    pub ratio: f64,
    /// The seed of that choice.
    pub seed: u64,
    /// ‖rebuilt − true‖ / ‖true‖ over all values that were known.
    pub normalized_error: Option<f64>,
    /// The same over the dropped values.
    pub dropped_error: Option<f64>,
    /// The normalized error with zeros for the dropped values.
    pub zero_filled_error: Option<f64>,
    /// The normalized error in decibels, negated. It is at most 320.
    pub snr_db: Option<f64>,
    /// The fill of the dropped values.
    #[serde(flatten)]
    pub fill: FillReport,
}

/// Drops the share `ratio` of an array's known values at random, and rebuilds them.
///
/// ```
/// use sigmend::operator::Complex64;
/// use sigmend::radar::{Array, Settings, reconstruct};
///
/// let tone = Array::complex(&[200], (0..200).map(|n| Complex64::cis(0.3 * f64::from(n))).collect())?;
/// let rebuilt = reconstruct(&tone, 0.75, &Settings::default(), &sigmend::unmonitored)?;
/// assert!(rebuilt.report.snr_db > Some(120.0));
/// # Ok::<(), sigmend::Error>(())
/// ```
///
/// # Errors
/// As [`fill`](super::fill), and unless 0 ≤ `ratio` < 1.
pub fn reconstruct(array: &Array, ratio: f64, settings: &Settings, monitor: Monitor<'_>) -> Result<Rebuilt> {
    check_ratio(ratio)?;
    settings.check_for(array, &[settings.solver])?;
    let tracker = Tracker::new(monitor);
    tracker.start("rebuilding", 1)?;
    simulate(array, ratio, 0, settings, &tracker)
}

fn simulate(
    array: &Array,
    ratio: f64,
    trial: usize,
    settings: &Settings,
    tracker: &Tracker<'_>,
) -> Result<Rebuilt> {
    let mut mask: Vec<f64> =
        array.values().iter().map(|value| if value.is_finite() { 0.0 } else { f64::NAN }).collect();
    drop_at_random(&mut mask, ratio, &mut stream(settings.seed, [trial as u64, 0, 0]));
    let dropped: Vec<bool> =
        mask.iter().zip(array.values()).map(|(mask, value)| mask.is_nan() && value.is_finite()).collect();
    let Filled { array: rebuilt, report: fill, .. } =
        complete(&array.without(&dropped), settings, false, tracker)?;

    let mut truth = Samples::of(array);
    let scale = truth.normalise();
    let estimate: Vec<_> = rebuilt.values().iter().map(|value| value / scale).collect();
    let lost = truth.filtered(|position| dropped[position]);
    let error = |samples: &Samples| (energy(&samples.values) > 0.0).then(|| samples.error_of(&estimate));
    let report = LossReport {
        ratio,
        seed: settings.seed,
        normalized_error: error(&truth),
        dropped_error: error(&lost),
        zero_filled_error: error(&truth).map(|_| (energy(&lost.values) / energy(&truth.values)).sqrt()),
        snr_db: error(&truth).map(|error| -20.0 * error.max(1e-16).log10()),
        fill,
    };
    tracker.advance(1)?;
    Ok(Rebuilt { array: rebuilt, dropped, report })
}

/// [`reconstruct`] for each of the `solvers`, which stand in for that of the `settings`, at each ratio.
/// A trial has the same mask for every solver, and the first has that of `reconstruct`.
///
/// # Errors
/// As [`reconstruct`], and unless there are 1 to a million trials.
pub fn sweep(
    array: &Array,
    ratios: &[f64],
    solvers: &[Option<&'static Solver>],
    trials: usize,
    settings: &Settings,
    monitor: Monitor<'_>,
) -> Result<Vec<Row>> {
    ratios.iter().copied().try_for_each(check_ratio)?;
    settings.check_for(array, solvers)?;
    if !(1..=MOST_TRIALS).contains(&trials) {
        return Err(Error::invalid(format!("--trials is {trials}; it must be 1 to {MOST_TRIALS}")));
    }
    let tracker = Tracker::new(monitor);
    tracker.start("sweeping", trials.saturating_mul(solvers.len() * ratios.len()))?;
    let row = |(solver, ratio)| {
        let settings = Settings { solver, ..settings.clone() };
        let run = |trial| simulate(array, ratio, trial, &settings, &tracker).map(|rebuilt| rebuilt.report);
        let reports = parallel::try_map(0..trials, run)?;
        let errors: Option<Vec<f64>> = reports.iter().map(|report| report.normalized_error).collect();
        let (errors, count) = (errors.as_deref(), trials as f64);
        let squares =
            |errors: &[f64], centre: f64| errors.iter().map(|error| (error - centre).powi(2)).sum::<f64>();
        Ok(Row {
            solver: settings.solver_name().to_owned(),
            ratio,
            trials,
            normalized_error: errors.map(|errors| (squares(errors, 0.0) / count).sqrt()),
            error_std: (errors.filter(|_| trials > 1))
                .map(|errors| (squares(errors, errors.iter().sum::<f64>() / count) / (count - 1.0)).sqrt()),
            seconds: reports.iter().map(|report| report.fill.seconds).sum::<f64>() / count,
        })
    };
    let cells: Vec<_> =
        solvers.iter().flat_map(|&solver| ratios.iter().map(move |&ratio| (solver, ratio))).collect();
    parallel::try_map(cells, row)
}
