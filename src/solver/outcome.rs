//! What a solver returns.

use crate::operator::Sampled;

/// Why a solver stopped. Divergence is not among these: it is [`Error::Numerical`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The answer has a closed form.
    Direct,
    /// The method's tolerance was met.
    Converged,
    /// The support reached its cap.
    SupportLimit,
    /// The iterations were used up.
    IterationLimit,
    /// Further steps would not improve the estimate, though the tolerance is not met.
    Stalled,
}

impl Stop {
    /// The name used in reports, such as `support_limit`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Converged => "converged",
            Self::SupportLimit => "support_limit",
            Self::IterationLimit => "iteration_limit",
            Self::Stalled => "stalled",
        }
    }
}

/// The coefficients found for b = Ax.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The estimate of x.
    pub coefficients: Vec<f64>,
    /// The posterior variance of each coefficient, from solvers that have one.
    pub variances: Option<Vec<f64>>,
    /// The iterations that ran.
    pub iterations: usize,
    /// ‖b − Ax‖₂.
    pub residual: f64,
    /// Why the solver stopped.
    pub stop: Stop,
}

impl Solution {
    /// [`Solver`](super::Solver) works out the residual, so that no method has to.
    pub(crate) fn new(coefficients: Vec<f64>, iterations: usize, stop: Stop) -> Self {
        Self { coefficients, variances: None, iterations, residual: 0.0, stop }
    }

    /// The block that these coefficients describe.
    pub(super) fn into_estimate(self, operator: &Sampled) -> Estimate {
        Estimate::new(operator.signal(&self.coefficients), self.iterations, self.stop)
    }
}

/// A rebuilt block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// A value for every slot.
    pub samples: Vec<f64>,
    /// The standard deviation of each value, 0 at kept samples, from solvers that have one.
    pub deviations: Option<Vec<f64>>,
    /// The iterations that ran.
    pub iterations: usize,
    /// The Euclidean distance from the kept samples.
    pub residual: f64,
    /// Why the solver stopped.
    pub stop: Stop,
}

impl Estimate {
    /// [`Solver`](super::Solver) works out the residual, so that no method has to.
    pub(crate) fn new(samples: Vec<f64>, iterations: usize, stop: Stop) -> Self {
        Self { samples, deviations: None, iterations, residual: 0.0, stop }
    }
}
