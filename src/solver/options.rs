//! The options of all solvers.

use std::fmt::Display;

use crate::domain::Domain;
use crate::named;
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
    /// For `inpmat` and `lls`: the Tikhonov weight μ > 0, for ill-conditioned matrices. With it, `lls` is
    /// ridge regression.
    pub tikhonov: Option<f64>,
    /// For `inpmat`: this many alternating projections, at least 1, replace each least-squares fit.
    pub projections: Option<usize>,
    /// For `sbl`: a coefficient is dropped when its prior standard deviation falls below this, in
    /// the signal's unit. The tutorial's threshold T is 1/`prune`².
    pub prune: Option<f64>,
}

/// An option as the command line and [`Options::set`] know it.
pub(crate) struct Flag {
    pub name: &'static str,
    /// What stands for its value in the help.
    pub placeholder: &'static str,
    pub help: &'static str,
    pub field: Field,
}

/// Where in [`Options`] a value is kept.
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Basis,
    Switch(fn(&mut Options) -> &mut bool),
    Count(fn(&mut Options) -> &mut Option<usize>),
    Number(Domain, fn(&mut Options) -> &mut Option<f64>),
}

/// Every option, in the order of reports. Flags, names and range checks all follow from this table.
pub(crate) const FLAGS: &[Flag] = &[
    Flag {
        name: "basis",
        placeholder: "BASIS",
        help: "Basis in which the signal is taken to be sparse [default: dct]",
        field: Field::Basis,
    },
    Flag {
        name: "single-step",
        placeholder: "",
        help: "sira: detect and solve once",
        field: Field::Switch(|options| &mut options.single_step),
    },
    Flag {
        name: "gamma",
        placeholder: "GAMMA",
        help: "Factor by which the threshold shrinks in each iteration, 0 < gamma < 1",
        field: Field::Number(Domain::Fraction, |options| &mut options.gamma),
    },
    Flag {
        name: "iterations",
        placeholder: "N",
        help: "Iteration budget",
        field: Field::Count(|options| &mut options.iterations),
    },
    Flag {
        name: "sparsity",
        placeholder: "K",
        help: "Assumed number of nonzero coefficients in a block",
        field: Field::Count(|options| &mut options.sparsity),
    },
    Flag {
        name: "tolerance",
        placeholder: "EPSILON",
        help: "Relative residual, duality gap or change at which to stop, 0 <= tolerance < 1",
        field: Field::Number(Domain::FractionOrZero, |options| &mut options.tolerance),
    },
    Flag {
        name: "lambda",
        placeholder: "LAMBDA",
        help: "Weight of the l1 norm in the signal's unit, above 0 [default: follows the signal's scale]",
        field: Field::Number(Domain::Positive, |options| &mut options.lambda),
    },
    Flag {
        name: "relative-lambda",
        placeholder: "SHARE",
        help: "That weight as a share of the least one that gives zero, 0 < share < 1",
        field: Field::Number(Domain::Fraction, |options| &mut options.relative_lambda),
    },
    Flag {
        name: "step",
        placeholder: "SIZE",
        help: "Fixed step size, above 0",
        field: Field::Number(Domain::Positive, |options| &mut options.step),
    },
    Flag {
        name: "alpha",
        placeholder: "ALPHA",
        help: "gtst: threshold as a share of the largest entry outside the support, 0 < alpha <= 1",
        field: Field::Number(Domain::FractionOrOne, |options| &mut options.alpha),
    },
    Flag {
        name: "atoms",
        placeholder: "R",
        help: "omp: atoms added in each step",
        field: Field::Count(|options| &mut options.atoms),
    },
    Flag {
        name: "probability",
        placeholder: "P",
        help: "sira: probability that no noise passes the threshold, 0 < P < 1",
        field: Field::Number(Domain::Fraction, |options| &mut options.probability),
    },
    Flag {
        name: "tikhonov",
        placeholder: "MU",
        help: "inpmat, lls: Tikhonov (ridge) weight, above 0",
        field: Field::Number(Domain::Positive, |options| &mut options.tikhonov),
    },
    Flag {
        name: "projections",
        placeholder: "N",
        help: "inpmat: alternating projections in place of each least-squares fit",
        field: Field::Count(|options| &mut options.projections),
    },
    Flag {
        name: "prune",
        placeholder: "DEVIATION",
        help: "sbl: drop a coefficient whose prior deviation is below this, in the signal's unit",
        field: Field::Number(Domain::Positive, |options| &mut options.prune),
    },
];

/// The value of an option that was set.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(untagged)]
pub(crate) enum Value {
    Name(&'static str),
    Switch(bool),
    Count(usize),
    Number(f64),
}

impl Options {
    /// The names that [`Options::set`] takes, which are those of the command's flags.
    pub fn names() -> impl Iterator<Item = &'static str> {
        FLAGS.iter().map(|flag| flag.name)
    }

    /// Sets an option by name, to a value as it would be typed. `_` may stand for `-` in the name.
    ///
    /// ```
    /// use sigmend::solver::{Options, Solver};
    ///
    /// let mut options = Options::default();
    /// options.set("sparsity", 12)?;
    /// options.set("basis", "dft")?;
    /// assert_eq!(options.sparsity, Some(12));
    /// assert!(Solver::named("omp")?.options().contains(&"sparsity"));
    /// assert!(options.set("gamma", 1.5).is_err());
    /// # Ok::<(), sigmend::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such option, or the value is not one that it can take. Nothing changes then.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<()> {
        let (name, text) = (named::flag(name), value.to_string());
        let flag = FLAGS.iter().find(|flag| flag.name == name);
        match flag.ok_or_else(|| named::unknown(&name, Self::names()))?.field {
            Field::Basis => self.basis = text.parse()?,
            Field::Switch(field) => *field(self) = named::switch(&name, &text)?,
            Field::Count(field) => {
                let count = named::count(&name, &text)?;
                Domain::Count.check(&name, Some(count as f64))?;
                *field(self) = Some(count);
            }
            Field::Number(domain, field) => {
                let number = Some(named::number(&name, &text)?);
                domain.check(&name, number)?;
                *field(self) = number;
            }
        }
        Ok(())
    }

    /// Refuses values that no solver can use.
    pub(crate) fn check(&self) -> Result<()> {
        if self.lambda.is_some() && self.relative_lambda.is_some() {
            return Err(Error::invalid("lambda and relative-lambda set the same weight; give one of them"));
        }
        let mut options = self.clone();
        FLAGS.iter().try_for_each(|flag| match flag.field {
            Field::Basis | Field::Switch(_) => Ok(()),
            Field::Count(field) => {
                Domain::Count.check(flag.name, field(&mut options).map(|count| count as f64))
            }
            Field::Number(domain, field) => domain.check(flag.name, *field(&mut options)),
        })
    }

    /// The value of each option that differs from its default, under its name.
    pub(crate) fn values(&self) -> impl Iterator<Item = (&'static str, Value)> {
        let mut options = self.clone();
        FLAGS.iter().filter_map(move |flag| {
            let value = match flag.field {
                Field::Basis => {
                    (options.basis != BasisKind::default()).then(|| Value::Name(options.basis.name()))
                }
                Field::Switch(field) => field(&mut options).then_some(Value::Switch(true)),
                Field::Count(field) => field(&mut options).map(Value::Count),
                Field::Number(_, field) => field(&mut options).map(Value::Number),
            };
            Some((flag.name, value?))
        })
    }

    /// These options for measurements in units of `scale`. Options in the signal's unit change.
    pub(crate) fn divided_by(&self, scale: f64) -> Self {
        let divided = |value: Option<f64>| value.map(|value| value / scale);
        Self { lambda: divided(self.lambda), prune: divided(self.prune), ..self.clone() }
    }
}
