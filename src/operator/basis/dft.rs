//! The real orthonormal Fourier basis: 1, cos ωn, sin ωn, cos 2ωn, sin 2ωn and so on, with ω = 2π/N.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};
use std::sync::Arc;

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::{Basis, indicator};
use crate::operator::Gram;

const PLANNED: &str = "the buffers have their planned lengths and the spectrum's ends are real";

pub(super) struct Dft {
    size: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl std::fmt::Debug for Dft {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Dft({})", self.size)
    }
}

impl Dft {
    pub fn new(size: usize) -> Self {
        let (mut planner, length) = (RealFftPlanner::new(), size.max(1));
        Self { size, forward: planner.plan_fft_forward(length), inverse: planner.plan_fft_inverse(length) }
    }

    /// The complex numbers of the half spectrum and of the FFT's own scratch.
    fn complex_len(&self) -> usize {
        self.forward.complex_len() + self.forward.get_scratch_len().max(self.inverse.get_scratch_len())
    }

    fn split<'a>(&self, scratch: &'a mut [f64]) -> (&'a mut [Complex64], &'a mut [Complex64]) {
        bytemuck::cast_slice_mut(&mut scratch[..self.scratch_len()]).split_at_mut(self.forward.complex_len())
    }
}

impl Basis for Dft {
    fn size(&self) -> usize {
        self.size
    }

    fn scratch_len(&self) -> usize {
        2 * self.complex_len()
    }

    fn synthesize(&self, coefficients: &[f64], signal: &mut [f64], scratch: &mut [f64]) {
        assert_eq!([signal.len(), coefficients.len()], [self.size; 2]);
        let Some((constant, rest)) = coefficients.split_first() else { return };
        let (spectrum, scratch) = self.split(scratch);
        let ((pairs, alternating), unit) = (rest.as_chunks::<2>(), (self.size as f64).sqrt().recip());
        spectrum[0] = (constant * unit).into();
        for (bin, [cosine, sine]) in spectrum[1..].iter_mut().zip(pairs) {
            *bin = Complex64::new(*cosine, -sine) * (unit * FRAC_1_SQRT_2);
        }
        if let [last] = alternating {
            spectrum[self.size / 2] = (last * unit).into();
        }
        self.inverse.process_with_scratch(spectrum, signal, scratch).expect(PLANNED);
    }

    fn analyze(&self, signal: &[f64], coefficients: &mut [f64], scratch: &mut [f64]) {
        assert_eq!([signal.len(), coefficients.len()], [self.size; 2]);
        if self.size == 0 {
            return;
        }
        let (spectrum, scratch) = self.split(scratch);
        // The FFT destroys its input.
        coefficients.copy_from_slice(signal);
        self.forward.process_with_scratch(coefficients, spectrum, scratch).expect(PLANNED);
        let unit = (self.size as f64).sqrt().recip();
        coefficients[0] = spectrum[0].re * unit;
        let (pairs, alternating) = coefficients[1..].as_chunks_mut::<2>();
        for (pair, bin) in pairs.iter_mut().zip(&spectrum[1..]) {
            *pair = [bin.re, -bin.im].map(|part| part * (unit * SQRT_2));
        }
        if let [last] = alternating {
            *last = spectrum[self.size / 2].re * unit;
        }
    }

    fn gram(&self, positions: &[usize]) -> Option<Box<dyn Gram>> {
        let mut half = self.forward.make_output_vec();
        self.forward.process(&mut indicator(self.size, positions), &mut half).ok()?;
        let sums = (0..=self.size).map(|k| half.get(k).map_or_else(|| half[self.size - k], Complex64::conj));
        Some(Box::new(FourierProducts { sums: sums.map(|sum| sum / self.size as f64).collect() }))
    }
}

/// Each basis vector is √(2/N) · Re(c · exp(ikωn)), so a product of two needs only E at the sum and
/// at the difference of their frequencies, where E\[k\] is the sum of exp(ikωn) over the kept n.
struct FourierProducts {
    /// E\[k\]/N for 0 ≤ k ≤ N.
    sums: Vec<Complex64>,
}

impl FourierProducts {
    /// The k and c of a basis vector.
    fn wave(&self, index: usize) -> (usize, Complex64) {
        let frequency = index.div_ceil(2);
        if frequency == 0 || 2 * frequency + 1 == self.sums.len() {
            (frequency, FRAC_1_SQRT_2.into())
        } else {
            (frequency, if index.is_multiple_of(2) { -Complex64::I } else { Complex64::ONE })
        }
    }
}

impl Gram for FourierProducts {
    fn entry(&self, first: usize, second: usize) -> f64 {
        let ((high, a), (low, b)) = (self.wave(first.max(second)), self.wave(first.min(second)));
        (a * (b * self.sums[high + low] + b.conj() * self.sums[high - low])).re
    }
}
