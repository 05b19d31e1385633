//! Sensing operators: the A of b = Ax.

mod basis;
mod dense;
mod lanes;
mod plans;
mod sampled;

pub(crate) use basis::Makhoul;
pub use basis::{Basis, BasisKind};
pub use dense::Dense;
pub(crate) use lanes::{LaneDct, Lanes, lanes_of};
pub use sampled::Sampled;

/// A linear map from N coefficients to M measurements. It need not be stored as a matrix.
pub trait Operator {
    /// M, the number of measurements.
    fn rows(&self) -> usize;

    /// N, the number of coefficients.
    fn columns(&self) -> usize;

    /// Overwrites `measurements` (length M) with A · `coefficients` (length N).
    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]);

    /// Overwrites `coefficients` (length N) with Aᵀ · `measurements` (length M).
    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]);

    /// This operator as a selection of a basis's rows, if it is one. Then AAᵀ = I, which solvers
    /// use, and methods that work on samples can run.
    fn as_sampled(&self) -> Option<&Sampled> {
        None
    }
}
