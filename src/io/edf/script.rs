//! The annotation signal of a file that is being written.

use std::collections::BTreeMap;

use super::tal::Tal;
use crate::io::binary::Run;

/// The signal grows to this many bytes a record so that each remark can be in the record where it begins.
/// Past that, remarks move on to later records, since one crowded record would swell them all.
const ROOMY_BYTES: usize = 512;
/// The text over samples that only fill up a record. MNE passes over stretches whose name starts with `BAD`.
pub(crate) const PADDING: &str = "BAD_padding";
pub(crate) const MISSING: &str = "BAD_missing";

pub(super) struct Script {
    runs: Vec<Run>,
    /// Seconds a record, and from the header's start time to an onset of 0.
    duration: f64,
    delay: f64,
    remarks: BTreeMap<usize, Vec<u8>>,
    /// The room that a record needs.
    pub bytes: usize,
}

impl Script {
    /// Shares out `remarks` among the records, in at least `room` bytes each.
    pub fn new(runs: &[Run], duration: f64, delay: f64, mut remarks: Vec<Tal>, room: usize) -> Self {
        let mut script = Self { runs: runs.to_vec(), duration, delay, remarks: BTreeMap::new(), bytes: room };
        let records = runs.last().map_or(0, |run| run.records.end);
        let reserved = (0..records).map(|record| script.time_keeping(record).len()).max().unwrap_or(0);
        remarks.sort_by(|a, b| a.onset.total_cmp(&b.onset));
        let homed: Vec<(usize, Vec<u8>)> =
            remarks.iter().map(|tal| (script.home(tal.onset), tal.encode())).collect();
        let loads =
            homed.chunk_by(|a, b| a.0 == b.0).map(|group| group.iter().map(|(_, tal)| tal.len()).sum());
        let mut free = loads.max().unwrap_or(0).min(ROOMY_BYTES).max(room.saturating_sub(reserved));
        script.remarks = loop {
            match share_out(&homed, free, records) {
                Some(shares) => break shares,
                None => free *= 2,
            }
        };
        script.bytes = reserved + free;
        script
    }

    fn time_keeping(&self, record: usize) -> Vec<u8> {
        let run = &self.runs[self.runs.partition_point(|run| run.records.end <= record)];
        Tal::time_keeping(self.delay + (run.onset + (record - run.records.start) as f64) * self.duration)
            .encode()
    }

    /// The last record that starts no later than `onset`, or else the first.
    fn home(&self, onset: f64) -> usize {
        let time = (onset - self.delay) / self.duration;
        let run = &self.runs[self.runs.partition_point(|run| run.onset <= time).saturating_sub(1)];
        run.records.start + ((time - run.onset) as usize).min(run.records.len() - 1)
    }

    /// Writes a record's annotations over the zeros of its share of the signal.
    pub fn write(&self, record: usize, lane: &mut [u8]) {
        let mut bytes = self.time_keeping(record);
        bytes.extend(self.remarks.get(&record).into_iter().flatten());
        lane[..bytes.len()].copy_from_slice(&bytes);
    }
}

/// Puts each remark in its own record, or in the next that has room among its `free` bytes.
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
