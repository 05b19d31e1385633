//! The inner products of an operator's columns.

use super::{Operator, column, row};

/// AᵀA, an entry at a time.
pub trait Gram {
    /// The inner product of two columns of A.
    fn entry(&self, first: usize, second: usize) -> f64;
}

/// AᵀA of any operator: from its [`Gram`] if it has one, and by products with A if not.
pub(crate) struct Products<'a> {
    operator: &'a dyn Operator,
    gram: Option<Box<dyn Gram + 'a>>,
}

impl<'a> Products<'a> {
    pub fn new(operator: &'a dyn Operator) -> Self {
        Self { operator, gram: operator.gram() }
    }

    /// The inner products of column `index` with each of `others`.
    pub fn with(&self, index: usize, others: &[usize]) -> Vec<f64> {
        if let Some(gram) = &self.gram {
            return others.iter().map(|&other| gram.entry(index, other)).collect();
        }
        let mut all = vec![0.0; self.operator.columns()];
        self.operator.apply_transpose_at(&column(self.operator, index), others, &mut all);
        others.iter().map(|&other| all[other]).collect()
    }

    /// The reciprocal of each column's norm, and 0 for a column that is zero to rounding.
    pub fn inverse_norms(&self) -> Vec<f64> {
        let mut energies = vec![0.0; self.operator.columns()];
        if let Some(gram) = &self.gram {
            energies.iter_mut().enumerate().for_each(|(index, energy)| *energy = gram.entry(index, index));
        } else {
            for index in 0..self.operator.rows() {
                energies.iter_mut().zip(row(self.operator, index)).for_each(|(sum, a)| *sum += a * a);
            }
        }
        // A closed form is a difference of sums, so its rounding error is that of the energy.
        let precision = if self.operator.has_orthonormal_rows() { 1e-12 } else { 1e-26 };
        let negligible = precision * crate::vector::peak(&energies);
        energies.iter().map(|&energy| if energy > negligible { energy.sqrt().recip() } else { 0.0 }).collect()
    }
}
