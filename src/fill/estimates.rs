//! The estimates of a whole recording, in memory while they are few and in a nameless file beyond that.

use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::SpooledTempFile;

use super::model::FilledSpan;
use crate::signal::{SCANNED_SLOTS, parts};
use crate::{Error, Result};

const BYTES_IN_MEMORY: usize = 16 << 20;

/// A sample's slot, value, and the ends of its interval.
type Record = [f64; 4];

/// Records of one channel that lie together in the spool.
struct Batch {
    /// Holds all their slots.
    slots: Range<usize>,
    records: Range<usize>,
}

pub(super) struct Estimates {
    spool: Mutex<SpooledTempFile>,
    folder: PathBuf,
    stored: usize,
    /// For each channel, in the order of arrival.
    batches: Vec<Vec<Batch>>,
}

impl Estimates {
    /// What does not fit in memory goes into `folder`.
    pub fn new(channels: usize, folder: &Path) -> Self {
        Self {
            spool: Mutex::new(SpooledTempFile::new_in(BYTES_IN_MEMORY, folder)),
            folder: folder.to_owned(),
            stored: 0,
            batches: (0..channels).map(|_| Vec::new()).collect(),
        }
    }

    /// Keeps the finite values. Spans may come in any order, and a later value replaces an earlier one.
    pub fn add(&mut self, span: &FilledSpan) -> Result<()> {
        for part in parts(0..span.values.len(), SCANNED_SLOTS) {
            let records: Vec<Record> = (part.filter(|&at| span.values[at].is_finite()))
                .map(|at| [(span.start + at) as f64, span.values[at], span.low[at], span.high[at]])
                .collect();
            let (Some(first), Some(last)) = (records.first(), records.last()) else { continue };
            let spool = self.spool.get_mut().unwrap_or_else(PoisonError::into_inner);
            (spool.seek(SeekFrom::End(0)).and_then(|_| spool.write_all(bytemuck::cast_slice(&records))))
                .map_err(|cause| Error::io(&self.folder, cause))?;
            let slots = first[0] as usize..last[0] as usize + 1;
            let added = self.stored..self.stored + records.len();
            self.stored = added.end;
            match self.batches[span.channel].last_mut() {
                Some(batch)
                    if batch.records.end == added.start
                        && added.end - batch.records.start <= SCANNED_SLOTS =>
                {
                    batch.slots = batch.slots.start.min(slots.start)..batch.slots.end.max(slots.end);
                    batch.records.end = added.end;
                }
                _ => self.batches[span.channel].push(Batch { slots, records: added }),
            }
        }
        Ok(())
    }

    /// NaN where there is no estimate.
    pub fn read(&self, channel: usize, slots: Range<usize>) -> Result<FilledSpan> {
        let empty = || vec![f64::NAN; slots.len()];
        let mut span =
            FilledSpan { channel, start: slots.start, values: empty(), low: empty(), high: empty() };
        let overlaps = |batch: &&Batch| batch.slots.start < slots.end && slots.start < batch.slots.end;
        for batch in self.batches[channel].iter().filter(overlaps) {
            let mut records = vec![Record::default(); batch.records.len()];
            let mut spool = self.spool.lock().unwrap_or_else(PoisonError::into_inner);
            (spool.seek(SeekFrom::Start((batch.records.start * size_of::<Record>()) as u64)))
                .and_then(|_| spool.read_exact(bytemuck::cast_slice_mut(&mut records)))
                .map_err(|cause| Error::io(&self.folder, cause))?;
            for [slot, value, low, high] in
                records.into_iter().filter(|record| slots.contains(&(record[0] as usize)))
            {
                let at = slot as usize - slots.start;
                (span.values[at], span.low[at], span.high[at]) = (value, low, high);
            }
        }
        Ok(span)
    }
}

/// Covers rising `runs` with few stretches, each short enough to hold in memory.
pub(super) fn windows(runs: impl Iterator<Item = Range<usize>>) -> Vec<Range<usize>> {
    let mut windows: Vec<Range<usize>> = Vec::new();
    for part in runs.flat_map(|run| parts(run, SCANNED_SLOTS)) {
        match windows.last_mut() {
            Some(window) if part.end - window.start <= SCANNED_SLOTS => window.end = part.end,
            _ => windows.push(part),
        }
    }
    windows
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span(channel: usize, slots: Range<usize>, has_value: impl Fn(usize) -> bool) -> FilledSpan {
        let shifted =
            |by: f64| slots.clone().map(|at| if has_value(at) { at as f64 + by } else { f64::NAN }).collect();
        FilledSpan {
            channel,
            start: slots.start,
            values: shifted(0.0),
            low: shifted(-0.25),
            high: shifted(0.5),
        }
    }

    #[test]
    fn interleaved_spans_come_back_from_the_disk_in_their_own_channel_and_slots() {
        let folder = tempfile::tempdir().unwrap();
        let mut estimates = Estimates::new(2, folder.path());
        estimates.add(&span(1, 500_000..1_300_000, |slot| slot % 3 != 0)).unwrap();
        estimates.add(&span(0, 0..600_000, |slot| slot % 2 == 0)).unwrap();
        estimates.add(&span(1, 0..600_000, |slot| slot % 3 == 0)).unwrap();
        assert!(estimates.spool.lock().unwrap().is_rolled());

        let read = estimates.read(1, 450_000..650_000).unwrap();
        let expected =
            span(1, 450_000..650_000, |slot| if slot % 3 == 0 { slot < 600_000 } else { slot >= 500_000 });
        let bits = |span: &FilledSpan| {
            [&span.values, &span.low, &span.high]
                .into_iter()
                .flatten()
                .map(|value| value.to_bits())
                .collect::<Vec<_>>()
        };
        assert!(bits(&read) == bits(&expected));
    }
}
