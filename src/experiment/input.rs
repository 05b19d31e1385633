//! The recordings that some experiments run on.

use std::path::{Path, PathBuf};

use crate::Error;
use crate::io::Reader;
use crate::signal::{Channel, Format};

pub(super) const HOURLY_WIND_ROWS: usize = 7265;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputKind {
    Eeg,
    Wind,
    Audio,
    Image,
    Array,
    Ecg,
}

impl InputKind {
    /// The kind of recording that a file of this format is taken for.
    pub fn of(format: Format) -> Self {
        match format {
            Format::Edf | Format::Bdf | Format::Wfdb => Self::Eeg,
            Format::Csv => Self::Wind,
            Format::Wav => Self::Audio,
        }
    }

    /// The kind that a file's name gives away, where the format of a recording would not.
    pub fn named(path: &Path) -> Option<Self> {
        match &*path.extension()?.to_string_lossy().to_lowercase() {
            "png" => Some(Self::Image),
            "npy" => Some(Self::Array),
            "hea" => Some(Self::Ecg),
            _ => None,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Eeg => "EEG (EDF or BDF)",
            Self::Wind => "wind speed (a table)",
            Self::Audio => "audio (WAV)",
            Self::Image => "a picture (PNG)",
            Self::Array => "radar returns (.npy)",
            Self::Ecg => "ECG (WFDB, EDF or a table)",
        }
    }

    pub fn missing(self, experiment: &str) -> Error {
        Error::invalid(format!("{experiment} needs a recording of {}; give one with --input", self.name()))
    }
}

/// A file that an experiment opens by itself, and reads in place of synthetic data.
pub(crate) struct Source {
    pub path: PathBuf,
    /// A label or a position from 1.
    pub channel: Option<String>,
}

/// A file of the user's, opened or not.
pub(crate) struct Given {
    pub kind: InputKind,
    pub source: Source,
    /// The chosen channel, if the file is a recording.
    pub input: Option<Input>,
}

impl Given {
    pub(super) fn description(&self) -> String {
        self.input.as_ref().map_or_else(|| file_name(&self.source.path), Input::description)
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// One channel of a recording.
pub(crate) struct Input {
    pub reader: Reader,
    pub index: usize,
}

impl Input {
    /// The first measured channel; of a table, the first that is named as a speed, if there is one.
    pub fn usual_channel(reader: &Reader) -> Option<usize> {
        let channels = &reader.recording().channels;
        let measured = || (0..channels.len()).filter(|&index| channels[index].measured);
        let speed = |&index: &usize| {
            ["speed", "spd"].iter().any(|word| channels[index].label.to_lowercase().contains(word))
        };
        measured().find(speed).or_else(|| measured().next())
    }

    pub(super) fn channel(&self) -> &Channel {
        &self.reader.recording().channels[self.index]
    }

    pub(super) fn file_name(&self) -> String {
        file_name(self.reader.path())
    }

    /// The channel's unit, as in print. Ding's file leaves its unit unsaid.
    pub(super) fn unit(&self) -> String {
        match &*self.channel().unit {
            "" if self.is_hourly_wind_of_ding() => "m/s".to_owned(),
            unit => unit.replace("uV", "µV"),
        }
    }

    pub(super) fn description(&self) -> String {
        let place = format!("{}, channel {}", self.file_name(), self.channel().label);
        match (self.reader.recording().synthetic, self.credit()) {
            (true, _) => format!("synthetic: {place}"),
            (false, Some(credit)) => format!("{place}; {credit}"),
            (false, None) => place,
        }
    }

    /// Whether this has the shape of the wind series in Tausiesakul's Table II.
    pub(super) fn is_hourly_wind_of_ding(&self) -> bool {
        let channel = self.channel();
        channel.samples == HOURLY_WIND_ROWS
            && channel.label == "WindSpeed"
            && !self.reader.recording().synthetic
    }

    /// The source of a public recording that still has its published name.
    fn credit(&self) -> Option<&'static str> {
        let name = self.file_name().to_lowercase();
        if name.strip_prefix("chb").is_some_and(|rest| rest.starts_with(char::is_numeric)) {
            Some("CHB-MIT Scalp EEG Database (Shoeb 2009; PhysioNet, doi:10.13026/C2K01R), ODC-By 1.0")
        } else if name.starts_with("wind time series dataset") || self.is_hourly_wind_of_ding() {
            Some("Y. Ding, doi:10.5281/zenodo.5516539, CC BY 4.0")
        } else {
            None
        }
    }

    /// An error for a recording that an experiment cannot use.
    pub(super) fn unfit(&self, fault: &str) -> Error {
        let message = format!("channel {} {fault}; choose another with --channel or --input", self.index + 1);
        Error::format(self.reader.path(), message)
    }
}
