//! Filling the missing values of an array.

use std::time::Instant;

use num_complex::Complex64;
use serde::Serialize;

use super::samples::Samples;
use super::selection::{self, Estimate, Model};
use super::{Array, Settings};
use crate::progress::Tracker;
use crate::{Error, Monitor, Result};

/// From this relative error on, a fill is hardly better than zeros.
const USELESS: f64 = 0.9;

/// An array with no value missing.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Filled {
    /// The known values unchanged, and estimates for the rest.
    pub array: Array,
    /// Which values are estimates.
    pub filled: Vec<bool>,
    /// What was done, and how well.
    pub report: FillReport,
}

/// What [`fill`] did. It serialises to what `--json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FillReport {
    /// The array's shape.
    pub shape: Vec<usize>,
    /// The number of values that were filled.
    pub filled: usize,
    /// The solver's name.
    pub solver: &'static str,
    /// What described the data, such as `60 scatterers off the grid`.
    pub model: String,
    /// The relative error to expect of the filled values, noise included, where zeros would have 1. It is
    /// measured on known samples that were held out, or is the residual of an exact fit.
    pub estimated_error: Option<f64>,
    /// The time that it took.
    pub seconds: f64,
    /// Reasons to distrust the result.
    pub warnings: Vec<String>,
}

/// Fills the missing values of an array. See the [module](super) for an example.
///
/// # Errors
/// If no value is known, the array is complex and the solver real only, the solver diverges, an option is unused or out of range, or the
/// monitor cancels.
pub fn fill(array: &Array, settings: &Settings, monitor: Monitor<'_>) -> Result<Filled> {
    settings.check_for(array, &[settings.solver])?;
    let tracker = Tracker::new(monitor);
    tracker.start("filling", 1)?;
    let filled = complete(array, settings, true, &tracker)?;
    tracker.advance(1).map(|()| filled)
}

/// With `validate`, a solver that was named runs a second time, to estimate its error.
pub(crate) fn complete(
    array: &Array,
    settings: &Settings,
    validate: bool,
    tracker: &Tracker<'_>,
) -> Result<Filled> {
    let started = Instant::now();
    let mut samples = Samples::of(array);
    if samples.values.is_empty() {
        return Err(Error::invalid(
            "every value of the array is missing; there is nothing to rebuild it from",
        ));
    }
    let (scale, missing) = (samples.normalise(), samples.size() - samples.values.len());
    let options = settings.options.divided_by(scale);
    let Estimate { values, model, holdout_error } = match settings.named_solver() {
        _ if missing == 0 => {
            Estimate { values: array.values().to_vec(), model: "none".to_owned(), holdout_error: None }
        }
        Some(solver) if validate => {
            Model::of(solver, &options).validated(&samples, settings.seed, tracker)?
        }
        Some(solver) => Model::of(solver, &options).fit(&samples, tracker)?,
        None => selection::best(&samples, array.is_real(), settings.seed, tracker)?,
    };
    let merged = |(&given, estimate): (&Complex64, Complex64)| {
        if given.is_finite() { given } else { scale * estimate }
    };
    let values: Vec<Complex64> = array.values().iter().zip(values).map(merged).collect();
    if !values.iter().all(|value| value.is_finite()) {
        return Err(Error::Numerical("the rebuilt values overflow; scale the array down".to_owned()));
    }
    let mut warnings = Vec::new();
    if is_aliased(array) {
        warnings.push(
            "the known values lie on a regular lattice, so they cannot tell a frequency from its aliases; the \
             filled values are one of several equal choices, whatever the estimated error says"
                .to_owned(),
        );
    }
    match holdout_error {
        Some(USELESS..) => warnings.push(
            "on held-out values the fill is hardly better than zeros; too much is missing, or the array is not \
             concentrated in the DFT"
                .to_owned(),
        ),
        None if validate && missing > 0 => warnings.push("too few values are known to test the fill".to_owned()),
        _ => {}
    }
    let report = FillReport {
        shape: array.shape().to_vec(),
        filled: missing,
        solver: settings.solver_name(),
        model,
        estimated_error: holdout_error,
        seconds: started.elapsed().as_secs_f64(),
        warnings,
    };
    let filled = array.values().iter().map(|value| !value.is_finite()).collect();
    Ok(Filled { array: array.with_values(values), filled, report })
}

/// Whether all known positions lie on a coarser lattice, as when every other row is lost. Their differences
/// then span less than all pairs of integers, which shows in the Hermite normal form [[a, b], [0, c]].
fn is_aliased(array: &Array) -> bool {
    let [rows, columns] = array.plane().map(|side| side as i64);
    let mut known = (0..)
        .zip(array.values())
        .filter(|(_, value)| value.is_finite())
        .map(|(at, _)| [at / columns, at % columns]);
    let Some(origin) = known.next() else { return false };
    // Nothing is to be found along a side of one.
    let (mut first, mut period) = ([i64::from(rows == 1), 0], i64::from(columns == 1));
    for [row, column] in known {
        let mut other = [row - origin[0], column - origin[1]];
        while other[0] != 0 {
            let quotient = first[0] / other[0];
            (first, other) = (other, [0, 1].map(|axis| first[axis] - quotient * other[axis]));
        }
        while other[1] != 0 {
            (period, other[1]) = (other[1].abs(), period % other[1]);
        }
        first[1] = first[1].checked_rem(period).unwrap_or(first[1]);
    }
    first[0] * period != 1
}
