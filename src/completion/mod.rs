//! Low-rank matrix completion: MIMAT, singular value thresholding, Soft-Impute and SL0.
//!
//! All shrink the singular values of a guess and then look at the known entries again. They
//! follow Esmaeili, Asadi and Marvasti, Iterative Null-space Projection Method of Adaptive Thresholding
//! in Sparse Signal Recovery and Matrix Completion, section IV and Fig. 10.
//!
//! ```
//! use sigmend::completion::{Incomplete, Method, Options};
//!
//! // A multiplication table, which has rank 1, with every seventh entry hidden.
//! let table: Vec<f64> = (0..100).map(|index| ((index / 10 + 1) * (index % 10 + 1)) as f64).collect();
//! let known: Vec<bool> = (0..100).map(|index| index % 7 != 0).collect();
//! let matrix = Incomplete::new(10, 10, &table, &known)?;
//! let completed = matrix.complete(Method::Mimat, &Options::default())?;
//! assert_eq!(completed.rank, 1);
//! assert!((completed.entries[77] - 64.0).abs() < 1e-2);
//! # Ok::<(), sigmend::Error>(())
//! ```

mod incomplete;
mod mimat;
mod shrinkage;
mod sl0;
mod soft_impute;
mod svt;

use crate::domain::Domain;
use crate::solver::Stop;
use crate::{Error, Result};
pub use incomplete::Incomplete;
use shrinkage::{Rule, Shrunk};

/// A fit that meets this many entries for each of its degrees of freedom is no accident.
const WELL_DETERMINED: f64 = 1.25;
/// One known entry in this many is held out. More would put a matrix that can just be recovered out of reach.
const HELD_OUT: usize = 16;

/// A way to complete a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Raises the rank one at a time, with a threshold taken from the singular values.
    Mimat,
    /// MIMAT with a hard threshold, as in INPMAT: the singular values that pass are left as they are. This
    /// is not the printed method, but it recovers exactly from far fewer entries. With too few, it overfits: unless
    /// its fit is well determined, it is compared with [`Method::Mimat`] on held-out entries, and the better
    /// of the two answers.
    HardMimat,
    /// Singular value thresholding (Cai, Candès and Shen): the exact fit of about the least nuclear norm.
    Svt,
    /// Soft-Impute (Mazumder, Hastie and Tibshirani): least squares plus λ times the nuclear norm.
    SoftImpute,
    /// MIMAT with the non-negative garrote, s − μ²/s, and momentum. It is not the printed method either. It
    /// needs the fewest entries, and falls back as [`Method::HardMimat`] does.
    GarroteMimat,
    /// SL0 for matrices (Ghasemi, Malek-Mohammadi, Babaie-Zadeh and Jutten): descends a smoothed rank.
    Sl0,
}

/// Settings for [`Incomplete::complete`]. What is left `None` takes the method's default.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The most singular value decompositions to take in one fit, at least 1. The default is 3000.
    pub iterations: Option<usize>,
    /// The relative precision at which to stop, 0 ≤ ε < 1: of the residual on the known entries, or
    /// for Soft-Impute of the last change. The default is 10⁻⁵.
    pub tolerance: Option<f64>,
    /// For Soft-Impute: λ as a share, between 0 and 1, of the least λ that gives the zero matrix. The
    /// default is 0.01.
    pub relative_lambda: Option<f64>,
}

/// A completed matrix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completed {
    /// The low-rank estimate of every entry, known ones too, row after row.
    pub entries: Vec<f64>,
    /// Its rank.
    pub rank: usize,
    /// The iterations that ran.
    pub iterations: usize,
    /// Its Euclidean distance from the known entries.
    pub residual: f64,
    /// Why the method stopped.
    pub stop: Stop,
    /// The method that gave the entries: the one asked for, or [`Method::Mimat`] after a fall-back.
    pub method: Method,
}

struct Fit {
    method: Method,
    estimate: Shrunk,
    iterations: usize,
    stop: Stop,
}

impl Incomplete {
    /// Estimates every entry. A row or column with no known entry comes back as zeros.
    ///
    /// # Errors
    /// If an option is out of range, or the estimate is not finite.
    pub fn complete(&self, method: Method, options: &Options) -> Result<Completed> {
        Domain::Count.check("iterations", options.iterations.map(|count| count as f64))?;
        Domain::FractionOrZero.check("tolerance", options.tolerance)?;
        Domain::Fraction.check("relative_lambda", options.relative_lambda)?;
        let fit = self.fit(method, options);
        let determined = fit.stop == Stop::Direct
            || fit.stop == Stop::Converged && self.oversampling(fit.estimate.rank) >= WELL_DETERMINED;
        let may_overfit = matches!(method, Method::HardMimat | Method::GarroteMimat) && !determined;
        let overfits = may_overfit && !self.beats_mimat(method, options);
        self.finish(if overfits { self.fit(Method::Mimat, options) } else { fit })
    }

    /// Whether `method` predicts held-out entries better than the soft threshold does.
    fn beats_mimat(&self, method: Method, options: &Options) -> bool {
        let (training, held_out) = self.split(HELD_OUT);
        let error = |method| held_out.residual(&training.fit(method, options).estimate.matrix).norm();
        error(method) < error(Method::Mimat)
    }

    fn fit(&self, method: Method, options: &Options) -> Fit {
        let mut estimate = self.zero();
        if self.values.amax() == 0.0 {
            return Fit { method, estimate, iterations: 0, stop: Stop::Direct };
        }
        let least = options.tolerance.unwrap_or(1e-5) * self.values.norm();
        let (budget, lambda) = (options.iterations.unwrap_or(3000), options.relative_lambda.unwrap_or(0.01));
        // A step improves the estimate and says whether it has converged.
        let mut step: Box<dyn FnMut(&mut Shrunk) -> bool> = match method {
            Method::Mimat => Box::new(mimat::step(self, least, Rule::Soft)),
            Method::HardMimat => Box::new(mimat::step(self, least, Rule::Hard)),
            Method::GarroteMimat => Box::new(mimat::step(self, least, Rule::Garrote)),
            Method::Svt => Box::new(svt::step(self, least)),
            Method::SoftImpute => Box::new(soft_impute::step(self, least, lambda)),
            Method::Sl0 => Box::new(sl0::step(self, least, budget)),
        };
        let (iterations, stop) = match (1..=budget).find(|_| step(&mut estimate)) {
            Some(iterations) => (iterations, Stop::Converged),
            None => (budget, Stop::IterationLimit),
        };
        Fit { method, estimate, iterations, stop }
    }

    fn finish(&self, Fit { method, estimate, iterations, stop }: Fit) -> Result<Completed> {
        let entries: Vec<f64> = estimate.matrix.transpose().iter().map(|entry| entry * self.scale).collect();
        if !entries.iter().all(|entry| entry.is_finite()) {
            return Err(Error::Numerical(
                "the completed matrix is not finite; scale the entries down".into(),
            ));
        }
        let residual = self.residual(&estimate.matrix).norm() * self.scale;
        Ok(Completed { entries, rank: estimate.rank, iterations, residual, stop, method })
    }
}
