//! Orthonormal bases in which a signal may be sparse.

mod dct;

use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use dct::Makhoul;

/// An orthonormal basis Ψ, planned once and shared between threads.
///
/// Signals and coefficients are flat slices of [`size`](Basis::size) values. Nothing is assumed of
/// their order, so an image or a Hermite expansion fits as well as a time series.
pub trait Basis: std::fmt::Debug + Send + Sync {
    /// N, the number of samples and of coefficients.
    fn size(&self) -> usize;

    /// The least length of the `scratch` arguments. Their content does not matter.
    fn scratch_len(&self) -> usize;

    /// Overwrites `signal` with Ψ · `coefficients`.
    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], scratch: &mut [f64]);

    /// Overwrites `coefficients` with Ψᵀ · `signal`.
    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], scratch: &mut [f64]);
}

/// The built-in bases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BasisKind {
    /// The orthonormal DCT-II.
    #[default]
    Dct,
}

/// How many plans are remembered. A run needs two for each sampling rate: full and last blocks.
const REMEMBERED_PLANS: usize = 8;

impl BasisKind {
    /// The basis for `size` samples. Recent plans are reused.
    pub fn plan(self, size: usize) -> Arc<dyn Basis> {
        static PLANS: Mutex<Vec<(BasisKind, Arc<dyn Basis>)>> = Mutex::new(Vec::new());
        let mut plans = PLANS.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, plan)) = plans.iter().find(|(kind, plan)| *kind == self && plan.size() == size) {
            return Arc::clone(plan);
        }
        let plan: Arc<dyn Basis> = match self {
            Self::Dct => Arc::new(dct::Dct::new(size)),
        };
        if plans.len() == REMEMBERED_PLANS {
            plans.remove(0);
        }
        plans.push((self, Arc::clone(&plan)));
        plan
    }
}
