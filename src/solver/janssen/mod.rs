//! `janssen`: gap-wise autoregressive interpolation.
//!
//! Each gap lies at the centre of its own context. Models of several orders and contexts are fitted by
//! Burg's rule, each fills the gap by least squares, and the fills are averaged by their precision.

mod blocks;
mod burg;
mod ensemble;
mod filter;
mod innovation;
mod least_squares;
mod partner;
mod runs;
#[cfg(test)]
mod tests;
mod toeplitz;

use std::ops::Range;

use crate::solver::{Method, Solver};
pub(crate) use blocks::{CLUSTER, likeness};
pub(crate) use ensemble::{Effort, GapEstimate, context};

pub(in crate::solver) const JANSSEN: Solver = Solver {
    name: "janssen",
    family: "Audio",
    summary: "Autoregression of high order around each gap; for dropouts in sound",
    reference: "Janssen, Veldhuis and Vries, adaptive interpolation; gap-wise, after Mokrý and Rajmic",
    options: &[],
    method: Method::Joint(|channels, _| Ok(blocks::rebuild(channels))),
    batch: None,
    limits: None,
};

/// No model here remembers its context through a longer gap.
pub(crate) const LONGEST_GAP: usize = 16384;

/// Another channel is used if it leaves less than this share of the variance in the gap.
const HELPFUL: f64 = 0.8;

/// Estimates the slots `gap` of `target`, a window with NaN wherever a sample is missing. `others` are
/// channels over the same slots, of which the most helpful is used, if any helps.
pub(crate) fn interpolate(
    target: &[f64],
    others: &[&[f64]],
    gap: Range<usize>,
    effort: Effort,
) -> GapEstimate {
    let variance = |samples: &[f64]| {
        let deviations = ensemble::estimate(samples, gap.clone(), Effort::Quick).deviations;
        crate::vector::dot(&deviations, &deviations)
    };
    let best = (others.iter())
        .filter_map(|other| partner::explained(target, other, &gap))
        .map(|explained| {
            let rest: Vec<f64> = target.iter().zip(&explained).map(|(sample, part)| sample - part).collect();
            (variance(&rest), rest, explained)
        })
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|(left, ..)| *left < HELPFUL * variance(target));
    let Some((_, rest, explained)) = best else { return ensemble::estimate(target, gap, effort) };
    let mut estimate = ensemble::estimate(&rest, gap.clone(), effort);
    crate::vector::add_scaled(&mut estimate.values, 1.0, &explained[gap]);
    estimate
}
