//! Shrinkage and projection in turn, with momentum, under a falling threshold (continuation).

use pulp::{Simd, WithSimd};

use super::bounds::{Bounds, UNBOUNDED};
use super::frame::Frame;
use crate::operator::{lanes_of, lanes_of_mut};
use crate::solver::{Estimate, Stop};

/// The first and the last threshold, as shares of the largest known sample.
const THRESHOLDS: [f32; 2] = [2.5e-2, 1.5e-5];

/// The step toward the shrunk signal. With full momentum it is stable below 4/3.
const STEP: f32 = 1.3;
const MOST_MOMENTUM: f32 = 0.995;

/// The threshold falls at full pace while a round moves the samples by less than this share of it.
const SETTLED: f32 = 0.25;

/// The rounds that continuation takes at its fastest and at its slowest.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rounds {
    fewest: usize,
    most: usize,
}

impl Rounds {
    /// Enough to rank windows by.
    pub const TRIAL: Self = Self { fewest: 40, most: 120 };
    pub(super) const GAPS: Self = Self { fewest: 100, most: 400 };
    /// A steady tone needs the most, since the harmonics of the clipping coincide with its own.
    pub const PEAKS: Self = Self { fewest: 100, most: 1400 };
}

/// A signal within `bounds` that is sparse under a `window`, which is a power of two from 4.
pub(crate) fn restore(bounds: &Bounds, window: usize, rounds: Rounds) -> Estimate {
    pulp::Arch::new().dispatch(Iteration { bounds, hop: window / 2, rounds })
}

pub(super) struct Iteration<'a> {
    pub bounds: &'a Bounds,
    pub hop: usize,
    pub rounds: Rounds,
}

impl WithSimd for Iteration<'_> {
    type Output = Estimate;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Estimate {
        let (slots, (level, scale)) = (self.bounds.slots(), self.bounds.level_and_scale());
        let unknown = self.bounds.0.iter().filter(|[low, high]| low < high).count();
        let mut estimate = Estimate::new(vec![level; slots], 0, Stop::Direct);
        if scale > 0.0 && unknown > 0 {
            // Free samples join the end to the start.
            let length = (slots + self.hop / 2).next_multiple_of(S::F32_LANES * self.hop) / S::F32_LANES;
            let mut limits = vec![UNBOUNDED.map(|bound| simd.splat_f32s(bound as f32)); length];
            for (slot, bounds) in self.bounds.0.iter().enumerate() {
                for (limit, bound) in limits[slot % length].iter_mut().zip(bounds) {
                    lanes_of_mut::<S>(limit)[slot / length] =
                        ((bound - level) / scale).clamp(-1e9, 1e9) as f32;
                }
            }
            let signal;
            (signal, estimate.iterations, estimate.stop) = self.run(simd, &limits, unknown);
            for (slot, sample) in estimate.samples.iter_mut().enumerate() {
                *sample += scale * f64::from(lanes_of::<S>(&signal[slot % length])[slot / length]);
            }
        }
        self.bounds.project(&mut estimate.samples);
        estimate
    }
}

impl Iteration<'_> {
    /// Only the samples that pad the circle have infinite `limits`.
    #[inline(always)]
    fn run<S: Simd>(&self, simd: S, limits: &[[S::f32s; 2]], unknown: usize) -> (Vec<S::f32s>, usize, Stop) {
        let [zero, step, infinity] = [0.0, STEP, f32::INFINITY].map(|value| simd.splat_f32s(value));
        let mut frame = Frame::new(simd, self.hop, limits.len());
        let mut signal = vec![zero; limits.len()];
        for (sample, &[low, high]) in signal.iter_mut().zip(limits) {
            *sample = simd.min_f32s(simd.max_f32s(zero, low), high);
        }
        let (mut ahead, mut shrunk) = (signal.clone(), signal.clone());
        let (mut progress, mut rounds, mut since_restart) = (0.0, 0, 0.0_f32);
        let slowest = self.rounds.fewest as f32 / self.rounds.most as f32;
        loop {
            (rounds, since_restart) = (rounds + 1, since_restart + 1.0);
            let threshold = THRESHOLDS[0] * (THRESHOLDS[1] / THRESHOLDS[0]).powf(progress);
            frame.shrink(&ahead, threshold, &mut shrunk);

            let momentum = simd.splat_f32s(MOST_MOMENTUM.min(since_restart / (since_restart + 3.0)));
            let (mut moved, mut agreement) = (zero, zero);
            for ((sample, ahead), (&shrunk, &[low, high])) in
                signal.iter_mut().zip(&mut ahead).zip(shrunk.iter().zip(limits))
            {
                let stepped = simd.mul_add_e_f32s(step, simd.sub_f32s(shrunk, *ahead), *ahead);
                let projected = simd.min_f32s(simd.max_f32s(stepped, low), high);
                let change = simd.sub_f32s(projected, *sample);
                let counted = simd.select_f32s(simd.equal_f32s(high, infinity), zero, change);
                moved = simd.mul_add_e_f32s(counted, counted, moved);
                agreement = simd.mul_add_e_f32s(counted, simd.sub_f32s(projected, *ahead), agreement);
                (*sample, *ahead) = (projected, simd.mul_add_e_f32s(momentum, change, projected));
            }
            // O'Donoghue and Candès: momentum starts again when it runs against the gradient.
            if simd.reduce_sum_f32s(agreement) < 0.0 {
                since_restart = 0.0;
            }
            let pace = (SETTLED * threshold).powi(2) * unknown as f32 / simd.reduce_sum_f32s(moved);
            progress += pace.max(slowest).min(1.0) / self.rounds.fewest as f32;
            if progress >= 1.0 {
                return (signal, rounds, if pace > slowest { Stop::Converged } else { Stop::IterationLimit });
            }
        }
    }
}
