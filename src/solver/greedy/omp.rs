//! Orthogonal matching pursuit (the tutorial's Algorithm 1): add the r atoms most like the residual,
//! then refit the whole support by least squares.
//!
//! It needs no sparsity; one that is given caps the support. The fit updates a Cholesky factor, so K
//! atoms cost K products with A and Aᵀ and about K³/3 multiplications.

use crate::Result;
use crate::solver::papers::TUTORIAL;
use crate::solver::support::{Fit, Search, largest, strongest};
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop};

pub(in crate::solver) const OMP: Solver = Solver {
    name: "omp",
    family: super::FAMILY,
    summary: "Orthogonal matching pursuit: add the best atoms, refit them all",
    reference: TUTORIAL,
    options: &["atoms", "iterations", "sparsity", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let search = Search::growing(problem, options, options.sparsity, 0.6).factored(problem)?;
    Ok(search.run(Fit::factored(problem), |fit| {
        let mut support = fit.support.clone();
        match options.atoms.unwrap_or(1).saturating_mul(fit.field.width()).min(search.limit - support.len()) {
            0 => return Err(Stop::SupportLimit),
            1 => support.extend(strongest(&fit.new_correlations())),
            atoms => support.extend(largest(&fit.new_correlations(), atoms)),
        }
        fit.refit(support)
    }))
}
