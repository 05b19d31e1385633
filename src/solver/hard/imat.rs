//! Marvasti's iterative method with adaptive thresholding, which is also Tavakoli's Knockout:
//! x ← H(x + μAᵀ(b − Ax)), where H keeps the entries that reach θ = α·exp(−βt).
//!
//! It needs no sparsity. α = μ‖Aᵀb‖∞, and μ = 1/‖A‖₂² unless given. The option γ is exp(−β); the printed
//! rule for β depends on the signal's unit, so by default θ falls by a fixed factor over the budget.

use super::descent::{MOST_ITERATIONS, Step, Threshold, descend};
use crate::Result;
use crate::solver::papers::TAVAKOLI;
use crate::solver::scale::squared_norm;
use crate::solver::{Method, Options, Problem, Solution, Solver};

pub(in crate::solver) const IMAT: Solver = Solver {
    name: "imat",
    family: super::FAMILY,
    summary: "Hard thresholding at a level that falls exponentially",
    reference: super::ESMAEILI,
    options: &["gamma", "iterations", "step", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

pub(in crate::solver) const KNOCKOUT: Solver = Solver {
    name: "knockout",
    summary: "The same method as imat, under Tavakoli's name",
    reference: TAVAKOLI,
    ..IMAT
};

/// The last θ by default, as a share of the largest correlation of the signal's variation.
const LAST_LEVEL: f64 = 1e-4;

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let step = options.step.unwrap_or_else(|| squared_norm(problem.operator).recip());
    let first = step * problem.peak_correlation(problem.measurements);
    let last = LAST_LEVEL * step * problem.peak_correlation(&problem.variation());
    // The fewer the measurements, the less an iteration does.
    let budget = options.iterations.unwrap_or(MOST_ITERATIONS.min((150.0 / problem.kept_share()) as usize));
    let gamma = options.gamma.unwrap_or((last / first).min(1.0).powf((budget as f64).recip()));
    let options = Options { iterations: Some(budget), ..options.clone() };
    descend(problem, &options, Threshold::Falling { first, gamma }, Step::Fixed(step))
}
