//! Orthonormal bases in which a signal may be sparse.

mod dct;
mod dft;
mod dst;
mod interface;
mod products;

use std::sync::Arc;

use super::plans::Plans;
use crate::{Error, Result};
pub(crate) use dct::Makhoul;
pub use interface::Basis;
pub(crate) use interface::indicator;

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
