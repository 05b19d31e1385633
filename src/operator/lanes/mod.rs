//! The fast iteration: several blocks at once, one in each SIMD lane, in single precision.
//!
//! For kept samples, x + Aᵀ(b − Ax) is the DCT of IDCT(x) with the kept samples put back. Between
//! steps x is held as the half-length spectrum of [`Makhoul`], and the kept samples in the order in
//! which the FFT leaves them, so the loop neither reorders nor allocates.

mod fft;

use std::f32::consts::SQRT_2;
use std::sync::Arc;

use num_complex::Complex32;
use pulp::Simd;

use super::Makhoul;
use super::plans::Plans;
use crate::signal::Kept;
use fft::{LaneFft, Pack, single};

/// The plan for one block length.
pub(crate) struct LaneDct {
    fft: LaneFft,
    direct: Vec<Complex32>,
    mirror: Vec<Complex32>,
    /// For each sample, twice its place after the inverse FFT, plus 1 for the imaginary part.
    places: Vec<usize>,
}

impl LaneDct {
    /// `None` unless the size is even, at least 4, and has no prime factor above 7.
    pub fn plan(size: usize) -> Option<Arc<Self>> {
        static PLANS: Plans<usize, Option<Arc<LaneDct>>> = Plans::new();
        PLANS.get(size, || {
            let fft = size.is_multiple_of(2).then(|| LaneFft::new(size / 2)).flatten()?;
            let factors = Makhoul::new(size);
            let reordered = (0..size).map(|position| Makhoul::place(size, position));
            Some(Arc::new(Self {
                places: reordered.map(|place| 2 * fft.place(place / 2) + place % 2).collect(),
                direct: factors.direct.into_iter().map(single).collect(),
                mirror: factors.mirror.into_iter().map(single).collect(),
                fft,
            }))
        })
    }
}

/// The values of a vector, lane by lane.
#[inline(always)]
pub(crate) fn lanes_of<S: Simd>(vector: &S::f32s) -> &[f32] {
    bytemuck::cast_slice(std::slice::from_ref(vector))
}

#[inline(always)]
fn lanes_of_mut<S: Simd>(vector: &mut S::f32s) -> &mut [f32] {
    bytemuck::cast_slice_mut(std::slice::from_mut(vector))
}

/// The coefficients of up to `S::F32_LANES` blocks, which start at zero.
pub(crate) struct Lanes<'a, S: Simd> {
    simd: S,
    plan: &'a LaneDct,
    spectrum: Vec<Pack<S>>,
    /// In the order of `places`, NaN where dropped.
    kept: Vec<S::f32s>,
    results: Vec<Pack<S>>,
}

impl<'a, S: Simd> Lanes<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, plan: &'a LaneDct, blocks: &[Kept]) -> Self {
        let mut kept = vec![simd.splat_f32s(f32::NAN); plan.places.len()];
        for (lane, block) in blocks.iter().enumerate() {
            for (&position, &value) in block.positions().iter().zip(block.values()) {
                lanes_of_mut::<S>(&mut kept[plan.places[position]])[lane] = value as f32;
            }
        }
        let spectrum = vec![Pack::splat(simd, Complex32::ZERO); plan.direct.len()];
        Self { simd, plan, results: spectrum.clone(), spectrum, kept }
    }

    /// x ← x + Aᵀ(b − Ax).
    #[inline(always)]
    pub fn step(&mut self) {
        let (simd, kept) = (self.simd, self.kept.as_chunks::<2>().0);
        self.plan.fft.there_and_back(
            simd,
            &mut self.spectrum,
            #[inline(always)]
            |offset, samples| {
                for (sample, &[re, im]) in samples.iter_mut().zip(&kept[offset..]) {
                    sample.re = simd.select_f32s(simd.equal_f32s(re, re), re, sample.re);
                    sample.im = simd.select_f32s(simd.equal_f32s(im, im), im, sample.im);
                }
            },
        );
    }

    /// Replaces each coefficient by `map` of it, in one pass and in no particular order. `map` must
    /// be an odd function, for half of the coefficients reach it negated.
    #[inline(always)]
    pub fn map(&mut self, mut map: impl FnMut(S::f32s) -> S::f32s) {
        let (simd, half) = (self.simd, self.spectrum.len());
        let (spectrum, direct, mirror) =
            (&mut self.spectrum[..], &self.plan.direct[..half], &self.plan.mirror[..half]);

        // Turning Z[0] by 45° gives X[0] and X[N/2].
        let turn = Pack::splat(simd, Complex32::new(1.0, -1.0) / (SQRT_2 * (half as f32).sqrt()));
        let ends = spectrum[0].times::<false>(simd, turn);
        spectrum[0] = Pack { re: map(ends.re), im: map(ends.im) }.times::<true>(simd, turn);

        for low in 1..half / 2 + 1 {
            let high = half - low;
            let (direct_low, direct_high) = (Pack::splat(simd, direct[low]), Pack::splat(simd, direct[high]));
            let (mirror_low, mirror_high) = (Pack::splat(simd, mirror[low]), Pack::splat(simd, mirror[high]));
            let (a, b) = (spectrum[low], spectrum[high]);
            let first = a.times::<false>(simd, direct_low).plus_mirrored(simd, mirror_low, b);
            let second = b.times::<false>(simd, direct_high).plus_mirrored(simd, mirror_high, a);
            let first = Pack { re: map(first.re), im: map(first.im) };
            let second = if low == high { first } else { Pack { re: map(second.re), im: map(second.im) } };
            spectrum[low] = first.times::<true>(simd, direct_low).plus_mirrored(simd, mirror_high, second);
            spectrum[high] = second.times::<true>(simd, direct_high).plus_mirrored(simd, mirror_low, first);
        }
    }

    /// Takes this lane's present coefficients as its result.
    #[inline(always)]
    pub fn settle(&mut self, lane: usize) {
        for (result, current) in self.results.iter_mut().zip(&self.spectrum) {
            lanes_of_mut::<S>(&mut result.re)[lane] = lanes_of::<S>(&current.re)[lane];
            lanes_of_mut::<S>(&mut result.im)[lane] = lanes_of::<S>(&current.im)[lane];
        }
    }

    /// The signals of the results in the first `count` lanes.
    #[inline(always)]
    pub fn into_signals(mut self, count: usize) -> Vec<Vec<f64>> {
        self.plan.fft.inverse(self.simd, &mut self.results);
        for (parts, result) in self.kept.as_chunks_mut::<2>().0.iter_mut().zip(&self.results) {
            *parts = [result.re, result.im];
        }
        let signal = |lane: usize| {
            self.plan.places.iter().map(|&place| f64::from(lanes_of::<S>(&self.kept[place])[lane])).collect()
        };
        (0..count).map(signal).collect()
    }
}
