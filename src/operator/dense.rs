//! An operator stored as a matrix.

use super::{Operator, Structure, check_lengths};
use crate::vector::{add_scaled, dot, norm, vectorised};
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

    /// A matrix from its columns, each of `rows` entries.
    pub(crate) fn from_columns(rows: usize, columns: impl Iterator<Item = Vec<f64>>) -> Self {
        let mut matrix = Self { rows, columns: 0, entries: Vec::with_capacity(rows * columns.size_hint().0) };
        for column in columns {
            assert_eq!(column.len(), rows);
            matrix.entries.extend(column);
            matrix.columns += 1;
        }
        matrix
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self.column(row)[column])
    }

    /// The entries of one column, counted from 0.
    ///
    /// # Panics
    /// If there is no such column.
    #[inline]
    pub fn column(&self, column: usize) -> &[f64] {
        &self.entries[column * self.rows..][..self.rows]
    }

    /// The same matrix with each nonzero column scaled to unit norm.
    #[must_use]
    pub fn with_unit_columns(mut self) -> Self {
        for column in self.entries.chunks_exact_mut(self.rows) {
            let length = norm(column);
            if length > 0.0 {
                column.iter_mut().for_each(|entry| *entry /= length);
            }
        }
        self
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
        check_lengths(self, measurements, coefficients);
        measurements.fill(0.0);
        vectorised!(for (column, &coefficient) in coefficients.iter().enumerate() {
            if coefficient != 0.0 {
                add_scaled(measurements, coefficient, self.column(column));
            }
        });
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        check_lengths(self, measurements, coefficients);
        vectorised!(for (column, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = dot(self.column(column), measurements);
        });
    }

    fn structure(&self) -> Structure<'_> {
        Structure::Stored(self)
    }
}
