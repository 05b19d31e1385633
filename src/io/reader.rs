//! An open recording of any format.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::export::Export;
use super::source::Source;
use super::text::{quoted, says_synthetic};
use super::{OutputPlan, ReadOptions, Staged, Writer, edf, format_of, table, wav};
use crate::signal::{Annotation, Format, Recording, TimeRange};
use crate::{Error, Result};

/// Slots that a pass over a whole channel holds at a time.
pub(super) const SCANNED_SLOTS: usize = 1 << 15;

/// An open file. Any stretch of any channel can be read from any thread, and clones share the file.
#[derive(Clone, Debug)]
pub struct Reader {
    source: Arc<Source>,
    contents: Arc<Contents>,
}

/// What a format's parser makes of a file.
#[derive(Debug)]
pub(super) struct Contents {
    pub recording: Recording,
    pub roles: Vec<Role>,
    pub warnings: Vec<String>,
    pub guesses: Vec<Guess>,
    pub body: Body,
}

#[derive(Debug)]
pub(super) enum Body {
    Edf(edf::Edf),
    Wav(wav::Wav),
    Table(table::Table),
    /// The channels of a recording that is yet to be written.
    Values(Vec<Vec<f64>>),
}

/// What a signal or a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Role {
    Measured,
    Annotations,
    Placeholder,
    Trigger,
    Time,
    /// A row number or an identifier.
    Counter,
    /// A quality code, or one of our own `X_filled` columns.
    Flag,
    /// One of our own `X_low` and `X_high` columns.
    Interval,
    Text,
}

impl Role {
    /// Whether reading gives numbers.
    pub fn has_values(self) -> bool {
        !matches!(self, Self::Annotations | Self::Time | Self::Text)
    }
}

/// Something that a table does not state and that had to be worked out.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Guess {
    pub name: &'static str,
    pub value: String,
    /// The flag that overrides it.
    pub flag: &'static str,
}

impl Reader {
    /// Opens a recording that is held in memory. `name` stands for its path in messages.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self> {
        Self::parse(Source::from_bytes(name.as_ref(), bytes), options)
    }

    pub(super) fn parse(source: Source, options: &ReadOptions) -> Result<Self> {
        let head = source.bytes(0, 512)?;
        let mut contents = if head.is_empty() {
            return Err(source.fault("the file is empty; give an EDF, BDF or WAV recording, or a text table"));
        } else if wav::is_wav(&head) {
            wav::open(&source)?
        } else if edf::is_edf(&head) || matches!(format_of(source.path()), Some(Format::Edf | Format::Bdf)) {
            edf::open(&source)?
        } else {
            table::open(&source, options)?
        };
        let name = source.path().file_name().unwrap_or_default();
        contents.recording.synthetic |= says_synthetic(&name.to_string_lossy());
        Ok(Self::new(source, contents))
    }

    pub(super) fn new(source: Source, contents: Contents) -> Self {
        Self { source: Arc::new(source), contents: Arc::new(contents) }
    }

    /// The file that was opened.
    pub fn path(&self) -> &Path {
        self.source.path()
    }

    /// What the file holds.
    pub fn recording(&self) -> &Recording {
        &self.contents.recording
    }

    /// The physical values in `slots` of the channel with this 0-based index; NaN where missing, and
    /// throughout a table's time and text columns.
    pub fn read(&self, channel: usize, slots: Range<usize>) -> Result<Vec<f64>> {
        let channels = &self.recording().channels;
        let Some(samples) = channels.get(channel).map(|channel| channel.samples) else {
            return Err(Error::invalid(format!(
                "no channel has the index {channel}; there are {}",
                channels.len()
            )));
        };
        if slots.end > samples && !slots.is_empty() {
            return Err(Error::invalid(format!(
                "slots {slots:?} are beyond the channel's {samples} samples"
            )));
        }
        let mut values = vec![f64::NAN; slots.len()];
        match self.body() {
            _ if values.is_empty() => {}
            Body::Edf(edf) => edf.raster.read(&self.source, channel, slots.start, &mut values)?,
            Body::Wav(wav) => wav.raster.read(&self.source, channel, slots.start, &mut values)?,
            Body::Table(table) => table.read(channel, slots.start, &mut values),
            Body::Values(channels) => values.copy_from_slice(&channels[channel][slots]),
        }
        Ok(values)
    }

    /// Passes a whole channel to `visit`, in order and a part at a time.
    pub(crate) fn scan(&self, channel: usize, mut visit: impl FnMut(&[f64])) -> Result<()> {
        for slots in parts(0..self.recording().channels[channel].samples, SCANNED_SLOTS) {
            visit(&self.read(channel, slots)?);
        }
        Ok(())
    }

    /// What was odd about the file but did not stop it from being read.
    pub fn warnings(&self) -> &[String] {
        &self.contents.warnings
    }

    pub(crate) fn guesses(&self) -> &[Guess] {
        &self.contents.guesses
    }

    pub(crate) fn role(&self, channel: usize) -> Role {
        self.contents.roles[channel]
    }

    /// A table's rows, once duplicates are merged.
    pub(crate) fn rows(&self) -> Option<usize> {
        if let Body::Table(table) = self.body() { Some(table.rows()) } else { None }
    }

    /// The file's annotations, in order of onset.
    pub(crate) fn annotations(&self) -> Result<Vec<Annotation>> {
        match self.body() {
            Body::Edf(edf) => edf.annotations(&self.source),
            _ => Ok(Vec::new()),
        }
    }

    /// The stretches for which an EDF+D file has no record, in order. Empty for other formats.
    pub(crate) fn breaks(&self) -> Vec<TimeRange> {
        match self.body() {
            Body::Edf(edf) => edf.breaks(),
            _ => Vec::new(),
        }
    }

    /// Starts an output that equals this recording until samples are patched.
    pub(crate) fn copy_to(&self, path: &Path, plan: &OutputPlan) -> Result<Box<dyn Writer>> {
        let staged = Staged::create(path)?;
        let same_format = plan.format == self.recording().format;
        Ok(match self.body() {
            Body::Edf(edf) if same_format => Box::new(edf.copy(self, staged, plan)?),
            Body::Wav(wav) if same_format => Box::new(wav.copy(self, staged, plan.excerpt)?),
            _ => Box::new(Export::new(self, staged, plan)?),
        })
    }

    pub(super) fn source(&self) -> &Source {
        &self.source
    }

    pub(super) fn body(&self) -> &Body {
        &self.contents.body
    }

    /// The first few of these channels, as a message lists them.
    pub(super) fn names(&self, channels: &[usize]) -> String {
        const SHOWN: usize = 5;
        let name = |&channel: &usize| {
            format!("{} ({})", channel + 1, quoted(&self.recording().channels[channel].label))
        };
        let shown = channels.iter().take(SHOWN).map(name).collect::<Vec<_>>().join(", ");
        match channels.len() {
            1 => format!("channel {shown}"),
            ..=SHOWN => format!("channels {shown}"),
            count => format!("channels {shown} and {} more", count - SHOWN),
        }
    }
}

/// Cuts a range into parts of at most `size`.
pub(crate) fn parts(whole: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = whole.end;
    whole.step_by(size).map(move |start| start..end.min(start + size))
}
