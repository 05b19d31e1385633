//! The solvers, behind one interface.
//!
//! Pick a [`Solver`] by name. [`Solver::rebuild`] takes the kept samples of a block and returns the
//! whole block; [`Solver::solve`] takes any [`Operator`](crate::operator::Operator) A and measurements
//! b, and returns the x of b = Ax. Both report their iterations, their residual and why they stopped.
//!
//! ```
//! use sigmend::signal::Kept;
//! use sigmend::solver::{Options, Solver, Stop};
//!
//! // One cosine of the DCT, of which most samples are lost.
//! let cosine = |n: usize| (std::f64::consts::PI * 9.0 * (n as f64 + 0.5) / 200.0).cos();
//! let samples: Vec<f64> = (0..200).map(|n| if n * n % 11 < 2 { cosine(n) } else { f64::NAN }).collect();
//!
//! let estimate = Solver::named("omp")?.rebuild(&Kept::from_samples(&samples), &Options::default())?;
//! assert_eq!(estimate.stop, Stop::Converged);
//! assert!((0..200).all(|n| (estimate.samples[n] - cosine(n)).abs() < 1e-9));
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! Defaults come from the measurements alone and follow their scale: the same signal in another unit
//! gives the same result in that unit. Running out of iterations is a [`Stop`]; divergence is an error.
//! `docs/solvers.md` says which solver suits which problem.

pub(crate) mod auto;
mod baseline;
mod cholesky;
mod complex;
mod conjugate_gradients;
mod convex;
mod field;
mod greedy;
mod hard;
mod interface;
pub(crate) mod janssen;
mod options;
mod outcome;
mod papers;
mod pseudoinverse;
mod registry;
mod sbl;
mod scale;
mod significance;
mod sl0;
pub(crate) mod social;
mod soft;
mod support;
mod usage;
mod wiener;

pub(crate) use baseline::linear::interpolate as straight_lines;
pub use complex::ComplexSolution;
pub(crate) use conjugate_gradients::conjugate_gradients;
pub use interface::Solver;
use interface::{Method, Problem};
pub use options::Options;
pub(crate) use options::{FLAGS, Field};
pub use outcome::{Estimate, Solution, Stop};
pub(crate) use scale::squared_norm;

/// 95% of a Gaussian lies within this many standard deviations.
pub(crate) const INTERVAL: f64 = 1.96;
