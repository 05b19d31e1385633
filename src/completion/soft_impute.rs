//! Soft-Impute (Mazumder, Hastie and Tibshirani): minimise ½‖P(A − Z)‖² + λ‖Z‖∗, where P keeps the
//! known entries, by Z ← shrink(X, λ). X is the known entries with Z between them.
//!
//! The threshold falls to λ from ‖PA‖₂, so that each value starts from the solution for a larger one.

use super::incomplete::Incomplete;
use super::shrinkage::{Shrunk, Spectrum};

const FALL: f64 = 0.95;

pub(super) fn step(
    known: &Incomplete,
    least_change: f64,
    relative_lambda: f64,
) -> impl FnMut(&mut Shrunk) -> bool {
    let mut threshold = Spectrum::new(&known.values).value(0);
    let lambda = relative_lambda * threshold;
    move |estimate| {
        threshold = (FALL * threshold).max(lambda);
        let next = Spectrum::new(&known.filled(&estimate.matrix)).shrunk(threshold);
        let previous = std::mem::replace(estimate, next);
        threshold == lambda && (&estimate.matrix - previous.matrix).norm() <= least_change
    }
}
