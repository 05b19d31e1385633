//! A new file from values in memory.

use std::path::Path;

use super::reader::{Body, Contents};
use super::source::Source;
use super::text::quoted;
use super::{OutputPlan, Reader, Role, format_of, limits};
use crate::signal::{Channel, Recording, TimeRange};
use crate::{Error, Result};

/// One channel for [`write()`].
#[derive(Clone, Debug)]
pub struct Series {
    channel: Channel,
    values: Vec<f64>,
}

impl Series {
    /// Evenly spaced physical values, with NaN for a missing one.
    pub fn new(label: &str, unit: &str, rate_hz: f64, values: Vec<f64>) -> Self {
        let channel = Channel {
            label: label.to_owned(),
            unit: unit.to_owned(),
            rate_hz: Some(rate_hz),
            samples: values.len(),
            measured: true,
            limits: None,
        };
        Self { channel, values }
    }

    fn check(&self, seconds: f64) -> Result<()> {
        let rate_hz = self.channel.slots_per_unit();
        let fault = if !(1e-9..=1e9).contains(&rate_hz) {
            "needs a rate from 1e-9 to 1e9 Hz".to_owned()
        } else if self.values.iter().all(|value| value.is_nan()) {
            "has no values".to_owned()
        } else if self.values.iter().any(|value| value.abs() > limits::MAGNITUDE) {
            format!("has a value beyond {:e}", limits::MAGNITUDE)
        } else if (seconds * rate_hz - self.values.len() as f64).abs() >= 1.0 {
            format!("does not last {seconds} s, as the first does")
        } else {
            return Ok(());
        };
        Err(Error::invalid(format!("the series {} {fault}", quoted(&self.channel.label))))
    }
}

/// What [`write()`] says about the recording as a whole.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Label the data as made up, so that [`Recording::synthetic`] is true when the file is opened.
    pub synthetic: bool,
    /// The clock time of the first sample in ISO 8601, such as `2024-03-01T12:00`. WAV has no place for it.
    pub start: Option<String>,
}

/// Writes series of one duration as EDF+, BDF+, WAV or CSV, whichever the path's extension names. The file
/// appears whole or not at all.
///
/// Returns a remark on each thing that the format could not hold as it was given.
///
/// ```
/// use sigmend::io::{self, Series, WriteOptions};
///
/// let alpha = (0..512).map(|n| 40.0 * (0.25 * f64::from(n)).sin()).collect();
/// let mut options = WriteOptions::default();
/// options.synthetic = true;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("alpha.edf");
/// io::write(&path, vec![Series::new("O1", "uV", 256.0, alpha)], &options)?;
/// assert!(io::open(&path, &Default::default())?.recording().synthetic);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write(path: impl AsRef<Path>, series: Vec<Series>, options: &WriteOptions) -> Result<Vec<String>> {
    let path = path.as_ref();
    let format = format_of(path).ok_or_else(|| {
        Error::invalid(format!("{}: end the name in .edf, .bdf, .wav or .csv", path.display()))
    })?;
    if !(1..limits::CHANNELS).contains(&series.len()) {
        return Err(Error::invalid(format!("give from 1 to {} series", limits::CHANNELS - 1)));
    }
    let seconds = series[0].values.len() as f64 / series[0].channel.slots_per_unit();
    series.iter().try_for_each(|series| series.check(seconds))?;
    let start = options.start.as_deref().map(|text| {
        text.parse().map_err(|_| Error::invalid(format!("the start {} is no ISO 8601 time", quoted(text))))
    });
    let plan = OutputPlan {
        format,
        channels: (0..series.len()).collect(),
        excerpt: TimeRange::WHOLE,
        bridged: Vec::new(),
        flags: false,
        intervals: false,
    };
    let (channels, values): (Vec<_>, _) =
        series.into_iter().map(|series| (series.channel, series.values)).unzip();
    let contents = Contents {
        roles: vec![Role::Measured; channels.len()],
        recording: Recording { format, channels, synthetic: options.synthetic, start: start.transpose()? },
        warnings: Vec::new(),
        guesses: Vec::new(),
        body: Body::Values(values),
    };
    let (staged, notes) =
        Reader::new(Source::from_bytes(path, Vec::new()), contents).copy_to(path, &plan)?.finish()?;
    staged.commit()?;
    Ok(notes)
}
