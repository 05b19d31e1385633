//! An open recording of any format.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::bytes::ByteSource;
use super::metadata::{Guess, Metadata};
use super::text::says_synthetic;
use super::{ReadOptions, edf, format_of, table, wav};
use crate::signal::{Annotation, Format, Mark, Recording, Role, Source, TimeRange};
use crate::{Error, Result};

/// Opens a recording. Its content, not its name, decides the format.
pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reader> {
    Reader::parse(ByteSource::open(path.as_ref())?, options)
}

/// An open file, or [values in memory](Reader::from_series). Any stretch of any channel can be read from any
/// thread, and clones share the samples.
#[derive(Clone, Debug)]
pub struct Reader {
    contents: Arc<Contents>,
}

#[derive(Debug)]
struct Contents {
    source: ByteSource,
    metadata: Metadata,
    body: Body,
}

/// Where the samples are.
#[derive(Debug)]
pub(super) enum Body {
    Edf(edf::Edf),
    Wav(wav::Wav),
    Table(table::Table),
    Values { channels: Vec<Vec<f64>>, annotations: Vec<Annotation> },
}

impl Body {
    pub fn edf(&self) -> Option<&edf::Edf> {
        if let Self::Edf(edf) = self { Some(edf) } else { None }
    }

    pub fn table(&self) -> Option<&table::Table> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }
}

impl Reader {
    /// Opens a recording that is held in memory. `name` stands for its path in messages.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: Vec<u8>, options: &ReadOptions) -> Result<Self> {
        Self::parse(ByteSource::from_bytes(name.as_ref(), bytes), options)
    }

    fn parse(source: ByteSource, options: &ReadOptions) -> Result<Self> {
        let head = source.bytes(0, 512)?;
        let (mut metadata, body) = if head.is_empty() {
            return Err(source.fault("the file is empty; give an EDF, BDF or WAV recording, or a text table"));
        } else if wav::is_wav(&head) {
            wav::open(&source).map(|(metadata, wav)| (metadata, Body::Wav(wav)))?
        } else if edf::is_edf(&head) || matches!(format_of(source.path()), Some(Format::Edf | Format::Bdf)) {
            edf::open(&source).map(|(metadata, edf)| (metadata, Body::Edf(edf)))?
        } else {
            table::open(&source, options).map(|(metadata, table)| (metadata, Body::Table(table)))?
        };
        let name = source.path().file_name().unwrap_or_default();
        metadata.recording.synthetic |= says_synthetic(&name.to_string_lossy());
        Ok(Self::new(source, metadata, body))
    }

    pub(super) fn new(source: ByteSource, metadata: Metadata, body: Body) -> Self {
        Self { contents: Arc::new(Contents { source, metadata, body }) }
    }

    /// The file that was opened.
    pub fn path(&self) -> &Path {
        self.source().path()
    }

    /// What the file holds.
    pub fn recording(&self) -> &Recording {
        &self.contents.metadata.recording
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
            Body::Edf(edf) => edf.layout.read(self.source(), channel, slots.start, &mut values)?,
            Body::Wav(wav) => wav.layout.read(self.source(), channel, slots.start, &mut values)?,
            Body::Table(table) => table.read(channel, slots.start, &mut values),
            Body::Values { channels, .. } => values.copy_from_slice(&channels[channel][slots]),
        }
        Ok(values)
    }

    /// What was odd about the file but did not stop it from being read.
    pub fn warnings(&self) -> &[String] {
        &self.contents.metadata.warnings
    }

    pub(crate) fn guesses(&self) -> &[Guess] {
        &self.contents.metadata.guesses
    }

    pub(crate) fn role(&self, channel: usize) -> Role {
        self.recording().channels[channel].role()
    }

    /// The rising slots at which a table has an observation that is no measured value, such as `T` for a trace of
    /// rain. They read as NaN and are no gaps.
    pub fn observations(&self, channel: usize) -> &[u32] {
        self.body().table().map_or(&[], |table| table.observations(channel))
    }

    /// A table's rows, once duplicates are merged.
    pub(crate) fn rows(&self) -> Option<usize> {
        self.body().table().map(table::Table::rows)
    }

    /// The file's annotations, in order of onset.
    pub fn annotations(&self) -> Result<Vec<Annotation>> {
        match self.body() {
            Body::Edf(edf) => edf.annotations(self.source()),
            Body::Values { annotations, .. } => Ok(annotations.clone()),
            Body::Wav(_) | Body::Table(_) => Ok(Vec::new()),
        }
    }

    /// Those annotations by which an earlier output says what was not measured.
    pub(crate) fn marks(&self) -> Result<Vec<Mark>> {
        Ok(self
            .annotations()?
            .iter()
            .filter_map(|annotation| Mark::of(annotation, self.recording()))
            .collect())
    }

    /// The stretches for which an EDF+D file has no record, in order. Empty for other formats.
    pub fn breaks(&self) -> Vec<TimeRange> {
        match self.body() {
            Body::Edf(edf) => edf.breaks(),
            _ => Vec::new(),
        }
    }

    pub(super) fn source(&self) -> &ByteSource {
        &self.contents.source
    }

    pub(super) fn body(&self) -> &Body {
        &self.contents.body
    }
}

impl Source for Reader {
    fn recording(&self) -> &Recording {
        self.recording()
    }

    fn read(&self, channel: usize, slots: Range<usize>) -> Result<Vec<f64>> {
        self.read(channel, slots)
    }
}
