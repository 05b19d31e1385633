//! What every basis provides.

use crate::operator::gram::Gram;

/// An orthonormal basis Ψ, planned once and shared between threads.
///
/// Signals and coefficients are flat slices of [`size`](Basis::size) values. Nothing is assumed of
/// their order, so an image or a Hermite expansion fits as well as a time series. The transforms
/// panic on slices of any other length.
pub trait Basis: std::fmt::Debug + Send + Sync {
    /// N, the number of samples and of coefficients.
    fn size(&self) -> usize;

    /// The least length of the `scratch` arguments. Their content does not matter.
    fn scratch_len(&self) -> usize;

    /// Overwrites `signal` with Ψ · `coefficients`.
    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], scratch: &mut [f64]);

    /// Overwrites `coefficients` with Ψᵀ · `signal`.
    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], scratch: &mut [f64]);

    /// The inner products of the basis vectors over the samples at `positions`, if they have a
    /// closed form. Other crates cannot name the result, so they cannot override this.
    #[doc(hidden)]
    fn gram(&self, _positions: &[usize]) -> Option<Box<dyn Gram>> {
        None
    }
}

impl dyn Basis + '_ {
    /// Ψ · `coefficients`, where an allocation does not matter.
    pub(crate) fn signal(&self, coefficients: &[f64]) -> Vec<f64> {
        assert_eq!(coefficients.len(), self.size(), "give one coefficient for each basis vector");
        let mut signal = vec![0.0; self.size()];
        self.synthesize(coefficients, &mut signal, &mut vec![0.0; self.scratch_len()]);
        signal
    }

    /// Ψᵀ · `signal`, where an allocation does not matter.
    pub(crate) fn coefficients(&self, signal: &[f64]) -> Vec<f64> {
        let mut coefficients = vec![0.0; self.size()];
        self.analyze(signal, &mut coefficients, &mut vec![0.0; self.scratch_len()]);
        coefficients
    }
}

/// Ones at `positions`, zeros elsewhere.
pub(crate) fn indicator(size: usize, positions: &[usize]) -> Vec<f64> {
    let mut values = vec![0.0; size];
    positions.iter().for_each(|&position| values[position] = 1.0);
    values
}
