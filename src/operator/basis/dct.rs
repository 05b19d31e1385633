//! The orthonormal DCT-II through one complex FFT (Makhoul, "A fast cosine transform in one and two
//! dimensions").
//!
//! The even samples, then the odd ones backwards, make a sequence v whose Fourier transform V gives
//! two coefficients at a time: X\[k\] − iX\[N−k\] = √(2/N) · e^(−iπk/2N) · V\[k\]. For even N, v is
//! packed into N/2 complex numbers, which halves the FFT.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::Basis;
use super::products::CosineProducts;
use crate::operator::Gram;
use crate::vector::vectorised;

/// The reordering and the factors that turn a half-length FFT, Z, into a DCT of even length N.
///
/// With H = N/2 and 0 < k < H: X\[k\] − iX\[N−k\] = direct\[k\]·Z\[k\] + mirror\[k\]·conj Z\[H−k\].
/// X\[0\] and X\[H\] are (Re Z\[0\] ± Im Z\[0\])/√N. The inverse is the transpose of all that.
pub(crate) struct Makhoul {
    pub direct: Vec<Complex64>,
    pub mirror: Vec<Complex64>,
}

impl Makhoul {
    pub fn new(size: usize) -> Self {
        let (direct, mirror) = (0..size / 2)
            .map(|k| {
                let half = rotation(size, k) / 2.0;
                let odd = Complex64::i() * Complex64::cis(-2.0 * PI * k as f64 / size as f64);
                (half * (1.0 - odd), half * (1.0 + odd))
            })
            .unzip();
        Self { direct, mirror }
    }

    /// Where sample `position` stands in the reordered sequence.
    pub fn place(size: usize, position: usize) -> usize {
        if position.is_multiple_of(2) { position / 2 } else { size - 1 - position / 2 }
    }
}

fn rotation(size: usize, k: usize) -> Complex64 {
    Complex64::from_polar((2.0 / size as f64).sqrt(), -PI * k as f64 / (2 * size) as f64)
}

/// From Z to X, for 0 < k < H. Iterators leave no bounds checks in the way of vectorising.
#[inline(always)]
fn rotate_out(
    direct: &[Complex64],
    mirror: &[Complex64],
    spectrum: &[Complex64],
    low: &mut [f64],
    high: &mut [f64],
) {
    let (factors, bins) = (direct[1..].iter().zip(&mirror[1..]), &spectrum[1..]);
    let outputs = low[1..].iter_mut().zip(high.iter_mut().rev());
    for (((direct, mirror), (bin, opposite)), (low, high)) in
        factors.zip(bins.iter().zip(bins.iter().rev())).zip(outputs)
    {
        let pair = direct * bin + mirror * opposite.conj();
        (*low, *high) = (pair.re, -pair.im);
    }
}

/// From X to Z, for 0 < k < H.
#[inline(always)]
fn rotate_in(direct: &[Complex64], mirror: &[Complex64], coefficients: &[f64], spectrum: &mut [Complex64]) {
    let (low, high) = (&coefficients[1..spectrum.len()], &coefficients[spectrum.len() + 1..]);
    let pairs = || low.iter().zip(high.iter().rev()).map(|(&low, &high)| Complex64::new(low, -high));
    let factors = direct[1..].iter().zip(mirror[1..].iter().rev());
    for (bin, ((direct, mirror), (pair, opposite))) in
        spectrum[1..].iter_mut().zip(factors.zip(pairs().zip(pairs().rev())))
    {
        *bin = direct.conj() * pair + mirror * opposite.conj();
    }
}

enum Factors {
    Even(Makhoul),
    /// The rotation of each k up to N/2.
    Odd(Vec<Complex64>),
}

pub(super) struct Dct {
    size: usize,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
    factors: Factors,
}

impl std::fmt::Debug for Dct {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Dct({})", self.size)
    }
}

impl Dct {
    pub fn new(size: usize) -> Self {
        let (length, factors) = if size.is_multiple_of(2) {
            (size / 2, Factors::Even(Makhoul::new(size)))
        } else {
            (size, Factors::Odd((0..=size / 2).map(|k| rotation(size, k)).collect()))
        };
        let mut planner = FftPlanner::new();
        Self {
            size,
            forward: planner.plan_fft_forward(length),
            inverse: planner.plan_fft_inverse(length),
            factors,
        }
    }

    /// The FFT's buffer and its own scratch.
    fn split<'a>(&self, scratch: &'a mut [f64]) -> (&'a mut [Complex64], &'a mut [Complex64]) {
        bytemuck::cast_slice_mut(&mut scratch[..self.scratch_len()]).split_at_mut(self.forward.len())
    }

    fn unit(&self) -> f64 {
        (self.size as f64).sqrt().recip()
    }
}

impl Basis for Dct {
    fn size(&self) -> usize {
        self.size
    }

    fn scratch_len(&self) -> usize {
        let own = self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len());
        2 * (self.forward.len() + own)
    }

    fn gram(&self, positions: &[usize]) -> Option<Box<dyn Gram>> {
        Some(Box::new(CosineProducts::new(self, positions)))
    }

    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], scratch: &mut [f64]) {
        assert_eq!([signal.len(), coefficients.len()], [self.size; 2]);
        if self.size == 0 {
            return;
        }
        let (buffer, scratch) = self.split(scratch);
        let (low, high) = coefficients.split_at_mut(self.size / 2 + 1);
        match &self.factors {
            Factors::Even(factors) => {
                let (front, back) = bytemuck::cast_slice_mut::<_, f64>(buffer).split_at_mut(self.size / 2);
                for ((even, odd), pair) in
                    front.iter_mut().zip(back.iter_mut().rev()).zip(signal.as_chunks::<2>().0)
                {
                    [*even, *odd] = *pair;
                }
                self.forward.process_with_scratch(buffer, scratch);
                let half = buffer.len();
                low[0] = (buffer[0].re + buffer[0].im) * self.unit();
                low[half] = (buffer[0].re - buffer[0].im) * self.unit();
                let (direct, mirror) = (&factors.direct[..half], &factors.mirror[..half]);
                let (low, high) = (&mut low[..half], &mut high[..half - 1]);
                vectorised!(rotate_out(direct, mirror, buffer, low, high));
            }
            Factors::Odd(rotations) => {
                for (position, &sample) in signal.iter().enumerate() {
                    buffer[Makhoul::place(self.size, position)] = sample.into();
                }
                self.forward.process_with_scratch(buffer, scratch);
                low[0] = buffer[0].re * self.unit();
                for (k, high) in (1..).zip(high.iter_mut().rev()) {
                    let pair = rotations[k] * buffer[k];
                    (low[k], *high) = (pair.re, -pair.im);
                }
            }
        }
    }

    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], scratch: &mut [f64]) {
        assert_eq!([signal.len(), coefficients.len()], [self.size; 2]);
        if self.size == 0 {
            return;
        }
        let (buffer, scratch) = self.split(scratch);
        let size = self.size;
        let pair = |k: usize| Complex64::new(coefficients[k], -coefficients[size - k]);
        match &self.factors {
            Factors::Even(factors) => {
                let half = buffer.len();
                let (first, middle) = (coefficients[0], coefficients[half]);
                buffer[0] = Complex64::new(first + middle, first - middle) * self.unit();
                let (direct, mirror) = (&factors.direct[..half], &factors.mirror[..half]);
                vectorised!(rotate_in(direct, mirror, coefficients, buffer));
                self.inverse.process_with_scratch(buffer, scratch);
                let (front, back) = bytemuck::cast_slice::<_, f64>(buffer).split_at(half);
                for ((even, odd), pair) in
                    front.iter().zip(back.iter().rev()).zip(signal.as_chunks_mut::<2>().0)
                {
                    *pair = [*even, *odd];
                }
            }
            Factors::Odd(rotations) => {
                buffer.fill(Complex64::ZERO);
                buffer[0] = (coefficients[0] * self.unit()).into();
                for k in 1..rotations.len() {
                    buffer[k] = rotations[k].conj() * pair(k);
                }
                self.inverse.process_with_scratch(buffer, scratch);
                for (position, sample) in signal.iter_mut().enumerate() {
                    *sample = buffer[Makhoul::place(size, position)].re;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vector::distance;

    #[test]
    fn equals_the_definition_and_inverts_at_even_odd_and_prime_sizes() {
        for size in (1..=20).chain([97, 128, 4600, 7000, 7265]) {
            let signal: Vec<f64> = (0..size).map(|n| ((n * n + 1) as f64).sin()).collect();
            let angle = |step: usize| std::f64::consts::PI * step as f64 / (2 * size) as f64;
            let cosines: Vec<f64> = (0..4 * size).map(|step| angle(step).cos()).collect();
            let coefficient = |k: usize| {
                let sum: f64 = (0..size).map(|n| signal[n] * cosines[(2 * n + 1) * k % (4 * size)]).sum();
                sum * (if k == 0 { 1.0 } else { 2.0 } / size as f64).sqrt()
            };
            let expected: Vec<f64> = (0..size).map(coefficient).collect();
            let dct = Dct::new(size);
            let (mut coefficients, mut back) = (vec![f64::NAN; size], vec![f64::NAN; size]);
            dct.analyze(&signal, &mut coefficients, &mut vec![f64::NAN; dct.scratch_len()]);
            dct.synthesize(&coefficients, &mut back, &mut vec![f64::NAN; dct.scratch_len()]);
            assert!(distance(&coefficients, &expected) < 1e-11, "N = {size}");
            assert!(distance(&back, &signal) < 1e-12, "N = {size}");
        }
    }
}
