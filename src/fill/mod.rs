//! Real gaps: find them, fill them, and measure how far the estimates can be trusted.
//!
//! # An array
//!
//! ```
//! use sigmend::io::{Reader, Series};
//!
//! let mut samples: Vec<f64> = (0..3600).map(|second| (0.2 * f64::from(second)).sin()).collect();
//! samples[400..410].fill(f64::NAN);
//! let recording = Reader::from_series(vec![Series::new("x", "m", 1.0, samples)], &Default::default())?;
//! let filled = sigmend::fill::fill(&recording, &Default::default())?;
//! assert!((filled.values(0)?[405] - (0.2 * 405.0_f64).sin()).abs() < 0.05);
//! # Ok::<(), sigmend::Error>(())
//! ```
//!
//! # A file
//!
//! ```
//! use sigmend::fill::{FillOptions, fill};
//!
//! let reader = sigmend::io::open("data/synthetic_eeg.edf", &Default::default())?;
//! let mut options = FillOptions::default();
//! options.set("channel", "F7-T7")?;
//! options.set("gaps", "10:0.25")?;
//! let filled = fill(&reader, &options)?;
//! assert_eq!(filled.report().channels[0].filled, 64);
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("filled.edf");
//! let report = filled.write(path)?;
//! println!("{report}");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod destinations;
mod estimates;
mod figure;
mod filled;
mod gap_list;
mod gaps;
mod missing;
mod model;
mod options;
mod output;
pub(crate) mod provenance;
mod report;
mod run;
mod side_files;
mod summary;
mod warning;

pub(crate) use destinations::{MASK_COMMENT, check_figure, check_mask};
pub use filled::{Filled, Samples};
pub(crate) use gaps::ChannelGaps;
pub use gaps::{Gap, GapStatus};
pub(crate) use model::FilledSpan;
pub use options::FillOptions;
pub use report::{ChannelReport, FillReport, FilledGap, MethodShare, OpenGap};
pub use run::{fill, fill_into, fill_with};
pub use warning::{Warning, WarningKind};
