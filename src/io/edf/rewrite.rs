//! A copy of an EDF file with other records: fewer for an excerpt, more where a break is bridged.
//! The samples keep their bytes, and the header all that still holds.

use std::io::Write;
use std::ops::Range;

use jiff::SignedDuration;

use super::Edf;
use super::header::{Field, Header, exact_field};
use super::script::{MISSING, PADDING, Script};
use super::tal::Tal;
use crate::io::binary::{Lane, Patcher, Raster, Run};
use crate::io::reader::parts;
use crate::io::source::BUFFER_BYTES;
use crate::io::text::{counted, decimal};
use crate::io::{OutputPlan, Reader, Staged};
use crate::signal::TimeRange;
use crate::{Error, Result};

/// The most parts that a record is cut into so that a bridged break is a whole number of records.
const MOST_PARTS: usize = 1000;

/// The output's records.
struct Cut {
    /// How many of them last as long as one of the input's.
    parts: usize,
    runs: Vec<Run>,
    /// Stretches in them that are neither the input's nor bridged, in seconds.
    spare: Vec<(TimeRange, &'static str)>,
}

impl Edf {
    pub fn copy(&self, input: &Reader, staged: Staged, plan: &OutputPlan) -> Result<Patcher> {
        let selected = self.select(plan.excerpt);
        if selected == self.raster.runs && plan.bridged.is_empty() {
            return Patcher::of_copy(input, staged, &self.raster);
        } else if selected.is_empty() {
            return Err(Error::invalid(
                "the excerpt lies in a break of the recording; choose another --start",
            ));
        }
        let cut = self.cut(&self.join(&selected, &plan.bridged));
        let mut notes = self.notes(input, plan, &cut);
        let (mut header, duration) = (self.header.clone(), self.duration / cut.parts as f64);
        let shift = self.move_start(&mut header, selected[0].onset, &mut notes);
        let script = match self.annotation_signals.first() {
            Some(&signal) => {
                let remarks = self.remarks_within(input, plan.excerpt, &cut, shift)?;
                let room = self.raster.lanes[signal].bytes().len() / cut.parts;
                if header.is_discontinuous() != (cut.runs.len() > 1) {
                    header.set_discontinuous(cut.runs.len() > 1);
                }
                Some((signal, Script::new(&cut.runs, duration, self.first_onset - shift, remarks, room)))
            }
            None => None,
        };
        let mut lanes: Vec<Lane> = Vec::new();
        for (signal, lane) in self.raster.lanes.iter().enumerate() {
            let per_record = match &script {
                Some((first, script)) if *first == signal => script.bytes.div_ceil(header.width()),
                _ => lane.per_record.div_ceil(cut.parts),
            };
            if per_record != lane.per_record {
                header.set(Field::PerRecord(signal), &per_record.to_string());
            }
            lanes.push(Lane { offset: lanes.last().map_or(0, |last| last.bytes().end), per_record, ..*lane });
        }
        let raster = Raster::new(header.bytes.len() as u64, lanes, cut.runs);
        if cut.parts > 1 {
            header.set(Field::Duration, &exact_field(duration).unwrap_or_default());
        }
        header.set_sizes(raster.records()).map_err(|message| Error::format(staged.destination(), message))?;
        staged.file().write_all(&header.bytes).map_err(|cause| staged.failure(cause))?;
        self.write_records(input, &staged, &raster, script.as_ref())?;
        Ok(Patcher::new(input, staged, raster, notes))
    }

    /// The records that an excerpt touches.
    fn select(&self, excerpt: TimeRange) -> Vec<Run> {
        let within = |run: &Run| {
            let place = |seconds: f64| seconds / self.duration - run.onset;
            let first = (place(excerpt.start) + self.tolerance() * 0.999).floor() as usize;
            let end =
                ((place(excerpt.end) - self.tolerance() * 0.999).ceil() as usize).min(run.records.len());
            (first < end).then(|| Run {
                records: run.records.start + first..run.records.start + end,
                onset: run.onset + first as f64,
            })
        };
        self.raster.runs.iter().filter_map(within).collect()
    }

    /// The first and the last run of each stretch that has no break once these are bridged.
    fn join<'a>(&self, runs: &'a [Run], bridged: &[TimeRange]) -> Vec<[&'a Run; 2]> {
        let is_bridged = |before: &Run, _: &Run| {
            bridged
                .binary_search_by(|stretch| stretch.start.total_cmp(&(before.end() * self.duration)))
                .is_ok()
        };
        runs.chunk_by(is_bridged).map(|group| [&group[0], &group[group.len() - 1]]).collect()
    }

    pub(super) fn sampled_lanes(&self) -> impl Iterator<Item = &Lane> {
        let lanes = self.raster.lanes.iter().enumerate();
        let sampled =
            lanes.filter(|(signal, lane)| lane.per_record > 0 && !self.annotation_signals.contains(signal));
        sampled.map(|(_, lane)| lane)
    }

    /// Cuts the stretches into records: of the input's duration if they come out even, else of a part of
    /// it, and failing that of the input's duration with the last one padded.
    fn cut(&self, stretches: &[[&Run; 2]]) -> Cut {
        // The fewest and the most records that a signal needs.
        let needed = |[first, last]: [&Run; 2], parts: usize| {
            let counts = self.sampled_lanes().map(|lane| {
                ((last.slots(lane).end - first.slots(lane).start) * parts) as f64 / lane.per_record as f64
            });
            counts.fold((f64::INFINITY, 0.0), |(fewest, most), count| (count.min(fewest), count.max(most)))
        };
        let even = |&parts: &usize| {
            self.sampled_lanes().all(|lane| lane.per_record.is_multiple_of(parts))
                && (parts == 1 || exact_field(self.duration / parts as f64).is_some())
                && stretches
                    .iter()
                    .map(|&ends| needed(ends, parts))
                    .all(|(fewest, most)| fewest == most.ceil())
        };
        let parts = (1..=MOST_PARTS).find(even).unwrap_or(1);
        let mut cut = Cut { parts, runs: Vec::new(), spare: Vec::new() };
        let seconds = |records: Range<f64>| TimeRange {
            start: records.start * self.duration,
            end: records.end * self.duration,
        };
        let mut rest = stretches.iter().peekable();
        while let Some(&[first, mut last]) = rest.next() {
            let count = |last: &Run| needed([first, last], parts).1.ceil();
            let end = |last: &Run| first.onset + count(last) / parts as f64;
            // Padding must not reach into the next stretch.
            while let Some(&[next, its_last]) =
                rest.next_if(|[next, _]| end(last) > next.onset + self.tolerance())
            {
                cut.spare.push((seconds(last.end()..next.onset), MISSING));
                last = its_last;
            }
            if end(last) > last.end() + self.tolerance() {
                cut.spare.push((seconds(last.end()..end(last)), PADDING));
            }
            let before = cut.runs.last().map_or(0, |run| run.records.end);
            cut.runs.push(Run {
                records: before..before + count(last) as usize,
                onset: first.onset * parts as f64,
            });
        }
        cut
    }

    fn notes(&self, input: &Reader, plan: &OutputPlan, cut: &Cut) -> Vec<String> {
        let mut notes = Vec::new();
        if cut.parts > 1 {
            let duration = decimal(self.duration / cut.parts as f64, 7);
            notes.push(format!(
                "a filled break is no whole number of data records, so they now last {duration} s"
            ));
        }
        if !cut.spare.is_empty() {
            notes.push(format!(
                "a filled break is no whole number of data records, so a constant makes up the rest in {}, annotated as BAD",
                counted(cut.spare.len(), "place")
            ));
        }
        let unpatched: Vec<usize> = (0..self.raster.lanes.len())
            .filter(|channel| {
                input.recording().channels[*channel].measured && !plan.channels.contains(channel)
            })
            .collect();
        if !plan.bridged.is_empty() && !unpatched.is_empty() {
            notes.push(format!(
                "the added records hold a constant, not an estimate, in {}",
                input.names(&unpatched)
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

    /// The remarks that the output's records overlap, timed from its start.
    fn remarks_within(&self, input: &Reader, excerpt: TimeRange, cut: &Cut, shift: f64) -> Result<Vec<Tal>> {
        let time = |records: f64| self.first_onset + records * self.duration / cut.parts as f64;
        let start = if excerpt.start > 0.0 { time(cut.runs[0].onset) } else { f64::NEG_INFINITY };
        let end =
            if excerpt.end.is_finite() { time(cut.runs[cut.runs.len() - 1].end()) } else { f64::INFINITY };
        let mut remarks = self.remarks(input.source())?;
        remarks.retain(|tal| {
            tal.onset < end && (tal.onset >= start || tal.onset + tal.duration.unwrap_or(0.0) > start)
        });
        for tal in remarks.iter_mut().filter(|tal| tal.onset < start) {
            (tal.onset, tal.duration) = (start, tal.duration.map(|duration| duration - (start - tal.onset)));
        }
        let spare = cut.spare.iter();
        remarks.extend(
            spare.map(|(at, text)| Tal::remark(self.first_onset + at.start, at.end - at.start, text)),
        );
        remarks.iter_mut().for_each(|tal| tal.onset -= shift);
        Ok(remarks)
    }

    fn write_records(
        &self,
        input: &Reader,
        staged: &Staged,
        raster: &Raster,
        script: Option<&(usize, Script)>,
    ) -> Result<()> {
        for run in &raster.runs {
            for records in parts(run.records.clone(), (4 * BUFFER_BYTES).div_ceil(raster.record_bytes)) {
                let mut batch = vec![0; records.len() * raster.record_bytes];
                for (signal, lane) in raster.lanes.iter().enumerate() {
                    if lane.per_record == 0 || self.annotation_signals.contains(&signal) {
                        continue;
                    }
                    let mut filler = vec![0; lane.codec.width];
                    lane.codec
                        .encode(lane.codec.rest(input.recording().channels[signal].limits), &mut filler);
                    let mut bytes = filler.repeat(records.len() * lane.per_record);
                    let start = run.slots(lane).start + (records.start - run.records.start) * lane.per_record;
                    self.raster.read_bytes(input.source(), signal, start, &mut bytes)?;
                    let shares = bytes.chunks_exact(lane.bytes().len());
                    for (record, share) in batch.chunks_exact_mut(raster.record_bytes).zip(shares) {
                        record[lane.bytes()].copy_from_slice(share);
                    }
                }
                if let Some((signal, script)) = script {
                    for (record, bytes) in records.zip(batch.chunks_exact_mut(raster.record_bytes)) {
                        script.write(record, &mut bytes[raster.lanes[*signal].bytes()]);
                    }
                }
                staged.file().write_all(&batch).map_err(|cause| staged.failure(cause))?;
            }
        }
        Ok(())
    }
}
