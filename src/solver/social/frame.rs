//! A tight short-time Fourier frame, and the social shrinkage of its coefficients.
//!
//! The signal is a circle, cut into one arc for each SIMD lane: what follows the last sample of a lane is
//! the first of the next. The window is a sine, with half overlap. Frequencies lie midway between those of
//! the DFT, so that a real frame takes one complex FFT of half its length and nothing more.

use std::f64::consts::PI;

use num_complex::{Complex32, Complex64};
use pulp::Simd;

use crate::operator::{LaneFft, Pack};

/// A coefficient's neighbourhood: three frames by three frequencies.
const NEIGHBOURS: f32 = 9.0;

/// The plan and the working memory for one window and one length.
pub(super) struct Frame<S: Simd> {
    simd: S,
    /// Half the window, and the number of frequencies.
    hop: usize,
    fft: LaneFft,
    /// The window, modulated by half a bin.
    window: Vec<Complex32>,
    /// The FFT leaves its bins out of order. One neighbour of each lies in the mirrored place, and the
    /// other here.
    neighbours: Vec<usize>,
    coefficients: Vec<Pack<S>>,
    /// Their squared magnitudes, with a further frame at each end.
    energies: Vec<S::f32s>,
    /// One frame of those, summed over time.
    sums: Vec<S::f32s>,
}

impl<S: Simd> Frame<S> {
    /// `hop` is a power of two, and divides the `length` of a lane.
    #[inline(always)]
    pub fn new(simd: S, hop: usize, length: usize) -> Self {
        let fft = LaneFft::new(hop).expect("a power of two is smooth");
        let angle = PI / (2 * hop) as f64;
        let tap = |slot: f64| Complex64::from_polar((angle * (slot + 0.5)).sin(), angle * slot);
        let window = (0..2 * hop).map(|slot| tap(slot as f64) / (hop as f64).sqrt());
        let mut neighbours = vec![0; hop];
        (0..hop).for_each(|bin| neighbours[fft.place(bin)] = fft.place((hop - bin) % hop));
        let zero = Pack::splat(simd, Complex32::ZERO);
        Self {
            simd,
            hop,
            fft,
            window: window.map(|tap| Complex32::new(tap.re as f32, tap.im as f32)).collect(),
            neighbours,
            coefficients: vec![zero; length],
            energies: vec![zero.re; length + 2 * hop],
            sums: vec![zero.re; hop],
        }
    }

    /// Scales each coefficient of `signal` by max(0, 1 − λ²/E), where E is the mean energy of its
    /// neighbourhood. The `threshold` λ is in units of the amplitude of a steady tone.
    #[inline(always)]
    pub fn shrink(&mut self, signal: &[S::f32s], threshold: f32, shrunk: &mut [S::f32s]) {
        self.analyse(signal);
        let energy_of_a_tone = 4.0 * self.hop as f32 / std::f32::consts::PI.powi(2);
        shrunk[..self.hop].fill(self.simd.splat_f32s(0.0));
        for start in (0..signal.len()).step_by(self.hop) {
            self.scale(start, NEIGHBOURS * energy_of_a_tone * threshold * threshold);
            self.synthesise(start, shrunk);
        }
    }

    #[inline(always)]
    fn analyse(&mut self, signal: &[S::f32s]) {
        let (simd, hop, length) = (self.simd, self.hop, signal.len());
        let (rising, falling) = self.window.split_at(hop);
        for (sum, &sample) in self.sums.iter_mut().zip(signal) {
            *sum = from_next_lane(simd, sample);
        }
        for start in (0..length).step_by(hop) {
            let frame = &mut self.coefficients[start..start + hop];
            let later = signal.get(start + hop..start + 2 * hop).unwrap_or(&self.sums);
            let halves = signal[start..].iter().zip(rising).zip(later.iter().zip(falling));
            for (folded, ((&early, &first), (&late, &second))) in frame.iter_mut().zip(halves) {
                let (first, second) = (Pack::splat(simd, first), Pack::splat(simd, second));
                folded.re = simd.mul_add_e_f32s(early, first.re, simd.mul_f32s(late, second.re));
                folded.im = simd.mul_add_e_f32s(early, first.im, simd.mul_f32s(late, second.im));
            }
            self.fft.inverse(simd, frame);
            for (energy, bin) in self.energies[start + hop..].iter_mut().zip(&*frame) {
                *energy = simd.mul_add_e_f32s(bin.re, bin.re, simd.mul_f32s(bin.im, bin.im));
            }
        }
        for bin in 0..hop {
            self.energies[bin] = simd.rotate_right_f32s(self.energies[length + bin], 1);
            self.energies[length + hop + bin] = from_next_lane(simd, self.energies[hop + bin]);
        }
    }

    /// `bar` is the sum of a neighbourhood's energies at which its centre vanishes.
    #[inline(always)]
    fn scale(&mut self, start: usize, bar: f32) {
        let (simd, hop) = (self.simd, self.hop);
        let (bar, one) = (simd.splat_f32s(bar), simd.splat_f32s(1.0));
        let energies = &self.energies[start..];
        let frames = energies.iter().zip(&energies[hop..]).zip(&energies[2 * hop..]);
        for (sum, ((&before, &own), &after)) in self.sums.iter_mut().zip(frames) {
            *sum = simd.add_f32s(simd.add_f32s(before, after), own);
        }
        let bins = self.sums.iter().zip(self.sums.iter().rev()).zip(&self.neighbours);
        for (bin, ((&own, &mirrored), &other)) in self.coefficients[start..].iter_mut().zip(bins) {
            let energy = simd.add_f32s(simd.add_f32s(mirrored, self.sums[other]), own);
            let gain = simd.sub_f32s(one, simd.div_f32s(bar, simd.max_f32s(energy, bar)));
            (bin.re, bin.im) = (simd.mul_f32s(gain, bin.re), simd.mul_f32s(gain, bin.im));
        }
    }

    /// Adds the frame's first half to what the frame before left, and writes its second half.
    #[inline(always)]
    fn synthesise(&mut self, start: usize, signal: &mut [S::f32s]) {
        let (simd, hop) = (self.simd, self.hop);
        let (rising, falling) = self.window.split_at(hop);
        let frame = &mut self.coefficients[start..start + hop];
        self.fft.forward(simd, frame);
        for ((sample, folded), &tap) in signal[start..].iter_mut().zip(&*frame).zip(rising) {
            *sample = simd.add_f32s(*sample, unfolded(simd, folded, tap));
        }
        if start + hop < signal.len() {
            for ((sample, folded), &tap) in signal[start + hop..].iter_mut().zip(&*frame).zip(falling) {
                *sample = unfolded(simd, folded, tap);
            }
        } else {
            for ((sample, folded), &tap) in signal.iter_mut().zip(&*frame).zip(falling) {
                *sample = simd.add_f32s(*sample, simd.rotate_right_f32s(unfolded(simd, folded, tap), 1));
            }
        }
    }
}

/// Re(folded · conj(tap)).
#[inline(always)]
fn unfolded<S: Simd>(simd: S, folded: &Pack<S>, tap: Complex32) -> S::f32s {
    let tap = Pack::splat(simd, tap);
    simd.mul_add_e_f32s(folded.re, tap.re, simd.mul_f32s(folded.im, tap.im))
}

#[inline(always)]
fn from_next_lane<S: Simd>(simd: S, vector: S::f32s) -> S::f32s {
    simd.rotate_right_f32s(vector, S::F32_LANES - 1)
}
