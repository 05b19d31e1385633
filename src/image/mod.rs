//! Pictures: filling in scattered pixels, salt and pepper, scratches and text.
//!
//! ```
//! use sigmend::image::{self, Mask, Picture, Quality, Settings};
//!
//! // Slanting stripes, with a scratch three pixels wide across them.
//! let level = |index: usize| 128.0 + 100.0 * (0.5 * (index % 64) as f64 + 0.7 * (index / 64) as f64).sin();
//! let picture = Picture::new(64, 64, 1, 8, (0..64 * 64).map(|index| level(index) as u16).collect())?;
//! let scratch: Vec<bool> = (0..64 * 64).map(|index| (30..33).contains(&(index / 64))).collect();
//!
//! let filled = image::fill(&picture, &Mask::new(64, 64, &scratch)?, &Settings::default(), &sigmend::unmonitored)?;
//! assert!(Quality::of(&filled, &picture)?.psnr_db > 40.0);
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! [`Picture::read`] and [`Picture::write`] handle PNG files. `docs/images.md` describes the methods.

mod figure;
mod file;
mod impulses;
mod mask;
mod method;
mod picture;
mod quality;
mod settings;
mod simulate;

pub(crate) use figure::side_by_side;
pub(crate) use file::{is_png, names_png};
pub use mask::Mask;
pub use picture::Picture;
pub use quality::Quality;
pub use settings::Settings;
pub use simulate::{Rebuilt, SweepRow, reconstruct, sweep};
pub(crate) use simulate::{cells, sweep_cells};

use crate::progress::Tracker;
use crate::{Monitor, Result};

/// The picture with estimates in place of the samples that `mask` marks. Their values are not read, and no other
/// sample changes. An estimate lies within the range of its channel's kept samples.
///
/// Work is spread over the current `rayon` thread pool, and the result is the same for any number of threads.
///
/// # Errors
/// If the mask has another size or marks every pixel, the solver is not for pictures or does not use an option that
/// is set, or the monitor cancels.
pub fn fill(picture: &Picture, mask: &Mask, settings: &Settings, monitor: Monitor<'_>) -> Result<Picture> {
    method::inpaint(picture, mask, &settings.method()?, &Tracker::new(monitor))
}
