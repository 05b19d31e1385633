//! Writes a new EDF+ or BDF+ file.

use std::io::Write;

use super::Edf;
use super::annotation_signal::AnnotationSignal;
use super::header::{Field, Header, NUMBER_BYTES, exact_field};
use super::identity::{Original, identify, name_signals};
use super::scale::Scale;
use super::signal::{Signal, Survey};
use super::stand_ins::FilledSlots;
use super::tal::Tal;
use crate::io::binary::{ChannelLayout, Quantisation, RecordLayout, Segment};
use crate::io::bytes::BUFFER_BYTES;
use crate::io::convert::{carried, rate_hz, whole};
use crate::io::overlay::Overlay;
use crate::io::text::{decimal, names};
use crate::io::{OutputPlan, Patch, limits};
use crate::signal::ranges::{merged, without};
use crate::signal::{
    Annotation, Format, MISSING, Mark, MarkKind, PADDING, Recording, Role, Source, TimeRange, parts,
};
use crate::{Error, Result};

/// The size that the specification recommends a data record to stay within.
const RECORD_BYTES: usize = 61_440;
/// The size past which EDFlib refuses a record.
const MOST_RECORD_BYTES: f64 = 10.0 * 1024.0 * 1024.0;

pub(in crate::io) struct EdfEncoder {
    format: Format,
    signals: Vec<Signal>,
    /// Seconds a record.
    duration: f64,
    records: usize,
    annotations: Vec<Annotation>,
    original: Option<Original>,
    /// `None` unless patches fill gaps.
    filled: Option<FilledSlots>,
}

impl EdfEncoder {
    pub fn new(
        input: &dyn Source,
        edf: Option<&Edf>,
        quantisation: &dyn Fn(usize) -> Option<Quantisation>,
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
        let signal = |(&channel, per_record): (&usize, usize)| {
            let is_held = edf.is_some() && input.role(channel) == Role::Trigger;
            let is_narrowed = is_held && plan.format == Format::Edf;
            Signal { channel, per_record, quantisation: quantisation(channel), is_held, is_narrowed }
        };
        let signals: Vec<Signal> = channels.iter().zip(counts).map(signal).collect();
        for signal in &signals {
            let name = || names(input.recording(), &[signal.channel]);
            if signal.is_narrowed {
                notes.push(format!(
                    "EDF has room for the low 16 bits of {}, which hold its codes; a .bdf keeps all 24",
                    name()
                ));
            } else if signal.would_lose_codes(input, plan.format).map_err(|error| error.to_string())? {
                let wider = if plan.format == Format::Edf { ".bdf or a .csv" } else { ".csv" };
                return Err(format!(
                    "the codes of {} lie too far apart to be stored exactly; write a {wider}",
                    name()
                ));
            }
        }
        Ok(Self {
            format: plan.format,
            signals,
            duration,
            records,
            annotations,
            original: edf.map(|edf| Original { header: edf.header.clone(), clock: edf.clock() }),
            filled: plan.flags.then(|| FilledSlots::new(input.recording())),
        })
    }

    /// Takes note of a patch, whose samples need no `BAD_missing` any more.
    pub fn note(&mut self, patch: Patch<'_>) {
        self.filled.iter_mut().for_each(|filled| filled.add(patch));
    }

    pub fn write(&mut self, overlay: &Overlay, notes: &mut Vec<String>) -> Result<()> {
        let (recording, staged) = (overlay.input.recording(), &overlay.staged);
        self.filled.iter_mut().for_each(FilledSlots::sort);
        let signals = self.survey(overlay, notes)?;
        let mut header = Header::blank(self.format, signals.len() + 1);
        let delay = identify(&mut header, recording, self.original.as_ref(), notes);
        let written: Vec<usize> = signals.iter().map(|(signal, _)| signal.channel).collect();
        name_signals(&mut header, recording, self.original.as_ref(), &written, notes);
        header.set(Field::Duration, &decimal(self.duration, 7));
        header.set_discontinuous(false);

        let labels: Vec<String> =
            (0..signals.len()).map(|signal| header.text(Field::Label(signal))).collect();
        let (marks, mut annotations) = self.marks(recording, &signals, notes);
        let place = |channel: usize| written.binary_search(&channel);
        let carried = marks.iter().filter(|mark| mark.channel.is_none_or(|channel| place(channel).is_ok()));
        let signal = |channel: usize| place(channel).map_or((0, ""), |signal| (signal, &labels[signal]));
        annotations.extend(carried.map(|mark| mark.annotation(signal)));
        let tals = annotations.iter().map(|annotation| Tal::of(annotation, delay)).collect();
        let segments = vec![Segment { records: 0..self.records, onset: 0.0 }];
        let annotation_signal = AnnotationSignal::new(&segments, self.duration, delay, tals, 0);

        let unscaled = Scale::new(header.width(), (-1.0, 1.0), false);
        let sampled = signals.iter().map(|(signal, survey)| (signal.per_record, &survey.scale));
        let all = sampled.chain([(annotation_signal.bytes.div_ceil(header.width()), &unscaled)]);
        let mut channels: Vec<ChannelLayout> = Vec::new();
        for (index, (per_record, scale)) in all.enumerate() {
            header.set(Field::PerRecord(index), &per_record.to_string());
            header.set(Field::DigitalMin(index), &scale.digital[0]);
            header.set(Field::DigitalMax(index), &scale.digital[1]);
            header.set(Field::PhysicalMin(index), &scale.physical[0]);
            header.set(Field::PhysicalMax(index), &scale.physical[1]);
            let offset = channels.last().map_or(0, |last| last.bytes().end);
            channels.push(ChannelLayout { offset, per_record, codec: scale.codec });
        }
        header.set_sizes(self.records).map_err(|message| Error::format(staged.destination(), message))?;
        staged.file().write_all(&header.bytes).map_err(|cause| staged.failure(cause))?;
        let layout = RecordLayout::new(header.bytes.len() as u64, channels, segments);
        write_records(overlay, &signals, &layout, &annotation_signal)
    }

    /// The signals that have any value, each with its scale and gaps.
    fn survey(&self, overlay: &Overlay, notes: &mut Vec<String>) -> Result<Vec<(Signal, Survey)>> {
        let (recording, width) = (overlay.input.recording(), Header::width_of(self.format));
        let (mut signals, mut empty) = (Vec::new(), Vec::new());
        for &signal in &self.signals {
            match signal.survey(overlay, width)? {
                Some(survey) => signals.push((signal, survey)),
                None => empty.push(signal.channel),
            }
        }
        if signals.is_empty() {
            return Err(Error::format(overlay.staged.destination(), "no channel has a value to write"));
        } else if !empty.is_empty() {
            notes.push(format!("left out {}, of which nothing is known", names(recording, &empty)));
        }
        let rounded = signals.iter().filter(|(_, survey)| !survey.scale.is_exact);
        let errors = rounded.map(|(signal, survey)| (survey.scale.codec.gain / 2.0, signal.channel));
        if let Some((error, channel)) = errors.max_by(|a, b| a.0.total_cmp(&b.0)) {
            let name = names(recording, &[channel]);
            notes.push(format!("values are rounded to {} bits, by up to {error:.1e} in {name}", 8 * width));
        }
        Ok(signals)
    }

    /// A mark on each stretch that will hold no real value, and the input's other annotations.
    fn marks(
        &self,
        recording: &Recording,
        signals: &[(Signal, Survey)],
        notes: &mut Vec<String>,
    ) -> (Vec<Mark>, Vec<Annotation>) {
        let (mut earlier, mut others) = (Vec::new(), Vec::new());
        for annotation in &self.annotations {
            match Mark::of(annotation, recording).filter(Mark::is_stand_in) {
                Some(mark) => {
                    let left = self.filled.as_ref().and_then(|filled| filled.remains(mark, recording));
                    earlier.extend(left.unwrap_or_else(|| vec![mark]));
                }
                None => others.push(annotation.clone()),
            }
        }
        let (mut marks, mut gapped, mut end) = (Vec::new(), Vec::new(), f64::INFINITY);
        for (signal, survey) in signals {
            let channel = &recording.channels[signal.channel];
            let seconds = |slot: usize| slot as f64 * self.duration / signal.per_record as f64;
            let own = earlier.iter().filter(|mark| mark.applies_to(signal.channel));
            let marked = merged(own.map(|mark| channel.slots(mark.range)).collect());
            marks.extend(without(&survey.gaps, &marked).into_iter().map(|gap| Mark {
                kind: MarkKind::Missing,
                channel: Some(signal.channel),
                range: TimeRange::new(seconds(gap.start), seconds(gap.end)),
            }));
            gapped.extend((!survey.gaps.is_empty()).then_some(signal.channel));
            if channel.samples < self.records * signal.per_record {
                end = end.min(seconds(channel.samples));
            }
        }
        if !gapped.is_empty() {
            notes.push(format!(
                "EDF cannot say \"missing\"; a constant, annotated as {MISSING}, stands in the gaps of {}",
                names(recording, &gapped)
            ));
        }
        if end.is_finite() {
            let range = TimeRange::new(end, self.records as f64 * self.duration);
            marks.push(Mark { kind: MarkKind::Padding, channel: None, range });
            notes.push(format!(
                "the last data record is filled up with {} s of a constant, annotated as {PADDING}",
                decimal(range.end - end, 6)
            ));
        }
        marks.append(&mut earlier);
        (marks, others)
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

fn write_records(
    overlay: &Overlay,
    signals: &[(Signal, Survey)],
    layout: &RecordLayout,
    annotation_signal: &AnnotationSignal,
) -> Result<()> {
    let mut last_values = vec![f64::NAN; signals.len()];
    for records in parts(0..layout.records(), BUFFER_BYTES.div_ceil(layout.record_bytes)) {
        let mut batch = vec![0; records.len() * layout.record_bytes];
        for (((signal, survey), part), last) in signals.iter().zip(&layout.channels).zip(&mut last_values) {
            let samples = overlay.input.recording().channels[signal.channel].samples;
            let [start, end] =
                [records.start, records.end].map(|record| (record * part.per_record).min(samples));
            let values = signal.read(overlay, start..end, last)?;
            let constant =
                if signal.is_held { *last } else { part.codec.fill_value(Some(survey.scale.limits())) };
            let places = batch.chunks_exact_mut(layout.record_bytes);
            let places = places.flat_map(|record| record[part.bytes()].chunks_exact_mut(part.codec.width));
            for (index, place) in places.enumerate() {
                part.codec.encode(
                    values.get(index).copied().filter(|value| !value.is_nan()).unwrap_or(constant),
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
