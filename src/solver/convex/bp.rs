//! Basis pursuit (Tausiesakul's eq. 9): minimise ‖x‖₁ subject to Ax = b, to a checked duality gap.
//!
//! It needs no sparsity, and takes the measurements to be exact.

use super::splitting::minimise;
use crate::solver::{Method, Solver, soft};

pub(in crate::solver) const BP: Solver = Solver {
    name: "bp",
    family: super::FAMILY,
    summary: "Basis pursuit: the exact fit of least l1 norm",
    reference: soft::PAPER,
    options: &["iterations", "tolerance"],
    method: Method::Sparse(|problem, options| minimise(problem, options, 0.0)),
    batch: None,
    reach: None,
};
