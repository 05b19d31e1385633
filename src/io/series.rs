//! A recording, or a new file, from values in memory.

use std::path::Path;

use jiff::civil::DateTime;
use jiff::fmt::temporal::Pieces;

use super::bytes::ByteSource;
use super::metadata::Metadata;
use super::reader::{Body, Contents};
use super::text::{counted, quoted};
use super::{OutputPlan, Reader, format_of, limits};
use crate::signal::{Annotation, Channel, Format, Recording, Role};
use crate::sort::SortByNumber;
use crate::{Error, Result};

/// One channel for [`Reader::from_series`] or [`write()`]. Its values are moved there, and not copied.
#[derive(Clone, Debug)]
pub struct Series {
    channel: Channel,
    values: Vec<f64>,
}

impl Series {
    /// Evenly spaced physical values, with NaN for a missing one.
    pub fn new(label: &str, unit: &str, rate_hz: f64, values: Vec<f64>) -> Self {
        Self { channel: Channel::new(label, unit, Some(rate_hz), values.len(), Role::Measured), values }
    }

    /// Consecutive values with no rate. Times and lengths then count samples, and only a table can hold them.
    pub fn untimed(label: &str, unit: &str, values: Vec<f64>) -> Self {
        Self { channel: Channel::new(label, unit, None, values.len(), Role::Measured), values }
    }

    /// Says that this is no measurement but, for instance, a [trigger](Role::Trigger), so that it is not
    /// selected by default and its codes are written exactly.
    #[must_use]
    pub fn with_role(mut self, role: Role) -> Self {
        self.channel.set_role(role);
        self
    }

    /// Says which turbine, station or other unit this belongs to. Its label becomes `GROUP/LABEL`.
    #[must_use]
    pub fn in_group(self, group: &str) -> Self {
        Self { channel: self.channel.in_group(group), ..self }
    }

    fn fault(&self, predicate: &str) -> Error {
        Error::invalid(format!("the series {} {predicate}", quoted(&self.channel.label)))
    }

    fn check_against(&self, first: &Channel) -> Result<()> {
        let (rate, duration) = (self.channel.slots_per_unit(), first.samples as f64 / first.slots_per_unit());
        if !(1e-9..=1e9).contains(&rate) {
            Err(self.fault("needs a rate from 1e-9 to 1e9 Hz"))
        } else if self.values.is_empty() {
            Err(self.fault("has no values"))
        } else if !self.channel.role().has_values() {
            Err(self.fault("holds numbers, so its role cannot be annotations, time or text"))
        } else if self.channel.rate_hz.is_some() != first.rate_hz.is_some() {
            Err(self.fault("and the first must both have a rate, or both have none"))
        } else if (duration * rate - self.values.len() as f64).abs() >= 1.0 {
            let unit = if first.rate_hz.is_some() { "s" } else { "samples" };
            Err(self.fault(&format!("does not last {duration} {unit}, as the first does")))
        } else {
            Ok(())
        }
    }

    /// Makes missing what cannot be computed with, as the readers of files do, and gives the warning.
    fn erase_unusable(&mut self) -> Option<String> {
        let unusable = self.values.iter_mut().filter(|value| value.abs() > limits::MAGNITUDE);
        let count = unusable.map(|value| *value = f64::NAN).count();
        (count > 0).then(|| {
            let (values, label) = (counted(count, "value"), quoted(&self.channel.label));
            format!(
                "{values} of {label} taken as missing for being infinite or beyond {:e}",
                limits::MAGNITUDE
            )
        })
    }
}

/// What [`Reader::from_series`] and [`write()`] say about the recording as a whole.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Label the data as made up, so that [`Recording::synthetic`] is true when the file is opened.
    pub synthetic: bool,
    /// The clock time of the first sample in ISO 8601, such as `2024-03-01T12:00`, with `Z` or an offset such as
    /// `+01:00` if it is known. WAV has no place for the time, and only a table has one for the offset.
    pub start: Option<String>,
    /// Events and bad stretches. Of the formats, EDF+ and BDF+ hold them.
    pub annotations: Vec<Annotation>,
    /// For [`Reader::from_series`], the kind of file whose defaults apply, such as WAV's longer blocks. `None`
    /// is a table.
    pub format: Option<Format>,
    /// For [`Reader::from_series`], what stands for the path in reports and figures.
    pub name: Option<String>,
}

/// A clock time, and its offset from UTC in seconds.
fn parse_start(text: &str) -> Result<(DateTime, Option<i32>)> {
    let pieces = Pieces::parse(text)
        .map_err(|_| Error::invalid(format!("the start {} is no ISO 8601 time", quoted(text))))?;
    let start = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    Ok((start, pieces.to_numeric_offset().map(|offset| offset.seconds())))
}

impl Reader {
    /// A recording of values in memory, for whatever takes an open file. The series must last equally long.
    ///
    /// ```
    /// use sigmend::io::{Reader, Series, WriteOptions};
    /// use sigmend::signal::Role;
    ///
    /// let speed = Series::new("speed", "m/s", 1.0 / 600.0, vec![7.1, f64::NAN, 7.9]);
    /// let state = Series::new("state", "", 1.0 / 600.0, vec![0.0, 2.0, 0.0]).with_role(Role::Flag);
    /// let mut options = WriteOptions::default();
    /// options.start = Some("2024-03-01T12:00+01:00".into());
    /// let reader = Reader::from_series(vec![speed, state], &options)?;
    /// assert_eq!(reader.recording().start().as_deref(), Some("2024-03-01T12:00:00"));
    /// assert_eq!(reader.recording().utc_offset(), Some(3600));
    /// assert_eq!(reader.read(0, 2..3)?, [7.9]);
    /// # Ok::<(), sigmend::Error>(())
    /// ```
    pub fn from_series(mut series: Vec<Series>, options: &WriteOptions) -> Result<Self> {
        if !(1..limits::CHANNELS).contains(&series.len()) {
            return Err(Error::invalid(format!("give from 1 to {} series", limits::CHANNELS - 1)));
        }
        series.iter().try_for_each(|one| one.check_against(&series[0].channel))?;
        let is_timed = |own: &&Annotation| own.onset.abs() < 1e15 && (0.0..1e15).contains(&own.duration);
        if let Some(odd) = options.annotations.iter().find(|own| !is_timed(own)) {
            return Err(Error::invalid(format!(
                "the annotation {} needs a finite onset, and a finite duration of at least 0",
                quoted(&odd.text)
            )));
        }
        let mut annotations = options.annotations.clone();
        annotations.sort_by_number(|annotation| annotation.onset);
        let start = options.start.as_deref().map(parse_start).transpose()?;
        let warnings = series.iter_mut().filter_map(Series::erase_unusable).collect();
        let (channels, values) = series.into_iter().map(|series| (series.channel, series.values)).unzip();
        let recording = Recording {
            synthetic: options.synthetic,
            start: start.map(|(start, _)| start),
            utc_offset: start.and_then(|(_, offset)| offset),
            ..Recording::new(options.format.unwrap_or(Format::Csv), channels)
        };
        Ok(Self::new(Contents::new(
            ByteSource::from_bytes(Path::new(options.name.as_deref().unwrap_or("values")), Vec::new()),
            Metadata { recording, warnings, guesses: Vec::new() },
            Body::Values { channels: values, annotations },
        )))
    }
}

/// Writes series of one duration as EDF+, BDF+, WAV or CSV, whichever the path's extension names. The file
/// appears whole or not at all, and is compressed if the name goes on with `.gz`.
///
/// Returns a note on each thing that the format could not hold as it was given.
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
    for series in &series {
        if series.values.iter().all(|value| value.is_nan()) {
            return Err(series.fault("has no values"));
        } else if series.values.iter().any(|value| value.abs() > limits::MAGNITUDE) {
            return Err(series.fault(&format!("has a value beyond {:e}", limits::MAGNITUDE)));
        }
    }
    let plan = OutputPlan::new(format, (0..series.len()).collect());
    let (staged, notes) = Reader::from_series(series, options)?.copy_to(path, &plan)?.finish()?;
    staged.commit()?;
    Ok(notes)
}
