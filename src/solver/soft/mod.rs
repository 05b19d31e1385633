//! Algorithms 1-5 of Tausiesakul and Asavaskulkiet, which are one loop:
//!
//! x ← soft(x + B(b − Ax), λ), λ ← γλ, while ‖x‖₀ ≤ cap and i ≤ N_max.
//!
//! They differ in B (Aᵀ or A⁺), the first λ (‖Aᵀb‖∞ or ‖A⁺b‖∞), the cap (2K or K) and γ. As printed,
//! the loop can run N_max + 1 times. On kept samples A⁺ = Aᵀ, so only γ and the cap differ.

mod batch;

use super::pseudoinverse::Pseudoinverse;
use super::{Method, Options, Problem, Solution, Solver, Stop};
use crate::vector::{add_scaled, norm};
use crate::{Error, Result};

pub(super) const PAPER: &str = "Tausiesakul and Asavaskulkiet, Soft Thresholding Using Moore-Penrose Inverse";

const DEFAULT_ITERATIONS: usize = 100;

/// A residual this many times the measurements has diverged.
const DIVERGED: f64 = 1e6;

/// A run that ends on this many times the measurements was diverging when its cap stopped it.
const ENDED_DIVERGING: f64 = 10.0;

#[derive(Clone, Copy, PartialEq)]
enum Projection {
    Transpose,
    Inverse,
}

/// The four choices that tell the algorithms apart.
#[derive(Clone, Copy)]
struct Variant {
    step: Projection,
    first_threshold: Projection,
    /// The support cap in units of K.
    cap: usize,
    gamma: f64,
}

macro_rules! variant {
    ($name:literal, $summary:literal, $step:ident, $first:ident, $cap:literal, $gamma:literal) => {{
        const VARIANT: Variant = Variant {
            step: Projection::$step,
            first_threshold: Projection::$first,
            cap: $cap,
            gamma: $gamma,
        };
        Solver {
            name: $name,
            family: "Soft thresholding",
            summary: $summary,
            reference: PAPER,
            options: &["gamma", "iterations", "sparsity"],
            method: Method::Complex(|problem, options| VARIANT.solve(problem, options)),
            batch: Some(|blocks, options| batch::rebuild(VARIANT, blocks, options)),
            limits: None,
        }
    }};
}

pub(super) const SHA: Solver = variant!("sha", "Soft homotopy (Algorithm 1)", Transpose, Transpose, 2, 0.95);
pub(super) const SHA_MPI: Solver =
    variant!("sha-mpi", "Soft homotopy with pseudo-inverse steps (Algorithm 2)", Inverse, Transpose, 2, 0.90);
pub(super) const SMHA_MPI: Solver =
    variant!("smha-mpi", "sha-mpi, stopped at half the support (Algorithm 3)", Inverse, Transpose, 1, 0.91);
pub(super) const STA_MPI: Solver = variant!(
    "sta-mpi",
    "Soft thresholding with a pseudo-inverse start and steps (Algorithm 4)",
    Inverse,
    Inverse,
    2,
    0.88
);
pub(super) const SMTA_MPI: Solver =
    variant!("smta-mpi", "sta-mpi, stopped at half the support (Algorithm 5)", Inverse, Inverse, 1, 0.93);

/// A variant's numbers for one problem.
#[derive(Clone, Copy)]
struct Schedule {
    gamma: f64,
    cap: usize,
    budget: usize,
}

impl Schedule {
    /// The printed loop condition, after `iterations` have left `support` nonzero coefficients.
    fn stop(&self, support: usize, iterations: usize) -> Option<Stop> {
        if support > self.cap {
            Some(Stop::SupportLimit)
        } else {
            (iterations > self.budget).then_some(Stop::IterationLimit)
        }
    }
}

impl Variant {
    fn schedule(&self, measurements: usize, options: &Options) -> Schedule {
        Schedule {
            gamma: options.gamma.unwrap_or(self.gamma),
            cap: options.sparsity.unwrap_or(measurements).saturating_mul(self.cap),
            budget: options.iterations.unwrap_or(DEFAULT_ITERATIONS),
        }
    }

    fn solve(&self, problem: Problem<'_>, options: &Options) -> Result<Solution> {
        let Problem { operator, measurements } = problem;
        let field = problem.field();
        let schedule = self.schedule(measurements.len() / field.width(), options);
        let inverse = (self.step == Projection::Inverse).then(|| Pseudoinverse::new(operator)).transpose()?;
        let project = |projection: Projection, residual: &[f64], out: &mut [f64]| match &inverse {
            Some(inverse) if projection == Projection::Inverse => inverse.apply(residual, out),
            _ => operator.apply_transpose(residual, out),
        };
        let mut coefficients = vec![0.0; operator.columns()];
        let mut step = coefficients.clone();
        let mut residual = measurements.to_vec();
        project(self.first_threshold, measurements, &mut step);
        let mut threshold = field.peak(&step);
        let start = norm(measurements);
        let mut iterations = 0;
        loop {
            project(self.step, &residual, &mut step);
            add_scaled(&mut coefficients, 1.0, &step);
            let support = field.soft_threshold(&mut coefficients, threshold);
            threshold *= schedule.gamma;
            iterations += 1;
            problem.residual(&coefficients, &mut residual);
            let stop = schedule.stop(support, iterations);
            if norm(&residual) > start * if stop.is_some() { ENDED_DIVERGING } else { DIVERGED } {
                return Err(Error::Numerical(format!(
                    "soft thresholding diverged after {iterations} iterations; scale the matrix down or use sta-mpi"
                )));
            }
            if let Some(stop) = stop {
                return Ok(Solution::new(coefficients, iterations, stop));
            }
        }
    }
}
