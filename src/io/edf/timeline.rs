//! Which records a file holds, and when each begins.

use super::Edf;
use super::header::{Field, Header};
use super::tal::Tal;
use crate::Result;
use crate::io::binary::Segment;
use crate::io::bytes::ByteSource;
use crate::io::limits;
use crate::io::text::counted;

/// The number of whole records in the file, whatever its header says.
pub(super) fn count_records(
    source: &ByteSource,
    header: &Header,
    record_bytes: usize,
    warnings: &mut Vec<String>,
) -> Result<usize> {
    let data_bytes = source.len() - header.bytes.len() as u64;
    let (held, spare) = ((data_bytes / record_bytes as u64) as usize, data_bytes % record_bytes as u64);
    match header.count(Field::Records) {
        // A recorder that was cut off leaves a file somewhat short, not short by a thousand times.
        Some(promised) if promised / 1000 > held && promised as u64 * record_bytes as u64 > 1 << 30 => {
            return Err(source.fault(format!(
                "the header's number of data records, {promised}, promises {:.0} GB, but the file holds {}; \
                 correct that field, or set it to -1",
                promised as f64 * record_bytes as f64 / 1e9,
                counted(held, "record")
            )));
        }
        Some(promised) if promised != held => warnings.push(format!(
            "the header gives {}, but the file holds {held}; all whole records are read",
            counted(promised, "data record")
        )),
        Some(_) => {}
        None => warnings.push(format!(
            "the header gives no number of data records; the size of the file makes it {held}"
        )),
    }
    if held == 0 {
        return Err(source.fault(format!(
            "no whole data record: the header's samples per record need {record_bytes} bytes, and {data_bytes} follow it"
        )));
    } else if spare > 0 {
        warnings.push(format!("left out {} after the last whole record", counted(spare as usize, "byte")));
    }
    Ok(held)
}

impl Edf {
    /// The onset that a record's time-keeping annotation gives, in seconds from the header's start.
    fn onset(&self, source: &ByteSource, record: usize) -> Result<Option<f64>> {
        let Some(&signal) = self.annotation_signals.first() else { return Ok(None) };
        let bytes = self.signal_bytes(source, record, signal)?;
        Ok(Tal::parse_all(&bytes).next().filter(Tal::keeps_time).map(|tal| tal.onset))
    }

    /// The least difference between onsets that is a break and not rounding, in record durations.
    pub(super) fn tolerance(&self) -> f64 {
        0.5 / self.sampled_channels().map(|place| place.per_record).max().unwrap_or(1) as f64
    }

    /// Moves the records, so far taken as one segment, to their onsets.
    pub(super) fn place_records(&mut self, source: &ByteSource, warnings: &mut Vec<String>) -> Result<()> {
        let records = self.layout.records();
        self.first_onset = self.onset(source, 0)?.unwrap_or(0.0);
        if self.header.is_discontinuous() && self.annotation_signals.is_empty() {
            warnings.push("the file is marked as discontinuous but has no annotation signal to time its records; they are read as consecutive".into());
        } else if self.header.is_discontinuous() {
            self.layout.segments = self.find_segments(source)?;
        } else if let Some(last) = self.onset(source, records - 1)?
            && ((last - self.first_onset) / self.duration - (records - 1) as f64).abs() >= 0.5
        {
            let outcome = match self.find_segments(source) {
                Ok(segments) => {
                    self.layout.segments = segments;
                    "they are placed at their onsets"
                }
                Err(_) => "those make no sense, so the records are read as consecutive",
            };
            warnings.push(format!(
                "the file is not marked as discontinuous, but its records' onsets are; {outcome}"
            ));
        }
        Ok(())
    }

    fn find_segments(&self, source: &ByteSource) -> Result<Vec<Segment>> {
        let tolerance = self.tolerance();
        // Onsets are often written to the millisecond, which can be more than a sample.
        let rounding = (1e-3 / self.duration).min(0.25).max(tolerance) * (1.0 + 1e-6);
        let mut segments: Vec<Segment> = Vec::new();
        let mut previous = -1.0;
        for record in 0..self.layout.records() {
            let fault = |what: String| source.fault(format!("data record {} {what}", record + 1));
            let Some(seconds) = self.onset(source, record)? else {
                if record > 0 && self.header.count(Field::Records) == Some(record) {
                    break; // What follows the promised records is padding.
                }
                return Err(fault("has no time-keeping annotation, so its place in time is unknown".into()));
            };
            let onset = (seconds - self.first_onset) / self.duration;
            if onset < previous + 1.0 - rounding {
                return Err(fault(format!(
                    "starts at {seconds} s, before the one before it ends; correct its onset"
                )));
            } else if (onset - record as f64) * 0.5 / tolerance > limits::ABSENT_SLOTS as f64 {
                return Err(fault(format!(
                    "starts at {seconds} s, which leaves more than the limit of {} samples missing; correct its onset",
                    limits::ABSENT_SLOTS
                )));
            }
            match segments.last_mut() {
                Some(segment) if onset - segment.end() < rounding => segment.records.end += 1,
                _ => segments.push(Segment { records: record..record + 1, onset }),
            }
            previous = onset;
        }
        Ok(segments)
    }
}
