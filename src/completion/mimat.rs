//! Matrix imputation with adaptive thresholding (Esmaeili's Algorithm 2).
//!
//! X is the known entries with the estimate Z between them, at first zeros. Z ← shrink(X, μ), where μ
//! is singular value c + 1 of X, so that Z has rank c. When Z has settled and still misses the known
//! entries, c goes up by one. The print takes μ from the matrix after shrinking, where it is zero at once.
//!
//! Once settled, a soft threshold gives a Soft-Impute solution, so the printed method needs as many
//! entries as that does. The hard variant keeps the c largest values whole.

use super::Incomplete;
use super::shrinkage::{Shrunk, Spectrum};

/// Z has settled when an iteration moves it by less than this share of its residual.
const SETTLED: f64 = 0.02;

pub(super) fn step(known: &Incomplete, least_residual: f64, hard: bool) -> impl FnMut(&mut Shrunk) -> bool {
    let mut rank = 1;
    move |estimate| {
        let filled = known.filled(&estimate.matrix);
        let spectrum = Spectrum::new(&filled);
        let threshold = spectrum.value(rank);
        let next = spectrum.cut(threshold, if hard { 0.0 } else { threshold });
        let previous = std::mem::replace(estimate, next);
        let residual = known.residual(&estimate.matrix).norm();
        if (&estimate.matrix - previous.matrix).norm() <= SETTLED * residual {
            rank += 1;
        }
        residual <= least_residual
    }
}
