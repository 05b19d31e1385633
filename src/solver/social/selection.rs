//! Choosing windows by validation: known samples are hidden as the real ones were lost, and restored.

use std::ops::Range;

use super::bounds::{Bounds, UNBOUNDED};
use super::iteration::{Rounds, restore};
use crate::sort::SortByNumber;

pub(crate) const LONGEST_WINDOW: usize = 16384;
const SHORTEST_WINDOW: usize = 16;

/// Shorter windows are tried until two in a row have this many times the least error.
const HOPELESS: f64 = 1.7;

/// Further clipping hides this share of as many samples as are clipped, and at least this share of all.
const OF_CLIPPED: f64 = 0.5;
const OF_ALL: f64 = 0.01;
const FEWEST_HIDDEN: usize = 8;

/// Validation flatters a short window: it converges within the few rounds of a trial, and the peaks that
/// can be hidden are the low ones. So each halving of the window counts as this factor on the error.
const HANDICAP: f64 = 1.15;

/// The most estimates in a blend, and the least weight, beside the greatest, that earns a place.
const MOST_BLENDED: usize = 3;
const LEAST_WEIGHT: f64 = 0.25;

/// The squared error at the hidden samples, of a method that looks at so many slots at once.
pub(crate) struct Trial {
    pub window: usize,
    pub loss: f64,
}

/// A signal with some of its measured samples hidden.
pub(crate) struct Holdout {
    pub shown: Bounds,
    /// The hidden slots and their values.
    hidden: Vec<(usize, f64)>,
}

impl Holdout {
    fn new(samples: &Bounds, shown: Bounds) -> Self {
        let pairs = samples.measured().into_iter().zip(shown.measured()).enumerate();
        let hidden = pairs.filter(|(_, (truth, shown))| !truth.is_nan() && shown.is_nan());
        Self { hidden: hidden.map(|(slot, (truth, _))| (slot, truth)).collect(), shown }
    }

    /// Moves each finite one of the `rails` inward. Hidden random samples would say nothing about peaks.
    pub fn clipped_further(samples: &[f64], rails: [f64; 2]) -> Self {
        let depth = |&sample: &f64| (sample - rails[0]).min(rails[1] - sample);
        let known = || samples.iter().filter(|sample| !sample.is_nan());
        let mut depths: Vec<f64> = known().map(depth).filter(|&depth| depth > 0.0).collect();
        let clipped = known().count() - depths.len();
        let wanted = (OF_CLIPPED * clipped as f64).max(OF_ALL * depths.len() as f64) as usize;
        let rank = wanted.max(FEWEST_HIDDEN).min(depths.len() / 3);
        let inward = if rank == 0 { 0.0 } else { *depths.select_nth_unstable_by(rank, f64::total_cmp).1 };
        let nearer = if inward.is_finite() { [rails[0] + inward, rails[1] - inward] } else { rails };
        Self::new(&Bounds::new(samples, rails), Bounds::new(samples, nearer))
    }

    /// Repeats some of the gaps a third of the block further on.
    pub(super) fn with_more_gaps(samples: &[f64]) -> Self {
        let gaps = samples.chunk_by(|a, b| a.is_nan() == b.is_nan()).filter(|run| run[0].is_nan()).count();
        let (mut shown, mut start, mut count) = (samples.to_vec(), samples.len() / 3, 0);
        for run in samples.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
            count += usize::from(run[0].is_nan());
            if run[0].is_nan() && count % (gaps / 16).clamp(1, 8) == 0 {
                (start..start + run.len()).for_each(|slot| shown[slot % samples.len()] = f64::NAN);
            }
            start += run.len();
        }
        Self::new(&Bounds::new(samples, UNBOUNDED), Bounds::new(&shown, UNBOUNDED))
    }

    /// The squared error of an `estimate` at the hidden samples, in units of the signal's peak.
    pub fn loss(&self, estimate: &[f64]) -> f64 {
        let scale = self.shown.level_and_scale().1.max(f64::MIN_POSITIVE);
        self.hidden.iter().map(|&(slot, truth)| ((estimate[slot] - truth) / scale).powi(2)).sum()
    }

    /// Each window that is worth trying, from the longest down.
    pub fn try_windows(&self) -> Vec<Trial> {
        let mut window = (self.shown.slots() / 4).next_power_of_two().clamp(SHORTEST_WINDOW, LONGEST_WINDOW);
        let (mut trials, mut least, mut failures) = (Vec::new(), f64::INFINITY, 0);
        while window >= SHORTEST_WINDOW && failures < 2 {
            let trial =
                Trial { window, loss: self.loss(&restore(&self.shown, window, Rounds::TRIAL).samples) };
            least = least.min(trial.score());
            failures = if trial.score() > HOPELESS * least { failures + 1 } else { 0 };
            trials.push(trial);
            window /= 2;
        }
        trials
    }
}

impl Trial {
    fn score(&self) -> f64 {
        (self.loss + 1e-30) / HANDICAP.powi(self.window.ilog2() as i32)
    }
}

/// The indices of the trials to blend, with weights that sum to 1. A trial says little about the highest
/// peaks, so a mean of the best few does better than the winner alone.
pub(crate) fn weights(trials: &[Trial]) -> Vec<(usize, f64)> {
    let least = trials.iter().map(Trial::score).fold(f64::INFINITY, f64::min);
    let mut weights: Vec<(usize, f64)> =
        trials.iter().map(|trial| (least / trial.score()).powi(2)).enumerate().collect();
    weights.retain(|&(_, weight)| weight >= LEAST_WEIGHT);
    weights.sort_by_number(|weight| -weight.1);
    weights.truncate(MOST_BLENDED);
    let sum: f64 = weights.iter().map(|(_, weight)| weight).sum();
    weights.into_iter().map(|(index, weight)| (index, weight / sum)).collect()
}

/// The stretch of at most `length` slots that has the most samples on the `rails`.
pub(crate) fn most_clipped(samples: &[f64], rails: [f64; 2], length: usize) -> Range<usize> {
    let counts = samples.iter().scan(0, |count, sample| {
        *count += usize::from(rails.contains(sample));
        Some(*count)
    });
    let counts: Vec<usize> = [0].into_iter().chain(counts).collect();
    let length = length.min(samples.len());
    // Counting the middle half twice centres a lone peak.
    let score = |&start: &usize| {
        counts[start + length] - counts[start] + counts[start + length * 3 / 4] - counts[start + length / 4]
    };
    let start = (0..=samples.len() - length).max_by_key(score).unwrap_or(0);
    start..start + length
}
