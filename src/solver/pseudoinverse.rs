//! The Moore-Penrose inverse of an operator, factored once.

use nalgebra::DMatrix;

use super::Problem;
use crate::operator::{Dense, MOST_ENTRIES, Operator, row};
use crate::vector::{add_scaled, vectorised};
use crate::{Error, Result};

/// Below this ratio of the smallest to the largest Cholesky pivot, AAᵀ has lost too many digits.
const LEAST_PIVOT_RATIO: f64 = 1e-3;

/// A⁺, or with a damping μ, Aᵀ(AAᵀ + μI)⁻¹.
pub(super) enum Pseudoinverse<'a> {
    /// The rows are orthonormal, so it is Aᵀ times this factor, 1/(1 + μ).
    Transpose(&'a dyn Operator, f64),
    /// (A⁺)ᵀ, which has the shape of A.
    Stored(Dense),
}

impl<'a> Pseudoinverse<'a> {
    pub fn new(operator: &'a dyn Operator) -> Result<Self> {
        Self::damped(operator, 0.0)
    }

    /// Takes b to the x that minimises ‖b − Ax‖² + `damping` · ‖x‖².
    pub fn damped(operator: &'a dyn Operator, damping: f64) -> Result<Self> {
        if operator.has_orthonormal_rows() {
            return Ok(Self::Transpose(operator, (1.0 + damping).recip()));
        }
        let (rows, columns) = (operator.rows(), operator.columns());
        check_storable(operator)?;
        let transpose =
            DMatrix::from_iterator(columns, rows, (0..rows).flat_map(|index| row(operator, index)));
        let inverse = match through_cholesky(&transpose, damping) {
            Some(inverse) => inverse,
            None => through_svd(transpose, damping)?,
        };
        Ok(Self::Stored(Dense::from_fn(rows, columns, |row, column| inverse[(row, column)])))
    }

    /// Overwrites `coefficients` with A⁺ · `measurements`.
    pub fn apply(&self, measurements: &[f64], coefficients: &mut [f64]) {
        match self {
            Self::Transpose(operator, factor) => {
                operator.apply_transpose(measurements, coefficients);
                if *factor != 1.0 {
                    vectorised!(coefficients.iter_mut().for_each(|value| *value *= factor));
                }
            }
            Self::Stored(transposed) => transposed.apply_transpose(measurements, coefficients),
        }
    }

    /// A⁺ · `measurements`, for a problem with this operator.
    pub fn times(&self, problem: Problem<'_>, measurements: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; problem.operator.columns()];
        self.apply(measurements, &mut coefficients);
        coefficients
    }

    /// x ← x + A⁺(b − Ax): moves to the nearest solution of b = Ax.
    pub fn project(&self, problem: Problem<'_>, coefficients: &mut [f64]) {
        let mut residual = vec![0.0; problem.measurements.len()];
        problem.residual(coefficients, &mut residual);
        add_scaled(coefficients, 1.0, &self.times(problem, &residual));
    }
}

/// Refuses an operator that would not fit in memory if it were written out.
pub(super) fn check_storable(operator: &dyn Operator) -> Result<()> {
    let (rows, columns) = (operator.rows(), operator.columns());
    if rows.saturating_mul(columns) <= MOST_ENTRIES {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "this solver writes the operator out, and {rows} x {columns} is too large; use at most {} rows, or a solver that needs only products, such as fista",
        MOST_ENTRIES / columns
    )))
}

/// (AAᵀ + μI)⁻¹A, where the rows of A are well independent.
fn through_cholesky(transpose: &DMatrix<f64>, damping: f64) -> Option<DMatrix<f64>> {
    // With more rows than columns they are dependent, and AAᵀ would be far larger than A.
    if transpose.ncols() > transpose.nrows() {
        return None;
    }
    let matrix = transpose.transpose();
    let identity = DMatrix::identity(matrix.nrows(), matrix.nrows());
    let factor = (&matrix * transpose + identity * damping).cholesky()?;
    let pivots = factor.l_dirty().diagonal();
    (pivots.min() > LEAST_PIVOT_RATIO * pivots.max()).then(|| factor.inverse() * matrix)
}

/// The same for any shape and rank.
fn through_svd(transpose: DMatrix<f64>, damping: f64) -> Result<DMatrix<f64>> {
    let failed = || Error::Numerical("the matrix has no computable pseudo-inverse; check its entries".into());
    let size = transpose.nrows().max(transpose.ncols());
    let mut svd = transpose.try_svd(true, true, f64::EPSILON, 100 * size).ok_or_else(failed)?;
    let negligible = svd.singular_values.max() * f64::EPSILON * size as f64;
    svd.singular_values
        .iter_mut()
        .filter(|value| **value > negligible)
        .for_each(|value| *value += damping / *value);
    svd.pseudo_inverse(negligible).map_err(|_| failed())
}
