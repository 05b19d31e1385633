//! The fast iteration: several blocks at once, one in each SIMD lane, in single precision.
//!
//! For kept samples, x + Aᵀ(b − Ax) is the DCT of IDCT(x) with the kept samples put back. Between
//! steps x is held as the half-length spectrum of [`Makhoul`], and the kept samples in the order in
//! which the FFT leaves them, so the loop neither reorders nor allocates.

mod fft;
mod padding;

use std::f32::consts::SQRT_2;
use std::sync::Arc;

use num_complex::Complex32;
use pulp::Simd;

use super::Makhoul;
use super::plans::Plans;
use crate::signal::Kept;
use fft::single;
pub(crate) use fft::{LaneFft, Pack};
use padding::Padding;

/// The plan for one block length.
pub(crate) struct LaneDct {
    fft: LaneFft,
    direct: Vec<Complex32>,
    mirror: Vec<Complex32>,
    /// For each sample, twice its place after the inverse FFT, plus 1 for the imaginary part.
    places: Vec<usize>,
    /// If there is one, the fields above are for its longer length.
    padding: Option<Padding>,
}

impl LaneDct {
    /// `None` for the sizes at which lanes would not pay.
    pub fn plan(size: usize) -> Option<Arc<Self>> {
        static PLANS: Plans<usize, Option<Arc<LaneDct>>> = Plans::new();
        PLANS.get(size, || {
            let padding = Padding::new(size);
            let size = padding.as_ref().map_or(size, Padding::padded_size);
            let fft = size.is_multiple_of(2).then(|| LaneFft::new(size / 2)).flatten()?;
            let factors = Makhoul::new(size);
            let reordered = (0..size).map(|position| Makhoul::place(size, position));
            Some(Arc::new(Self {
                places: reordered.map(|place| 2 * fft.place(place / 2) + place % 2).collect(),
                direct: factors.direct.into_iter().map(single).collect(),
                mirror: factors.mirror.into_iter().map(single).collect(),
                fft,
                padding,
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
pub(crate) fn lanes_of_mut<S: Simd>(vector: &mut S::f32s) -> &mut [f32] {
    bytemuck::cast_slice_mut(std::slice::from_mut(vector))
}

/// The coefficients of up to `S::F32_LANES` blocks, which start at zero.
pub(crate) struct Lanes<'a, S: Simd> {
    simd: S,
    plan: &'a LaneDct,
    spectrum: Vec<Pack<S>>,
    /// In the order of `places`, NaN where dropped. With [`Padding`], its offset.
    kept: Vec<S::f32s>,
    /// The gain of [`Padding`], in the same order; empty without it.
    gains: Vec<S::f32s>,
    results: Vec<Pack<S>>,
}

impl<'a, S: Simd> Lanes<'a, S> {
    #[inline(always)]
    pub fn new(simd: S, plan: &'a LaneDct, blocks: &[Kept]) -> Self {
        let mut kept = vec![simd.splat_f32s(f32::NAN); plan.places.len()];
        let mut gains = if plan.padding.is_some() { kept.clone() } else { Vec::new() };
        for (lane, block) in blocks.iter().enumerate() {
            let put = |vectors: &mut [S::f32s], position: usize, value: f64| {
                lanes_of_mut::<S>(&mut vectors[plan.places[position]])[lane] = value as f32;
            };
            if let Some(padding) = &plan.padding {
                for (vectors, values) in
                    [&mut gains, &mut kept].into_iter().zip(padding.gain_and_offset(block))
                {
                    values
                        .into_iter()
                        .enumerate()
                        .for_each(|(position, value)| put(vectors, position, value));
                }
            } else {
                for (&position, &value) in block.positions().iter().zip(block.values()) {
                    put(&mut kept, position, value);
                }
            }
        }
        let spectrum = vec![Pack::splat(simd, Complex32::ZERO); plan.direct.len()];
        Self { simd, plan, results: spectrum.clone(), spectrum, kept, gains }
    }

    /// x ← x + Aᵀ(b − Ax).
    #[inline(always)]
    pub fn step(&mut self) {
        let (simd, kept, gains) = (self.simd, self.kept.as_chunks::<2>().0, self.gains.as_chunks::<2>().0);
        self.plan.fft.there_and_back(
            simd,
            &mut self.spectrum,
            #[inline(always)]
            |offset, samples| {
                if !gains.is_empty() {
                    for (sample, (gain, kept)) in
                        samples.iter_mut().zip(gains[offset..].iter().zip(&kept[offset..]))
                    {
                        sample.re = simd.mul_add_e_f32s(gain[0], sample.re, kept[0]);
                        sample.im = simd.mul_add_e_f32s(gain[1], sample.im, kept[1]);
                    }
                    return;
                }
                // Adding zero keeps the compiler from making this a masked store, which on AMD
                // processors takes a fifth of the whole iteration.
                let zero = simd.splat_f32s(0.0);
                for (sample, &[re, im]) in samples.iter_mut().zip(&kept[offset..]) {
                    sample.re = simd.select_f32s(simd.equal_f32s(re, re), re, simd.add_f32s(sample.re, zero));
                    sample.im = simd.select_f32s(simd.equal_f32s(im, im), im, simd.add_f32s(sample.im, zero));
                }
            },
        );
    }

    /// Replaces each coefficient by `map` of it, in one pass whose order is always the same. `map`
    /// must be an odd function, for half of the coefficients reach it negated.
    #[inline(always)]
    pub fn map(&mut self, mut map: impl FnMut(S::f32s) -> S::f32s) {
        let (simd, half) = (self.simd, self.spectrum.len());
        let (spectrum, direct, mirror) =
            (&mut self.spectrum[..], &self.plan.direct[..half], &self.plan.mirror[..half]);

        // The pair k holds X[k], and a coefficient of the upper half, all of which is padding if any is.
        let (zero, unpadded) = (simd.splat_f32s(0.0), self.plan.padding.as_ref().map(Padding::size));
        macro_rules! map_pair {
            ($k:expr, $pair:expr) => {
                match unpadded {
                    None => Pack::<S> { re: map($pair.re), im: map($pair.im) },
                    Some(size) => Pack { re: if $k < size { map($pair.re) } else { zero }, im: zero },
                }
            };
        }

        // Turning Z[0] by 45° gives X[0] and X[N/2].
        let turn = Pack::splat(simd, Complex32::new(1.0, -1.0) / (SQRT_2 * (half as f32).sqrt()));
        let ends = spectrum[0].times::<false>(simd, turn);
        spectrum[0] = map_pair!(0, ends).times::<true>(simd, turn);

        for low in 1..half / 2 + 1 {
            let high = half - low;
            let (direct_low, direct_high) = (Pack::splat(simd, direct[low]), Pack::splat(simd, direct[high]));
            let (mirror_low, mirror_high) = (Pack::splat(simd, mirror[low]), Pack::splat(simd, mirror[high]));
            let (a, b) = (spectrum[low], spectrum[high]);
            let first = a.times::<false>(simd, direct_low).plus_mirrored(simd, mirror_low, b);
            let second = b.times::<false>(simd, direct_high).plus_mirrored(simd, mirror_high, a);
            let first = map_pair!(low, first);
            let second = if low == high { first } else { map_pair!(high, second) };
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
            let sample = |&place: &usize| f64::from(lanes_of::<S>(&self.kept[place])[lane]);
            let signal: Vec<f64> = self.plan.places.iter().map(sample).collect();
            match &self.plan.padding {
                Some(padding) => padding.shorten(&signal),
                None => signal,
            }
        };
        (0..count).map(signal).collect()
    }
}
