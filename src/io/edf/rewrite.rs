//! Writes an EDF file again with other records or other annotations. The samples keep their bytes, and the header
//! all that still holds.

use std::io::Write;
use std::ops::Range;

use jiff::SignedDuration;

use super::Edf;
use super::annotation_signal::AnnotationSignal;
use super::header::{Field, Header, exact_field};
use super::record_plan::RecordPlan;
use super::tal::Tal;
use crate::io::Staged;
use crate::io::binary::{ChannelLayout, RecordLayout};
use crate::io::bytes::{BUFFER_BYTES, ByteSource};
use crate::io::text::decimal;
use crate::signal::{Channel, Recording, TimeRange, parts};
use crate::{Error, Result};

impl Edf {
    /// Writes the planned records with these `tals`, under a header whose start was moved by `shift` seconds.
    pub(super) fn rewrite(
        &self,
        recording: &Recording,
        source: &ByteSource,
        staged: &Staged,
        mut header: Header,
        records: &RecordPlan,
        (tals, shift): (Vec<Tal>, f64),
    ) -> Result<RecordLayout> {
        let duration = self.duration / records.parts as f64;
        let annotations = self.annotation_signals.first().map(|&signal| {
            let room = self.layout.channels[signal].bytes().len() / records.parts;
            (signal, AnnotationSignal::new(&records.segments, duration, self.first_onset - shift, tals, room))
        });
        if header.is_discontinuous() != (records.segments.len() > 1) {
            header.set_discontinuous(records.segments.len() > 1);
        }
        let mut channels: Vec<ChannelLayout> = Vec::new();
        for (signal, place) in self.layout.channels.iter().enumerate() {
            let per_record = match &annotations {
                Some((first, content)) if *first == signal => content.bytes.div_ceil(header.width()),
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
        let layout = RecordLayout::new(header.bytes.len() as u64, channels, records.segments.clone());
        if records.parts > 1 {
            header.set(Field::Duration, &exact_field(duration).unwrap_or_default());
        }
        header.set_sizes(layout.records()).map_err(|message| Error::format(staged.destination(), message))?;
        staged.file().write_all(&header.bytes).map_err(|cause| staged.failure(cause))?;
        self.write_records(recording, source, staged, &layout, annotations.as_ref())?;
        Ok(layout)
    }

    /// Moves the header's start to the second in which the first record begins, and returns how far.
    pub(super) fn move_start(&self, header: &mut Header, onset: f64, notes: &mut Vec<String>) -> f64 {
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
    pub(super) fn tals_within(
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

    /// A signal's bytes in `slots`. Where the input has none, a measured signal gets a constant, and any other
    /// keeps its last value, since a change in a trigger is an event.
    fn stored(
        &self,
        source: &ByteSource,
        signal: usize,
        channel: &Channel,
        slots: Range<usize>,
    ) -> Result<Vec<u8>> {
        let (place, segments) = (&self.layout.channels[signal], &self.layout.segments);
        let mut sample = vec![0; place.codec.width];
        place.codec.encode(place.codec.fill_value(channel.limits), &mut sample);
        let mut bytes = sample.repeat(slots.len());
        let first =
            segments.partition_point(|segment| segment.slots(place).start <= slots.start).saturating_sub(1);
        for (index, segment) in segments.iter().enumerate().skip(first) {
            let end = segment.slots(place).end;
            if channel.measured || end >= slots.end {
                break;
            }
            let next =
                segments.get(index + 1).map_or(slots.end, |next| next.slots(place).start.min(slots.end));
            self.layout.read_bytes(source, signal, end - 1, &mut sample)?;
            for slot in end.max(slots.start)..next {
                bytes[(slot - slots.start) * sample.len()..][..sample.len()].copy_from_slice(&sample);
            }
        }
        self.layout.read_bytes(source, signal, slots.start, &mut bytes)?;
        Ok(bytes)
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
                    let start = segment.slots(place).start
                        + (records.start - segment.records.start) * place.per_record;
                    let slots = start..start + records.len() * place.per_record;
                    let bytes = self.stored(source, signal, &recording.channels[signal], slots)?;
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
