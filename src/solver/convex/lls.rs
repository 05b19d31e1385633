//! Linear least squares: x = A⁺b, the solution of least energy.
//!
//! On kept samples it puts zeros in the dropped ones. It is the papers' floor.

use crate::Result;
use crate::solver::pseudoinverse::Pseudoinverse;
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop, soft};

pub(in crate::solver) const LLS: Solver = Solver {
    name: "lls",
    family: super::FAMILY,
    summary: "Least-energy solution; leaves dropped samples at zero",
    reference: soft::PAPER,
    options: &[],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, _: &Options) -> Result<Solution> {
    let coefficients = Pseudoinverse::new(problem.operator)?.times(problem, problem.measurements);
    Ok(Solution::new(coefficients, 0, Stop::Direct))
}
