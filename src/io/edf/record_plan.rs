//! Which records a copy of an EDF file has: fewer for an excerpt, more where a break is bridged.

use std::ops::Range;

use super::Edf;
use super::header::exact_field;
use crate::io::binary::{ChannelLayout, Segment};
use crate::signal::{MISSING, PADDING, TimeRange};

/// The most parts that a record is cut into so that a bridged break is a whole number of records.
const MOST_PARTS: usize = 1000;
/// About what each further record costs: its time-keeping annotation.
const TIME_KEEPING_BYTES: usize = 24;
/// Shorter records may add an eighth to a file, or this many bytes to a small one.
const FREE_BYTES: usize = 4096;

/// The output's records.
pub(super) struct RecordPlan {
    /// How many of them last as long as one of the input's.
    pub parts: usize,
    pub segments: Vec<Segment>,
    /// Stretches in them that are neither the input's nor bridged, in seconds.
    pub filler: Vec<(TimeRange, &'static str)>,
}

impl Edf {
    /// The records that an excerpt touches.
    pub(super) fn select(&self, excerpt: TimeRange) -> Vec<Segment> {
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
    /// it if that costs little, and failing that of the input's duration with the last one padded.
    pub(super) fn plan_records(&self, selected: &[Segment], bridged: &[TimeRange]) -> RecordPlan {
        let stretches = self.join(selected, bridged);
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
        let affordable =
            (self.layout.record_bytes / 8).max(FREE_BYTES / self.layout.records()) / TIME_KEEPING_BYTES;
        let parts = (1..=MOST_PARTS.min(1 + affordable)).find(even).unwrap_or(1);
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
}
