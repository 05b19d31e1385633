//! Samples that leap away and back faster than the quantity can move.

use std::ops::Range;

use super::dynamics::Dynamics;

/// The most samples in a spike.
const WIDEST: usize = 5;

/// A spike is this many times the channel's steep steps, which spares whatever recurs, like heartbeats...
const OVER_STEEP: f64 = 3.0;

/// ...and this many times the steps around it, which spares storms and seizures.
const OVER_NEARBY: f64 = 12.0;

/// The steps looked at on each side, and how many of them may belong to other spikes.
const NEARBY: usize = 16;
const OTHER_SPIKES: usize = 4;

/// Collects spikes from segments given in order.
pub(super) struct SpikeFinder {
    least_leap: f64,
    found: Vec<Range<usize>>,
}

impl SpikeFinder {
    pub fn new(dynamics: &Dynamics) -> Self {
        let least_leap = (OVER_STEEP * dynamics.steep_step).max(OVER_NEARBY * dynamics.typical_step);
        Self { least_leap, found: Vec::new() }
    }

    pub fn add(&mut self, start: usize, segment: &[f64]) {
        const CHUNK: usize = 64;
        let leaps = |pair: (&f64, &f64)| (pair.1 - pair.0).abs() > self.least_leap;
        let mut resume = 0;
        for first in (1..segment.len()).step_by(CHUNK) {
            let pairs = || segment[first - 1..].iter().zip(&segment[first..segment.len().min(first + CHUNK)]);
            if !pairs().fold(false, |any, pair| any | leaps(pair)) {
                continue;
            }
            for (slot, _) in (first..).zip(pairs()).filter(|&(_, pair)| leaps(pair)) {
                if let Some(end) = spike_end(segment, slot).filter(|_| slot >= resume) {
                    self.found.push(start + slot..start + end);
                    resume = end + 1;
                }
            }
        }
    }

    pub fn finish(self) -> Vec<Range<usize>> {
        self.found
    }
}

/// Where the signal is back, if the leap into `first` starts a spike.
fn spike_end(values: &[f64], first: usize) -> Option<usize> {
    let before = values[first - 1];
    let leap = (values[first] - before).abs();
    let end =
        (first + 1..values.len()).take(WIDEST).find(|&slot| (values[slot] - before).abs() < leap / 4.0)?;
    let sides =
        [&values[first.saturating_sub(NEARBY + 1)..first], &values[end..values.len().min(end + NEARBY + 1)]];
    let steps = || sides.iter().flat_map(|side| side.windows(2)).map(|pair| (pair[1] - pair[0]).abs());
    let large = steps().filter(|step| OVER_NEARBY * step > leap).count();
    (large <= OTHER_SPIKES * steps().count() / (2 * NEARBY) && steps().count() >= NEARBY / 2).then_some(end)
}
