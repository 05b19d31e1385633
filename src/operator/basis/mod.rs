//! Orthonormal bases in which a signal may be sparse.

mod dct;
mod dft;
mod dst;
mod products;

use std::sync::Arc;

use super::Gram;
use super::plans::Plans;
use crate::{Error, Result};
pub(crate) use dct::Makhoul;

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

/// The built-in bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BasisKind {
    /// The orthonormal DCT-II.
    #[default]
    Dct,
    /// The orthonormal DST-II. Coefficient k belongs to sin(π(2n + 1)(k + 1)/2N).
    Dst,
    /// The real orthonormal Fourier basis: the constant, then the cosine and the sine of each
    /// frequency in turn. For even N the last vector is the alternating one.
    Dft,
}

impl std::str::FromStr for BasisKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::invalid(format!("unknown basis {name:?}; choose one of {names}"))
        })
    }
}

impl BasisKind {
    pub(crate) const ALL: [Self; 3] = [Self::Dct, Self::Dst, Self::Dft];

    /// The name that `--basis` and [`str::parse`] take.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dct => "dct",
            Self::Dst => "dst",
            Self::Dft => "dft",
        }
    }

    /// The basis for `size` samples. Recent plans are reused.
    pub fn plan(self, size: usize) -> Arc<dyn Basis> {
        static PLANS: Plans<(BasisKind, usize), Arc<dyn Basis>> = Plans::new();
        PLANS.get((self, size), || match self {
            Self::Dct => Arc::new(dct::Dct::new(size)),
            Self::Dst => Arc::new(dst::Dst::new(size)),
            Self::Dft => Arc::new(dft::Dft::new(size)),
        })
    }
}
