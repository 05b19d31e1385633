//! Thresholds on a matrix's singular values.

use nalgebra::DMatrix;

use crate::sort::SortByNumber;

/// What becomes of a singular value s above the threshold μ.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    /// s − μ.
    Soft,
    /// s.
    Hard,
    /// s − μ²/s.
    Garrote,
}

/// A matrix of known rank.
pub(super) struct Shrunk {
    pub matrix: DMatrix<f64>,
    pub rank: usize,
}

/// A matrix's singular values, and its singular vectors on the shorter side.
///
/// They come from the eigenvectors of XXᵀ or XᵀX, which is several times faster than a full
/// decomposition. That blurs only values below 10⁻⁸ of the largest, which any threshold removes.
pub(super) struct Spectrum<'a> {
    matrix: &'a DMatrix<f64>,
    /// Each value with its column of `vectors`, largest first.
    values: Vec<(f64, usize)>,
    vectors: DMatrix<f64>,
}

impl<'a> Spectrum<'a> {
    pub fn new(matrix: &'a DMatrix<f64>) -> Self {
        let gram = if is_wide(matrix) { matrix * matrix.transpose() } else { matrix.transpose() * matrix };
        let eigen = gram.symmetric_eigen();
        let mut values: Vec<_> =
            eigen.eigenvalues.iter().map(|value| value.max(0.0).sqrt()).zip(0..).collect();
        values.sort_by_number(|value| -value.0);
        Self { matrix, values, vectors: eigen.eigenvectors }
    }

    /// The singular value that has `larger` others before it; 0 past the last.
    pub fn value(&self, larger: usize) -> f64 {
        self.values.get(larger).map_or(0.0, |value| value.0)
    }

    /// U · max(Σ − threshold, 0) · Vᵀ.
    pub fn shrunk(&self, threshold: f64) -> Shrunk {
        self.thresholded(threshold, Rule::Soft)
    }

    pub fn thresholded(&self, threshold: f64, rule: Rule) -> Shrunk {
        self.scaled(threshold, |value| match rule {
            Rule::Soft => 1.0 - threshold / value,
            Rule::Hard => 1.0,
            Rule::Garrote => 1.0 - (threshold / value).powi(2),
        })
    }

    /// The matrix of the values above `threshold`, each times its `gain`.
    pub fn scaled(&self, threshold: f64, gain: impl Fn(f64) -> f64) -> Shrunk {
        let kept = &self.values[..self.values.partition_point(|value| value.0 > threshold)];
        let vectors = self.vectors.select_columns(kept.iter().map(|value| &value.1));
        let mut damped = vectors.clone();
        for (mut vector, (value, _)) in damped.column_iter_mut().zip(kept) {
            vector *= gain(*value);
        }
        let matrix = if is_wide(self.matrix) {
            damped * (vectors.transpose() * self.matrix)
        } else {
            (self.matrix * vectors) * damped.transpose()
        };
        Shrunk { matrix, rank: kept.len() }
    }
}

fn is_wide(matrix: &DMatrix<f64>) -> bool {
    matrix.nrows() <= matrix.ncols()
}
