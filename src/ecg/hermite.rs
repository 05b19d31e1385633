//! The Hermite functions, sampled at the roots of a Hermite polynomial.

use nalgebra::DMatrix;

use crate::operator::{Basis, Dense, Operator};
use crate::vector::norm;
use crate::{Error, Result};

/// Beyond this, the first function underflows at the outer roots.
const LARGEST: usize = 512;

/// The discrete Hermite basis, made orthonormal.
///
/// Basis vector i holds wₙ ψᵢ(tₙ), where the tₙ are the [roots](Hermite::roots) of the polynomial of order N. The
/// functions ψᵢ alone are not orthogonal there; the [weights](Hermite::weights) wₙ = 1/(√N |ψ_(N−1)(tₙ)|) make them so.
/// A signal x is therefore handed over as wₙ x(tₙ), and its coefficients are those of Gauss-Hermite quadrature.
#[derive(Clone, Debug)]
pub struct Hermite {
    roots: Vec<f64>,
    weights: Vec<f64>,
    matrix: Dense,
}

impl Hermite {
    /// The basis of `size` functions.
    ///
    /// # Errors
    /// Unless the size is 1 to 512.
    pub fn new(size: usize) -> Result<Self> {
        if !(1..=LARGEST).contains(&size) {
            return Err(Error::invalid(format!("a Hermite basis has 1 to {LARGEST} functions, not {size}")));
        }
        // The roots are the eigenvalues of the recurrence's matrix (Golub and Welsch).
        let coupling = |row: usize, column: usize| {
            f64::from(row.abs_diff(column) == 1) * (row.max(column) as f64 / 2.0).sqrt()
        };
        let mut roots: Vec<f64> = DMatrix::from_fn(size, size, coupling).symmetric_eigenvalues().data.into();
        roots.sort_by(f64::total_cmp);
        let rows: Vec<Vec<f64>> = roots.iter().map(|&root| functions(root, size)).collect();
        let weights: Vec<f64> = rows.iter().map(|row| norm(row).recip()).collect();
        let matrix = Dense::from_fn(size, size, |row, order| weights[row] * rows[row][order]);
        Ok(Self { roots, weights, matrix })
    }

    /// The instants of the samples, in rising order.
    pub fn roots(&self) -> &[f64] {
        &self.roots
    }

    /// What the sample at each root is multiplied by.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    pub(super) fn weighted(&self, values: &[f64]) -> Vec<f64> {
        values.iter().zip(&self.weights).map(|(value, weight)| value * weight).collect()
    }

    /// The coefficients of a signal with these values at the roots.
    pub(super) fn transform(&self, values: &[f64]) -> Vec<f64> {
        <dyn Basis>::coefficients(self, &self.weighted(values))
    }
}

impl Basis for Hermite {
    fn size(&self) -> usize {
        self.roots.len()
    }

    fn scratch_len(&self) -> usize {
        0
    }

    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], _: &mut [f64]) {
        self.matrix.apply(coefficients, signal);
    }

    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], _: &mut [f64]) {
        self.matrix.apply_transpose(signal, coefficients);
    }
}

/// ψ₀(t) to ψ_(count−1)(t), by ψᵢ = t √(2/i) ψ_(i−1) − √((i − 1)/i) ψ_(i−2).
pub(super) fn functions(t: f64, count: usize) -> Vec<f64> {
    let (mut before, mut last) = (0.0, libm::exp(-t * t / 2.0) / std::f64::consts::PI.sqrt().sqrt());
    let next = |order: usize| {
        let following =
            t * (2.0 / order as f64).sqrt() * last - ((order - 1) as f64 / order as f64).sqrt() * before;
        before = std::mem::replace(&mut last, following);
        before
    };
    (1..=count).map(next).collect()
}
