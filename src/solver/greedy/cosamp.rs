//! Compressive sampling matching pursuit (the tutorial's Algorithm 2): join the 2K atoms most like
//! the residual to the support, fit them all, and keep the K largest.
//!
//! It needs K, with 3K well below M. The step with the least residual is returned.

use crate::Result;
use crate::solver::papers::TUTORIAL;
use crate::solver::support::{Fit, Search, assumed_sparsity, largest};
use crate::solver::{Method, Options, Problem, Solution, Solver};

pub(in crate::solver) const COSAMP: Solver = Solver {
    name: "cosamp",
    family: super::FAMILY,
    summary: "Compressive sampling matching pursuit: try 2K more atoms, keep the best K",
    reference: TUTORIAL,
    options: &["iterations", "sparsity", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let (rows, columns) = (problem.operator.rows(), problem.operator.columns());
    let field = problem.field();
    let mut sparsity = assumed_sparsity(problem, options);
    if options.sparsity.is_none() && rows < columns {
        // A fit of 3K atoms amplifies noise as 3K nears M.
        sparsity = sparsity.min(rows.div_ceil(6).next_multiple_of(field.width()));
    }
    Ok(Search::fixed(sparsity, options).run(Fit::iterative(problem), |fit| {
        let room = rows.saturating_sub(fit.support.len());
        let mut trial = largest(&field.scores(fit.correlations()), (2 * sparsity).min(room));
        trial.extend(&fit.support);
        trial.sort_unstable();
        trial.dedup();
        fit.refit(trial)?;
        fit.confine(largest(&field.scores(&fit.coefficients), sparsity));
        Ok(())
    }))
}
