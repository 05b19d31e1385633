//! Sensing operators: the A of b = Ax.
//!
//! | Measurements | Operator |
//! |---|---|
//! | Some samples of a signal that is sparse in a basis | [`Sampled`] |
//! | Any matrix times a sparse vector | [`Dense`], such as [`Dense::gaussian`] |
//! | Any matrix times a signal that is sparse in a basis | [`Indirect`] |
//! | Anything else | Your own [`Operator`] |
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
mod dense;
mod exhaustive;
mod gram;
mod indirect;
mod lanes;
mod plans;
mod sampled;
mod sensing;

pub use basis::{Basis, BasisKind};
pub(crate) use basis::{Makhoul, indicator};
pub use coherence::{coherence, guaranteed_sparsity, welch_bound};
pub use dense::Dense;
pub use exhaustive::{direct_search, rip_constant, spark};
pub use gram::Gram;
pub(crate) use gram::Products;
pub use indirect::Indirect;
pub(crate) use lanes::{LaneDct, Lanes, lanes_of};
pub use sampled::Sampled;

use crate::{Error, Result};

/// A linear map from N coefficients to M measurements. It need not be stored as a matrix.
///
/// The products of this crate's operators panic on slices of any other length than M and N.
pub trait Operator {
    /// M, the number of measurements.
    fn rows(&self) -> usize;

    /// N, the number of coefficients.
    fn columns(&self) -> usize;

    /// Overwrites `measurements` (length M) with A · `coefficients` (length N).
    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]);

    /// Overwrites `coefficients` (length N) with Aᵀ · `measurements` (length M).
    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]);

    /// As [`apply_transpose`](Operator::apply_transpose), where only the entries at `columns` are
    /// needed. The others may be overwritten or left alone.
    fn apply_transpose_at(&self, measurements: &[f64], _columns: &[usize], coefficients: &mut [f64]) {
        self.apply_transpose(measurements, coefficients);
    }

    /// The entries of AᵀA, if one of them costs much less than a product with A.
    fn gram(&self) -> Option<Box<dyn Gram + '_>> {
        None
    }

    /// This operator as a selection of a basis's rows, if it is one. Then AAᵀ = I, which solvers
    /// use, and methods that work on samples can run.
    fn as_sampled(&self) -> Option<&Sampled> {
        None
    }
}

/// One row of an operator.
pub(crate) fn row(operator: &dyn Operator, index: usize) -> Vec<f64> {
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
    if measurements.len() != operator.rows() {
        return Err(Error::invalid(format!(
            "{} measurements for an operator of {} rows; give one for each row",
            measurements.len(),
            operator.rows()
        )));
    }
    match measurements.iter().position(|value| !value.is_finite()) {
        Some(row) => {
            Err(Error::invalid(format!("measurement {row} is {}; it must be finite", measurements[row])))
        }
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
