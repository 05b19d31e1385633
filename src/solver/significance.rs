//! Tests that tell a sparse signal from the noise on it.

use super::Problem;
use super::cholesky::Cholesky;
use super::support::{Atoms, TOLERANCE, gather, scatter};
use crate::vector::{dot, norm};

/// The t statistic that a coefficient needs. The best of some hundred chance correlations is about 3.
const SIGNIFICANT: f64 = 4.0;

/// The two-sided normal quantile at which a residual is taken for coloured: 1% of white ones are.
const COLOURED: f64 = 2.576;

/// With fewer degrees of freedom the residual says too little of the noise.
const LEAST_FREEDOM: usize = 4;

/// A column whose squared distance from the span of the others is below this adds only rounding.
const DEPENDENT: f64 = 1e-10;

/// Whether what a fit leaves of kept samples is correlated from one to the next. It is then the part of a
/// recording that is not sparse, and no white noise. The rows of any other operator have no order.
pub(super) fn is_coloured(problem: Problem<'_>, residual: &[f64]) -> bool {
    if problem.operator.as_sampled().is_none() || norm(residual) <= TOLERANCE * norm(problem.measurements) {
        return false;
    }
    let correlation = dot(&residual[1..], &residual[..residual.len() - 1]) / dot(residual, residual);
    correlation.abs() * (residual.len() as f64).sqrt() > COLOURED
}

/// A least-squares fit. Each vector of coefficients is zero outside the support.
pub(super) struct Regression {
    pub coefficients: Vec<f64>,
    pub variances: Vec<f64>,
    pub residual: Vec<f64>,
}

/// Backward elimination: fits the `candidates` by least squares, and drops the least significant while its
/// t statistic is too low. The likeliest candidates come first, since not all may fit. `None` if the
/// measurements are too few.
pub(super) fn eliminate(atoms: &Atoms<'_>, measurements: &[f64], candidates: &[usize]) -> Option<Regression> {
    let (problem, rows, columns) =
        (Problem { operator: atoms, measurements }, measurements.len(), atoms.weights().len());
    let most = if rows <= columns { 3 * rows / 4 } else { columns };
    let (mut factor, mut support) = (Cholesky::default(), Vec::new());
    for &index in candidates.iter().take(most) {
        if factor.push(atoms.products(index, &support), atoms.products(index, &[index])[0], DEPENDENT) {
            support.push(index);
        }
    }
    if support.is_empty() || rows < support.len() + LEAST_FREEDOM {
        return None;
    }
    let correlations = problem.correlations(measurements);
    let (mut coefficients, mut residual) = (vec![0.0; columns], measurements.to_vec());
    let rounding = (TOLERANCE * norm(measurements)).powi(2);
    loop {
        let mut fitted = gather(&correlations, &support);
        factor.forward(&mut fitted, 0);
        factor.backward(&mut fitted);
        coefficients.fill(0.0);
        scatter(&fitted, &support, &mut coefficients);
        problem.residual(&coefficients, &mut residual);
        let noise = dot(&residual, &residual).max(rounding) / (rows - support.len()) as f64;
        let spreads: Vec<f64> = factor.inverse_diagonal().iter().map(|entry| entry * noise).collect();
        let statistics = fitted.iter().zip(&spreads).map(|(value, spread)| value.abs() / spread.sqrt());
        let (weakest, statistic) = statistics.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        if statistic >= SIGNIFICANT || support.len() == 1 {
            let mut variances = vec![0.0; columns];
            scatter(&spreads, &support, &mut variances);
            return Some(Regression { coefficients, variances, residual });
        }
        support.remove(weakest);
        factor.remove(weakest);
    }
}
