//! The options of all solvers.

use crate::domain::Domain;
use crate::operator::BasisKind;
use crate::{Error, Result};

/// Settings for a solver. What is left `None` takes the solver's default, which comes from the kept
/// samples alone. A solver passes over the options that it does not use.
///
/// ```
/// let mut options = sigmend::solver::Options::default();
/// options.sparsity = Some(12);
/// options.tolerance = Some(1e-10);
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The basis for [`Solver::rebuild`](super::Solver::rebuild).
    pub basis: BasisKind,
    /// The factor by which a threshold shrinks in each iteration, 0 < γ < 1. For `knockout` and
    /// `imat` it is the papers' exp(−β).
    pub gamma: Option<f64>,
    /// The iteration budget, at least 1.
    pub iterations: Option<usize>,
    /// The assumed number of nonzero coefficients, K, at least 1.
    pub sparsity: Option<usize>,
    /// The relative precision at which to stop, 0 ≤ ε < 1: of the residual for the hard-thresholding
    /// and greedy methods, of the duality gap for `bp`, `l1rls`, `ls-l1r` and `tv`, and of the last
    /// change for the rest. With 0, a method goes on while its budget lasts and it has a step to take.
    pub tolerance: Option<f64>,
    /// The weight λ > 0 of ‖x‖₁, in the signal's unit. It is added to ½‖b − Ax‖² by `l1rls`, and to
    /// ‖b − Ax‖² by `ls-l1r`, `ista` and `fista`.
    pub lambda: Option<f64>,
    /// λ as a share, between 0 and 1, of the least λ for which the solution is zero.
    pub relative_lambda: Option<f64>,
    /// A fixed step size, above 0. For `ista` it is the tutorial's 1/α.
    pub step: Option<f64>,
    /// For `gtst`: the threshold as a share of the largest entry outside the support, 0 < α ≤ 1.
    pub alpha: Option<f64>,
    /// For `omp`: the atoms added in each step, at least 1.
    pub atoms: Option<usize>,
    /// For `sira`: the probability that no noise passes the threshold, 0 < P < 1.
    pub probability: Option<f64>,
    /// For `sira`: detect and solve once, as in the tutorial's Algorithm 3.
    pub single_step: bool,
    /// For `inpmat`: the Tikhonov weight μ > 0, for ill-conditioned matrices.
    pub tikhonov: Option<f64>,
    /// For `inpmat`: this many alternating projections, at least 1, replace each least-squares fit.
    pub projections: Option<usize>,
    /// For `sbl`: a coefficient is dropped when its prior standard deviation falls below this, in
    /// the signal's unit. The tutorial's threshold T is 1/`prune`².
    pub prune: Option<f64>,
}

impl Options {
    /// Each numeric option's flag name, value and permitted range.
    fn numbers(&self) -> [(&'static str, Option<f64>, Domain); 13] {
        let count = |count: Option<usize>| count.map(|count| count as f64);
        [
            ("gamma", self.gamma, Domain::Fraction),
            ("iterations", count(self.iterations), Domain::Count),
            ("sparsity", count(self.sparsity), Domain::Count),
            ("tolerance", self.tolerance, Domain::FractionOrZero),
            ("lambda", self.lambda, Domain::Positive),
            ("relative-lambda", self.relative_lambda, Domain::Fraction),
            ("step", self.step, Domain::Positive),
            ("alpha", self.alpha, Domain::FractionOrOne),
            ("atoms", count(self.atoms), Domain::Count),
            ("probability", self.probability, Domain::Fraction),
            ("tikhonov", self.tikhonov, Domain::Positive),
            ("projections", count(self.projections), Domain::Count),
            ("prune", self.prune, Domain::Positive),
        ]
    }

    /// Refuses values that no solver can use.
    pub(crate) fn check(&self) -> Result<()> {
        if self.lambda.is_some() && self.relative_lambda.is_some() {
            return Err(Error::invalid("lambda and relative-lambda set the same weight; give one of them"));
        }
        self.numbers().into_iter().try_for_each(|(name, value, range)| range.check(name, value))
    }

    /// The value of each option that differs from its default, under its flag name.
    pub(crate) fn values(&self) -> impl Iterator<Item = (&'static str, serde_json::Value)> {
        let numbers = self.numbers().map(|(name, value, range)| match range {
            Domain::Count => (name, value.map(|count| (count as u64).into())),
            _ => (name, value.map(Into::into)),
        });
        let switches = [
            ("basis", (self.basis != BasisKind::default()).then(|| self.basis.name().into())),
            ("single-step", self.single_step.then_some(true.into())),
        ];
        switches.into_iter().chain(numbers).filter_map(|(name, value)| Some((name, value?)))
    }

    /// These options for measurements in units of `scale`. Options in the signal's unit change.
    pub(super) fn divided_by(&self, scale: f64) -> Self {
        let divided = |value: Option<f64>| value.map(|value| value / scale);
        Self { lambda: divided(self.lambda), prune: divided(self.prune), ..self.clone() }
    }
}
