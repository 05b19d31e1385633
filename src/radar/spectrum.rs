//! The Wiener estimate under a power spectrum that is learned from the samples, for extended targets and noise.
//!
//! The array is padded, so that it need not be periodic, and each DFT coefficient is Gaussian with a power p
//! of its own. Two steps alternate, as in sparse Bayesian learning:
//!
//! 1. The unknown samples minimise Σ|c|²/p over the coefficients c.
//! 2. p ← smooth(|c|²) / smooth(γ), MacKay's update, where γ is the share of a coefficient that the data
//!    determine. The mean-field γ = p/(p + τ), with τ such that Σγ = M, saves inverting a covariance.

use num_complex::Complex64;

use super::samples::{Samples, energy};
use crate::Result;
use crate::operator::Fourier;
use crate::progress::Tracker;
use crate::solver::conjugate_gradients;

const ROUNDS: usize = 6;
/// Conjugate gradient steps in a round. Each starts from the last round's estimate.
const STEPS: usize = 8;
/// No power falls below this share of the mean, which bounds the condition number.
const LEAST_POWER: f64 = 1e-10;

/// At least a quarter more, with no prime factor above 5.
fn padded(side: usize) -> usize {
    let is_smooth = |size: &usize| {
        let strip = |mut rest: usize, factor| {
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
            rest
        };
        [2, 3, 5].into_iter().fold(*size, strip) == 1
    };
    (side + side / 4..).find(is_smooth).unwrap_or(side)
}

/// A circular, triangular mean along both axes, over 2^`octaves` − 1 bins on either side. Running sums would
/// lose the weak bins beside strong ones, so it is a cascade of three-point means.
fn smooth(mut values: Vec<f64>, [rows, columns]: [usize; 2], octaves: u32) -> Vec<f64> {
    let mut source = values.clone();
    for reach in (0..octaves).map(|octave| 1 << octave) {
        for (side, stride) in [(rows, columns), (columns, 1)].into_iter().filter(|(side, _)| reach < *side) {
            std::mem::swap(&mut source, &mut values);
            let (period, shift) = (side * stride, reach * stride);
            for (line, source) in values.chunks_exact_mut(period).zip(source.chunks_exact(period)) {
                let rotated = |by: usize| source[by..].iter().chain(&source[..by]);
                let neighbours = rotated(shift).zip(rotated(period - shift));
                for ((value, centre), (after, before)) in line.iter_mut().zip(source).zip(neighbours) {
                    *value = 0.5 * centre + 0.25 * (after + before);
                }
            }
        }
    }
    values
}

/// γ for each of these powers, given this many samples.
fn determined(powers: &[f64], samples: usize) -> Vec<f64> {
    let mean = powers.iter().sum::<f64>() / powers.len() as f64;
    let (mut low, mut high) = (1e-3 * LEAST_POWER * mean, mean * powers.len() as f64);
    let shares = |noise: f64| powers.iter().map(move |power| power / (power + noise));
    for _ in 0..12 {
        let middle = (low * high).sqrt();
        *(if shares(middle).sum::<f64>() > samples as f64 { &mut low } else { &mut high }) = middle;
    }
    shares(high).collect()
}

/// The whole array, under a spectrum that is smoothed over this many `octaves` of bins.
pub(super) fn estimate(samples: &Samples, octaves: u32, tracker: &Tracker<'_>) -> Result<Vec<Complex64>> {
    let fourier = Fourier::new(samples.shape.map(padded));
    let known: Vec<usize> = samples.positions_in(fourier.shape[1]).collect();
    // An offset would leak over the whole padded spectrum.
    let mean = samples.values.iter().sum::<Complex64>() / known.len() as f64;
    let offset = if mean.norm_sqr() * known.len() as f64 > 0.5 * energy(&samples.values) {
        mean
    } else {
        Complex64::ZERO
    };
    let mut signal = vec![Complex64::ZERO; fourier.size()];
    known.iter().zip(&samples.values).for_each(|(&at, value)| signal[at] = value - offset);

    let filter = |values: &mut [Complex64], gains: &[f64]| {
        fourier.forward(values);
        values.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
        fourier.inverse(values);
        known.iter().for_each(|&at| values[at] = Complex64::ZERO);
    };
    let mut shares = vec![1.0; signal.len()];
    for _ in 0..ROUNDS {
        let floor = (LEAST_POWER * energy(&signal) / signal.len() as f64).max(1e-100);
        let mut work = signal.clone();
        fourier.forward(&mut work);
        let mut powers = smooth(work.iter().map(Complex64::norm_sqr).collect(), fourier.shape, octaves);
        for (power, share) in powers.iter_mut().zip(smooth(shares, fourier.shape, octaves)) {
            *power = *power / share + floor;
        }
        shares = determined(&powers, known.len());
        let precisions: Vec<f64> = powers.into_iter().map(f64::recip).collect();
        work.iter_mut().zip(&signal).for_each(|(work, value)| *work = -value);
        filter(&mut work, &precisions);
        let multiply = |values: &mut [Complex64]| {
            filter(values, &precisions);
            tracker.advance(0)
        };
        // τγ is a coefficient's posterior variance, and so near the inverse of the system.
        conjugate_gradients(&mut signal, work, (STEPS, 0.0), multiply, |values| filter(values, &shares))?;
    }
    let [rows, columns] = samples.shape;
    let lines = signal.chunks_exact(fourier.shape[1]).take(rows);
    Ok(lines.flat_map(|line| &line[..columns]).map(|value| value + offset).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn smoothing_is_a_circular_triangle_on_each_axis() {
        let mut impulse = vec![0.0; 9 * 12];
        impulse[11] = 1.0;
        let triangle =
            |distance: usize, side: usize| 4usize.saturating_sub(distance.min(side - distance)) as f64 / 16.0;
        for (index, value) in super::smooth(impulse, [9, 12], 2).into_iter().enumerate() {
            assert_eq!(value, triangle(index / 12, 9) * triangle(11 - index % 12, 12), "{index}");
        }
    }
}
