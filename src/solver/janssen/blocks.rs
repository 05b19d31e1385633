//! Whole blocks of simultaneous channels, gap by gap.

use std::ops::Range;

use super::{Effort, LONGEST_GAP, context, interpolate};
use crate::parallel;
use crate::signal::Kept;
use crate::signal::series::holes;
use crate::solver::{Estimate, Stop, straight_lines};

/// Gaps that fit into this many slots together are estimated at once.
pub(crate) const CLUSTER: usize = 2048;

pub(super) fn rebuild(blocks: &[Kept]) -> Vec<Estimate> {
    let whole = |kept: &Kept| {
        let mut samples = vec![f64::NAN; kept.slots()];
        kept.put_back(&mut samples);
        samples
    };
    let channels: Vec<Vec<f64>> = blocks.iter().map(whole).collect();
    let estimate = |(index, kept): (usize, &Kept)| {
        let clusters = clusters(&channels[index]);
        let fills: Vec<Vec<f64>> = parallel::map(clusters.iter(), |slots| fill(&channels, index, slots));
        let mut samples = straight_lines(kept);
        for (slots, values) in clusters.iter().zip(fills) {
            samples[slots.clone()].copy_from_slice(&values);
        }
        Estimate::new(samples, 0, Stop::Direct)
    };
    blocks.iter().enumerate().map(estimate).collect()
}

/// The stretches to estimate. A gap that is too long for any model is left to a straight line.
fn clusters(samples: &[f64]) -> Vec<Range<usize>> {
    let mut clusters: Vec<Range<usize>> = Vec::new();
    for gap in holes(samples).into_iter().filter(|gap| gap.len() <= LONGEST_GAP) {
        match clusters.last_mut() {
            Some(last) if gap.end - last.start <= CLUSTER => last.end = gap.end,
            _ => clusters.push(gap),
        }
    }
    clusters
}

/// The `slots` of one channel, with help from the channel most like it among those intact there.
fn fill(channels: &[Vec<f64>], index: usize, slots: &Range<usize>) -> Vec<f64> {
    let reach = context(slots.len(), Effort::Full);
    let span = slots.start.saturating_sub(reach)..channels[index].len().min(slots.end + reach);
    let target = &channels[index][span.clone()];
    let partner = (channels.iter())
        .filter(|other| !other[slots.clone()].iter().any(|sample| sample.is_nan()))
        .map(|other| (likeness(target, &other[span.clone()]), &other[span.clone()]))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, other)| other);
    let gap = slots.start - span.start..slots.end - span.start;
    interpolate(target, partner.as_slice(), gap, Effort::Full).values
}

/// The squared correlation of two channels' steps.
pub(crate) fn likeness(a: &[f64], b: &[f64]) -> f64 {
    let steps = a.windows(2).zip(b.windows(2)).map(|(a, b)| (a[1] - a[0], b[1] - b[0]));
    let [cross, first, second] = (steps.filter(|(a, b)| !(a + b).is_nan()))
        .fold([0.0; 3], |sums, (a, b)| [sums[0] + a * b, sums[1] + a * a, sums[2] + b * b]);
    cross * cross / (first * second).max(f64::MIN_POSITIVE)
}
