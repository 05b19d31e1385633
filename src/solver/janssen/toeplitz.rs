//! The inverse of a symmetric, positive definite Toeplitz matrix, by Levinson's recursion and the
//! formula of Gohberg and Semencul.

use super::burg::Levinson;
use super::filter::Filter;
use crate::vector::{add_scaled, dot, vectorised};

/// This share is added to the diagonal, which keeps the recursion within double precision.
const LOADING: f64 = 1e-13;

/// Up to this size, plain sums are faster than transforms.
const SMALL: usize = 96;

/// T⁻¹ = (GGᵀ − HHᵀ) / `error`, where G and H are lower triangular and Toeplitz.
pub(super) struct ToeplitzInverse {
    /// The first columns of G and H.
    columns: [Vec<f64>; 2],
    filters: Option<[Filter; 2]>,
    error: f64,
}

impl ToeplitzInverse {
    /// The matrix has `size` rows, and its first is `lags`, continued by zeros.
    pub fn new(lags: &[f64], size: usize) -> Self {
        let mut filter = Levinson::new(size - 1);
        let mut error = lags[0] * (1.0 + LOADING);
        vectorised!(for stage in 1..size {
            let reach = stage.min(lags.len() - 1);
            let reflection = -dot(&filter.reversed()[..reach], &lags[1..=reach]) / error;
            // Should rounding make the matrix indefinite, the lower order is still a preconditioner.
            if reflection.abs() >= 1.0 {
                break;
            }
            filter.step_up(reflection);
            error *= 1.0 - reflection * reflection;
        });
        let mut first = filter.taps;
        first.resize(size, 0.0);
        let second: Vec<f64> = [0.0].iter().chain(first[1..].iter().rev()).copied().collect();
        let columns = [first, second];
        let filters = (size > SMALL).then(|| columns.each_ref().map(|column| Filter::new(column, 2 * size)));
        Self { columns, filters, error }
    }

    /// Overwrites `solved` with T⁻¹·`right`.
    pub fn apply(&self, right: &[f64], solved: &mut [f64]) {
        let size = right.len();
        solved.fill(0.0);
        for (part, scale) in [self.error.recip(), -self.error.recip()].into_iter().enumerate() {
            if let Some(filters) = &self.filters {
                let product = filters[part].convolve(&filters[part].correlate(right)[..size]);
                add_scaled(solved, scale, &product);
            } else {
                for start in 0..size {
                    let column = &self.columns[part][..size - start];
                    add_scaled(&mut solved[start..], scale * dot(column, &right[start..]), column);
                }
            }
        }
    }

    /// The diagonal of T⁻¹.
    pub fn diagonal(&self) -> impl Iterator<Item = f64> {
        self.columns[0].iter().zip(&self.columns[1]).scan(0.0, |sum, (first, second)| {
            *sum += first * first - second * second;
            Some(f64::max(*sum, 1.0) / self.error)
        })
    }
}
