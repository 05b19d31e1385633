//! How alike an operator's columns are, and what follows from that (Stanković et al., A Tutorial on
//! Sparse Signal Reconstruction, section 2.4).

use super::{Operator, Products};

/// The mutual coherence μ: the largest |cosine| of the angle between two columns.
///
/// It is 1 if a column is zero, since nothing then determines that coefficient. It takes N²/2 inner
/// products.
pub fn coherence(operator: &dyn Operator) -> f64 {
    let products = Products::new(operator);
    let weights = products.inverse_norms();
    if weights.contains(&0.0) {
        return 1.0;
    }
    let columns: Vec<usize> = (0..operator.columns()).collect();
    let largest_before = |column: usize| {
        let products = products.with(column, &columns[..column]);
        let cosines =
            products.iter().zip(&weights).map(|(product, weight)| product * weight * weights[column]);
        cosines.fold(0.0, |largest: f64, cosine| largest.max(cosine.abs()))
    };
    (1..columns.len()).map(largest_before).fold(0.0, f64::max).min(1.0)
}

/// The least coherence that a matrix of this shape can have: √((N − M) / (M(N − 1))), or 0 if M ≥ N.
pub fn welch_bound(rows: usize, columns: usize) -> f64 {
    if rows >= columns {
        return 0.0;
    }
    ((columns - rows) as f64 / (rows as f64 * (columns - 1) as f64)).sqrt().min(1.0)
}

/// The largest K < (1 + 1/μ)/2. Every vector with at most K nonzero entries is the one sparsest
/// explanation of its measurements, and `omp` and `bp` find it.
///
/// A coherence of 0 sets no limit and gives `usize::MAX`. One outside 0 ≤ μ ≤ 1 gives 0.
pub fn guaranteed_sparsity(coherence: f64) -> usize {
    if !(0.0..=1.0).contains(&coherence) {
        return 0;
    }
    // Rounding in μ must not turn an equality into a guarantee.
    let bound = (1.0 + coherence.abs().recip()) / 2.0 * (1.0 - 1e-12);
    bound as usize
}
