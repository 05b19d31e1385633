//! A filter that is applied by FFT.

use std::cell::RefCell;
use std::sync::Arc;

use num_complex::Complex64;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

thread_local! {
    /// It remembers its plans, of which there are two to an octave.
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// Circular convolution with fixed taps.
pub(super) struct Filter {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// The spectrum of the taps, divided by the transform's length.
    response: Vec<Complex64>,
}

impl Filter {
    /// The circle has at least `length` places, and room for the taps.
    pub fn new(taps: &[f64], length: usize) -> Self {
        let length = length.max(taps.len()).max(4);
        let power = length.next_power_of_two();
        let size = if power >= 8 && power / 4 * 3 >= length { power / 4 * 3 } else { power };
        let (forward, inverse) = PLANNER
            .with_borrow_mut(|planner| (planner.plan_fft_forward(size), planner.plan_fft_inverse(size)));
        let mut filter = Self { forward, inverse, response: Vec::new() };
        filter.response = filter.spectrum(taps).iter().map(|bin| bin / size as f64).collect();
        filter
    }

    fn spectrum(&self, signal: &[f64]) -> Vec<Complex64> {
        let (mut padded, mut spectrum) = (self.forward.make_input_vec(), self.forward.make_output_vec());
        padded[..signal.len()].copy_from_slice(signal);
        self.forward.process(&mut padded, &mut spectrum).expect("the buffers are the plan's own");
        spectrum
    }

    fn apply(&self, signal: &[f64], gain: impl Fn(&Complex64) -> Complex64) -> Vec<f64> {
        let mut spectrum = self.spectrum(signal);
        spectrum.iter_mut().zip(&self.response).for_each(|(bin, response)| *bin *= gain(response));
        let last = spectrum.len() - 1;
        (spectrum[0].im, spectrum[last].im) = (0.0, 0.0);
        let mut output = self.inverse.make_output_vec();
        self.inverse.process(&mut spectrum, &mut output).expect("the buffers are the plan's own");
        output
    }

    /// Σₖ aₖ xₜ₋ₖ around the whole circle.
    pub fn convolve(&self, signal: &[f64]) -> Vec<f64> {
        self.apply(signal, |response| *response)
    }

    /// Σₖ aₖ xₜ₊ₖ around the whole circle: the transpose of [`Filter::convolve`].
    pub fn correlate(&self, signal: &[f64]) -> Vec<f64> {
        self.apply(signal, Complex64::conj)
    }
}
