//! ℓ₁-regularised least squares, to a checked duality gap. Tausiesakul writes it in two ways:
//!
//! - `ls-l1r` (eq. 6) minimises ‖b − Ax‖² + λ‖x‖₁, printed with λ = 1;
//! - `l1rls` (eq. 8) minimises ½‖b − Ax‖² + λ‖x‖₁.
//!
//! A fixed λ gives zero for a signal in a large unit, so by default it follows the signal's scale, and
//! the two then agree. They need no sparsity.

use super::splitting::minimise;
use super::weight;
use crate::solver::{Method, Solver, soft};

pub(in crate::solver) const L1RLS: Solver = Solver {
    name: "l1rls",
    family: super::FAMILY,
    summary: "Lasso: half the squared residual plus lambda times the l1 norm",
    reference: soft::PAPER,
    options: &["iterations", "lambda", "relative-lambda", "tolerance"],
    method: Method::Sparse(|problem, options| minimise(problem, options, weight(problem, options, 1.0))),
    batch: None,
    limits: None,
};

pub(in crate::solver) const LS_L1R: Solver = Solver {
    name: "ls-l1r",
    summary: "Lasso: the squared residual plus lambda times the l1 norm",
    method: Method::Sparse(|problem, options| minimise(problem, options, weight(problem, options, 2.0))),
    ..L1RLS
};
