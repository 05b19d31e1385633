//! Smoothed ℓ₀ (Mohimani, Babaie-Zadeh and Jutten; a comparison in Esmaeili's paper): maximise
//! Σ exp(−xᵢ²/2σ²), a smooth count of the zeros, subject to Ax = b.
//!
//! From x = A⁺b and σ = 2‖x‖∞, three times for each σ: x ← x − μx·exp(−x²/2σ²), then
//! x ← x + A⁺(b − Ax). Then σ ← γσ. It needs no sparsity, and takes the measurements to be exact.

use super::pseudoinverse::Pseudoinverse;
use super::scale::check_growth;
use super::{Method, Options, Problem, Solution, Solver, Stop};
use crate::Result;
use crate::vector::{peak, sum_of_magnitudes};

pub(super) const SL0: Solver = Solver {
    name: "sl0",
    family: "Smoothed l0",
    summary: "Descend a smooth count of the nonzero coefficients as it sharpens",
    reference: "Mohimani, Babaie-Zadeh and Jutten, A Fast Approach for Overcomplete Sparse Decomposition Based on Smoothed l0 Norm",
    options: &["gamma", "iterations", "step", "tolerance"],
    method: Method::Sparse(solve),
    batch: None,
    limits: None,
};

const STEPS_PER_WIDTH: usize = 3;

const ITERATIONS: usize = 1000;

/// μ.
const STEP: f64 = 2.0;

const GAMMA: f64 = 0.7;

/// The default last σ, as a share of the largest coefficient of the signal's variation.
const TOLERANCE: f64 = 1e-5;

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let inverse = Pseudoinverse::new(problem.operator)?;
    let mut coefficients = inverse.times(problem, problem.measurements);
    let (step, gamma) = (options.step.unwrap_or(STEP), options.gamma.unwrap_or(GAMMA));
    let start = sum_of_magnitudes(&coefficients);
    let mut width = 2.0 * peak(&coefficients);
    let narrowest =
        options.tolerance.unwrap_or(TOLERANCE) * peak(&inverse.times(problem, &problem.variation()));
    let budget = options.iterations.unwrap_or(ITERATIONS);
    for iterations in 1..=budget {
        if width <= narrowest {
            return check_growth(
                Solution::new(coefficients, iterations - 1, Stop::Converged),
                start,
                options,
            );
        }
        for coefficient in &mut coefficients {
            // The floor keeps exp from its slow path into underflow.
            *coefficient *= 1.0 - step * (-0.5 * (*coefficient / width).powi(2)).max(-50.0).exp();
        }
        inverse.project(problem, &mut coefficients);
        if iterations % STEPS_PER_WIDTH == 0 {
            width *= gamma;
        }
    }
    check_growth(Solution::new(coefficients, budget, Stop::IterationLimit), start, options)
}
