//! The same loop on the fast iteration of [`Lanes`].

use pulp::{Simd, WithSimd};

use super::Variant;
use crate::operator::{BasisKind, LaneDct, Lanes, lanes_of};
use crate::signal::Kept;
use crate::solver::{Estimate, Options, Stop};

/// Single precision serves while the threshold stays this far, relative to the largest coefficient,
/// above its rounding noise. Every default does.
const LEAST_THRESHOLD: f64 = 1e-6;

pub(super) fn rebuild(variant: Variant, blocks: &[Kept], options: &Options) -> Option<Vec<Estimate>> {
    Batch::new(variant, blocks, options).map(|batch| pulp::Arch::new().dispatch(batch))
}

struct Batch<'a> {
    variant: Variant,
    plan: std::sync::Arc<LaneDct>,
    blocks: &'a [Kept],
    options: &'a Options,
}

impl<'a> Batch<'a> {
    fn new(variant: Variant, blocks: &'a [Kept], options: &'a Options) -> Option<Self> {
        let schedule = variant.schedule(1, options);
        if options.basis != BasisKind::Dct || schedule.gamma.powf(schedule.budget as f64) < LEAST_THRESHOLD {
            return None;
        }
        Some(Self { variant, plan: LaneDct::plan(blocks.first()?.slots())?, blocks, options })
    }

    #[inline(always)]
    fn solve<S: Simd>(&self, simd: S, blocks: &[Kept]) -> impl Iterator<Item = Estimate> {
        let schedules: Vec<_> =
            blocks.iter().map(|block| self.variant.schedule(block.values().len(), self.options)).collect();
        let (zero, one) = (simd.splat_f32s(0.0), simd.splat_f32s(1.0));
        let gamma = simd.splat_f32s(schedules[0].gamma as f32);
        let mut lanes = Lanes::new(simd, &self.plan, blocks);

        // The first threshold is the largest coefficient, so the first iteration leaves zeros.
        let mut threshold = zero;
        lanes.step();
        lanes.map(
            #[inline(always)]
            |value| {
                threshold = simd.max_f32s(threshold, simd.abs_f32s(value));
                zero
            },
        );

        let mut outcomes: Vec<Option<(usize, Stop)>> = vec![None; blocks.len()];
        let mut iterations = 1;
        while outcomes.contains(&None) {
            threshold = simd.mul_f32s(threshold, gamma);
            let (floor, mut support) = (simd.neg_f32s(threshold), zero);
            lanes.step();
            lanes.map(
                #[inline(always)]
                |value| {
                    let removed = simd.min_f32s(simd.max_f32s(value, floor), threshold);
                    support =
                        simd.add_f32s(support, simd.select_f32s(simd.equal_f32s(removed, value), zero, one));
                    simd.sub_f32s(value, removed)
                },
            );
            iterations += 1;
            for (lane, outcome) in outcomes.iter_mut().enumerate().filter(|(_, outcome)| outcome.is_none()) {
                if let Some(stop) = schedules[lane].stop(lanes_of::<S>(&support)[lane] as usize, iterations) {
                    lanes.settle(lane);
                    *outcome = Some((iterations, stop));
                }
            }
        }
        (lanes.into_signals(blocks.len()).into_iter().zip(outcomes.into_iter().flatten()))
            .map(|(signal, (iterations, stop))| Estimate::new(signal, iterations, stop))
    }
}

impl WithSimd for Batch<'_> {
    type Output = Vec<Estimate>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<Estimate> {
        let mut estimates = Vec::with_capacity(self.blocks.len());
        for blocks in self.blocks.chunks(S::F32_LANES) {
            estimates.extend(self.solve(simd, blocks));
        }
        estimates
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::soft::Projection;
    use crate::vector::distance;

    const VARIANT: Variant =
        Variant { step: Projection::Inverse, first_threshold: Projection::Inverse, cap: 1, gamma: 0.93 };

    fn blocks(size: usize) -> Vec<Kept> {
        let sample = |block: usize, slot: usize| match (slot * slot + block * slot) % 7 {
            1 | 4 => f64::NAN,
            _ => (0.01 * (slot * slot + 40 * block) as f64).cos(),
        };
        (0..11)
            .map(|block| Kept::from_samples(&(0..size).map(|slot| sample(block, slot)).collect::<Vec<_>>()))
            .collect()
    }

    #[test]
    fn vector_lanes_agree_with_the_scalar_twin() {
        let (blocks, options) = (blocks(840), Options::default());
        let scalar = Batch::new(VARIANT, &blocks, &options).unwrap().with_simd(pulp::Scalar::new());
        for (vector, scalar) in rebuild(VARIANT, &blocks, &options).unwrap().iter().zip(scalar) {
            assert_eq!(vector.iterations, scalar.iterations);
            assert!(distance(&vector.samples, &scalar.samples) < 1e-3);
        }
    }

    #[test]
    fn a_block_does_not_depend_on_its_neighbours_in_the_batch() {
        let (blocks, options) = (blocks(200), Options::default());
        for (index, together) in rebuild(VARIANT, &blocks, &options).unwrap().iter().enumerate() {
            assert_eq!(
                together.samples,
                rebuild(VARIANT, &blocks[index..=index], &options).unwrap()[0].samples
            );
        }
    }

    #[test]
    fn thresholds_near_rounding_noise_are_left_to_double_precision() {
        let options = Options { iterations: Some(400), ..Options::default() };
        assert!(rebuild(VARIANT, &blocks(200), &options).is_none());
    }
}
