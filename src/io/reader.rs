//! An open recording of any format.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::binary::Quantisation;
use super::bytes::ByteSource;
use super::metadata::{Guess, Metadata};
use super::missing::MissingCodes;
use super::{edf, table, wav, wfdb};
use crate::signal::{Annotation, Mark, Recording, Role, Source, TimeRange};
use crate::{Error, Result};

/// An open file, or [values in memory](Reader::from_series). Any stretch of any channel can be read from any
/// thread, and clones share the samples.
#[derive(Clone, Debug)]
pub struct Reader {
    contents: Arc<Contents>,
}

#[derive(Debug)]
pub(super) struct Contents {
    pub source: ByteSource,
    pub metadata: Metadata,
    pub body: Body,
    pub missing: MissingCodes,
    pub container: Option<&'static str>,
    pub files: Vec<PathBuf>,
}

impl Contents {
    pub fn new(source: ByteSource, metadata: Metadata, body: Body) -> Self {
        Self { source, metadata, body, missing: MissingCodes::default(), container: None, files: Vec::new() }
    }
}

/// Where the samples are.
#[derive(Debug)]
pub(super) enum Body {
    Edf(edf::Edf),
    Wav(wav::Wav),
    Table(table::Table),
    Wfdb(wfdb::Wfdb),
    Values { channels: Vec<Vec<f64>>, annotations: Vec<Annotation> },
}

impl Body {
    pub fn edf(&self) -> Option<&edf::Edf> {
        if let Self::Edf(edf) = self { Some(edf) } else { None }
    }

    /// The values that a channel's integers can stand for.
    pub fn quantisation(&self, channel: usize) -> Option<Quantisation> {
        match self {
            Self::Edf(edf) => edf.layout.channels[channel].codec.quantisation(),
            Self::Wav(wav) => wav.layout.channels[channel].codec.quantisation(),
            Self::Wfdb(wfdb) => Some(wfdb.quantisation(channel)),
            Self::Table(_) | Self::Values { .. } => None,
        }
    }

    pub fn table(&self) -> Option<&table::Table> {
        if let Self::Table(table) = self { Some(table) } else { None }
    }
}

impl Reader {
    pub(super) fn new(contents: Contents) -> Self {
        Self { contents: Arc::new(contents) }
    }

    /// The file that was opened.
    pub fn path(&self) -> &Path {
        self.source().path()
    }

    /// Every file that the recording is read from: several for a WFDB record, none for one in memory.
    pub fn files(&self) -> &[PathBuf] {
        &self.contents.files
    }

    /// `gzip`, `zip` or `xlsx`, if the recording was taken out of such a file.
    pub fn container(&self) -> Option<&'static str> {
        self.contents.container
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
            Body::Wfdb(wfdb) => wfdb.read(channel, slots.start, &mut values)?,
            Body::Values { channels, .. } => values.copy_from_slice(&channels[channel][slots]),
        }
        self.contents.missing.erase(channel, &mut values);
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

    /// The file's annotations, in order of onset. Those of a WFDB record are PhysioNet's mnemonics, such as
    /// `N` and `V`, followed by any text, as in `+ (AFIB`.
    pub fn annotations(&self) -> Result<Vec<Annotation>> {
        match self.body() {
            Body::Edf(edf) => edf.annotations(self.source()),
            Body::Wfdb(wfdb) => Ok(wfdb.annotations.clone()),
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
