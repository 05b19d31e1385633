//! What trials decide: how far to move toward a rival estimate, and how wide the error bars must be.

use super::trial::Trial;
use crate::solver::INTERVAL;

/// The standard deviation of a blending weight before any trial.
const WEIGHT_SPREAD: f64 = 0.35;

/// The model's own variances count as much as this many held-back gaps.
const TRUST_IN_MODEL: f64 = 60.0;

/// An estimate of a block, with the variance of each slot.
#[derive(Clone)]
pub(super) struct Belief {
    pub mean: Vec<f64>,
    pub variances: Vec<f64>,
}

/// values ← values + weight·(rival − values).
pub(super) fn move_toward(values: &mut [f64], rival: &[f64], weight: f64) {
    values.iter_mut().zip(rival).for_each(|(value, rival)| *value += weight * (rival - *value));
}

/// The weight of the rival, from 0 to 1, given each trial with the estimate and the rival made for it.
///
/// It is the least-squares weight, drawn toward `expected` as far as the gaps disagree about it.
/// `optimism` is the share of its squared error that the estimate saved by having seen the answers.
pub(super) fn rival_weight<'a>(
    trials: impl Iterator<Item = (&'a Trial, &'a [f64], &'a [f64])>,
    expected: f64,
    optimism: f64,
) -> f64 {
    let mut gaps = Vec::new();
    for (trial, estimate, rival) in trials {
        gaps.extend(trial.gaps.iter().map(|gap| {
            gap.iter().fold((0.0, 0.0), |(gain, size), &(slot, value)| {
                let (error, step) = (value - estimate[slot], rival[slot] - estimate[slot]);
                (gain + error * (step + optimism * error), size + step * step)
            })
        }));
    }
    let (gain, size) = gaps.iter().fold((0.0, 0.0), |sums, gap| (sums.0 + gap.0, sums.1 + gap.1));
    if size < f64::MIN_POSITIVE {
        return expected;
    }
    let best = gain / size;
    // The jackknife over gaps, so that one large miss does not pass for certainty.
    let without = |gap: &(f64, f64)| (gain - gap.0) / (size - gap.1).max(1e-9 * size);
    let doubt: f64 = gaps.iter().map(|gap| (without(gap) - best).powi(2)).sum();
    (expected + (best - expected) / (1.0 + doubt / WEIGHT_SPREAD.powi(2))).clamp(0.0, 1.0)
}

/// The factor on the variances that makes the 95% intervals cover 95% of what was held back.
pub(super) fn variance_factor<'a>(trials: impl Iterator<Item = (&'a Trial, &'a Belief)>) -> f64 {
    let (mut ratios, mut gaps) = (Vec::new(), 0.0);
    for (trial, belief) in trials {
        gaps += trial.gaps.len() as f64;
        let ratio =
            |(slot, value): (usize, f64)| (value - belief.mean[slot]).powi(2) / belief.variances[slot];
        ratios.extend(trial.held().map(ratio).filter(|ratio| ratio.is_finite()));
    }
    if ratios.is_empty() {
        return 1.0;
    }
    let rank = ratios.len() * 95 / 100;
    let quantile = *ratios.select_nth_unstable_by(rank, f64::total_cmp).1;
    // Where nearly all errors are zero, as between steps, the rare large one must keep its error bar.
    (quantile / INTERVAL.powi(2)).max(0.25).powf(gaps / (gaps + TRUST_IN_MODEL))
}
