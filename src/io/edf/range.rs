//! Samples beyond their signal's declared range, which are often a device's codes for "no value".

use std::ops::RangeInclusive;

use super::Edf;
use crate::Result;
use crate::io::bytes::ByteSource;
use crate::io::missing::MissingCodes;
use crate::io::text::{counted, decimal, names};
use crate::signal::Recording;

/// Opening reads this much of a long file, in pieces spread over it, so that a short excerpt stays quick.
const CHECKED_BYTES: usize = 1 << 20;
const PIECE_BYTES: usize = 1 << 14;
/// With more different values than this out of range, it is the waveform that exceeds it, as in CHB-MIT.
const MOST_CODES: usize = 3;
const MOST_WARNINGS: usize = 20;

/// The samples of one signal that are out of range.
struct Outliers {
    signal: usize,
    declared: RangeInclusive<f64>,
    count: usize,
    distinct: Vec<f64>,
}

impl Outliers {
    fn add(&mut self, values: &[f64]) {
        for value in values.iter().filter(|value| !self.declared.contains(*value) && !value.is_nan()) {
            self.count += 1;
            if self.distinct.len() <= MOST_CODES && !self.distinct.contains(value) {
                self.distinct.push(*value);
            }
        }
    }
}

impl Edf {
    /// A warning for each signal that has what look like such codes.
    pub(in crate::io) fn out_of_range(
        &self,
        source: &ByteSource,
        recording: &Recording,
        missing: &MissingCodes,
    ) -> Result<Vec<String>> {
        let (records, record_bytes) = (self.layout.records(), self.layout.record_bytes);
        let mut all: Vec<Outliers> =
            (0..recording.channels.len()).filter_map(|signal| self.watch(recording, signal)).collect();
        if all.is_empty() || record_bytes > CHECKED_BYTES {
            return Ok(Vec::new());
        }
        let piece = PIECE_BYTES.div_ceil(record_bytes);
        let stride = records.div_ceil(CHECKED_BYTES / (piece * record_bytes)).max(piece);
        let mut values = Vec::new();
        for first in (0..records).step_by(stride) {
            let bytes =
                source.bytes(self.layout.record_offset(first), piece.min(records - first) * record_bytes)?;
            for outliers in &mut all {
                let place = &self.layout.channels[outliers.signal];
                values.resize(place.per_record, 0.0);
                for record in bytes.chunks_exact(record_bytes) {
                    place.codec.decode(&record[place.bytes()], &mut values);
                    missing.erase(outliers.signal, &mut values);
                    outliers.add(&values);
                }
            }
        }
        // In a part of a file, a value that is seen once may be a peak among many.
        let is_partial = stride > piece;
        all.retain(|found| {
            (1..=MOST_CODES).contains(&found.distinct.len())
                && (!is_partial || found.count > found.distinct.len())
        });
        let warning = |found: &Outliers| {
            let step = self.layout.channels[found.signal].codec.gain.abs();
            let decimals = (1.0 - step.log10().floor()).max(0.0) as usize;
            let codes: Vec<String> = found
                .distinct
                .iter()
                .map(|&code| format!("{}={}", found.signal + 1, decimal(code, decimals)))
                .collect();
            format!(
                "{} has {}{} beyond its declared range; if they stand for no value, give --missing {}",
                names(recording, &[found.signal]),
                if is_partial { "at least " } else { "" },
                counted(found.count, "sample"),
                codes.join(",")
            )
        };
        Ok(all.iter().take(MOST_WARNINGS).map(warning).collect())
    }

    /// `None` unless the signal is measured and its bytes can hold more than it declares.
    fn watch(&self, recording: &Recording, signal: usize) -> Option<Outliers> {
        let (channel, codec) = (&recording.channels[signal], self.layout.channels[signal].codec);
        let ((low, high), slack) = (channel.limits.filter(|_| channel.measured)?, codec.gain.abs() / 2.0);
        let declared = low - slack..=high + slack;
        let is_narrower =
            !declared.contains(codec.capacity().start()) || !declared.contains(codec.capacity().end());
        is_narrower.then_some(Outliers { signal, declared, count: 0, distinct: Vec::new() })
    }
}
