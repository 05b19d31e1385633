//! Small operations on a series in which NaN marks a missing sample.

use std::ops::Range;

use crate::vector::{peak, sum_over, vectorised};

/// The runs of consecutive indices below `length` that satisfy `holds`.
pub(crate) fn runs(length: usize, holds: impl Fn(usize) -> bool) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for index in (0..length).filter(|&index| holds(index)) {
        match runs.last_mut() {
            Some(run) if run.end == index => run.end += 1,
            _ => runs.push(index..index + 1),
        }
    }
    runs
}

pub(crate) fn holes(series: &[f64]) -> Vec<Range<usize>> {
    runs(series.len(), |slot| series[slot].is_nan())
}

pub(crate) fn known_slots(series: &[f64]) -> Vec<usize> {
    (0..series.len()).filter(|&slot| !series[slot].is_nan()).collect()
}

pub(crate) fn count_known(series: &[f64]) -> usize {
    series.iter().filter(|value| !value.is_nan()).count()
}

/// Zero for NaN.
#[inline(always)]
pub(crate) fn or_zero(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value }
}

/// The mean of those values that are not NaN, or NaN if there are none.
pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let known = values.into_iter().filter(|value| !value.is_nan());
    let (sum, count) = known.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// The mean and the standard deviation.
pub(crate) fn moments(series: &[f64]) -> (f64, f64) {
    // Summing differences from one sample leaves a constant series a deviation of exactly zero.
    let first = series.iter().copied().find(|value| !value.is_nan()).unwrap_or(f64::NAN);
    let count = count_known(series) as f64;
    let level = first + vectorised!(sum_over(series, series, |value, _| or_zero(value - first))) / count;
    let centred: Vec<f64> = series.iter().map(|value| or_zero(value - level)).collect();
    let peak = vectorised!(peak(&centred)).max(f64::MIN_POSITIVE);
    let squares = vectorised!(sum_over(&centred, &centred, |value, _| (value / peak).powi(2)));
    (level, peak * (squares / count).sqrt())
}

/// With mean 0 and standard deviation 1. A constant becomes zero.
pub(crate) fn standardised(series: &[f64]) -> Vec<f64> {
    let (level, deviation) = moments(series);
    let gain = if deviation > 0.0 { deviation.recip() } else { 0.0 };
    series.iter().map(|value| (value - level) * gain).collect()
}

pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// With straight lines through the holes, held at the ends. Zero if nothing is known.
pub(crate) fn interpolated(series: &[f64]) -> Vec<f64> {
    let mut complete = series.to_vec();
    for hole in holes(series) {
        let (before, after) =
            (hole.start.checked_sub(1).map(|slot| series[slot]), series.get(hole.end).copied());
        let first = before.or(after).unwrap_or(0.0);
        let slope = (after.unwrap_or(first) - first) / (hole.len() + 1) as f64;
        complete[hole].iter_mut().zip(1..).for_each(|(value, step)| *value = first + slope * f64::from(step));
    }
    complete
}

/// `slots` with up to `margin` more on each side.
pub(crate) fn widened(slots: &Range<usize>, margin: usize, length: usize) -> Range<usize> {
    slots.start.saturating_sub(margin)..(slots.end + margin).min(length)
}

/// Prefix sums, which give the mean of the known samples of any stretch at once.
pub(crate) struct PrefixSums(Vec<(f64, usize)>);

impl PrefixSums {
    pub fn new(values: impl IntoIterator<Item = f64>) -> Self {
        let sums = values.into_iter().scan((0.0, 0), |sums, value| {
            if !value.is_nan() {
                *sums = (sums.0 + value, sums.1 + 1);
            }
            Some(*sums)
        });
        Self([(0.0, 0)].into_iter().chain(sums).collect())
    }

    pub fn count(&self, slots: &Range<usize>) -> usize {
        self.0[slots.end].1 - self.0[slots.start].1
    }

    /// NaN if no sample is known.
    pub fn mean(&self, slots: &Range<usize>) -> f64 {
        (self.0[slots.end].0 - self.0[slots.start].0) / self.count(slots) as f64
    }
}

/// The centred moving average of the known samples within `radius`; NaN where there are none.
pub(crate) fn moving_average(series: &[f64], radius: usize) -> Vec<f64> {
    let entry = |slot: usize| {
        series.get(slot).filter(|value| !value.is_nan()).map_or((0.0, 0.0), |&value| (value, 1.0))
    };
    let (mut sum, mut count) = (0..radius.min(series.len()))
        .map(entry)
        .fold((0.0, 0.0), |sums, entry| (sums.0 + entry.0, sums.1 + entry.1));
    let average = |slot: usize| {
        let (entering, leaving) = (entry(slot + radius), entry(slot.wrapping_sub(radius + 1)));
        (sum, count) = (sum + (entering.0 - leaving.0), count + (entering.1 - leaving.1));
        if count > 0.0 { sum / count } else { f64::NAN }
    };
    (0..series.len()).map(average).collect()
}

/// The series `lag` slots earlier, held at the ends.
pub(crate) fn delayed(series: &[f64], lag: isize) -> Vec<f64> {
    let (length, shift) = (series.len(), lag.unsigned_abs().min(series.len()));
    let mut delayed = vec![series[if lag > 0 { 0 } else { length - 1 }]; length];
    if lag > 0 {
        delayed[shift..].copy_from_slice(&series[..length - shift]);
    } else {
        delayed[..length - shift].copy_from_slice(&series[shift..]);
    }
    delayed
}
