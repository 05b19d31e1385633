//! The options of all solvers.

use crate::operator::BasisKind;
use crate::{Error, Result};

/// Settings for a solver. What is left `None` takes the solver's default, which comes from the kept
/// samples alone. A solver passes over the options that it does not use.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The basis for [`Solver::rebuild`](super::Solver::rebuild).
    pub basis: BasisKind,
    /// The factor by which a threshold shrinks in each iteration, 0 < γ < 1.
    pub gamma: Option<f64>,
    /// The iteration budget, at least 1.
    pub iterations: Option<usize>,
    /// The assumed number of nonzero coefficients, K, at least 1.
    pub sparsity: Option<usize>,
}

impl Options {
    /// Refuses values that no solver can use.
    pub(crate) fn check(&self) -> Result<()> {
        if let Some(gamma) = self.gamma.filter(|gamma| !(*gamma > 0.0 && *gamma < 1.0)) {
            return Err(Error::invalid(format!("gamma is {gamma}; it must lie in 0 < gamma < 1")));
        }
        for (name, count) in [("iterations", self.iterations), ("sparsity", self.sparsity)] {
            if count == Some(0) {
                return Err(Error::invalid(format!("{name} is 0; it must be at least 1")));
            }
        }
        Ok(())
    }

    /// The flag names of the options that differ from their defaults.
    pub(crate) fn given(&self) -> Vec<&'static str> {
        [
            ("basis", self.basis != BasisKind::default()),
            ("gamma", self.gamma.is_some()),
            ("iterations", self.iterations.is_some()),
            ("sparsity", self.sparsity.is_some()),
        ]
        .into_iter()
        .filter_map(|(name, given)| given.then_some(name))
        .collect()
    }

    /// These options for measurements in units of `scale`. Options in the signal's unit change.
    pub(super) fn divided_by(&self, _scale: f64) -> Self {
        self.clone()
    }
}
