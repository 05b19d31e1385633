//! An operator's columns at unit norm, so that a long column does not win for its length alone.

use std::cell::RefCell;

use crate::operator::{Operator, Products, Shortcuts, Structure};
use crate::solver::Solution;
use crate::solver::field::Field;
use crate::vector::vectorised;

/// How much shorter the last atom is than the first. With few or regular samples several columns
/// are parallel; this gives such a tie to the lowest frequency, where rounding would pick any.
const TIE_BREAK: f64 = 1e-7;

/// A·W, where the diagonal W scales each column to unit norm.
pub(in crate::solver) struct Atoms<'a> {
    operator: &'a dyn Operator,
    products: Products<'a>,
    weights: Vec<f64>,
    weighted: RefCell<Vec<f64>>,
}

impl<'a> Atoms<'a> {
    pub fn new(operator: &'a dyn Operator) -> Self {
        let products = Products::new(operator);
        let mut weights = products.inverse_norms();
        let (slope, field) = (TIE_BREAK / weights.len() as f64, Field::of(operator));
        weights
            .iter_mut()
            .enumerate()
            .for_each(|(index, weight)| *weight *= 1.0 - slope * field.entries(index).start as f64);
        Self { operator, products, weighted: weights.clone().into(), weights }
    }

    /// The diagonal of W. An atom's coefficient times its weight is the column's coefficient.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The inner products of atom `index` with each of `others`.
    pub fn products(&self, index: usize, others: &[usize]) -> Vec<f64> {
        let mut products = self.products.with(index, others);
        for (product, &other) in products.iter_mut().zip(others) {
            *product *= self.weights[index] * self.weights[other];
        }
        products
    }

    /// The inner products of `residual` with the atoms of `support`. `work` has a place for each atom.
    pub fn correlations_at(&self, residual: &[f64], support: &[usize], work: &mut [f64]) -> Vec<f64> {
        self.operator.apply_transpose_at(residual, support, work);
        support.iter().map(|&index| work[index] * self.weights[index]).collect()
    }

    /// Multiplies by W.
    pub fn weigh(&self, values: &mut [f64]) {
        vectorised!(values.iter_mut().zip(&self.weights).for_each(|(value, weight)| *value *= weight));
    }

    /// A solution over the atoms as one over the operator's own columns.
    pub fn unscaled(&self, mut solution: Solution) -> Solution {
        self.weigh(&mut solution.coefficients);
        if let Some(variances) = &mut solution.variances {
            self.weigh(variances);
            self.weigh(variances);
        }
        solution
    }
}

impl Operator for Atoms<'_> {
    fn rows(&self) -> usize {
        self.operator.rows()
    }

    fn columns(&self) -> usize {
        self.weights.len()
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        let mut weighted = self.weighted.borrow_mut();
        weighted.copy_from_slice(coefficients);
        self.weigh(&mut weighted);
        self.operator.apply(&weighted, measurements);
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        self.operator.apply_transpose(measurements, coefficients);
        self.weigh(coefficients);
    }

    /// The weights void every shortcut.
    fn structure(&self) -> Structure<'_> {
        if self.operator.is_complex() { Structure::Complex(Shortcuts::default()) } else { Structure::Unknown }
    }
}
