//! Marvasti's iterative method with adaptive thresholding, which is also Tavakoli's Knockout:
//! x ← H(x + μAᵀ(b − Ax)), where H keeps the entries that reach θ = α·exp(−βt).
//!
//! It needs no sparsity. α = μ‖Aᵀb‖∞, and μ = 1/‖A‖₂² unless given. The option γ is exp(−β); the printed
//! rule for β depends on the signal's unit, so by default θ falls by a fixed factor over the budget.

use super::descent::{Step, Threshold, budget, descend};
use crate::Result;
use crate::solver::papers::TAVAKOLI;
use crate::solver::scale::squared_norm;
use crate::solver::{Method, Options, Problem, Solution, Solver};
use crate::vector::peak;

pub(in crate::solver) const IMAT: Solver = Solver {
    name: "imat",
    family: super::FAMILY,
    summary: "Hard thresholding at a level that falls exponentially",
    reference: super::ESMAEILI,
    options: &["gamma", "iterations", "step", "tolerance"],
    method: Method::Sparse(solve),
    batch: None,
    reach: None,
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
    let first = step * peak(&problem.correlations(problem.measurements));
    let last = LAST_LEVEL * step * peak(&problem.correlations(&problem.variation()));
    let budget = budget(problem, options) as f64;
    let gamma = options.gamma.unwrap_or((last / first).min(1.0).powf(budget.recip()));
    descend(problem, options, Threshold::Falling { first, gamma }, Step::Fixed(step))
}
