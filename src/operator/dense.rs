//! An operator stored as a matrix.

use super::Operator;
use crate::vector::{add_scaled, dot};
use crate::{Error, Result};

/// A matrix of one's own.
#[derive(Clone, Debug, PartialEq)]
pub struct Dense {
    rows: usize,
    columns: usize,
    /// Column after column, so that a sparse product touches only its support.
    entries: Vec<f64>,
}

impl Dense {
    /// A matrix from its entries, row after row.
    ///
    /// # Errors
    /// Unless there are `rows` × `columns` entries, at least one, and all are finite.
    pub fn from_rows(rows: usize, columns: usize, entries: &[f64]) -> Result<Self> {
        if entries.is_empty() || rows.checked_mul(columns) != Some(entries.len()) {
            return Err(Error::invalid(format!(
                "{} entries do not make a {rows} x {columns} matrix with at least one entry",
                entries.len()
            )));
        }
        if let Some(index) = entries.iter().position(|entry| !entry.is_finite()) {
            return Err(Error::invalid(format!(
                "the entry in row {}, column {} is {}; entries must be finite",
                index / columns,
                index % columns,
                entries[index]
            )));
        }
        Ok(Self::from_fn(rows, columns, |row, column| entries[row * columns + column]))
    }

    pub(crate) fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Self {
        let entries = (0..rows * columns).map(|index| entry(index % rows, index / rows)).collect();
        Self { rows, columns, entries }
    }
}

impl Operator for Dense {
    fn rows(&self) -> usize {
        self.rows
    }

    fn columns(&self) -> usize {
        self.columns
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        measurements.fill(0.0);
        for (column, &coefficient) in self.entries.chunks_exact(self.rows).zip(coefficients) {
            if coefficient != 0.0 {
                add_scaled(measurements, coefficient, column);
            }
        }
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        for (column, coefficient) in self.entries.chunks_exact(self.rows).zip(coefficients) {
            *coefficient = dot(column, measurements);
        }
    }
}
