//! Basis pursuit (Tausiesakul's eq. 9): minimise ‖x‖₁ subject to Ax = b, to a checked duality gap.
//!
//! It needs no sparsity, and takes the measurements to be exact.
//!
//! For a recording, which is not sparse, the minimum is very flat, and its last fraction of a percent
//! is won by fitting noise: the error rises by about 2%. So on kept samples, unless the answer is sparse
//! or a tolerance is given, the result is moved toward the exact fit of a homotopy as far as [`LOOSEST_GAP`] allows.

use super::splitting::{SPARSE_GAP, minimise_with_gap};
use crate::Result;
use crate::solver::pseudoinverse::Pseudoinverse;
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop, field, soft};
use crate::vector::{peak, sum_of_magnitudes, vectorised};

pub(in crate::solver) const BP: Solver = Solver {
    name: "bp",
    family: super::FAMILY,
    summary: "Basis pursuit: the exact fit of least l1 norm",
    reference: soft::PAPER,
    options: &["iterations", "tolerance"],
    method: Method::Sparse(solve),
    batch: None,
    limits: None,
};

/// The duality gap that a default result never exceeds.
const LOOSEST_GAP: f64 = 5e-3;

const HOMOTOPY_STEPS: usize = 100;

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let (mut solution, gap) = minimise_with_gap(problem, options, 0.0)?;
    let loose = options.tolerance.is_none() && solution.stop == Stop::Converged && gap > SPARSE_GAP;
    if loose && problem.operator.as_sampled().is_some() {
        let regularised = homotopy(problem)?;
        // A mix of two exact fits is exact, and its norm is at most the same mix of their norms.
        let least = sum_of_magnitudes(&solution.coefficients);
        let room = least * (1.0 - gap) / (1.0 - LOOSEST_GAP) - least;
        let share = room / (sum_of_magnitudes(&regularised) - least).max(room);
        solution
            .coefficients
            .iter_mut()
            .zip(regularised)
            .for_each(|(value, regularised)| *value += share * (regularised - *value));
        solution.iterations += HOMOTOPY_STEPS;
    }
    Ok(solution)
}

/// An exact fit reached by soft thresholding at a falling level, which lets in the noise last.
fn homotopy(problem: Problem<'_>) -> Result<Vec<f64>> {
    let inverse = Pseudoinverse::new(problem.operator)?;
    let mut threshold = peak(&problem.correlations(&problem.variation()));
    let mut coefficients = problem.strongest_alone();
    inverse.project(problem, &mut coefficients);
    for _ in 0..HOMOTOPY_STEPS {
        threshold *= 0.93;
        vectorised!(coefficients.iter_mut().for_each(|value| *value = field::shrink(*value, threshold)));
        inverse.project(problem, &mut coefficients);
    }
    Ok(coefficients)
}
