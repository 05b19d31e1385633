//! Which channels are modelled together. The cost grows with the cube of a group's size.

use crate::solver::wiener::autoregression::{Autoregression, STRETCH};
use crate::solver::wiener::holdout::real_gaps;
use crate::solver::wiener::single::ChannelFit;
use crate::vector::{dot, norm, sum_of_magnitudes, vectorised};

const LARGEST_GROUP: usize = 32;

/// A group gets no more channels than one for this many kept samples of each.
const SAMPLES_PER_CHANNEL: usize = 24;

/// In longer gaps, a slow trend that channels share can help although their innovations are unrelated.
const SCATTERED: usize = 32;

/// Two channels are related if their innovations correlate by this many standard errors at some lag.
const SIGNIFICANT: f64 = 5.5;

/// The order of the filter that leaves a channel's innovations.
const WHITENING: usize = 7;

/// Groups of at least two channels, as indices. A channel without a model of its own joins none.
pub(super) fn related(channels: &[ChannelFit]) -> Vec<Vec<usize>> {
    let mut free: Vec<usize> = (0..channels.len()).filter(|&index| channels[index].is_modelled()).collect();
    let is_done = |free: &[usize]| free.len() < 2 || free.iter().all(|&index| channels[index].is_complete());
    if !is_done(&free) {
        free = correlated(channels, &free);
    }
    if is_done(&free) {
        return Vec::new();
    }
    let samples = free.iter().map(|&index| channels[index].kept.values().len()).sum::<usize>() / free.len();
    let largest = (samples / SAMPLES_PER_CHANNEL).clamp(1, LARGEST_GROUP);
    let size = free.len().div_ceil(free.len().div_ceil(largest));
    let steps: Vec<Vec<f64>> = channels.iter().map(|channel| unit_steps(&channel.marginals.mean)).collect();
    let mut groups = Vec::new();
    while free.len() > size {
        // A group grows by the channel that is most like its members.
        let mut likeness = vec![0.0; channels.len()];
        let mut group = vec![free.remove(0)];
        while group.len() < size {
            let newest = &steps[group[group.len() - 1]];
            free.iter().for_each(|&index| likeness[index] += dot(newest, &steps[index]).powi(2));
            let closest = (0..free.len()).max_by(|&a, &b| likeness[free[a]].total_cmp(&likeness[free[b]]));
            group.extend(closest.map(|place| free.remove(place)));
        }
        groups.push(group);
    }
    groups.push(free);
    groups.retain(|group| group.len() > 1);
    groups
}

/// Those of `members` that are related to another, at a lag that a model of them all could reach.
fn correlated(channels: &[ChannelFit], members: &[usize]) -> Vec<usize> {
    let slots = channels[0].kept.slots();
    let has_outage = |&index: &usize| real_gaps(&channels[index].kept).any(|gap| gap.len() > SCATTERED);
    if slots < 16 * STRETCH || members.iter().any(has_outage) {
        return members.to_vec();
    }
    let reach = (super::WIDEST / members.len().min(LARGEST_GROUP)).min(super::HIGHEST_ORDER);
    let innovations: Vec<Vec<f64>> =
        members.iter().map(|&index| unit_innovations(&channels[index].marginals.mean)).collect();
    let bar = SIGNIFICANT / (slots as f64).sqrt();
    let leads = |a: &[f64], b: &[f64]| {
        (0..reach).any(|lag| vectorised!(dot(&a[lag..], &b[..b.len() - lag])).abs() > bar)
    };
    let mut is_related = vec![false; members.len()];
    for (first, a) in innovations.iter().enumerate() {
        for (second, b) in innovations[..first].iter().enumerate() {
            if !(is_related[first] && is_related[second]) && (leads(a, b) || leads(b, a)) {
                (is_related[first], is_related[second]) = (true, true);
            }
        }
    }
    members.iter().zip(is_related).filter_map(|(&index, is_related)| is_related.then_some(index)).collect()
}

/// The prediction errors with a norm of 1, limited so that no spike makes a correlation by chance.
fn unit_innovations(samples: &[f64]) -> Vec<f64> {
    let ensemble: Vec<_> = samples.iter().map(|&sample| [sample, 0.0, 0.0, 0.0]).collect();
    let mut taps =
        Autoregression::fit(&ensemble, &vec![1.0; samples.len().div_ceil(STRETCH)], WHITENING).taps();
    taps.reverse();
    let mut errors: Vec<f64> = samples.windows(taps.len()).map(|past| dot(&taps, past)).collect();
    let limit = 2.0 * sum_of_magnitudes(&errors) / errors.len() as f64;
    errors.iter_mut().for_each(|error| *error = error.min(limit).max(-limit));
    normalised(errors)
}

/// Steps, not values: slow trends are easy to interpolate anyway, and correlate by chance.
fn unit_steps(samples: &[f64]) -> Vec<f64> {
    normalised(samples.windows(2).map(|pair| pair[1] - pair[0]).collect())
}

fn normalised(mut values: Vec<f64>) -> Vec<f64> {
    let length = norm(&values).max(f64::MIN_POSITIVE);
    values.iter_mut().for_each(|value| *value /= length);
    values
}
