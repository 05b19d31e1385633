//! Iterative hard thresholding (Tavakoli's eq. 2, with its sign corrected):
//! x ← H(x + μAᵀ(b − Ax)), where H keeps the K largest entries.
//!
//! It needs K. The printed μ = 1 converges only if ‖A‖₂ ≤ 1, so by default μ is chosen afresh in each
//! iteration, over columns of unit norm. With a given step the loop is the printed one.

use super::descent::{Step, Threshold, descend, descend_atoms};
use crate::Result;
use crate::solver::papers::TAVAKOLI;
use crate::solver::support::assumed_sparsity;
use crate::solver::{Method, Options, Problem, Solution, Solver};

pub(in crate::solver) const IHT: Solver = Solver {
    name: "iht",
    family: super::FAMILY,
    summary: "Iterative hard thresholding: a gradient step, then keep the K largest",
    reference: TAVAKOLI,
    options: &["iterations", "sparsity", "step", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let threshold = Threshold::Largest(assumed_sparsity(problem, options));
    match options.step {
        Some(size) => descend(problem, options, threshold, Step::Fixed(size)),
        None => descend_atoms(problem, options, threshold, Step::Normalised),
    }
}
