//! The sizes from which methods take their defaults, and the test for divergence.

use super::support::strongest;
use super::{Options, Problem, Solution};
use crate::operator::{Operator, column};
use crate::vector::{dot, norm, sum_of_magnitudes};
use crate::{Error, Result};

/// A residual this many times the measurements has diverged.
const DIVERGED: f64 = 1e6;

impl Problem<'_> {
    /// M/N, at most 1. A gradient step removes about this share of the error.
    pub(super) fn kept_share(&self) -> f64 {
        (self.operator.rows() as f64 / self.operator.columns() as f64).min(1.0)
    }

    /// Aᵀ · `residual`.
    pub(super) fn correlations(&self, residual: &[f64]) -> Vec<f64> {
        let mut correlations = vec![0.0; self.operator.columns()];
        self.operator.apply_transpose(residual, &mut correlations);
        correlations
    }

    /// ‖Aᵀ · `residual`‖∞.
    pub(super) fn peak_correlation(&self, residual: &[f64]) -> f64 {
        self.field().peak(&self.correlations(residual))
    }

    /// The fit of the one column most like the measurements, less a trace so that it is never exact.
    pub(super) fn strongest_alone(&self) -> Vec<f64> {
        let correlations = self.correlations(self.measurements);
        let mut coefficients = vec![0.0; correlations.len()];
        if let Some(index) = strongest(&self.field().scores(&correlations)) {
            let atom = column(self.operator, index);
            for entry in self.field().entries(index) {
                coefficients[entry] = (1.0 - 1e-6) * correlations[entry] / dot(&atom, &atom);
            }
        }
        coefficients
    }

    /// The measurements less their strongest column. That is usually the signal's mean, which can
    /// dwarf the variation that a threshold has to resolve.
    pub(super) fn variation(&self) -> Vec<f64> {
        let mut variation = vec![0.0; self.measurements.len()];
        self.residual(&self.strongest_alone(), &mut variation);
        variation
    }

    /// Fails once a residual's norm has diverged or is NaN.
    pub(super) fn check_divergence(&self, residual: f64, iterations: usize) -> Result<()> {
        // The measurements peak at 1, so this bounds their norm.
        diverged_unless(residual <= DIVERGED * (self.measurements.len() as f64).sqrt(), iterations)
    }

    /// Fails if the iterations ended on a residual well above that of x = 0: a slow divergence.
    pub(super) fn check_progress(&self, residual: f64, iterations: usize) -> Result<()> {
        diverged_unless(residual <= 2.0 * norm(self.measurements), iterations)
    }
}

/// For methods whose estimates always fit, so that the residual tells nothing: fails if a given step
/// has left the ℓ₁ norm far above that of the `start`.
pub(super) fn check_growth(solution: Solution, start: f64, options: &Options) -> Result<Solution> {
    let bounded = options.step.is_none() || sum_of_magnitudes(&solution.coefficients) <= 10.0 * start;
    diverged_unless(bounded, solution.iterations).map(|()| solution)
}

fn diverged_unless(bounded: bool, iterations: usize) -> Result<()> {
    if bounded {
        return Ok(());
    }
    Err(Error::Numerical(format!(
        "the solver diverged after {iterations} iterations; use a smaller step, or leave it to the default"
    )))
}

/// ‖A‖₂², the largest eigenvalue of AᵀA, by power iteration. It is 1 for the zero matrix, where any
/// step will do.
pub(crate) fn squared_norm(operator: &dyn Operator) -> f64 {
    if operator.has_orthonormal_rows() {
        return 1.0;
    }
    // A start with no pattern, so that it is in the null space of no structured matrix.
    let mut direction: Vec<f64> = (1..=operator.columns()).map(|n| (n as f64).powi(2).sin()).collect();
    let mut image = vec![0.0; operator.rows()];
    let mut estimate = 0.0;
    for _ in 0..200 {
        let length = norm(&direction);
        direction.iter_mut().for_each(|entry| *entry /= length);
        operator.apply(&direction, &mut image);
        let previous = std::mem::replace(&mut estimate, dot(&image, &image));
        if estimate - previous <= 1e-4 * estimate {
            break;
        }
        operator.apply_transpose(&image, &mut direction);
    }
    if estimate > 0.0 { estimate } else { 1.0 }
}
