//! Welch's estimate of the power spectral density, from samples as they pass.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::vector::dot;

pub(super) struct Spectrum {
    fft: Arc<dyn Fft<f64>>,
    window: Vec<f64>,
    pending: Vec<f64>,
    power: Vec<f64>,
    segments: f64,
}

impl Spectrum {
    /// Segments are short enough that a signal of `slots` samples has some thirty of them.
    pub fn new(slots: usize) -> Self {
        let length = (slots / 32).next_power_of_two().clamp(32, 1024).min(slots.max(2));
        Self {
            fft: FftPlanner::new().plan_fft_forward(length),
            window: (0..length)
                .map(|slot| (PI * (slot as f64 + 0.5) / length as f64).sin().powi(2))
                .collect(),
            pending: Vec::new(),
            power: vec![0.0; length / 2 + 1],
            segments: 0.0,
        }
    }

    pub fn add(&mut self, samples: impl Iterator<Item = f64>) {
        self.pending.extend(samples);
        let (length, mut start) = (self.window.len(), 0);
        while let Some(segment) = self.pending.get(start..start + length) {
            let mean = segment.iter().sum::<f64>() / length as f64;
            let mut buffer: Vec<Complex64> = segment
                .iter()
                .zip(&self.window)
                .map(|(sample, weight)| ((sample - mean) * weight).into())
                .collect();
            self.fft.process(&mut buffer);
            self.power.iter_mut().zip(&buffer).for_each(|(power, bin)| *power += bin.norm_sqr());
            self.segments += 1.0;
            start += length / 2;
        }
        self.pending.drain(..start);
    }

    /// One-sided density against frequency, where `rate` is samples per unit of time.
    pub fn density(&self, rate: f64) -> Vec<(f64, f64)> {
        let scale = 2.0 / (rate * self.segments * dot(&self.window, &self.window));
        let step = rate / self.window.len() as f64;
        self.power.iter().enumerate().skip(1).map(|(bin, power)| (bin as f64 * step, power * scale)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sine_peaks_at_its_frequency_and_integrates_to_its_power() {
        let mut spectrum = Spectrum::new(8192);
        for piece in 0..8 {
            spectrum.add(
                (piece * 1024..(piece + 1) * 1024)
                    .map(|slot| 3.0 * (2.0 * PI * 10.0 * slot as f64 / 256.0).sin()),
            );
        }
        let density = spectrum.density(256.0);
        assert_eq!(density.iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap().0, 10.0);
        assert!((density.iter().map(|point| point.1).sum::<f64>() * density[0].0 - 4.5).abs() < 1e-9);
    }
}
