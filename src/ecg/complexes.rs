//! A QRS complex as a window of samples, and as values at the scaled roots λtₙ.

use std::f64::consts::PI;

use super::Hermite;
use crate::Result;
use crate::operator::{Dense, Operator};
use crate::vector::sum_of_magnitudes;

/// The Hermite functions. The tutorial does not give their number.
pub(super) const FUNCTIONS: usize = 51;
/// The seconds of a window on each side of the peak.
const REACH: f64 = 0.05;
/// The scales that are tried rise from 4 ms in steps of 2%, to about 30 ms.
const SCALES: usize = 103;

pub(super) fn reach(rate_hz: f64) -> usize {
    (REACH * rate_hz).round() as usize
}

/// The window around a peak, less the mean of its two ends. `None` if any of it is missing, or it is flat.
pub(super) fn window(samples: &[f64], peak: usize, reach: usize) -> Option<Vec<f64>> {
    let window = samples.get(peak.checked_sub(reach)?..=peak + reach)?;
    let baseline = (window[0] + window[2 * reach]) / 2.0;
    let window: Vec<f64> = window.iter().map(|sample| sample - baseline).collect();
    sum_of_magnitudes(&window).is_normal().then_some(window)
}

/// Sinc interpolation of a window at the roots, times a scale. Beyond the window the signal is taken for zero.
pub(super) struct Resampler {
    /// λ, in seconds.
    pub scale: f64,
    matrix: Dense,
}

impl Resampler {
    pub fn new(hermite: &Hermite, scale: f64, rate_hz: f64) -> Self {
        let (roots, reach) = (hermite.roots(), reach(rate_hz));
        let sinc = |root: usize, sample: usize| match PI
            * (scale * rate_hz * roots[root] - (sample as f64 - reach as f64))
        {
            0.0 => 1.0,
            angle => libm::sin(angle) / angle,
        };
        Self { scale, matrix: Dense::from_fn(roots.len(), 2 * reach + 1, sinc) }
    }

    pub fn at_roots(&self, window: &[f64]) -> Vec<f64> {
        let mut values = vec![0.0; self.matrix.rows()];
        self.matrix.apply(window, &mut values);
        values
    }
}

/// The search for the scale that gives a complex the least ℓ₁ norm of its coefficients.
pub(super) struct ScaleSearch {
    pub hermite: Hermite,
    resamplers: Vec<Resampler>,
}

impl ScaleSearch {
    pub fn new(rate_hz: f64) -> Result<Self> {
        let hermite = Hermite::new(FUNCTIONS)?;
        let resampler = |step: usize| Resampler::new(&hermite, 0.004 * libm::pow(1.02, step as f64), rate_hz);
        Ok(Self { resamplers: (0..SCALES).map(resampler).collect(), hermite })
    }

    /// Each scale, with the ℓ₁ norm that it gives.
    pub fn norms(&self, window: &[f64]) -> Vec<(f64, f64)> {
        let norm =
            |resampler: &Resampler| sum_of_magnitudes(&self.hermite.transform(&resampler.at_roots(window)));
        self.resamplers.iter().map(|resampler| (resampler.scale, norm(resampler))).collect()
    }

    pub fn best(&self, window: &[f64]) -> f64 {
        self.norms(window).into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("a scale").0
    }
}
