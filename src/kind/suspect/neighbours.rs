//! Which channels move together, judged piece by piece so that a long fault does not hide it.

use crate::kind::Profile;
use crate::kind::samples::quantile;
use crate::parallel;
use crate::sort::SortByNumber;
use crate::vector::{dot, vectorised};

/// The most channels that each is compared with, which keeps the cost linear in their number.
const CANDIDATES: usize = 48;

/// A channel that another one follows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neighbour {
    /// Its position among the channels that were compared.
    pub member: usize,
    /// The correlation in the better pieces, with its sign.
    pub correlation: f64,
}

/// Centres `values` and scales them to a norm of 1, with 0 where one is missing. Returns their standard
/// deviation, or `None` if they do not vary or are mostly missing.
pub(in crate::kind) fn standardise(values: &mut [f64]) -> Option<f64> {
    vectorised!({
        let sum = |term: fn(f64) -> f64| {
            crate::vector::sum_over(values, values, |value, _| if value.is_nan() { 0.0 } else { term(value) })
        };
        let known = sum(|_| 1.0);
        let mean = sum(|value| value) / known;
        values.iter_mut().for_each(|value| *value = if value.is_nan() { 0.0 } else { *value - mean });
        let norm = dot(values, values).sqrt();
        let usable = 2.0 * known > values.len() as f64 && norm > 1e-9 * mean.abs();
        let scale = if usable { norm.recip() } else { 0.0 };
        values.iter_mut().for_each(|value| *value *= scale);
        usable.then(|| norm / known.sqrt())
    })
}

/// For each channel, those that it may follow: the same column of other units, then the nearest in the file.
pub(super) fn candidates(members: &[&Profile]) -> Vec<Vec<usize>> {
    let of = |member: usize| {
        let (profile, mut others) = (members[member], (0..members.len()).collect::<Vec<_>>());
        others.retain(|&other| other != member && members[other].kind.circle == profile.kind.circle);
        let column = profile.samples.channel.column();
        others.sort_by_cached_key(|&other| {
            (members[other].samples.channel.column() != column, other.abs_diff(member))
        });
        others.truncate(CANDIDATES);
        others
    };
    parallel::map(0..members.len(), of)
}

/// The `candidates` of a channel, from the most alike down. `pieces` holds each channel's standardised
/// pieces, `None` where unusable.
pub(super) fn ranked(
    member: usize,
    candidates: &[usize],
    pieces: &[Vec<Option<Vec<f64>>>],
) -> Vec<Neighbour> {
    let compare = |&other: &usize| {
        let pairs = pieces[member].iter().zip(&pieces[other]).filter_map(|(a, b)| a.as_ref().zip(b.as_ref()));
        let mut correlations: Vec<f64> = pairs.map(|(a, b)| vectorised!(dot(a, b))).collect();
        let sign = correlations.iter().sum::<f64>().signum();
        let correlation = quantile(&mut correlations, 0.5 + 0.2 * sign);
        (correlations.len() >= 3).then_some(Neighbour { member: other, correlation })
    };
    let mut neighbours: Vec<Neighbour> = candidates.iter().filter_map(compare).collect();
    neighbours.sort_by_number(|neighbour| -neighbour.correlation.abs());
    neighbours
}
