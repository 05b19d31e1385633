//! SL0 for matrices: descend the smoothed rank Σ 1 − exp(−s²/2δ²) while δ falls.
//!
//! A step multiplies each singular value s of X by 1 − exp(−s²/2δ²), where X is the known entries with the
//! estimate between them. δ starts at 2‖X‖₂ and falls by a tenth in eight steps. Esmaeili compares with this
//! method and gives no settings for it.

use super::incomplete::Incomplete;
use super::shrinkage::{Shrunk, Spectrum};

/// The share of δ that is left after one step: 0.9^(1/8).
const FALL: f64 = 0.986_916;
/// The share of its start that δ reaches within a short budget too.
const DEPTH: f64 = 1e-4;
/// Values below this share of δ would shrink over 200 times. Dropping them gives the estimate a rank.
const NEGLIGIBLE: f64 = 0.1;

pub(super) fn step(
    known: &Incomplete,
    least_residual: f64,
    budget: usize,
) -> impl FnMut(&mut Shrunk) -> bool {
    let mut width = 2.0 * Spectrum::new(&known.values).value(0);
    let fall = FALL.min(DEPTH.powf(1.0 / budget as f64));
    move |estimate| {
        let filled = known.filled(&estimate.matrix);
        let gain = |value: f64| -(-0.5 * (value / width).powi(2)).exp_m1();
        *estimate = Spectrum::new(&filled).scaled(NEGLIGIBLE * width, gain);
        width *= fall;
        known.residual(&estimate.matrix).norm() <= least_residual
    }
}
