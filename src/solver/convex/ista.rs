//! Iterative soft thresholding (the tutorial's eq. 45) and its accelerated form. Both minimise
//! ‖b − Ax‖² + λ‖x‖₁ by x ← soft(y + μAᵀ(b − Ay), μλ/2), from x = 0.
//!
//! - `ista` takes y = x and the tutorial's μ = 1/α = 1/(2‖A‖₂²).
//! - `fista` takes μ = 1/‖A‖₂² and Beck and Teboulle's y, which runs ahead of x. The momentum starts
//!   afresh whenever it points uphill.
//!
//! They need no sparsity. A small λ is slow to reach from zero, so unless λ is given in the signal's
//! unit, the threshold falls to it from ‖Aᵀb‖∞. The minimum is the same.

use super::weight;
use crate::Result;
use crate::solver::papers::TUTORIAL;
use crate::solver::scale::squared_norm;
use crate::solver::soft::shrink;
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop};
use crate::vector::{dot, norm, peak, vectorised};

pub(in crate::solver) const ISTA: Solver = Solver {
    name: "ista",
    family: super::FAMILY,
    summary: "Iterative soft thresholding toward the lasso's minimum",
    reference: TUTORIAL,
    options: &["iterations", "lambda", "relative-lambda", "step", "tolerance"],
    method: Method::Sparse(|problem, options| solve(problem, options, false)),
    batch: None,
    reach: None,
};

pub(in crate::solver) const FISTA: Solver = Solver {
    name: "fista",
    summary: "ista with momentum",
    method: Method::Sparse(|problem, options| solve(problem, options, true)),
    ..ISTA
};

const ITERATIONS: usize = 5000;

/// The default change of x at which to stop, as a share of the norm of the signal's variation.
const TOLERANCE: f64 = 1e-3;

fn solve(problem: Problem<'_>, options: &Options, accelerated: bool) -> Result<Solution> {
    let curvature = squared_norm(problem.operator);
    let step = options.step.unwrap_or(if accelerated { 1.0 } else { 0.5 } / curvature);
    // The threshold must not fall faster than the error does.
    let fall =
        1.0 - if accelerated { 0.14 * problem.kept_share().sqrt() } else { 0.05 * problem.kept_share() };
    let last = step * weight(problem, options, 2.0);
    let first =
        options.lambda.map_or_else(|| step * peak(&problem.correlations(problem.measurements)), |_| last);
    let budget = options.iterations.unwrap_or(ITERATIONS);
    // A short budget must still end at λ.
    let fall = fall.min((last / first).powf(2.0 / budget as f64));
    let least_change =
        options.tolerance.unwrap_or(TOLERANCE) * norm(&problem.variation()) * step * curvature.sqrt();

    let mut coefficients = vec![0.0; problem.operator.columns()];
    let (mut ahead, mut change) = (coefficients.clone(), coefficients.clone());
    let mut residual = problem.measurements.to_vec();
    let (mut threshold, mut momentum) = (first, 1.0_f64);
    for iterations in 1..=budget {
        threshold = (threshold * fall).max(last);
        problem.operator.apply_transpose(&residual, &mut change);
        let (moved, uphill) = vectorised!({
            for ((x, y), change) in coefficients.iter_mut().zip(&mut ahead).zip(&mut change) {
                let next = shrink(*y + step * *change, threshold);
                (*change, *y, *x) = (next - *x, *y - next, next);
            }
            (norm(&change), dot(&ahead, &change) > 0.0)
        });
        if threshold == last && moved <= least_change {
            return Ok(Solution::new(coefficients, iterations, Stop::Converged));
        }
        let previous = if accelerated && !uphill { momentum } else { 1.0 };
        momentum = 0.5 + (0.25 + previous * previous).sqrt();
        let lead = (previous - 1.0) / momentum;
        vectorised!(for ((y, x), change) in ahead.iter_mut().zip(&coefficients).zip(&change) {
            *y = x + lead * change;
        });
        problem.residual(&ahead, &mut residual);
        problem.check_divergence(vectorised!(norm(&residual)), iterations)?;
    }
    problem.check_progress(norm(&residual), budget)?;
    Ok(Solution::new(coefficients, budget, Stop::IterationLimit))
}
