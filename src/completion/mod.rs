//! Low-rank matrix completion: MIMAT, singular value thresholding and Soft-Impute.
//!
//! All three shrink the singular values of a guess and then look at the known entries again. They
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

mod mimat;
mod shrinkage;
mod soft_impute;
mod svt;

use nalgebra::DMatrix;

use crate::domain::Domain;
use crate::solver::Stop;
use crate::{Error, Result};
use shrinkage::Shrunk;

/// A way to complete a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Raises the rank one at a time, with a threshold taken from the singular values.
    Mimat,
    /// MIMAT with a hard threshold, as in INPMAT: the singular values that pass are left as they are. This
    /// is not the printed method, but it recovers exactly from far fewer entries.
    HardMimat,
    /// Singular value thresholding (Cai, Candès and Shen): the exact fit of about the least nuclear norm.
    Svt,
    /// Soft-Impute (Mazumder, Hastie and Tibshirani): least squares plus λ times the nuclear norm.
    SoftImpute,
}

/// Settings for [`Incomplete::complete`]. What is left `None` takes the method's default.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The most singular value decompositions to take, at least 1. The default is 3000.
    pub iterations: Option<usize>,
    /// The relative precision at which to stop, 0 ≤ ε < 1: of the residual on the known entries, or
    /// for Soft-Impute of the last change. The default is 10⁻⁵.
    pub tolerance: Option<f64>,
    /// For Soft-Impute: λ as a share, between 0 and 1, of the least λ that gives the zero matrix. The
    /// default is 0.01.
    pub relative_lambda: Option<f64>,
}

/// A matrix of which some entries are known.
#[derive(Clone, Debug)]
pub struct Incomplete {
    /// The known entries in units of `scale`, and zeros.
    values: DMatrix<f64>,
    /// 1 where an entry is known, and 0.
    mask: DMatrix<f64>,
    scale: f64,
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
}

impl Incomplete {
    /// A matrix from its `entries`, row after row. Only those that are `known` are read, so zero is an
    /// entry like any other.
    ///
    /// # Errors
    /// Unless both slices have `rows` × `columns` items, at least one, and the known entries are finite.
    pub fn new(rows: usize, columns: usize, entries: &[f64], known: &[bool]) -> Result<Self> {
        if entries.is_empty()
            || rows.checked_mul(columns) != Some(entries.len())
            || known.len() != entries.len()
        {
            return Err(Error::invalid(format!(
                "{} entries and {} flags do not make a {rows} x {columns} matrix with at least one entry",
                entries.len(),
                known.len()
            )));
        }
        if let Some(index) = (0..entries.len()).find(|&index| known[index] && !entries[index].is_finite()) {
            let (row, column, entry) = (index / columns, index % columns, entries[index]);
            return Err(Error::invalid(format!(
                "the entry in row {row}, column {column} is {entry}; mark it as unknown"
            )));
        }
        let values = entries.iter().zip(known).map(|(&entry, &known)| if known { entry } else { 0.0 });
        let values = DMatrix::from_row_iterator(rows, columns, values);
        let mask = DMatrix::from_row_iterator(rows, columns, known.iter().map(|&known| f64::from(known)));
        let scale = values.amax();
        Ok(Self { values: if scale > 0.0 { values / scale } else { values }, mask, scale })
    }

    /// Estimates every entry. A row or column with no known entry comes back as zeros.
    ///
    /// # Errors
    /// If an option is out of range, or the estimate is not finite.
    pub fn complete(&self, method: Method, options: &Options) -> Result<Completed> {
        Domain::Count.check("iterations", options.iterations.map(|count| count as f64))?;
        Domain::FractionOrZero.check("tolerance", options.tolerance)?;
        Domain::Fraction.check("relative_lambda", options.relative_lambda)?;
        let least = options.tolerance.unwrap_or(1e-5) * self.values.norm();
        let budget = options.iterations.unwrap_or(3000);
        match method {
            _ if self.scale == 0.0 => self.finish(&self.zero(), 0, Stop::Direct),
            Method::Mimat | Method::HardMimat => {
                self.iterate(budget, mimat::step(self, least, method == Method::HardMimat))
            }
            Method::Svt => self.iterate(budget, svt::step(self, least)),
            Method::SoftImpute => {
                self.iterate(budget, soft_impute::step(self, least, options.relative_lambda.unwrap_or(0.01)))
            }
        }
    }

    /// Repeats `step`, which improves an estimate and says whether it has converged.
    fn iterate(&self, budget: usize, mut step: impl FnMut(&mut Shrunk) -> bool) -> Result<Completed> {
        let mut estimate = self.zero();
        match (1..=budget).find(|_| step(&mut estimate)) {
            Some(iterations) => self.finish(&estimate, iterations, Stop::Converged),
            None => self.finish(&estimate, budget, Stop::IterationLimit),
        }
    }

    fn finish(&self, estimate: &Shrunk, iterations: usize, stop: Stop) -> Result<Completed> {
        let entries: Vec<f64> = estimate.matrix.transpose().iter().map(|entry| entry * self.scale).collect();
        if !entries.iter().all(|entry| entry.is_finite()) {
            return Err(Error::Numerical(
                "the completed matrix is not finite; scale the entries down".into(),
            ));
        }
        let residual = self.residual(&estimate.matrix).norm() * self.scale;
        Ok(Completed { entries, rank: estimate.rank, iterations, residual, stop })
    }

    fn zero(&self) -> Shrunk {
        Shrunk { matrix: DMatrix::zeros(self.values.nrows(), self.values.ncols()), rank: 0 }
    }

    /// What `estimate` lacks at the known entries, and zero elsewhere.
    fn residual(&self, estimate: &DMatrix<f64>) -> DMatrix<f64> {
        (&self.values - estimate).component_mul(&self.mask)
    }

    /// The known entries, with `estimate` between them.
    fn filled(&self, estimate: &DMatrix<f64>) -> DMatrix<f64> {
        self.residual(estimate) + estimate
    }
}
