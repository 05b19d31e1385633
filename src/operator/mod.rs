//! Sensing operators: the A of b = Ax.
//!
//! | Measurements | Operator |
//! |---|---|
//! | Some samples of a signal that is sparse in a basis | [`Sampled`] |
//! | Any matrix times a sparse vector | [`Dense`], such as [`Dense::gaussian`] |
//! | Any matrix times a signal that is sparse in a basis | [`Indirect`] |
//! | Some samples of a complex signal that is sparse in the 1-D or 2-D DFT | [`PartialFourier`] |
//! | A complex matrix times a sparse vector | [`ComplexDense`] |
//! | Anything else | Your own [`Operator`] or [`ComplexOperator`] |
//!
//! [`coherence`], [`spark`] and [`rip_constant`] tell how sparse a vector must be for an operator to
//! determine it.
//!
//! ```
//! use sigmend::operator::{Dense, coherence, guaranteed_sparsity, welch_bound};
//!
//! let matrix = Dense::bernoulli(200, 256, 7)?;
//! let coherence = coherence(&matrix);
//! assert!(coherence >= welch_bound(200, 256));
//! assert!(guaranteed_sparsity(coherence) >= 1);
//! # Ok::<(), sigmend::Error>(())
//! ```

mod basis;
mod coherence;
mod complex;
mod dense;
mod exhaustive;
mod fourier;
mod gram;
mod indirect;
mod lanes;
mod plans;
mod sampled;
mod sensing;
mod structure;
mod watched;

pub use basis::{Basis, BasisKind};
pub(crate) use basis::{Makhoul, indicator};
pub use coherence::{coherence, guaranteed_sparsity, welch_bound};
pub use complex::{ComplexDense, ComplexOperator};
pub(crate) use complex::{Realified, Shortcuts};
pub use dense::Dense;
pub use exhaustive::{direct_search, rip_constant, spark};
pub use fourier::PartialFourier;
pub(crate) use fourier::{Fourier, plane};
use gram::Gram;
pub(crate) use gram::Products;
pub use indirect::Indirect;
pub(crate) use lanes::{LaneDct, LaneFft, Lanes, Pack, lanes_of, lanes_of_mut};
pub use num_complex::Complex64;
pub use sampled::Sampled;
pub(crate) use sensing::MOST_ENTRIES;
pub(crate) use structure::Structure;
pub use watched::Watched;

use crate::{Error, Result};

/// A linear map from N coefficients to M measurements. It need not be stored as a matrix.
///
/// The products of this crate's operators panic on slices of any other length than M and N.
///
/// ```
/// use sigmend::operator::Operator;
/// use sigmend::solver::{Options, Solver};
///
/// /// Each measurement is the sum of two neighbouring coefficients.
/// struct Blur(usize);
///
/// impl Operator for Blur {
///     fn rows(&self) -> usize {
///         self.0 - 1
///     }
///     fn columns(&self) -> usize {
///         self.0
///     }
///     fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
///         for (sum, pair) in measurements.iter_mut().zip(coefficients.windows(2)) {
///             *sum = pair[0] + pair[1];
///         }
///     }
///     fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
///         coefficients.fill(0.0);
///         for (row, measurement) in measurements.iter().enumerate() {
///             coefficients[row] += measurement;
///             coefficients[row + 1] += measurement;
///         }
///     }
/// }
///
/// let solution = Solver::named("bp")?.solve(&Blur(6), &[0.0, 4.0, 4.0, 0.0, 0.0], &Options::default())?;
/// assert!((solution.coefficients[2] - 4.0).abs() < 1e-6);
/// # Ok::<(), sigmend::Error>(())
/// ```
pub trait Operator {
    /// M, the number of measurements.
    fn rows(&self) -> usize;

    /// N, the number of coefficients.
    fn columns(&self) -> usize;

    /// Overwrites `measurements` (length M) with A · `coefficients` (length N).
    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]);

    /// Overwrites `coefficients` (length N) with Aᵀ · `measurements` (length M).
    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]);

    /// The shortcuts that solvers may take. Other crates cannot name the result, so they cannot
    /// override this.
    #[doc(hidden)]
    fn structure(&self) -> Structure<'_> {
        Structure::Unknown
    }
}

/// One row of an operator.
pub(crate) fn row(operator: &dyn Operator, index: usize) -> Vec<f64> {
    if let Structure::Stored(matrix) = operator.structure() {
        return (0..matrix.columns()).map(|column| matrix.column(column)[index]).collect();
    }
    let mut row = vec![0.0; operator.columns()];
    operator.apply_transpose(&indicator(operator.rows(), &[index]), &mut row);
    row
}

/// One column of an operator.
pub(crate) fn column(operator: &dyn Operator, index: usize) -> Vec<f64> {
    let mut column = vec![0.0; operator.rows()];
    operator.apply(&indicator(operator.columns(), &[index]), &mut column);
    column
}

/// Refuses anything but one finite measurement for each row.
pub(crate) fn check_measurements(operator: &dyn Operator, measurements: &[f64]) -> Result<()> {
    let width = 1 + usize::from(operator.is_complex());
    if measurements.len() != operator.rows() {
        return Err(Error::invalid(format!(
            "{} measurements for an operator of {} rows; give one for each row",
            measurements.len() / width,
            operator.rows() / width
        )));
    }
    match measurements.iter().position(|value| !value.is_finite()) {
        Some(row) => Err(Error::invalid(format!(
            "measurement {} is {}; it must be finite",
            row / width,
            measurements[row]
        ))),
        None => Ok(()),
    }
}

#[track_caller]
fn check_lengths(operator: &dyn Operator, measurements: &[f64], coefficients: &[f64]) {
    assert_eq!(
        (measurements.len(), coefficients.len()),
        (operator.rows(), operator.columns()),
        "the numbers of measurements and coefficients must be the operator's rows and columns"
    );
}
