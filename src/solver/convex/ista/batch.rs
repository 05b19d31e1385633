//! `fista` on the fast iteration of [`Lanes`], whose step of 1 is its default.

use pulp::{Simd, WithSimd};

use super::continuation::Continuation;
use crate::operator::{BasisKind, LaneDct, Lanes, Sampled, lanes_of};
use crate::signal::Kept;
use crate::solver::{Estimate, Options, Problem};
use crate::vector::norm;

/// Single precision serves while the change at which to stop is this large a share of ‖x‖. A tight
/// tolerance or a large offset brings it below that.
const LEAST_CHANGE: f64 = 1e-5;

pub(super) fn rebuild(blocks: &[Kept], options: &Options) -> Option<Vec<Estimate>> {
    // An absolute λ is in the signal's unit, which the blocks no longer have.
    if options.basis != BasisKind::Dct || options.step.is_some() || options.lambda.is_some() {
        return None;
    }
    let plan = LaneDct::plan(blocks.first()?.slots())?;
    let mut batch = Batch { plan: &plan, blocks: Vec::new(), continuations: Vec::new() };
    // Each block chooses its precision, so that none depends on its neighbours.
    let mut in_double = Vec::new();
    for block in blocks {
        let operator = Sampled::new(BasisKind::Dct.plan(block.slots()), block.positions()).ok()?;
        let problem = Problem { operator: &operator, measurements: block.values() };
        let continuation = Continuation::new(problem, options, true);
        if continuation.least_change >= LEAST_CHANGE * norm(block.values()) / problem.kept_share().sqrt() {
            batch.blocks.push(block.clone());
            batch.continuations.push(continuation);
            in_double.push(None);
        } else {
            in_double.push(Some(super::solve(problem, continuation).ok()?.into_estimate(&operator)));
        }
    }
    let mut in_single = pulp::Arch::new().dispatch(batch).into_iter();
    in_double.into_iter().map(|estimate| estimate.or_else(|| in_single.next())).collect()
}

struct Batch<'a> {
    plan: &'a LaneDct,
    blocks: Vec<Kept>,
    continuations: Vec<Continuation>,
}

impl WithSimd for Batch<'_> {
    type Output = Vec<Estimate>;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> Vec<Estimate> {
        let mut estimates = Vec::with_capacity(self.blocks.len());
        for (blocks, continuations) in
            self.blocks.chunks(S::F32_LANES).zip(self.continuations.chunks_mut(S::F32_LANES))
        {
            estimates.extend(solve(simd, self.plan, blocks, continuations));
        }
        estimates
    }
}

#[inline(always)]
fn solve<S: Simd>(
    simd: S,
    plan: &LaneDct,
    blocks: &[Kept],
    continuations: &mut [Continuation],
) -> Vec<Estimate> {
    let zero = simd.splat_f32s(0.0);
    // The lanes hold y. This has x and y again, in the order and with the signs that `map` gives them.
    let mut history = vec![(zero, zero); blocks[0].slots()];
    let mut lanes = Lanes::new(simd, plan, blocks);
    let (mut thresholds, mut leads) = (vec![0.0; S::F32_LANES], vec![0.0; S::F32_LANES]);
    let mut stops = vec![None; blocks.len()];
    while stops.contains(&None) {
        let running: Vec<usize> = (0..stops.len()).filter(|&lane| stops[lane].is_none()).collect();
        for &lane in &running {
            let (threshold, lead) = continuations[lane].advance();
            (thresholds[lane], leads[lane]) = (threshold as f32, lead as f32);
        }
        let (threshold, lead) = (S::as_simd_f32s(&thresholds).0[0], S::as_simd_f32s(&leads).0[0]);
        let (floor, mut energy, mut slope, mut place) = (simd.neg_f32s(threshold), zero, zero, 0);
        lanes.step();
        lanes.map(
            #[inline(always)]
            |value| {
                let (x, y) = history[place];
                let next = simd.sub_f32s(value, simd.min_f32s(simd.max_f32s(value, floor), threshold));
                let change = simd.sub_f32s(next, x);
                energy = simd.mul_add_e_f32s(change, change, energy);
                slope = simd.mul_add_e_f32s(simd.sub_f32s(y, next), change, slope);
                let ahead = simd.mul_add_e_f32s(lead, change, next);
                history[place] = (next, ahead);
                place += 1;
                ahead
            },
        );
        for lane in running {
            let (energy, slope) = (lanes_of::<S>(&energy)[lane], lanes_of::<S>(&slope)[lane]);
            stops[lane] = continuations[lane].record(energy.sqrt().into(), slope.into());
            if stops[lane].is_some() {
                lanes.settle(lane);
            }
        }
    }
    (lanes.into_signals(blocks.len()).into_iter().zip(continuations).zip(stops.into_iter().flatten()))
        .map(|((signal, continuation), stop)| Estimate::new(signal, continuation.iterations, stop))
        .collect()
}
