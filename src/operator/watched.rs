//! An operator that calls back before each product.

use super::{Complex64, ComplexOperator, Operator, Shortcuts, Structure};

/// Gives the results of the operator within, with its shortcuts. The Python package hears Ctrl-C through it; it
/// is no stable API.
#[doc(hidden)]
pub struct Watched<'a, Inner>(pub Inner, pub &'a dyn Fn());

impl<Inner> Watched<'_, Inner> {
    fn inner(&self) -> &Inner {
        (self.1)();
        &self.0
    }
}

impl<Inner: Operator> Operator for Watched<'_, Inner> {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn columns(&self) -> usize {
        self.0.columns()
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        self.inner().apply(coefficients, measurements);
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        self.inner().apply_transpose(measurements, coefficients);
    }

    fn structure(&self) -> Structure<'_> {
        self.inner().structure()
    }
}

impl<Inner: ComplexOperator> ComplexOperator for Watched<'_, Inner> {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn columns(&self) -> usize {
        self.0.columns()
    }

    fn apply(&self, coefficients: &[Complex64], measurements: &mut [Complex64]) {
        self.inner().apply(coefficients, measurements);
    }

    fn apply_adjoint(&self, measurements: &[Complex64], coefficients: &mut [Complex64]) {
        self.inner().apply_adjoint(measurements, coefficients);
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        self.inner().shortcuts()
    }
}
