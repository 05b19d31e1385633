//! Writes a new EDF+ or BDF+ file.

use std::io::Write;

use super::Edf;
use super::annotation_signal::AnnotationSignal;
use super::header::{Field, Header, NUMBER_BYTES, exact_field, long_date};
use super::scale::Scale;
use super::tal::Tal;
use crate::io::binary::{ChannelLayout, RecordLayout, Segment};
use crate::io::bytes::BUFFER_BYTES;
use crate::io::convert::{carried, rate_hz, whole};
use crate::io::overlay::Overlay;
use crate::io::text::{SYNTHETIC, decimal, names};
use crate::io::{OutputPlan, limits};
use crate::signal::{Annotation, Format, MISSING, PADDING, SCANNED_SLOTS, Source, parts};
use crate::{Error, Result};

/// The size that the specification recommends a data record to stay within.
const RECORD_BYTES: usize = 61_440;
/// The size past which EDFlib refuses a record.
const MOST_RECORD_BYTES: f64 = 10.0 * 1024.0 * 1024.0;
/// The years that the header's two digits can stand for.
const YEARS: std::ops::RangeInclusive<i16> = 1985..=2084;

pub(in crate::io) struct EdfEncoder {
    format: Format,
    /// Each channel of the input, with its samples a record.
    signals: Vec<(usize, usize)>,
    /// Seconds a record.
    duration: f64,
    records: usize,
    annotations: Vec<Annotation>,
    /// The input's, if it is EDF or BDF.
    header: Option<Header>,
}

/// One of the output's signals, once its values are known.
struct Signal {
    channel: usize,
    per_record: usize,
    scale: Scale,
}

impl EdfEncoder {
    pub fn new(
        input: &dyn Source,
        edf: Option<&Edf>,
        annotations: Vec<Annotation>,
        plan: &OutputPlan,
        notes: &mut Vec<String>,
    ) -> std::result::Result<Self, String> {
        let channels = carried(input, plan, |_| true, notes);
        if channels.len() >= limits::CHANNELS - 1 {
            return Err(format!("EDF has no room for {} signals; write a .csv", channels.len()));
        }
        let rates: Vec<f64> =
            channels.iter().map(|&channel| rate_hz(input, channel)).collect::<std::result::Result<_, _>>()?;
        let samples = |index: usize| input.recording().channels[channels[index]].samples;
        let own = edf.map(|edf| edf.duration);
        let (duration, counts) = record_layout(&rates, own, samples(0), Header::width_of(plan.format))
            .ok_or("no duration of a data record fits these rates; write a .csv")?;
        let error = counts[0] as f64 / duration / rates[0] - 1.0;
        if error.abs() > 1e-8 {
            notes.push(format!(
                "the header has no room for the exact rate; it is off by {error:.1e} of itself"
            ));
        }
        let records = counts
            .iter()
            .enumerate()
            .map(|(index, &count)| samples(index).div_ceil(count))
            .max()
            .unwrap_or(0);
        Ok(Self {
            format: plan.format,
            signals: channels.iter().copied().zip(counts).collect(),
            duration,
            records,
            annotations,
            header: edf.map(|edf| edf.header.clone()),
        })
    }

    pub fn write(&self, overlay: &Overlay, notes: &mut Vec<String>) -> Result<()> {
        let (input, staged) = (&*overlay.input, &overlay.staged);
        let mut annotations: Vec<Tal> =
            self.annotations.iter().map(|own| Tal::annotation(own.onset, own.duration, &own.text)).collect();
        let signals = self.survey(overlay, &mut annotations, notes)?;
        let mut header = self.header(input, &signals, notes);
        let delay = input.recording().start.map_or(0.0, |start| f64::from(start.subsec_nanosecond()) * 1e-9);
        annotations.iter_mut().for_each(|tal| tal.onset += delay);
        let segments = vec![Segment { records: 0..self.records, onset: 0.0 }];
        let annotation_signal = AnnotationSignal::new(&segments, self.duration, delay, annotations, 0);
        let of_annotations = (
            annotation_signal.bytes.div_ceil(header.width()),
            Scale::new(header.width(), (-1.0, 1.0), false),
        );
        let mut channels: Vec<ChannelLayout> = Vec::new();
        let all = signals
            .iter()
            .map(|signal| (signal.per_record, &signal.scale))
            .chain([(of_annotations.0, &of_annotations.1)]);
        for (index, (per_record, scale)) in all.enumerate() {
            header.set(Field::PerRecord(index), &per_record.to_string());
            header.set(Field::DigitalMin(index), &scale.digital[0]);
            header.set(Field::DigitalMax(index), &scale.digital[1]);
            header.set(Field::PhysicalMin(index), &scale.physical[0]);
            header.set(Field::PhysicalMax(index), &scale.physical[1]);
            channels.push(ChannelLayout {
                offset: channels.last().map_or(0, |last| last.bytes().end),
                per_record,
                codec: scale.codec,
            });
        }
        header.set_sizes(self.records).map_err(|message| Error::format(staged.destination(), message))?;
        staged.file().write_all(&header.bytes).map_err(|cause| staged.failure(cause))?;
        write_records(
            overlay,
            &signals,
            &RecordLayout::new(header.bytes.len() as u64, channels, segments),
            &annotation_signal,
        )
    }

    /// Finds each signal's scale, and adds an annotation on each stretch that will hold no real value.
    fn survey(
        &self,
        overlay: &Overlay,
        annotations: &mut Vec<Tal>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Signal>> {
        let input = &overlay.input;
        let (mut signals, mut empty, mut gapped, mut end) =
            (Vec::new(), Vec::new(), Vec::new(), f64::INFINITY);
        for &(channel, per_record) in &self.signals {
            let samples = input.recording().channels[channel].samples;
            let (mut low, mut high, mut is_whole) = (f64::INFINITY, f64::NEG_INFINITY, true);
            let mut gaps: Vec<std::ops::Range<usize>> = Vec::new();
            for slots in parts(0..samples, SCANNED_SLOTS) {
                for (slot, value) in slots.clone().zip(overlay.read(channel, slots)?) {
                    match gaps.last_mut() {
                        _ if !value.is_nan() => {
                            (low, high, is_whole) =
                                (low.min(value), high.max(value), is_whole && value.fract() == 0.0);
                        }
                        Some(gap) if gap.end == slot => gap.end += 1,
                        _ => gaps.push(slot..slot + 1),
                    }
                }
            }
            if low > high {
                empty.push(channel);
                continue;
            }
            let seconds = |slots: usize| slots as f64 * self.duration / per_record as f64;
            let text =
                format!("{MISSING}/{}/{}", signals.len() + 1, input.recording().channels[channel].label);
            annotations.extend(
                gaps.iter().map(|gap| Tal::annotation(seconds(gap.start), seconds(gap.len()), &text)),
            );
            gapped.extend((!gaps.is_empty()).then_some(channel));
            end = end.min(if samples < self.records * per_record { seconds(samples) } else { f64::INFINITY });
            let scale = Scale::new(Header::width_of(self.format), (low, high), is_whole);
            signals.push(Signal { channel, per_record, scale });
        }
        if signals.is_empty() {
            return Err(Error::format(overlay.staged.destination(), "no channel has a value to write"));
        }
        if !empty.is_empty() {
            notes.push(format!("left out {}, of which nothing is known", names(input.recording(), &empty)));
        }
        if !gapped.is_empty() {
            notes.push(format!(
                "EDF cannot say \"missing\"; a constant, annotated as {MISSING}, stands in the gaps of {}",
                names(input.recording(), &gapped)
            ));
        }
        if end.is_finite() {
            let spare = self.records as f64 * self.duration - end;
            annotations.push(Tal::annotation(end, spare, PADDING));
            notes.push(format!(
                "the last data record is filled up with {} s of a constant, annotated as {PADDING}",
                decimal(spare, 6)
            ));
        }
        let rounded = signals
            .iter()
            .map(|signal| (signal.scale.codec.gain / 2.0, signal))
            .filter(|(_, signal)| signal.scale.physical != signal.scale.digital);
        if let Some((error, signal)) = rounded.max_by(|a, b| a.0.total_cmp(&b.0)) {
            let bits = 8 * Header::width_of(self.format);
            notes.push(format!(
                "values are rounded to {bits} bits, by up to {error:.1e} in {}",
                names(input.recording(), &[signal.channel])
            ));
        }
        Ok(signals)
    }

    /// A header that lacks only its scales and sizes. `X` is what EDF+ writes for "unknown".
    fn header(&self, input: &dyn Source, signals: &[Signal], notes: &mut Vec<String>) -> Header {
        let recording = input.recording();
        let mut header = Header::blank(self.format, signals.len() + 1);
        let start = recording.start.filter(|start| YEARS.contains(&start.year()));
        if start != recording.start {
            notes.push(format!(
                "EDF has dates from {} to {}, so the start is left unknown",
                YEARS.start(),
                YEARS.end()
            ));
        }
        let origin = if recording.synthetic { SYNTHETIC } else { "X" };
        header.set_start(start.unwrap_or(jiff::civil::datetime(*YEARS.start(), 1, 1, 0, 0, 0, 0)));
        let patient = match &self.header {
            Some(own) if own.is_plus() => own.text(Field::Patient),
            Some(own) => format!("X X X X {}", own.text(Field::Patient)),
            _ => format!("X X X {origin}"),
        };
        header.set(Field::Patient, &ascii(&patient));
        let date = start.map_or("X".to_owned(), |start| long_date(start.date()));
        header.set(Field::Recording, &format!("Startdate {date} X X {origin}"));
        header.set(Field::Duration, &decimal(self.duration, 7));
        header.set_discontinuous(false);
        let mut changed = Vec::new();
        for (index, signal) in signals.iter().enumerate() {
            let channel = &recording.channels[signal.channel];
            let mut label = ascii(&channel.label);
            if super::names_annotations(label.get(..16).unwrap_or(&label).trim()) {
                label = label.replace(' ', "_");
            }
            let fits = header.set(Field::Label(index), &label)
                & header.set(Field::Unit(index), &ascii(&channel.unit));
            changed.extend((!fits || label != channel.label).then_some(signal.channel));
        }
        if !changed.is_empty() {
            notes.push(format!(
                "EDF has 16 ASCII characters for a label and 8 for a unit; changed those of {}",
                names(input.recording(), &changed)
            ));
        }
        header
            .set(Field::Label(signals.len()), &format!("{} Annotations", self.format.name().to_uppercase()));
        header
    }
}

/// The seconds that a record lasts, and each signal's samples in it. Of the durations that the header can
/// state exactly, the first is taken that keeps records small and divides the first signal's `samples`.
fn record_layout(rates: &[f64], own: Option<f64>, samples: usize, width: usize) -> Option<(f64, Vec<usize>)> {
    let counts = |seconds: f64| {
        let small = width as f64 * seconds * rates.iter().sum::<f64>() <= MOST_RECORD_BYTES;
        small.then(|| rates.iter().map(|rate| whole(rate * seconds)).collect::<Option<Vec<usize>>>())?
    };
    let exact = |seconds: f64| Some((exact_field(seconds)?.parse().ok()?, counts(seconds)?));
    let faults = |(_, counts): &(f64, Vec<usize>)| {
        ((width * counts.iter().sum::<usize>()).max(RECORD_BYTES), !samples.is_multiple_of(counts[0]))
    };
    let slowest = rates.iter().copied().fold(f64::INFINITY, f64::min);
    let rounded = || {
        let seconds = slowest.ceil() / slowest;
        let stated = (0..=6)
            .rev()
            .map(|decimals| decimal(seconds, decimals))
            .find(|text| text.len() <= NUMBER_BYTES)?;
        Some((stated.parse().ok()?, counts(seconds)?))
    };
    let usual = own.into_iter().chain([1.0, 0.5, 0.25, 0.2, 0.1, 0.05, 0.04, 0.02, 0.01]);
    (usual.filter_map(exact).min_by_key(faults))
        .or_else(|| (1..=1000).find_map(|count| exact(f64::from(count) / slowest)))
        .or_else(rounded)
}

/// Text for the header, which must be printable ASCII.
fn ascii(text: &str) -> String {
    let spelled = text.trim().replace(['µ', 'μ'], "u").replace('°', "deg");
    spelled.replace(|character: char| !(' '..='~').contains(&character), "_")
}

fn write_records(
    overlay: &Overlay,
    signals: &[Signal],
    layout: &RecordLayout,
    annotation_signal: &AnnotationSignal,
) -> Result<()> {
    for records in parts(0..layout.records(), BUFFER_BYTES.div_ceil(layout.record_bytes)) {
        let mut batch = vec![0; records.len() * layout.record_bytes];
        for (signal, part) in signals.iter().zip(&layout.channels) {
            let samples = overlay.input.recording().channels[signal.channel].samples;
            let [start, end] =
                [records.start, records.end].map(|record| (record * part.per_record).min(samples));
            let values = overlay.read(signal.channel, start..end)?;
            let rest = part.codec.fill_value(Some(signal.scale.limits()));
            let places = batch.chunks_exact_mut(layout.record_bytes);
            let places = places.flat_map(|record| record[part.bytes()].chunks_exact_mut(part.codec.width));
            for (index, place) in places.enumerate() {
                part.codec.encode(
                    values.get(index).copied().filter(|value| !value.is_nan()).unwrap_or(rest),
                    place,
                );
            }
        }
        for (record, bytes) in records.zip(batch.chunks_exact_mut(layout.record_bytes)) {
            annotation_signal.write(record, &mut bytes[layout.channels[signals.len()].bytes()]);
        }
        overlay.staged.file().write_all(&batch).map_err(|cause| overlay.staged.failure(cause))?;
    }
    Ok(())
}
