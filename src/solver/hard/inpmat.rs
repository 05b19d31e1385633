//! Iterative null-space projection with adaptive thresholding (Esmaeili's Algorithm 1).
//!
//! From x = A⁺b: the support T is every entry of x that reaches the largest one outside the last
//! support; s is the least-squares fit on T; and x ← s + A⁺(b − As) is the nearest exact solution. It
//! stops on the residual of s, since x has none. It needs no sparsity.
//!
//! The paper returns x, which fits the noise too. Here s is returned, but for one case: kept samples
//! that prove not to be sparse, as a recording's do, and no tolerance that says how much of them is noise.
//!
//! The paper's variants:
//! - Known sparsity K: stop once the support has passed K, and keep the K largest entries of s.
//! - Tikhonov: Aᵀ(AAᵀ + μI)⁻¹ stands for A⁺, at the start and in each projection.
//! - Iterated projections: s ← Tx and x ← s + A⁺(b − As) alternate in place of the fit.

use crate::Result;
use crate::solver::pseudoinverse::Pseudoinverse;
use crate::solver::significance::is_coloured;
use crate::solver::support::{Fit, Search, confine, largest, peak_outside};
use crate::solver::{Method, Options, Problem, Solution, Solver};

pub(in crate::solver) const INPMAT: Solver = Solver {
    name: "inpmat",
    family: super::FAMILY,
    summary: "Null-space projection with a threshold that admits one atom a step",
    reference: super::ESMAEILI,
    options: &["iterations", "projections", "sparsity", "tikhonov", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let search =
        Search::growing(problem, options, options.sparsity.map(|known| known.saturating_add(1)), 0.6)
            .factored(problem)?;
    let inverse = Pseudoinverse::damped(problem.operator, options.tikhonov.unwrap_or(0.0))?;
    let mut solution = search.run(Fit::factored(problem), |fit| {
        let exact = nearest_exact(fit, &inverse);
        let scores = fit.field.scores(&exact);
        let support = fit.reaching(&scores, peak_outside(&scores, &fit.support), search.limit)?;
        let Some(projections) = options.projections else { return fit.refit(support) };
        fit.support = support;
        project_on_support(&exact, fit);
        for _ in 1..projections {
            project_on_support(&nearest_exact(fit, &inverse), fit);
        }
        Ok(())
    });
    let estimate = &mut solution.coefficients;
    match options.sparsity {
        Some(known) => {
            let support =
                largest(&problem.field().scores(&*estimate), known.saturating_mul(problem.field().width()));
            confine(estimate, &support);
        }
        None if options.tolerance.is_none() && is_recording(problem, estimate) => {
            inverse.project(problem, estimate)
        }
        None => {}
    }
    Ok(solution)
}

/// Whether these are kept samples whose fit leaves a coloured residual, or takes so many atoms that any
/// residual would be white.
fn is_recording(problem: Problem<'_>, fit: &[f64]) -> bool {
    let (mut residual, atoms) =
        (problem.measurements.to_vec(), fit.iter().filter(|value| **value != 0.0).count());
    problem.residual(fit, &mut residual);
    problem.operator.as_sampled().is_some() && (8 * atoms > residual.len() || is_coloured(problem, &residual))
}

/// x = s + A⁺(b − As), over the operator's own columns.
fn nearest_exact(fit: &Fit<'_>, inverse: &Pseudoinverse<'_>) -> Vec<f64> {
    let mut exact = vec![0.0; fit.coefficients.len()];
    inverse.apply(&fit.residual, &mut exact);
    fit.support
        .iter()
        .for_each(|&index| exact[index] += fit.coefficients[index] * fit.atoms.weights()[index]);
    exact
}

/// s = Tx.
fn project_on_support(exact: &[f64], fit: &mut Fit<'_>) {
    fit.coefficients.fill(0.0);
    let weights = fit.atoms.weights();
    for &index in fit.support.iter().filter(|&&index| weights[index] > 0.0) {
        fit.coefficients[index] = exact[index] / weights[index];
    }
    fit.update_residual();
}
