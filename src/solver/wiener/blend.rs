//! From hold-out errors to the weight of an alternative estimate, and to calibrated variances.

use super::holdout::Holdout;
use crate::solver::INTERVAL;

/// The standard deviation of the prior on a blending weight.
const WEIGHT_SPREAD: f64 = 0.35;

/// The model's own variances count as much as this many held-out gaps.
const TRUST_IN_MODEL: f64 = 60.0;

/// The posterior mean and variance of each slot of a block.
#[derive(Clone)]
pub(super) struct Marginals {
    pub mean: Vec<f64>,
    pub variances: Vec<f64>,
}

/// values ← values + weight·(alternative − values).
pub(super) fn move_toward(values: &mut [f64], alternative: &[f64], weight: f64) {
    values
        .iter_mut()
        .zip(alternative)
        .for_each(|(value, alternative)| *value += weight * (alternative - *value));
}

/// The weight of the alternative, from 0 to 1, given each split with the estimate and the alternative made for it.
///
/// It is the least-squares weight, shrunk toward `expected` by its jackknife variance.
/// `in_sample_bias` is the share of its squared error that the estimate saved by being fitted to the held-out samples.
pub(super) fn alternative_weight<'a>(
    splits: impl Iterator<Item = (&'a Holdout, &'a [f64], &'a [f64])>,
    expected: f64,
    in_sample_bias: f64,
) -> f64 {
    let mut gaps = Vec::new();
    for (split, estimate, alternative) in splits {
        gaps.extend(split.gaps.iter().map(|gap| {
            gap.iter().fold((0.0, 0.0), |(gain, size), &(slot, value)| {
                let (error, step) = (value - estimate[slot], alternative[slot] - estimate[slot]);
                (gain + error * (step + in_sample_bias * error), size + step * step)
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
    let variance: f64 = gaps.iter().map(|gap| (without(gap) - best).powi(2)).sum();
    (expected + (best - expected) / (1.0 + variance / WEIGHT_SPREAD.powi(2))).clamp(0.0, 1.0)
}

/// The factor on the variances that makes the 95% intervals cover 95% of what was held out.
pub(super) fn variance_factor<'a>(splits: impl Iterator<Item = (&'a Holdout, &'a Marginals)>) -> f64 {
    let (mut ratios, mut gaps) = (Vec::new(), 0.0);
    for (split, marginals) in splits {
        gaps += split.gaps.len() as f64;
        let ratio =
            |(slot, value): (usize, f64)| (value - marginals.mean[slot]).powi(2) / marginals.variances[slot];
        ratios.extend(split.held().map(ratio).filter(|ratio| ratio.is_finite()));
    }
    if ratios.is_empty() {
        return 1.0;
    }
    let rank = ratios.len() * 95 / 100;
    let quantile = *ratios.select_nth_unstable_by(rank, f64::total_cmp).1;
    // Where nearly all errors are zero, as between steps, the rare large one must keep its error bar.
    (quantile / INTERVAL.powi(2)).max(0.25).powf(gaps / (gaps + TRUST_IN_MODEL))
}
