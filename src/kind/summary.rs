//! What one pass over all of a channel's samples shows.

use std::ops::Range;

use crate::vector::{sum_over, vectorised};

/// How many of the outermost distinct values are counted.
const LEVELS: usize = 4;

/// Samples are looked at one by one only in those chunks of this size that reach such a value.
const CHUNK: usize = 128;

/// The values nearest to one end of a channel's range.
#[derive(Clone, Debug)]
pub(crate) struct Extreme {
    /// −1 for the low end and 1 for the high end.
    sign: f64,
    /// Distinct values times `sign`, falling, each with its count.
    levels: [(f64, usize); LEVELS],
    /// The longest run at the outermost value.
    pub longest_run: usize,
    /// The number of such runs.
    pub visits: usize,
    last_run: Range<usize>,
}

impl Extreme {
    fn new(sign: f64) -> Self {
        Self { sign, levels: [(f64::NEG_INFINITY, 0); LEVELS], longest_run: 0, visits: 0, last_run: 0..0 }
    }

    fn add(&mut self, start: usize, values: &[f64]) {
        (start..).zip(values).for_each(|(slot, value)| self.count(slot, self.sign * value));
    }

    /// The innermost value that is counted.
    fn threshold(&self) -> f64 {
        self.sign * self.levels[LEVELS - 1].0
    }

    fn count(&mut self, slot: usize, value: f64) {
        let Some(rank) = self.levels.iter().position(|&(level, _)| value >= level) else { return };
        if value > self.levels[rank].0 {
            self.levels[rank..].rotate_right(1);
            self.levels[rank] = (value, 0);
        }
        self.levels[rank].1 += 1;
        if rank == 0 {
            if self.levels[0].1 == 1 {
                (self.longest_run, self.visits) = (0, 0);
            }
            if self.visits == 0 || self.last_run.end != slot {
                self.last_run.start = slot;
                self.visits += 1;
            }
            self.last_run.end = slot + 1;
            self.longest_run = self.longest_run.max(self.last_run.len());
        }
    }

    /// The outermost value; infinite, on the other side, if the channel has none.
    pub fn value(&self) -> f64 {
        self.sign * self.levels[0].0
    }

    /// The samples that have it.
    pub fn samples(&self) -> usize {
        self.levels[0].1
    }

    /// The counted values from the outside in, each with its samples.
    pub fn levels(&self) -> impl Iterator<Item = (f64, usize)> {
        self.levels.iter().filter(|(_, count)| *count > 0).map(|&(level, count)| (self.sign * level, count))
    }

    /// The most samples that any of the next values has.
    pub fn runner_up(&self) -> usize {
        self.levels().skip(1).map(|(_, count)| count).max().unwrap_or(0)
    }

    /// Whether the outermost value is far commoner than its neighbours. Rounding a smooth peak makes it at
    /// most 1 + √2 times as common.
    pub fn is_piled_up(&self) -> bool {
        self.runner_up() > 0 && self.samples() >= 3 * self.runner_up()
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    pub known: usize,
    sum: f64,
    /// The low end and the high end.
    pub extremes: [Extreme; 2],
    /// The runs of slots without a number, rising and separate.
    pub empty: Vec<Range<usize>>,
    end: usize,
}

impl Summary {
    pub(super) fn new() -> Self {
        Self { known: 0, sum: 0.0, extremes: [-1.0, 1.0].map(Extreme::new), empty: Vec::new(), end: 0 }
    }

    pub(super) fn add(&mut self, start: usize, segment: &[f64]) {
        self.reach(start);
        self.end += segment.len();
        self.known += segment.len();
        self.sum += vectorised!(sum_over(segment, segment, |value, _| value));
        vectorised!(for (first, chunk) in (start..).step_by(CHUNK).zip(segment.chunks(CHUNK)) {
            let [low, high] = self.extremes.each_ref().map(Extreme::threshold);
            if chunk.iter().filter(|&&value| (value <= low) | (value >= high)).count() > 0 {
                self.extremes.iter_mut().for_each(|extreme| extreme.add(first, chunk));
            }
        });
    }

    /// Notes that nothing more is known before `slot`.
    pub(super) fn reach(&mut self, slot: usize) {
        if slot > self.end {
            self.empty.push(self.end..slot);
        }
        self.end = slot;
    }

    pub fn low(&self) -> f64 {
        self.extremes[0].value()
    }

    pub fn high(&self) -> f64 {
        self.extremes[1].value()
    }

    /// Of all values but the outermost ones that are codes.
    pub(super) fn statistics(&self, is_code: impl Fn(f64) -> bool) -> Statistics {
        let codes =
            || self.extremes.iter().flat_map(|end| end.levels().take_while(|&(value, _)| is_code(value)));
        let known = self.known.saturating_sub(codes().map(|(_, count)| count).sum());
        let sum = self.sum - codes().map(|(value, count)| value * count as f64).sum::<f64>();
        let [min, max] = (self.extremes.each_ref())
            .map(|end| end.levels().map(|(value, _)| value).find(|&value| !is_code(value)));
        Statistics { known, min, max, mean: (known > 0).then(|| sum / known as f64) }
    }
}

/// The count, range and mean of a channel's measurements.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Statistics {
    pub known: usize,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub mean: Option<f64>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_the_outermost_values_and_their_runs_across_segments() {
        let mut summary = Summary::new();
        summary.add(2, &[4.0, 4.0, 4.0, 1.0, 5.0, 5.0]);
        summary.add(9, &[5.0, 2.0, 3.0, 4.0]);
        summary.reach(15);
        let high = &summary.extremes[1];
        assert_eq!(high.levels().collect::<Vec<_>>(), [(5.0, 3), (4.0, 4), (3.0, 1), (2.0, 1)]);
        assert_eq!((high.longest_run, high.visits), (2, 2));
        assert_eq!(
            summary.statistics(|_| false),
            Statistics { known: 10, min: Some(1.0), max: Some(5.0), mean: Some(3.7) }
        );
        assert_eq!(
            summary.statistics(|value| value == 5.0),
            Statistics { known: 7, min: Some(1.0), max: Some(4.0), mean: Some(22.0 / 7.0) }
        );
        assert_eq!(summary.empty, [0..2, 8..9, 13..15]);
    }
}
