//! Rebuilds real signals (EEG, wind speed, audio) from a subset of their samples.
//!
//! # A recording with outages
//!
//! ```
//! let mast = sigmend::io::open("data/synthetic_mast.csv", &Default::default())?;
//! let mut options = sigmend::fill::FillOptions::default();
//! options.set("channel", "Speed80")?;
//! options.set("max-gap", "all")?;
//! let filled = sigmend::fill::fill(&mast, &options)?;
//! assert!(filled.values(filled.channels()[0])?.iter().all(|speed| *speed >= 0.0));
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! [`fill`] also takes values in memory, and gives flags, intervals and the measured error.
//!
//! # One block with holes
//!
//! ```
//! use sigmend::signal::Kept;
//! use sigmend::solver::{Options, Solver};
//!
//! let truth: Vec<f64> = (0..1000).map(|n| (0.2 * f64::from(n)).sin()).collect();
//! let mut samples = truth.clone();
//! samples[400..420].fill(f64::NAN);
//!
//! let estimate = Solver::named("wiener")?.rebuild(&Kept::from_samples(&samples), &Options::default())?;
//! assert!((estimate.samples[410] - truth[410]).abs() < 0.05);
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! # A simulated loss on a file
//!
//! ```
//! use sigmend::io::{ReadOptions, open};
//! use sigmend::pipeline::{Settings, reconstruct};
//! use sigmend::solver::Solver;
//!
//! let reader = open("data/synthetic_eeg.edf", &ReadOptions::default())?;
//! let mut settings = Settings::default();
//! settings.channels = vec![0];
//! let report = reconstruct(&reader, Solver::named("wiener")?, 0.51, &settings)?;
//! assert!(report.normalized_error < report.linear_error);
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! For a matrix of your own, see [`solver`] and [`operator`]; for a matrix with missing entries,
//! [`completion`]. Pictures are in [`image`], complex arrays in [`radar`], and heartbeats in [`ecg`].
//!
//! # Conventions
//!
//! - A ratio is the share of the samples that is *dropped*.
//! - Samples are `f64` in physical units, and NaN marks a missing one.
//! - Channel indices count from 0 here, and positions from 1 on the command line.
//! - Bases are orthonormal, so kept samples give AAᵀ = I.
//! - The sparse solvers return Ψx̂, as in their papers, and may miss the kept samples. The others
//!   leave kept samples unchanged.
//! - Options start from `default()`, and their fields are then set one by one, since more may come.

mod cli;
pub mod completion;
mod domain;
pub mod ecg;
mod error;
mod experiment;
mod figures;
pub mod fill;
pub mod image;
pub mod io;
pub mod kind;
mod named;
pub mod operator;
mod parallel;
pub mod pipeline;
mod plot;
mod progress;
pub mod radar;
mod random;
pub mod signal;
pub mod solver;
mod sort;
mod text_table;
mod vector;

pub use cli::{run_command_line, run_with_arguments};
pub use error::{Error, Result};
pub use progress::{Monitor, Progress, unmonitored};
