//! Support detection and root finding (Huang, Jiao, Liu and Lu; a comparison in Song's paper).
//!
//! With z = x on the support and Aᵀr outside it, the new support is the K largest entries of z, and x
//! is the least-squares fit on it. It needs K, and stops when the support repeats.

use crate::Result;
use crate::solver::support::{Fit, Search, assumed_sparsity, largest};
use crate::solver::{Method, Options, Problem, Solution, Solver};

pub(in crate::solver) const SDAR: Solver = Solver {
    name: "sdar",
    family: super::FAMILY,
    summary: "Support detection and root finding: pick K atoms, fit them, repeat",
    reference: super::SONG,
    options: &["iterations", "sparsity", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let search = Search::fixed(assumed_sparsity(problem, options), options);
    Ok(search.run(Fit::iterative(problem), |fit| fit.refit(largest(&fit.candidates(), search.limit))))
}
