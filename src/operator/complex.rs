//! Complex operators, and the real form in which solvers work on them.

use std::f64::consts::TAU;
use std::ops::Deref;

use bytemuck::{cast_slice, cast_slice_mut};
use num_complex::Complex64;

use super::sensing::check_shape;
use super::{Dense, Gram, Operator, Structure};
use crate::Result;
use crate::vector::{dot, vectorised};

/// A linear map from N complex coefficients to M complex measurements, for
/// [`Solver::solve_complex`](crate::solver::Solver::solve_complex).
///
/// The products of this crate's operators panic on slices of any other length than M and N.
pub trait ComplexOperator {
    /// M, the number of measurements.
    fn rows(&self) -> usize;

    /// N, the number of coefficients.
    fn columns(&self) -> usize;

    /// Overwrites `measurements` (length M) with A · `coefficients` (length N).
    fn apply(&self, coefficients: &[Complex64], measurements: &mut [Complex64]);

    /// Overwrites `coefficients` (length N) with Aᴴ · `measurements` (length M): the *conjugate* transpose.
    fn apply_adjoint(&self, measurements: &[Complex64], coefficients: &mut [Complex64]);

    /// The shortcuts that solvers may take. Other crates cannot name the result, so they cannot
    /// override this.
    #[doc(hidden)]
    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts::default()
    }
}

/// What solvers may know of a complex operator beyond its two products.
#[derive(Clone, Copy, Default)]
pub struct Shortcuts<'a> {
    /// Whether it is some rows of a unitary matrix, so that AAᴴ = I.
    pub(super) unitary_rows: bool,
    pub(super) gram: Option<&'a dyn ComplexGram>,
}

/// AᴴA, an entry at a time.
pub(super) trait ComplexGram {
    /// The conjugate of the first column, times the second.
    fn product(&self, first: usize, second: usize) -> Complex64;
}

/// A complex operator as a real one of twice the rows and columns, on (real, imaginary) pairs.
///
/// Sums, least squares and pseudo-inverses are then the real ones. Only magnitudes differ.
pub(crate) struct Realified<P>(pub P);

impl<P: Deref<Target: ComplexOperator>> Operator for Realified<P> {
    fn rows(&self) -> usize {
        2 * self.0.rows()
    }

    fn columns(&self) -> usize {
        2 * self.0.columns()
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        self.0.apply(cast_slice(coefficients), cast_slice_mut(measurements));
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        self.0.apply_adjoint(cast_slice(measurements), cast_slice_mut(coefficients));
    }

    fn structure(&self) -> Structure<'_> {
        Structure::Complex(self.0.shortcuts())
    }
}

/// Column 2k of the real form is complex column k, and column 2k + 1 is i times that.
impl Gram for &dyn ComplexGram {
    fn entry(&self, first: usize, second: usize) -> f64 {
        let product = self.product(first / 2, second / 2);
        match (first % 2, second % 2) {
            (0, 1) => -product.im,
            (1, 0) => product.im,
            _ => product.re,
        }
    }
}

/// A complex matrix of one's own.
#[derive(Clone, Debug, PartialEq)]
pub struct ComplexDense {
    real: Dense,
    imaginary: Dense,
}

impl ComplexDense {
    /// A matrix from its entries, row after row.
    ///
    /// # Errors
    /// Unless there are `rows` × `columns` entries, at least one, and all are finite.
    pub fn from_rows(rows: usize, columns: usize, entries: &[Complex64]) -> Result<Self> {
        let part = |of: fn(&Complex64) -> f64| {
            Dense::from_rows(rows, columns, &entries.iter().map(of).collect::<Vec<_>>())
        };
        Ok(Self { real: part(|entry| entry.re)?, imaginary: part(|entry| entry.im)? })
    }

    /// Fourier samples at arbitrary instants: the entry of instant t and frequency f is exp(j2πft).
    ///
    /// ```
    /// use sigmend::operator::{Complex64, ComplexDense};
    /// use sigmend::solver::{Options, Solver};
    ///
    /// let seconds = [0.013, 0.171, 0.238, 0.455, 0.502, 0.777, 0.931];
    /// let hertz: Vec<f64> = (0..50).map(f64::from).collect();
    /// let samples = seconds.map(|t| Complex64::cis(std::f64::consts::TAU * 31.0 * t));
    /// let matrix = ComplexDense::fourier(&seconds, &hertz)?;
    /// let solution = Solver::named("omp")?.solve_complex(&matrix, &samples, &Options::default())?;
    /// assert!((solution.coefficients[31] - 1.0).norm() < 1e-9);
    /// # Ok::<(), sigmend::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless all are finite, and they make between 1 and 2²⁸ entries.
    pub fn fourier(instants: &[f64], frequencies: &[f64]) -> Result<Self> {
        check_shape(instants.len(), frequencies.len())?;
        let row = |&t: &f64| frequencies.iter().map(move |f| Complex64::cis(TAU * f * t));
        Self::from_rows(instants.len(), frequencies.len(), &instants.iter().flat_map(row).collect::<Vec<_>>())
    }

    /// The conjugate of a column, times the vector with these parts.
    fn correlation(&self, column: usize, real: &[f64], imaginary: &[f64]) -> Complex64 {
        let (a, b) = (self.real.column(column), self.imaginary.column(column));
        vectorised!(Complex64::new(dot(a, real) + dot(b, imaginary), dot(a, imaginary) - dot(b, real)))
    }
}

impl ComplexOperator for ComplexDense {
    fn rows(&self) -> usize {
        self.real.rows()
    }

    fn columns(&self) -> usize {
        self.real.columns()
    }

    fn apply(&self, coefficients: &[Complex64], measurements: &mut [Complex64]) {
        check_lengths(self, measurements, coefficients);
        measurements.fill(Complex64::ZERO);
        for (column, coefficient) in coefficients.iter().enumerate().filter(|(_, x)| **x != Complex64::ZERO) {
            let entries = self.real.column(column).iter().zip(self.imaginary.column(column));
            for (measurement, (&real, &imaginary)) in measurements.iter_mut().zip(entries) {
                *measurement += Complex64::new(real, imaginary) * coefficient;
            }
        }
    }

    fn apply_adjoint(&self, measurements: &[Complex64], coefficients: &mut [Complex64]) {
        check_lengths(self, measurements, coefficients);
        let (real, imaginary): (Vec<f64>, Vec<f64>) = measurements.iter().map(|b| (b.re, b.im)).unzip();
        for (column, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient = self.correlation(column, &real, &imaginary);
        }
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts { unitary_rows: false, gram: Some(self) }
    }
}

impl ComplexGram for ComplexDense {
    fn product(&self, first: usize, second: usize) -> Complex64 {
        self.correlation(first, self.real.column(second), self.imaginary.column(second))
    }
}

#[track_caller]
pub(super) fn check_lengths(
    operator: &dyn ComplexOperator,
    measurements: &[Complex64],
    coefficients: &[Complex64],
) {
    super::check_lengths(&Realified(operator), cast_slice(measurements), cast_slice(coefficients));
}
