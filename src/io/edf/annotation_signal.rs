//! The annotation signal of a file that is being written.

use std::collections::BTreeMap;

use super::tal::{TICKS_A_SECOND, Tal};
use crate::io::binary::Segment;
use crate::sort::SortByNumber;

/// The signal grows to this many bytes a record so that each annotation can be in the record where it begins.
/// Past that, annotations move on to later records, since one crowded record would swell them all.
const ROOMY_BYTES: usize = 512;

pub(super) struct AnnotationSignal {
    segments: Vec<Segment>,
    /// Seconds a record, and from the header's start time to an onset of 0.
    duration: f64,
    delay: f64,
    annotations: BTreeMap<usize, Vec<u8>>,
    /// The room that a record needs.
    pub bytes: usize,
}

impl AnnotationSignal {
    /// Shares out `annotations` among the records, in at least `room` bytes each.
    pub fn new(
        segments: &[Segment],
        duration: f64,
        delay: f64,
        mut annotations: Vec<Tal>,
        room: usize,
    ) -> Self {
        let mut signal =
            Self { segments: segments.to_vec(), duration, delay, annotations: BTreeMap::new(), bytes: room };
        let records = segments.last().map_or(0, |segment| segment.records.end);
        let reserved = (0..records).map(|record| signal.time_keeping(record).len()).max().unwrap_or(0);
        annotations.sort_by_number(|annotation| annotation.onset);
        let homed: Vec<(usize, Vec<u8>)> =
            annotations.iter().map(|tal| (signal.home(tal.onset), tal.encode())).collect();
        let loads =
            homed.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|(_, tal)| tal.len()).sum());
        let mut free = loads.max().unwrap_or(0).min(ROOMY_BYTES).max(room.saturating_sub(reserved));
        signal.annotations = loop {
            match share_out(&homed, free, records) {
                Some(shares) => break shares,
                None => free *= 2,
            }
        };
        signal.bytes = reserved + free;
        signal
    }

    fn time_keeping(&self, record: usize) -> Vec<u8> {
        let segment = &self.segments[self.segments.partition_point(|segment| segment.records.end <= record)];
        // Rounded apart, so that the onsets of a segment are exactly one duration from each other.
        let times = [
            self.delay + segment.onset * self.duration,
            (record - segment.records.start) as f64 * self.duration,
        ];
        let ticks: f64 = times.iter().map(|seconds| (seconds * TICKS_A_SECOND).round()).sum();
        Tal::time_keeping(ticks / TICKS_A_SECOND).encode()
    }

    /// The last record that starts no later than `onset`, or else the first.
    fn home(&self, onset: f64) -> usize {
        let time = (onset - self.delay) / self.duration;
        let segment =
            &self.segments[self.segments.partition_point(|segment| segment.onset <= time).saturating_sub(1)];
        segment.records.start + ((time - segment.onset) as usize).min(segment.records.len() - 1)
    }

    /// Writes a record's annotations over the zeros of its share of the signal.
    pub fn write(&self, record: usize, place: &mut [u8]) {
        let mut bytes = self.time_keeping(record);
        bytes.extend(self.annotations.get(&record).into_iter().flatten());
        place[..bytes.len()].copy_from_slice(&bytes);
    }
}

/// Puts each annotation in its own record, or in the next that has room among its `free` bytes.
fn share_out(homed: &[(usize, Vec<u8>)], free: usize, records: usize) -> Option<BTreeMap<usize, Vec<u8>>> {
    let (mut shares, mut record) = (BTreeMap::<usize, Vec<u8>>::new(), 0);
    for (home, tal) in homed {
        record = record.max(*home);
        record += usize::from(shares.get(&record).map_or(0, Vec::len) + tal.len() > free);
        if record == records || tal.len() > free {
            return None;
        }
        shares.entry(record).or_default().extend(tal);
    }
    Some(shares)
}
