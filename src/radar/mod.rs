//! Complex signals and radar returns: 1-D and 2-D arrays that are rebuilt whole, in the complex DFT.
//!
//! The image of inverse synthetic aperture radar (ISAR) is the 2-D DFT of the returns, so a few
//! scatterers make a sparse image and a missing return smears it.
//!
//! ```
//! use sigmend::operator::Complex64;
//! use sigmend::radar::{self, Array, Settings};
//!
//! // One scatterer, between the bins of a 32 x 32 image. Most returns are lost.
//! let echo = |index: usize| Complex64::cis(0.7 * (index / 32) as f64 - 1.9 * (index % 32) as f64);
//! let lost = |index: usize| index * index % 7 > 1;
//! let returns = (0..1024).map(|index| if lost(index) { f64::NAN.into() } else { echo(index) });
//!
//! let scene = Array::complex(&[32, 32], returns.collect())?;
//! let filled = radar::fill(&scene, &Settings::default(), &sigmend::unmonitored)?;
//! assert!((filled.array.values()[2] - echo(2)).norm() < 1e-6);
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! `docs/radar.md` describes the methods.

mod array;
mod figure;
mod fill;
mod holdout;
mod lanes;
mod samples;
mod scatterers;
mod selection;
mod settings;
mod simulate;
mod spectrum;
mod traces;

pub use array::Array;
pub(crate) use figure::images;
pub(crate) use fill::complete;
pub use fill::{FillReport, Filled, fill};
pub use settings::Settings;
pub use simulate::{LossReport, Rebuilt, reconstruct, sweep};
