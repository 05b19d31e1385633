//! Matrix imputation with adaptive thresholding (Esmaeili's Algorithm 2).
//!
//! X is the known entries with the estimate Z between them, at first zeros. Z ← shrink(X, μ), where μ
//! is singular value c + 1 of X, so that Z has rank c. When Z has settled and still misses the known
//! entries, c goes up by one. The print takes μ from the matrix after shrinking, where it is zero at once.
//!
//! Once settled, a soft threshold gives a Soft-Impute solution, so the printed method needs as many
//! entries as that does. The hard variant keeps the c largest values whole. The garrote lies between
//! the two, and steps from Y = Z + j/(j + 3) · (Z − Z_old). The count j starts again when the rank rises or the
//! step opposes the momentum (O'Donoghue and Candès's gradient restart).

use super::incomplete::Incomplete;
use super::shrinkage::{Rule, Shrunk, Spectrum};

/// Z has settled when an iteration moves it by less than this share of its residual.
const SETTLED: f64 = 0.02;

pub(super) fn step(known: &Incomplete, least_residual: f64, rule: Rule) -> impl FnMut(&mut Shrunk) -> bool {
    let (mut rank, mut run) = (1, 0.0);
    let mut movement = known.zero().matrix;
    move |estimate| {
        let momentum = if rule == Rule::Garrote { run / (run + 3.0) } else { 0.0 };
        let start = &estimate.matrix + &movement * momentum;
        let filled = known.filled(&start);
        let spectrum = Spectrum::new(&filled);
        let next = spectrum.thresholded(spectrum.value(rank), rule);
        let step = &next.matrix - start;
        movement = &next.matrix - &estimate.matrix;
        *estimate = next;
        let residual = known.residual(&estimate.matrix).norm();
        let settled = step.norm() <= SETTLED * residual;
        rank += usize::from(settled);
        run = if settled || step.dot(&movement) < 0.0 { 0.0 } else { run + 1.0 };
        residual <= least_residual
    }
}
