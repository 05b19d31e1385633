//! The Moore-Penrose inverse of an operator, factored once.

use nalgebra::DMatrix;

use crate::operator::{Dense, Operator};
use crate::{Error, Result};

/// Below this ratio of the smallest to the largest Cholesky pivot, AAᵀ has lost too many digits.
const LEAST_PIVOT_RATIO: f64 = 1e-3;

/// A⁺.
pub(super) enum Pseudoinverse<'a> {
    /// The rows are orthonormal, so A⁺ = Aᵀ.
    Transpose(&'a dyn Operator),
    /// (A⁺)ᵀ, which has the shape of A.
    Stored(Dense),
}

impl<'a> Pseudoinverse<'a> {
    pub fn new(operator: &'a dyn Operator) -> Result<Self> {
        if operator.as_sampled().is_some() {
            return Ok(Self::Transpose(operator));
        }
        let (rows, columns) = (operator.rows(), operator.columns());
        let mut transpose = DMatrix::zeros(columns, rows);
        let mut unit = vec![0.0; rows];
        for (row, entries) in transpose.as_mut_slice().chunks_exact_mut(columns).enumerate() {
            unit[row] = 1.0;
            operator.apply_transpose(&unit, entries);
            unit[row] = 0.0;
        }
        let inverse = match through_cholesky(&transpose) {
            Some(inverse) => inverse,
            None => through_svd(transpose)?,
        };
        Ok(Self::Stored(Dense::from_fn(rows, columns, |row, column| inverse[(row, column)])))
    }

    /// Overwrites `coefficients` with A⁺ · `measurements`.
    pub fn apply(&self, measurements: &[f64], coefficients: &mut [f64]) {
        match self {
            Self::Transpose(operator) => operator.apply_transpose(measurements, coefficients),
            Self::Stored(transposed) => transposed.apply_transpose(measurements, coefficients),
        }
    }
}

/// (AAᵀ)⁻¹A, where the rows of A are well independent.
fn through_cholesky(transpose: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let matrix = transpose.transpose();
    let factor = (&matrix * transpose).cholesky()?;
    let pivots = factor.l_dirty().diagonal();
    (pivots.min() > LEAST_PIVOT_RATIO * pivots.max()).then(|| factor.inverse() * matrix)
}

/// (Aᵀ)⁺ for any shape and rank.
fn through_svd(transpose: DMatrix<f64>) -> Result<DMatrix<f64>> {
    let failed = || Error::Numerical("the matrix has no computable pseudo-inverse; check its entries".into());
    let size = transpose.nrows().max(transpose.ncols());
    let svd = transpose.try_svd(true, true, f64::EPSILON, 100 * size).ok_or_else(failed)?;
    let negligible = svd.singular_values.max() * f64::EPSILON * size as f64;
    svd.pseudo_inverse(negligible).map_err(|_| failed())
}
