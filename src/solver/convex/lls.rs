//! Linear least squares: x = A⁺b, the solution of least energy.
//!
//! On kept samples it puts zeros in the dropped ones. It is the papers' floor. With a Tikhonov weight μ it is
//! ridge regression (the tutorial's eq. 46): x = (AᵀA + μI)⁻¹Aᵀb.

use crate::Result;
use crate::solver::pseudoinverse::Pseudoinverse;
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop, soft};

pub(in crate::solver) const LLS: Solver = Solver {
    name: "lls",
    family: super::FAMILY,
    summary: "Least-energy solution; leaves dropped samples at zero",
    reference: soft::PAPER,
    options: &["tikhonov"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let inverse = Pseudoinverse::damped(problem.operator, options.tikhonov.unwrap_or(0.0))?;
    Ok(Solution::new(inverse.times(problem, problem.measurements), 0, Stop::Direct))
}
