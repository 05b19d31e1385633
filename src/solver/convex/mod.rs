//! Methods that minimise a convex function.

pub(super) mod bp;
pub(super) mod gradient;
pub(super) mod ista;
pub(super) mod lasso;
pub(super) mod lls;
mod splitting;
pub(super) mod tv;

use super::{Options, Problem};

const FAMILY: &str = "Convex";

/// The default λ, as a share of the largest correlation of the signal's variation.
const DEFAULT_WEIGHT: f64 = 3e-3;

/// The λ of ½‖b − Ax‖² + λ‖x‖₁. `share` is the weight that a solver's own formula puts on the ½: its
/// `lambda` option counts that many times less.
fn weight(problem: Problem<'_>, options: &Options, share: f64) -> f64 {
    match (options.lambda, options.relative_lambda) {
        (Some(lambda), _) => lambda / share,
        (None, Some(relative)) => relative * problem.peak_correlation(problem.measurements),
        (None, None) => DEFAULT_WEIGHT * problem.peak_correlation(&problem.variation()),
    }
}
