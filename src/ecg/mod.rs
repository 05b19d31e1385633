//! ECG: finding QRS complexes, and recovering them in the Hermite basis.
//!
//! This follows section 6.4 of the tutorial of Stanković et al. It measures how well that method does on a
//! recording. To mend real gaps in an ECG, use [`fill`](crate::fill).
//!
//! ```
//! use sigmend::ecg::{self, Hermite};
//! use sigmend::operator::Basis;
//!
//! // Ten seconds at 250 Hz, with a narrow pulse in the middle of each.
//! let samples: Vec<f64> = (0..2500).map(|n| (-(f64::from(n % 250 - 125) / 3.0).powi(2)).exp()).collect();
//! assert_eq!(ecg::detect_qrs(&samples, 250.0)?[..3], [125, 375, 625]);
//!
//! let hermite = Hermite::new(51)?;
//! assert_eq!((hermite.size(), hermite.roots().len()), (51, 51));
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! [`analyze`] does all the steps on a recording. `docs/ecg.md` describes them.

mod agreement;
mod analysis;
mod complexes;
mod detection;
mod figure;
mod hermite;
mod likeness;
mod recovery;

pub use agreement::Agreement;
pub(crate) use analysis::Lead;
pub use analysis::{Analysis, Beat, Recovery, Settings, analyze};
pub use detection::detect_qrs;
pub use hermite::Hermite;
pub(crate) use likeness::LEAST_LIKENESS;
use recovery::METHODS;
pub(crate) use recovery::Trial;
