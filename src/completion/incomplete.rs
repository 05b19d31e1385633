//! The known entries of a matrix.

use nalgebra::DMatrix;
use rand::seq::SliceRandom;

use super::shrinkage::Shrunk;
use crate::random::stream;
use crate::{Error, Result};

/// A matrix of which some entries are known.
#[derive(Clone, Debug)]
pub struct Incomplete {
    /// The known entries in units of `scale`, and zeros.
    pub(super) values: DMatrix<f64>,
    /// 1 where an entry is known, and 0.
    pub(super) mask: DMatrix<f64>,
    pub(super) scale: f64,
}

impl Incomplete {
    /// A matrix from its `entries`, row after row. Only those that are `known` are read, so zero is an
    /// entry like any other.
    ///
    /// # Errors
    /// Unless both slices have `rows` × `columns` items, at least one, and the known entries are finite.
    pub fn new(rows: usize, columns: usize, entries: &[f64], known: &[bool]) -> Result<Self> {
        if entries.is_empty()
            || rows.checked_mul(columns) != Some(entries.len())
            || known.len() != entries.len()
        {
            return Err(Error::invalid(format!(
                "{} entries and {} flags do not make a {rows} x {columns} matrix with at least one entry",
                entries.len(),
                known.len()
            )));
        }
        if let Some(index) = (0..entries.len()).find(|&index| known[index] && !entries[index].is_finite()) {
            let (row, column, entry) = (index / columns, index % columns, entries[index]);
            return Err(Error::invalid(format!(
                "the entry in row {row}, column {column} is {entry}; mark it as unknown"
            )));
        }
        let values = entries.iter().zip(known).map(|(&entry, &known)| if known { entry } else { 0.0 });
        let values = DMatrix::from_row_iterator(rows, columns, values);
        let mask = DMatrix::from_row_iterator(rows, columns, known.iter().map(|&known| f64::from(known)));
        let scale = values.amax();
        Ok(Self { values: if scale > 0.0 { values / scale } else { values }, mask, scale })
    }

    /// Moves one known entry in `every`, chosen at random, to the second matrix.
    pub(super) fn split(&self, every: usize) -> (Self, Self) {
        let mut known: Vec<usize> = (0..self.mask.len()).filter(|&entry| self.mask[entry] > 0.0).collect();
        let mut held_out = self.zero().matrix;
        let count = known.len() / every;
        let (chosen, _) = known.partial_shuffle(&mut stream(0, [0; 3]), count);
        chosen.iter().for_each(|&entry| held_out[entry] = 1.0);
        let part =
            |mask: DMatrix<f64>| Self { values: self.values.component_mul(&mask), mask, scale: self.scale };
        (part(&self.mask - &held_out), part(held_out))
    }

    /// Known entries for each degree of freedom of a matrix of this rank.
    pub(super) fn oversampling(&self, rank: usize) -> f64 {
        self.mask.sum() / (rank * (self.mask.nrows() + self.mask.ncols() - rank)) as f64
    }

    pub(super) fn zero(&self) -> Shrunk {
        Shrunk { matrix: DMatrix::zeros(self.values.nrows(), self.values.ncols()), rank: 0 }
    }

    /// What `estimate` lacks at the known entries, and zero elsewhere.
    pub(super) fn residual(&self, estimate: &DMatrix<f64>) -> DMatrix<f64> {
        (&self.values - estimate).component_mul(&self.mask)
    }

    /// The known entries, with `estimate` between them.
    pub(super) fn filled(&self, estimate: &DMatrix<f64>) -> DMatrix<f64> {
        self.residual(estimate) + estimate
    }
}
