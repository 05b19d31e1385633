//! A channel's range, mean and gaps, found in one pass and in flat memory.

use std::collections::BTreeMap;

use super::Reader;
use crate::Result;
use crate::signal::{Role, Source};

#[derive(Clone, Debug, Default)]
pub(crate) struct ChannelStats {
    pub missing: usize,
    /// The least and the greatest value.
    pub range: Option<(f64, f64)>,
    pub mean: Option<f64>,
    /// For each length in slots, how many runs of missing samples have it.
    pub gaps: BTreeMap<usize, usize>,
}

impl ChannelStats {
    /// Of a time or text column, only the absent rows are counted.
    pub fn of(reader: &Reader, channel: usize) -> Result<Self> {
        let samples = reader.recording().channels[channel].samples;
        if matches!(reader.role(channel), Role::Time | Role::Text) {
            return Ok(Self { missing: samples - reader.rows().unwrap_or(samples), ..Self::default() });
        }
        let mut builder = StatsBuilder::default();
        reader.scan_all(channel, &mut |values| builder.add(values))?;
        Ok(builder.finish())
    }
}

/// Accumulates the statistics of values given in order.
#[derive(Default)]
pub(super) struct StatsBuilder {
    stats: ChannelStats,
    known: usize,
    sum: f64,
    open_gap: usize,
}

impl StatsBuilder {
    pub fn add(&mut self, values: &[f64]) {
        for run in values.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
            if run[0].is_nan() {
                self.open_gap += run.len();
                continue;
            }
            self.close_gap();
            let (mut low, mut high) = self.stats.range.unwrap_or((run[0], run[0]));
            let mut sum = 0.0;
            for &value in run {
                low = if value < low { value } else { low };
                high = if value > high { value } else { high };
                sum += value;
            }
            self.stats.range = Some((low, high));
            self.sum += sum;
            self.known += run.len();
        }
    }

    fn close_gap(&mut self) {
        if self.open_gap > 0 {
            self.stats.missing += self.open_gap;
            *self.stats.gaps.entry(std::mem::take(&mut self.open_gap)).or_default() += 1;
        }
    }

    pub fn finish(mut self) -> ChannelStats {
        self.close_gap();
        ChannelStats { mean: (self.known > 0).then(|| self.sum / self.known as f64), ..self.stats }
    }
}
