//! Gradient descent with sparsification (Garg and Khandekar; a comparison in Song's paper):
//! x ← H(x + Aᵀ(b − Ax)/γ) over columns of unit norm, where H keeps the K largest entries.
//!
//! It needs K. γ = 4/3 suits a restricted isometry constant of 1/3; past that the loop can diverge, so
//! the default step 1/γ is halved whenever the residual would rise. A given step is left as it is.

use super::descent::{Step, Threshold, descend_atoms};
use crate::Result;
use crate::solver::support::assumed_sparsity;
use crate::solver::{Method, Options, Problem, Solution, Solver};

pub(in crate::solver) const GRADES: Solver = Solver {
    name: "grades",
    family: super::FAMILY,
    summary: "Gradient descent with sparsification: iht with a step of 3/4",
    reference: super::SONG,
    options: &["iterations", "sparsity", "step", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let step = options.step.map_or(Step::Backtracking(0.75), Step::Fixed);
    descend_atoms(problem, options, Threshold::Largest(assumed_sparsity(problem, options)), step)
}
