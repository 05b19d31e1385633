//! Iterative soft thresholding (the tutorial's eq. 45) and its accelerated form. Both minimise
//! ‖b − Ax‖² + λ‖x‖₁ by x ← soft(y + μAᵀ(b − Ay), μλ/2), from x = 0.
//!
//! - `ista` takes y = x and the tutorial's μ = 1/α = 1/(2‖A‖₂²).
//! - `fista` takes μ = 1/‖A‖₂² and Beck and Teboulle's extrapolated y. The momentum restarts
//!   whenever it opposes the descent direction (O'Donoghue and Candès's gradient scheme).
//!
//! They need no sparsity. A small λ is slow to reach from zero, so unless λ is given in the signal's
//! unit, the threshold falls to it from ‖Aᵀb‖∞. The minimum is the same.

mod batch;
mod continuation;

use crate::Result;
use crate::solver::papers::TUTORIAL;
use crate::solver::{Method, Problem, Solution, Solver};
use crate::vector::{dot, norm, vectorised};
use continuation::Continuation;

pub(in crate::solver) const ISTA: Solver = Solver {
    name: "ista",
    family: super::FAMILY,
    summary: "Iterative soft thresholding toward the lasso's minimum",
    reference: TUTORIAL,
    options: &["iterations", "lambda", "relative-lambda", "step", "tolerance"],
    method: Method::Complex(|problem, options| solve(problem, Continuation::new(problem, options, false))),
    batch: None,
    limits: None,
};

pub(in crate::solver) const FISTA: Solver = Solver {
    name: "fista",
    summary: "ista with momentum",
    method: Method::Complex(|problem, options| solve(problem, Continuation::new(problem, options, true))),
    batch: Some(batch::rebuild),
    ..ISTA
};

fn solve(problem: Problem<'_>, mut continuation: Continuation) -> Result<Solution> {
    let mut coefficients = vec![0.0; problem.operator.columns()];
    let (mut extrapolated, mut change) = (coefficients.clone(), coefficients.clone());
    let mut residual = problem.measurements.to_vec();
    let field = problem.field();
    loop {
        let (step, (threshold, lead)) = (continuation.step, continuation.advance());
        problem.operator.apply_transpose(&residual, &mut change);
        let stop = vectorised!({
            change.iter_mut().zip(&extrapolated).for_each(|(gradient, y)| *gradient = y + step * *gradient);
            field.soft_threshold(&mut change, threshold);
            for ((x, y), change) in coefficients.iter_mut().zip(&mut extrapolated).zip(&mut change) {
                let next = *change;
                (*change, *y, *x) = (next - *x, *y - next, next);
            }
            let stop = continuation.record(norm(&change), dot(&extrapolated, &change));
            for ((y, x), change) in extrapolated.iter_mut().zip(&coefficients).zip(&change) {
                *y = x + lead * change;
            }
            stop
        });
        problem.residual(&extrapolated, &mut residual);
        let misfit = vectorised!(norm(&residual));
        problem.check_divergence(misfit, continuation.iterations)?;
        if let Some(stop) = stop {
            problem.check_progress(misfit, continuation.iterations)?;
            return Ok(Solution::new(coefficients, continuation.iterations, stop));
        }
    }
}
