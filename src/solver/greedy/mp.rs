//! Matching pursuit: add the strongest correlation to its atom's coefficient, and never refit.
//!
//! j = argmax |aⱼᵀr|, xⱼ ← xⱼ + aⱼᵀr, over columns of unit norm. It needs no sparsity; one that is
//! given caps the number of different atoms. Mallat and Zhang's method, as the tutorial's section
//! 3.2 describes it.

use crate::Result;
use crate::solver::papers::TUTORIAL;
use crate::solver::support::{Fit, Search, strongest};
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop};

pub(in crate::solver) const MP: Solver = Solver {
    name: "mp",
    family: super::FAMILY,
    summary: "Matching pursuit: one atom a step, no refit",
    reference: TUTORIAL,
    options: &["iterations", "sparsity", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let search = Search::growing(problem, options, options.sparsity, 1.0);
    Ok(search.run(Fit::iterative(problem), |fit| {
        let correlations = fit.correlations();
        let atom = strongest(&fit.field.scores(&correlations)).ok_or(Stop::Stalled)?;
        if !fit.support.contains(&atom) {
            if fit.support.len() == search.limit {
                return Err(Stop::SupportLimit);
            }
            fit.support.extend(fit.field.entries(atom));
        }
        fit.field.entries(atom).for_each(|entry| fit.coefficients[entry] += correlations[entry]);
        fit.update_residual();
        Ok(())
    }))
}
