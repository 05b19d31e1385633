//! EDF, EDF+, BDF and BDF+, after Kemp and Olivan, "European data format 'plus' (EDF+)".

mod annotation_signal;
mod copy;
mod encoder;
mod header;
mod identity;
mod range;
mod record_plan;
mod rewrite;
mod scale;
mod signal;
mod stand_ins;
mod tal;
mod timeline;

use jiff::SignedDuration;
use jiff::civil::DateTime;

use super::binary::{ChannelLayout, Codec, RecordLayout, Segment};
use super::bytes::ByteSource;
use super::limits;
use super::metadata::Metadata;
use super::text::{decode, has_word, is_one_of, quoted, says_synthetic};
use crate::Result;
use crate::signal::{Annotation, Channel, Recording, Role, TimeRange};
use crate::sort::SortByNumber;
pub(super) use copy::EdfCopy;
pub(super) use encoder::EdfEncoder;
pub(super) use header::is_edf;
use header::{Field, Header};
use tal::Tal;

/// Words in the labels of signals that hold codes and not a waveform.
const TRIGGER_WORDS: &str = "status trigger triggers trig dtrig trg stim sti marker markers event events";

#[derive(Debug)]
pub(super) struct Edf {
    header: Header,
    pub layout: RecordLayout,
    /// Seconds a record.
    duration: f64,
    /// Seconds from the header's start time to slot 0.
    first_onset: f64,
    annotation_signals: Vec<usize>,
}

pub(super) fn open(source: &ByteSource) -> Result<(Metadata, Edf)> {
    let header = Header::read(source)?;
    let mut warnings = Vec::new();
    let roles: Vec<Role> = (0..header.signals()).map(|signal| role(&header, signal, &mut warnings)).collect();
    let channels = channels(source, &header)?;
    let duration =
        (header.number(Field::Duration).filter(|&seconds| seconds == 0.0 || (1e-9..1e9).contains(&seconds)))
            .ok_or_else(|| source.fault(header.complaint(Field::Duration, "duration of a data record")))?;
    if !roles.iter().zip(&channels).any(|(role, place)| role.has_values() && place.per_record > 0) {
        return Err(source.fault(
            "no sampled signals: the file holds annotations at most; open the recording that they describe",
        ));
    } else if duration == 0.0 {
        return Err(source
            .fault("no sampled signals: the duration of a data record is 0, so there is no sampling rate"));
    }
    if header.count(Field::HeaderBytes) != Some(header.bytes.len()) {
        let stated = quoted(&header.text(Field::HeaderBytes));
        warnings.push(format!(
            "the header gives its size as {stated}; its signals make it {}",
            header.bytes.len()
        ));
    }
    let record_bytes = channels.last().map_or(0, |place| place.bytes().end);
    let records = timeline::count_records(source, &header, record_bytes, &mut warnings)?;
    let segments = vec![Segment { records: 0..records, onset: 0.0 }];
    let mut edf = Edf {
        layout: RecordLayout::new(header.bytes.len() as u64, channels, segments),
        annotation_signals: (0..roles.len()).filter(|&signal| roles[signal] == Role::Annotations).collect(),
        header,
        duration,
        first_onset: 0.0,
    };
    edf.place_records(source, &mut warnings)?;
    Ok((Metadata { recording: edf.describe(&roles), warnings, guesses: Vec::new() }, edf))
}

/// A signal's digital and physical range, if they make a scale.
fn ranges(header: &Header, signal: usize) -> Option<[(f64, f64); 2]> {
    let range = |low, high| header.number(low).zip(header.number(high));
    let digital = range(Field::DigitalMin(signal), Field::DigitalMax(signal))?;
    let physical = range(Field::PhysicalMin(signal), Field::PhysicalMax(signal))?;
    let codec = Codec::scaled(header.width(), digital, physical);
    let sound = codec.gain.is_normal() && codec.offset.is_finite();
    (sound && limits::is_usable(*codec.capacity().start()) && limits::is_usable(*codec.capacity().end()))
        .then_some([digital, physical])
}

fn names_annotations(label: &str) -> bool {
    label
        .split_once(' ')
        .is_some_and(|(kind, rest)| is_one_of(kind, "edf bdf") && is_one_of(rest, "annotations"))
}

fn role(header: &Header, signal: usize, warnings: &mut Vec<String>) -> Role {
    let label = header.text(Field::Label(signal));
    if names_annotations(&label) {
        Role::Annotations
    } else if (!label.is_empty() && label.chars().all(|mark| "-.".contains(mark)))
        || header.count(Field::PerRecord(signal)) == Some(0)
    {
        Role::Placeholder
    } else if is_one_of(&label, TRIGGER_WORDS) || has_word(&label, TRIGGER_WORDS) {
        Role::Trigger
    } else if ranges(header, signal).is_none() {
        warnings.push(format!(
            "signal {} ({}) has no usable digital and physical range; it is read unscaled and not selected by default",
            signal + 1,
            quoted(&label)
        ));
        Role::Placeholder
    } else {
        Role::Measured
    }
}

fn channels(source: &ByteSource, header: &Header) -> Result<Vec<ChannelLayout>> {
    let mut channels: Vec<ChannelLayout> = Vec::new();
    for signal in 0..header.signals() {
        let name = format!("samples per record of signal {}", signal + 1);
        let per_record = (header.count(Field::PerRecord(signal)))
            .ok_or_else(|| source.fault(header.complaint(Field::PerRecord(signal), &name)))?;
        let [digital, physical] = ranges(header, signal).unwrap_or([(0.0, 1.0); 2]);
        let offset = channels.last().map_or(0, |place| place.bytes().end);
        let place =
            ChannelLayout { offset, per_record, codec: Codec::scaled(header.width(), digital, physical) };
        if place.bytes().end > limits::RECORD_BYTES {
            return Err(source.fault(format!(
                "the {name}, {per_record}, take a data record beyond the limit of {} MiB; the header is damaged",
                limits::RECORD_BYTES >> 20
            )));
        }
        channels.push(place);
    }
    Ok(channels)
}

impl Edf {
    fn describe(&self, roles: &[Role]) -> Recording {
        let channel = |(signal, &role): (usize, &Role)| {
            let [label, unit] =
                [Field::Label(signal), Field::Unit(signal)].map(|field| self.header.text(field));
            let rate_hz = self.layout.channels[signal].per_record as f64 / self.duration;
            let samples = if role.has_values() { self.layout.slots(signal) } else { 0 };
            let limits = ranges(&self.header, signal).map(|[_, (low, high)]| (low.min(high), low.max(high)));
            Channel::new(&label, &unit, Some(rate_hz), samples, role).with_limits(limits)
        };
        Recording {
            synthetic: [Field::Patient, Field::Recording]
                .iter()
                .any(|&field| says_synthetic(&self.header.text(field))),
            start: self.clock().filter(|_| self.header.knows_date()),
            ..Recording::new(self.header.format(), roles.iter().enumerate().map(channel).collect())
        }
    }

    /// The time of slot 0 by the header, whose date may only stand for "unknown".
    fn clock(&self) -> Option<DateTime> {
        self.header.start()?.checked_add(SignedDuration::try_from_secs_f64(self.first_onset).ok()?).ok()
    }

    fn signal_bytes(&self, source: &ByteSource, record: usize, signal: usize) -> Result<Vec<u8>> {
        let place = self.layout.channels[signal].bytes();
        source.bytes(self.layout.record_offset(record) + place.start as u64, place.len())
    }

    /// Every TAL that has a text.
    fn tals(&self, source: &ByteSource) -> Result<Vec<Tal>> {
        let mut annotations = Vec::new();
        for &signal in &self.annotation_signals {
            for record in 0..self.layout.records() {
                let bytes = self.signal_bytes(source, record, signal)?;
                annotations.extend(Tal::parse_all(&bytes).filter_map(Tal::into_annotation));
            }
        }
        Ok(annotations)
    }

    /// In order of onset.
    pub fn annotations(&self, source: &ByteSource) -> Result<Vec<Annotation>> {
        let mut annotations = Vec::new();
        for tal in self.tals(source)? {
            let (onset, duration) = (tal.onset - self.first_onset, tal.duration.unwrap_or(0.0).max(0.0));
            annotations.extend(tal.texts.iter().map(|text| Annotation {
                onset,
                duration,
                text: decode(text).into(),
            }));
        }
        annotations.sort_by_number(|annotation| annotation.onset);
        Ok(annotations)
    }

    pub fn breaks(&self) -> Vec<TimeRange> {
        let between = |pair: &[Segment]| TimeRange {
            start: pair[0].end() * self.duration,
            end: pair[1].onset * self.duration,
        };
        self.layout.segments.windows(2).map(between).collect()
    }
}
