//! Singular value thresholding (Cai, Candès and Shen): Z ← shrink(Y, τ), then Y ← Y + δ·P(A − Z), where
//! P keeps the known entries.
//!
//! With p the share that is known, τ is five times ‖PA‖₂/p, an estimate of ‖A‖₂. δ = 1.2/p, held below
//! 2, where convergence is certain.

use super::incomplete::Incomplete;
use super::shrinkage::{Shrunk, Spectrum};

pub(super) fn step(known: &Incomplete, least_residual: f64) -> impl FnMut(&mut Shrunk) -> bool {
    let share = known.mask.mean();
    let threshold = 5.0 * Spectrum::new(&known.values).value(0) / share;
    let step = (1.2 / share).min(1.9);
    // Y starts where it would be after the iterations in which Z is still zero.
    let mut dual = &known.values * (5.0 / share);
    move |estimate| {
        *estimate = Spectrum::new(&dual).shrunk(threshold);
        let residual = known.residual(&estimate.matrix);
        dual += &residual * step;
        residual.norm() <= least_residual
    }
}
