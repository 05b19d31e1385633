//! What solvers may know of an operator beyond its two products.

use super::{Dense, Gram, Operator, Sampled, Shortcuts};
use crate::vector::{dot, vectorised};

pub enum Structure<'a> {
    Unknown,
    /// Each column is at hand.
    Stored(&'a Dense),
    /// AAᵀ = I, and the measurements are samples in time.
    Sampled(&'a Sampled),
    /// It is the real form of a complex operator, on (real, imaginary) pairs.
    Complex(Shortcuts<'a>),
}

impl dyn Operator + '_ {
    /// This operator as a selection of a basis's rows, if it is one.
    pub(crate) fn as_sampled(&self) -> Option<&Sampled> {
        match self.structure() {
            Structure::Sampled(sampled) => Some(sampled),
            Structure::Stored(_) | Structure::Complex(_) | Structure::Unknown => None,
        }
    }

    pub(crate) fn is_complex(&self) -> bool {
        matches!(self.structure(), Structure::Complex(_))
    }

    /// Whether it selects rows of an orthonormal basis, real or complex, so that AAᵀ = I.
    pub(crate) fn has_orthonormal_rows(&self) -> bool {
        matches!(
            self.structure(),
            Structure::Sampled(_) | Structure::Complex(Shortcuts { unitary_rows: true, .. })
        )
    }

    /// The entries of Aᵀ · `measurements` at `columns`. The others may be overwritten or left alone.
    pub(crate) fn apply_transpose_at(
        &self,
        measurements: &[f64],
        columns: &[usize],
        coefficients: &mut [f64],
    ) {
        match self.structure() {
            Structure::Stored(matrix) => vectorised!(for &column in columns {
                coefficients[column] = dot(matrix.column(column), measurements);
            }),
            Structure::Sampled(_) | Structure::Complex(_) | Structure::Unknown => {
                self.apply_transpose(measurements, coefficients)
            }
        }
    }

    /// The entries of AᵀA, if one of them costs much less than a product with A.
    pub(super) fn gram(&self) -> Option<Box<dyn Gram + '_>> {
        match self.structure() {
            Structure::Stored(matrix) => Some(Box::new(ColumnProducts(matrix))),
            Structure::Sampled(sampled) => sampled.basis().gram(sampled.positions()),
            Structure::Complex(shortcuts) => Some(Box::new(shortcuts.gram?)),
            Structure::Unknown => None,
        }
    }
}

struct ColumnProducts<'a>(&'a Dense);

impl Gram for ColumnProducts<'_> {
    fn entry(&self, first: usize, second: usize) -> f64 {
        vectorised!(dot(self.0.column(first), self.0.column(second)))
    }
}
