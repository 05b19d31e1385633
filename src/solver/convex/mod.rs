//! Methods that minimise a convex function.

pub(super) mod bp;
pub(super) mod gradient;
pub(super) mod ista;
pub(super) mod lasso;
pub(super) mod lls;
mod splitting;
pub(super) mod tv;

use super::{Options, Problem};
use crate::vector::peak;

const FAMILY: &str = "Convex";

/// The λ of ½‖b − Ax‖² + λ‖x‖₁. `share` is the weight that a solver's own formula puts on the ½: its
/// `lambda` option counts that many times less.
fn weight(problem: Problem<'_>, options: &Options, share: f64) -> f64 {
    match (options.lambda, options.relative_lambda) {
        (Some(lambda), _) => lambda / share,
        (None, Some(relative)) => relative * peak(&problem.correlations(problem.measurements)),
        (None, None) => super::support::tune("LAM", 3e-3) * peak(&problem.correlations(&problem.variation())),
    }
}
