//! Generalised two-stage thresholding (Song's Algorithm A1, with the transpose that line 8 lacks).
//!
//! With z = x on the support and Aᵀr outside it, the new support is every entry of z that reaches α
//! times the largest one outside, and x is the least-squares fit on it. So atoms leave as well as
//! join. It needs no sparsity.

use crate::Result;
use crate::solver::support::{Fit, Search, peak_outside};
use crate::solver::{Method, Options, Problem, Solution, Solver};

pub(in crate::solver) const GTST: Solver = Solver {
    name: "gtst",
    family: super::FAMILY,
    summary: "Two-stage thresholding at a share of the largest unused entry",
    reference: super::SONG,
    options: &["alpha", "iterations", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

const ALPHA: f64 = 0.8;

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let search = Search::growing(problem, options, None, 0.9);
    Ok(search.run(Fit::iterative(problem), |fit| {
        let candidates = fit.candidates();
        let threshold = options.alpha.unwrap_or(ALPHA) * peak_outside(&candidates, &fit.support);
        fit.refit(fit.reaching(&candidates, threshold, search.limit)?)
    }))
}
