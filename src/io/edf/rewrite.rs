//! A copy of an EDF file with other records: fewer for an excerpt, more where a break is bridged.
//! The samples keep their bytes, and the header all that still holds.

use std::io::Write;
use std::ops::Range;

use jiff::SignedDuration;

use super::Edf;
use super::annotation_signal::AnnotationSignal;
use super::header::{Field, Header, exact_field};
use super::tal::Tal;
use crate::io::binary::{ChannelLayout, Patcher, RecordLayout, Segment};
use crate::io::bytes::{BUFFER_BYTES, ByteSource};
use crate::io::output::Input;
use crate::io::text::{counted, decimal, names};
use crate::io::{OutputPlan, Staged};
use crate::signal::{MISSING, PADDING, Recording, TimeRange, parts};
use crate::{Error, Result};

/// The most parts that a record is cut into so that a bridged break is a whole number of records.
const MOST_PARTS: usize = 1000;

/// The output's records.
struct RecordPlan {
    /// How many of them last as long as one of the input's.
    parts: usize,
    segments: Vec<Segment>,
    /// Stretches in them that are neither the input's nor bridged, in seconds.
    filler: Vec<(TimeRange, &'static str)>,
}

impl Edf {
    pub fn copy(
        &self,
        input: Input,
        source: &ByteSource,
        staged: Staged,
        plan: &OutputPlan,
    ) -> Result<Patcher> {
        let selected = self.select(plan.excerpt);
        if selected == self.layout.segments && plan.bridged.is_empty() {
            return Patcher::of_copy(input, source, staged, &self.layout);
        } else if selected.is_empty() {
            return Err(Error::invalid(
                "the excerpt lies in a break of the recording; choose another --start",
            ));
        }
        let records = self.plan_records(&self.join(&selected, &plan.bridged));
        let mut notes = self.notes(input.recording(), plan, &records);
        let (mut header, duration) = (self.header.clone(), self.duration / records.parts as f64);
        let shift = self.move_start(&mut header, selected[0].onset, &mut notes);
        let annotation_signal = match self.annotation_signals.first() {
            Some(&signal) => {
                let annotations = self.annotations_within(source, plan.excerpt, &records, shift)?;
                let room = self.layout.channels[signal].bytes().len() / records.parts;
                if header.is_discontinuous() != (records.segments.len() > 1) {
                    header.set_discontinuous(records.segments.len() > 1);
                }
                Some((
                    signal,
                    AnnotationSignal::new(
                        &records.segments,
                        duration,
                        self.first_onset - shift,
                        annotations,
                        room,
                    ),
                ))
            }
            None => None,
        };
        let mut channels: Vec<ChannelLayout> = Vec::new();
        for (signal, place) in self.layout.channels.iter().enumerate() {
            let per_record = match &annotation_signal {
                Some((first, annotation_signal)) if *first == signal => {
                    annotation_signal.bytes.div_ceil(header.width())
                }
                _ => place.per_record.div_ceil(records.parts),
            };
            if per_record != place.per_record {
                header.set(Field::PerRecord(signal), &per_record.to_string());
            }
            channels.push(ChannelLayout {
                offset: channels.last().map_or(0, |last| last.bytes().end),
                per_record,
                ..*place
            });
        }
        let layout = RecordLayout::new(header.bytes.len() as u64, channels, records.segments);
        if records.parts > 1 {
            header.set(Field::Duration, &exact_field(duration).unwrap_or_default());
        }
        header.set_sizes(layout.records()).map_err(|message| Error::format(staged.destination(), message))?;
        staged.file().write_all(&header.bytes).map_err(|cause| staged.failure(cause))?;
        self.write_records(input.recording(), source, &staged, &layout, annotation_signal.as_ref())?;
        Ok(Patcher::new(input, staged, layout, notes))
    }

    /// The records that an excerpt touches.
    fn select(&self, excerpt: TimeRange) -> Vec<Segment> {
        let within = |segment: &Segment| {
            let place = |seconds: f64| seconds / self.duration - segment.onset;
            let first = (place(excerpt.start) + self.tolerance() * 0.999).floor() as usize;
            let end =
                ((place(excerpt.end) - self.tolerance() * 0.999).ceil() as usize).min(segment.records.len());
            (first < end).then(|| Segment {
                records: segment.records.start + first..segment.records.start + end,
                onset: segment.onset + first as f64,
            })
        };
        self.layout.segments.iter().filter_map(within).collect()
    }

    /// The first and the last segment of each stretch that has no break once these are bridged.
    fn join<'a>(&self, segments: &'a [Segment], bridged: &[TimeRange]) -> Vec<[&'a Segment; 2]> {
        let is_bridged = |before: &Segment, _: &Segment| {
            bridged
                .binary_search_by(|stretch| stretch.start.total_cmp(&(before.end() * self.duration)))
                .is_ok()
        };
        segments.chunk_by(is_bridged).map(|group| [&group[0], &group[group.len() - 1]]).collect()
    }

    pub(super) fn sampled_channels(&self) -> impl Iterator<Item = &ChannelLayout> {
        let channels = self.layout.channels.iter().enumerate();
        let sampled = channels
            .filter(|(signal, place)| place.per_record > 0 && !self.annotation_signals.contains(signal));
        sampled.map(|(_, place)| place)
    }

    /// Cuts the stretches into records: of the input's duration if they come out even, else of a part of
    /// it, and failing that of the input's duration with the last one padded.
    fn plan_records(&self, stretches: &[[&Segment; 2]]) -> RecordPlan {
        // The fewest and the most records that a signal needs.
        let needed = |[first, last]: [&Segment; 2], parts: usize| {
            let counts = self.sampled_channels().map(|place| {
                ((last.slots(place).end - first.slots(place).start) * parts) as f64 / place.per_record as f64
            });
            counts.fold((f64::INFINITY, 0.0), |(fewest, most), count| (count.min(fewest), count.max(most)))
        };
        let even = |&parts: &usize| {
            self.sampled_channels().all(|place| place.per_record.is_multiple_of(parts))
                && (parts == 1 || exact_field(self.duration / parts as f64).is_some())
                && stretches
                    .iter()
                    .map(|&ends| needed(ends, parts))
                    .all(|(fewest, most)| fewest == most.ceil())
        };
        let parts = (1..=MOST_PARTS).find(even).unwrap_or(1);
        let mut records = RecordPlan { parts, segments: Vec::new(), filler: Vec::new() };
        let seconds = |records: Range<f64>| TimeRange {
            start: records.start * self.duration,
            end: records.end * self.duration,
        };
        let mut rest = stretches.iter().peekable();
        while let Some(&[first, mut last]) = rest.next() {
            let count = |last: &Segment| needed([first, last], parts).1.ceil();
            let end = |last: &Segment| first.onset + count(last) / parts as f64;
            // Padding must not reach into the next stretch.
            while let Some(&[next, its_last]) =
                rest.next_if(|[next, _]| end(last) > next.onset + self.tolerance())
            {
                records.filler.push((seconds(last.end()..next.onset), MISSING));
                last = its_last;
            }
            if end(last) > last.end() + self.tolerance() {
                records.filler.push((seconds(last.end()..end(last)), PADDING));
            }
            let before = records.segments.last().map_or(0, |segment| segment.records.end);
            records.segments.push(Segment {
                records: before..before + count(last) as usize,
                onset: first.onset * parts as f64,
            });
        }
        records
    }

    fn notes(&self, recording: &Recording, plan: &OutputPlan, records: &RecordPlan) -> Vec<String> {
        let mut notes = Vec::new();
        if records.parts > 1 {
            let duration = decimal(self.duration / records.parts as f64, 7);
            notes.push(format!(
                "a filled break is no whole number of data records, so they now last {duration} s"
            ));
        }
        if !records.filler.is_empty() {
            notes.push(format!(
                "a filled break is no whole number of data records, so a constant makes up the rest in {}, annotated as BAD",
                counted(records.filler.len(), "place")
            ));
        }
        let unpatched: Vec<usize> = (0..self.layout.channels.len())
            .filter(|channel| recording.channels[*channel].measured && !plan.channels.contains(channel))
            .collect();
        if !plan.bridged.is_empty() && !unpatched.is_empty() {
            notes.push(format!(
                "the added records hold a constant, not an estimate, in {}",
                names(recording, &unpatched)
            ));
        }
        notes
    }

    /// Moves the header's start to the second in which the first record begins, and returns how far.
    fn move_start(&self, header: &mut Header, onset: f64, notes: &mut Vec<String>) -> f64 {
        let first = self.first_onset + onset * self.duration;
        let shift = if onset == 0.0 { 0.0 } else { (first + 1e-7).floor() };
        let start =
            header.start().and_then(|start| start.checked_add(SignedDuration::from_secs(shift as i64)).ok());
        if let Some(start) = start.filter(|_| shift != 0.0) {
            header.set_start(start);
        }
        if self.annotation_signals.is_empty() && first - shift > 1e-6 {
            let early = decimal(first - shift, 6);
            notes
                .push(format!("plain EDF gives its start to the second, so the header's is {early} s early"));
        }
        shift
    }

    /// The annotations that the output's records overlap, timed from its start.
    fn annotations_within(
        &self,
        source: &ByteSource,
        excerpt: TimeRange,
        records: &RecordPlan,
        shift: f64,
    ) -> Result<Vec<Tal>> {
        let time = |count: f64| self.first_onset + count * self.duration / records.parts as f64;
        let start = if excerpt.start > 0.0 { time(records.segments[0].onset) } else { f64::NEG_INFINITY };
        let end = if excerpt.end.is_finite() {
            time(records.segments[records.segments.len() - 1].end())
        } else {
            f64::INFINITY
        };
        let mut annotations = self.tals(source)?;
        annotations.retain(|tal| {
            tal.onset < end && (tal.onset >= start || tal.onset + tal.duration.unwrap_or(0.0) > start)
        });
        for tal in annotations.iter_mut().filter(|tal| tal.onset < start) {
            (tal.onset, tal.duration) = (start, tal.duration.map(|duration| duration - (start - tal.onset)));
        }
        let filler = records.filler.iter();
        annotations.extend(
            filler.map(|(at, text)| Tal::annotation(self.first_onset + at.start, at.end - at.start, text)),
        );
        annotations.iter_mut().for_each(|tal| tal.onset -= shift);
        Ok(annotations)
    }

    fn write_records(
        &self,
        recording: &Recording,
        source: &ByteSource,
        staged: &Staged,
        layout: &RecordLayout,
        annotation_signal: Option<&(usize, AnnotationSignal)>,
    ) -> Result<()> {
        for segment in &layout.segments {
            for records in parts(segment.records.clone(), (4 * BUFFER_BYTES).div_ceil(layout.record_bytes)) {
                let mut batch = vec![0; records.len() * layout.record_bytes];
                for (signal, place) in layout.channels.iter().enumerate() {
                    if place.per_record == 0 || self.annotation_signals.contains(&signal) {
                        continue;
                    }
                    let mut filler = vec![0; place.codec.width];
                    place
                        .codec
                        .encode(place.codec.fill_value(recording.channels[signal].limits), &mut filler);
                    let mut bytes = filler.repeat(records.len() * place.per_record);
                    let start = segment.slots(place).start
                        + (records.start - segment.records.start) * place.per_record;
                    self.layout.read_bytes(source, signal, start, &mut bytes)?;
                    let shares = bytes.chunks_exact(place.bytes().len());
                    for (record, share) in batch.chunks_exact_mut(layout.record_bytes).zip(shares) {
                        record[place.bytes()].copy_from_slice(share);
                    }
                }
                if let Some((signal, annotation_signal)) = annotation_signal {
                    for (record, bytes) in records.zip(batch.chunks_exact_mut(layout.record_bytes)) {
                        annotation_signal.write(record, &mut bytes[layout.channels[*signal].bytes()]);
                    }
                }
                staged.file().write_all(&batch).map_err(|cause| staged.failure(cause))?;
            }
        }
        Ok(())
    }
}
