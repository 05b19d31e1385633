//! The variance of the prediction errors, slot by slot.
//!
//! It leaps at the onset of a note. Weighting by its reciprocal keeps an onset from spoiling the model,
//! and lets a gap just before one be filled from the past alone.

use std::ops::Range;

use super::filter::Filter;
use crate::signal::series::holes;

/// The errors that are averaged.
const SPAN: usize = 256;

/// Shares of the median and of the mean variance that are added everywhere. The second bounds the
/// weight of digital silence.
const OF_MEDIAN: f64 = 0.1;
const OF_MEAN: f64 = 1e-6;

/// The variances under the filter `taps`. The errors in `gaps` were made small on purpose, so those
/// beside them stand in.
pub(super) fn variances(samples: &[f64], gaps: &[Range<usize>], taps: &[f64]) -> Vec<f64> {
    let slots = samples.len();
    let mut squares = Filter::new(taps, slots).convolve(samples);
    squares.truncate(slots);
    squares.iter_mut().for_each(|error| *error *= *error);
    squares[..taps.len() - 1].fill(f64::NAN);
    gaps.iter().for_each(|gap| squares[gap.clone()].fill(f64::NAN));

    let measured = Sums::new(squares.iter().copied().filter(|square| !square.is_nan()));
    let mut skipped = 0;
    for gap in holes(&squares) {
        let rank = gap.start - skipped;
        let sides = [measured.mean(rank.saturating_sub(SPAN)..rank), measured.mean(rank..rank + SPAN)];
        let [before, after] = [sides[0].or(sides[1]), sides[1].or(sides[0])].map(|side| side.unwrap_or(1.0));
        let length = gap.len();
        for (step, square) in squares[gap].iter_mut().enumerate() {
            *square = before + (after - before) * (step as f64 + 0.5) / length as f64;
        }
        skipped += length;
    }

    let sums = Sums::new(squares.into_iter());
    let around = |slot: usize| sums.mean(slot.saturating_sub(SPAN / 2)..slot + SPAN / 2).unwrap_or(0.0);
    let median = crate::vector::median((0..slots).step_by(SPAN / 8).map(around));
    let floor = OF_MEDIAN * median + OF_MEAN * sums.mean(0..slots).unwrap_or(0.0) + 1e-30;
    (0..slots).map(|slot| around(slot) + floor).collect()
}

/// Running sums, from zero.
struct Sums(Vec<f64>);

impl Sums {
    fn new(values: impl Iterator<Item = f64>) -> Self {
        let mut sum = 0.0;
        let running = [0.0].into_iter().chain(values).map(|value| {
            sum += value;
            sum
        });
        Self(running.collect())
    }

    /// The mean of those values in `places` that exist.
    fn mean(&self, places: Range<usize>) -> Option<f64> {
        let end = places.end.min(self.0.len() - 1);
        (places.start < end).then(|| (self.0[end] - self.0[places.start]) / (end - places.start) as f64)
    }
}
