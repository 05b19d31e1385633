//! EDF, EDF+, BDF and BDF+, after Kemp and Olivan, "European data format 'plus' (EDF+)".

mod draft;
mod header;
mod rewrite;
mod scale;
mod script;
mod tal;
mod timeline;

use jiff::SignedDuration;

use super::binary::{Codec, Lane, Raster, Run};
use super::limits;
use super::reader::{Body, Contents, Role};
use super::source::Source;
use super::text::{decode, has_word, is_one_of, quoted, says_synthetic};
use crate::Result;
use crate::signal::{Annotation, Channel, Recording, TimeRange};
pub(super) use draft::Draft;
pub(super) use header::is_edf;
use header::{Field, Header};
pub(crate) use script::{MISSING, PADDING};
use tal::Tal;

/// Words in the labels of signals that hold codes and not a waveform.
const TRIGGER_WORDS: &str = "status trigger triggers trig dtrig trg stim sti marker markers event events";

#[derive(Debug)]
pub(super) struct Edf {
    header: Header,
    pub raster: Raster,
    /// Seconds a record.
    duration: f64,
    /// Seconds from the header's start time to slot 0.
    first_onset: f64,
    annotation_signals: Vec<usize>,
}

pub(super) fn open(source: &Source) -> Result<Contents> {
    let header = Header::read(source)?;
    let mut warnings = Vec::new();
    let roles: Vec<Role> = (0..header.signals()).map(|signal| role(&header, signal, &mut warnings)).collect();
    let lanes = lanes(source, &header)?;
    let duration =
        (header.number(Field::Duration).filter(|&seconds| seconds == 0.0 || (1e-9..1e9).contains(&seconds)))
            .ok_or_else(|| source.fault(header.complaint(Field::Duration, "duration of a data record")))?;
    if !roles.iter().zip(&lanes).any(|(role, lane)| role.has_values() && lane.per_record > 0) {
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
    let record_bytes = lanes.last().map_or(0, |lane| lane.bytes().end);
    let records = timeline::count_records(source, &header, record_bytes, &mut warnings)?;
    let runs = vec![Run { records: 0..records, onset: 0.0 }];
    let mut edf = Edf {
        raster: Raster::new(header.bytes.len() as u64, lanes, runs),
        annotation_signals: (0..roles.len()).filter(|&signal| roles[signal] == Role::Annotations).collect(),
        header,
        duration,
        first_onset: 0.0,
    };
    edf.place_records(source, &mut warnings)?;
    Ok(Contents {
        recording: edf.describe(&roles),
        roles,
        warnings,
        guesses: Vec::new(),
        body: Body::Edf(edf),
    })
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

fn lanes(source: &Source, header: &Header) -> Result<Vec<Lane>> {
    let mut lanes: Vec<Lane> = Vec::new();
    for signal in 0..header.signals() {
        let name = format!("samples per record of signal {}", signal + 1);
        let per_record = (header.count(Field::PerRecord(signal)))
            .ok_or_else(|| source.fault(header.complaint(Field::PerRecord(signal), &name)))?;
        let [digital, physical] = ranges(header, signal).unwrap_or([(0.0, 1.0); 2]);
        let offset = lanes.last().map_or(0, |lane| lane.bytes().end);
        let lane = Lane { offset, per_record, codec: Codec::scaled(header.width(), digital, physical) };
        if lane.bytes().end > limits::RECORD_BYTES {
            return Err(source.fault(format!(
                "the {name}, {per_record}, take a data record beyond the limit of {} MiB; the header is damaged",
                limits::RECORD_BYTES >> 20
            )));
        }
        lanes.push(lane);
    }
    Ok(lanes)
}

impl Edf {
    fn describe(&self, roles: &[Role]) -> Recording {
        let channel = |(signal, role): (usize, &Role)| Channel {
            label: self.header.text(Field::Label(signal)),
            unit: self.header.text(Field::Unit(signal)),
            rate_hz: Some(self.raster.lanes[signal].per_record as f64 / self.duration),
            samples: if role.has_values() { self.raster.slots(signal) } else { 0 },
            measured: *role == Role::Measured,
            limits: ranges(&self.header, signal).map(|[_, (low, high)]| (low.min(high), low.max(high))),
        };
        let delay = SignedDuration::try_from_secs_f64(self.first_onset).ok();
        Recording {
            format: self.header.format(),
            channels: roles.iter().enumerate().map(channel).collect(),
            synthetic: [Field::Patient, Field::Recording]
                .iter()
                .any(|&field| says_synthetic(&self.header.text(field))),
            start: self.header.start().zip(delay).and_then(|(start, delay)| start.checked_add(delay).ok()),
        }
    }

    fn lane_bytes(&self, source: &Source, record: usize, signal: usize) -> Result<Vec<u8>> {
        let place = self.raster.lanes[signal].bytes();
        source.bytes(self.raster.record_offset(record) + place.start as u64, place.len())
    }

    /// Every TAL that has a text.
    fn remarks(&self, source: &Source) -> Result<Vec<Tal>> {
        let mut remarks = Vec::new();
        for &signal in &self.annotation_signals {
            for record in 0..self.raster.records() {
                let bytes = self.lane_bytes(source, record, signal)?;
                remarks.extend(Tal::parse_all(&bytes).filter_map(Tal::into_remarks));
            }
        }
        Ok(remarks)
    }

    /// In order of onset.
    pub fn annotations(&self, source: &Source) -> Result<Vec<Annotation>> {
        let mut annotations = Vec::new();
        for tal in self.remarks(source)? {
            let (onset, duration) = (tal.onset - self.first_onset, tal.duration.unwrap_or(0.0).max(0.0));
            annotations.extend(tal.texts.iter().map(|text| Annotation {
                onset,
                duration,
                text: decode(text).into(),
            }));
        }
        annotations.sort_by(|a, b| a.onset.total_cmp(&b.onset));
        Ok(annotations)
    }

    pub fn breaks(&self) -> Vec<TimeRange> {
        let between = |pair: &[Run]| TimeRange {
            start: pair[0].end() * self.duration,
            end: pair[1].onset * self.duration,
        };
        self.raster.runs.windows(2).map(between).collect()
    }
}
