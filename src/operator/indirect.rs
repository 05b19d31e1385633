//! A = BΨ: linear measurements of a signal, as a function of its coefficients.

use std::sync::Arc;

use super::{Basis, Dense, Operator, Structure};
use crate::{Error, Result};

/// A sensing matrix B applied to a signal that is sparse in a basis Ψ.
///
/// ```
/// use sigmend::operator::{BasisKind, Dense, Indirect, Operator};
/// use sigmend::solver::{Options, Solver};
///
/// let tone: Vec<f64> = (0..64).map(|n| (std::f64::consts::TAU * n as f64 / 8.0).sin()).collect();
/// let sensing = Dense::gaussian(16, 64, 1)?;
/// let mut measurements = [0.0; 16];
/// sensing.apply(&tone, &mut measurements);
///
/// let operator = Indirect::new(&sensing, BasisKind::Dft.plan(64))?;
/// let solution = Solver::named("omp")?.solve(&operator, &measurements, &Options::default())?;
/// let rebuilt = operator.signal(&solution.coefficients);
/// assert!(rebuilt.iter().zip(&tone).all(|(a, b)| (a - b).abs() < 1e-9));
/// # Ok::<(), sigmend::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Indirect {
    /// BΨ, multiplied out once: it is no larger than B and saves a transform in every product.
    product: Dense,
    basis: Arc<dyn Basis>,
}

impl Indirect {
    /// The product of `sensing` and `basis`.
    ///
    /// # Errors
    /// Unless the matrix has one column for each of the basis's samples.
    pub fn new(sensing: &Dense, basis: Arc<dyn Basis>) -> Result<Self> {
        if sensing.columns() != basis.size() {
            return Err(Error::invalid(format!(
                "a matrix of {} columns cannot measure a signal of {} samples; give them one size",
                sensing.columns(),
                basis.size()
            )));
        }
        let rows = sensing.transposed();
        let rows = (0..sensing.rows()).map(|row| basis.coefficients(rows.column(row)));
        Ok(Self { product: Dense::from_columns(basis.size(), rows).transposed(), basis })
    }

    /// The signal Ψx that these coefficients describe.
    ///
    /// # Panics
    /// Unless there is one coefficient for each column.
    pub fn signal(&self, coefficients: &[f64]) -> Vec<f64> {
        self.basis.signal(coefficients)
    }
}

impl Operator for Indirect {
    fn rows(&self) -> usize {
        self.product.rows()
    }

    fn columns(&self) -> usize {
        self.product.columns()
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        self.product.apply(coefficients, measurements);
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        self.product.apply_transpose(measurements, coefficients);
    }

    fn structure(&self) -> Structure<'_> {
        Structure::Stored(&self.product)
    }
}
