//! The loop of `iht`, `grades`, `knockout` and `imat`: x ← H(x + μAᵀ(b − Ax)), from x = 0.

use crate::Result;
use crate::solver::field::Field;
use crate::solver::support::{Atoms, TOLERANCE, confine, largest};
use crate::solver::{Options, Problem, Solution, Stop};
use crate::vector::{add_scaled, dot, norm, vectorised};

const MOST_HALVINGS: usize = 30;

/// An iteration that takes less than this share off the residual stagnates.
const LEAST_GAIN: f64 = 1e-3;

/// By default, this many stagnant iterations in a row end the run. A single one may just have swapped atoms.
const MOST_STAGNANT: usize = 3;

/// The most iterations that run by default.
pub(super) const MOST_ITERATIONS: usize = 3000;

/// H.
#[derive(Clone, Copy)]
pub(super) enum Threshold {
    /// Keeps this many entries.
    Largest(usize),
    /// Keeps the entries that reach first · γᵗ in iteration t.
    Falling { first: f64, gamma: f64 },
}

/// μ.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Fixed(f64),
    /// Starts from this, and is halved whenever the residual would rise.
    Backtracking(f64),
    /// The best step along the gradient on the support, halved if the residual would rise.
    Normalised,
}

impl Threshold {
    fn apply(self, field: Field, values: &mut [f64], iteration: usize) {
        match self {
            Self::Largest(count) => confine(values, &largest(&field.scores(&*values), count)),
            Self::Falling { first, gamma } => {
                field.hard_threshold(values, first * gamma.powf(iteration as f64))
            }
        }
    }
}

/// [`descend`] over columns of unit norm.
pub(super) fn descend_atoms(
    problem: Problem<'_>,
    options: &Options,
    threshold: Threshold,
    step: Step,
) -> Result<Solution> {
    let atoms = Atoms::new(problem.operator);
    Ok(atoms.unscaled(descend(Problem { operator: &atoms, ..problem }, options, threshold, step)?))
}

pub(super) fn descend(
    problem: Problem<'_>,
    options: &Options,
    threshold: Threshold,
    mut step: Step,
) -> Result<Solution> {
    let mut coefficients = vec![0.0; problem.operator.columns()];
    let (mut gradient, mut trial) = (coefficients.clone(), coefficients.clone());
    let mut residual = problem.measurements.to_vec();
    let mut misfit = norm(&residual);
    let target = options.tolerance.unwrap_or(TOLERANCE) * misfit;
    // Under a falling threshold the residual is flat until the next atom passes, and a given tolerance is to be met.
    let may_stall = matches!(threshold, Threshold::Largest(_)) && options.tolerance.is_none();
    let budget = options.iterations.unwrap_or(MOST_ITERATIONS);
    let mut stagnant = 0;
    for iteration in 0..budget {
        problem.operator.apply_transpose(&residual, &mut gradient);
        let mut size = match step {
            Step::Fixed(size) | Step::Backtracking(size) => size,
            Step::Normalised => normalised_step(problem, &coefficients, &gradient, threshold),
        };
        let previous = misfit;
        for halvings in 0.. {
            trial.copy_from_slice(&coefficients);
            vectorised!(add_scaled(&mut trial, size, &gradient));
            threshold.apply(problem.field(), &mut trial, iteration);
            problem.residual(&trial, &mut residual);
            misfit = norm(&residual);
            if misfit <= previous || matches!(step, Step::Fixed(_)) {
                break;
            } else if halvings == MOST_HALVINGS {
                return Ok(Solution::new(coefficients, iteration, Stop::Stalled));
            }
            size /= 2.0;
        }
        if let Step::Backtracking(kept) = &mut step {
            *kept = size;
        }
        std::mem::swap(&mut coefficients, &mut trial);
        problem.check_divergence(misfit, iteration + 1)?;
        stagnant =
            if (0.0..=LEAST_GAIN * previous).contains(&(previous - misfit)) { stagnant + 1 } else { 0 };
        if misfit <= target {
            return Ok(Solution::new(coefficients, iteration + 1, Stop::Converged));
        } else if may_stall && stagnant == MOST_STAGNANT {
            return Ok(Solution::new(coefficients, iteration + 1, Stop::Stalled));
        }
    }
    problem.check_progress(misfit, budget)?;
    Ok(Solution::new(coefficients, budget, Stop::IterationLimit))
}

/// ‖g‖²/‖Ag‖², where g is the gradient on the support (Blumensath and Davies's normalised step).
fn normalised_step(
    problem: Problem<'_>,
    coefficients: &[f64],
    gradient: &[f64],
    threshold: Threshold,
) -> f64 {
    let on_support = |(&gradient, &score): (&f64, &f64)| if score == 0.0 { 0.0 } else { gradient };
    let mut direction: Vec<f64> =
        gradient.iter().zip(&*problem.field().scores(coefficients)).map(on_support).collect();
    if direction.iter().all(|&entry| entry == 0.0) {
        direction.copy_from_slice(gradient);
        threshold.apply(problem.field(), &mut direction, 0);
    }
    let mut image = vec![0.0; problem.measurements.len()];
    problem.operator.apply(&direction, &mut image);
    dot(&direction, &direction) / dot(&image, &image).max(f64::MIN_POSITIVE)
}
