//! How alike the detected beats are. The detector finds peaks in any signal, but only a heart repeats them.

use crate::signal::series::mean;
use crate::vector::{add_scaled, dot, median, norm};

/// The seconds on each side of a peak that are compared.
const REACH: f64 = 0.25;
/// Beats that are less alike than this are suspect.
pub(crate) const LEAST_LIKENESS: f64 = 0.7;

/// The median correlation of the stretch around a peak with the mean of the others; 1 if there are no others.
pub(super) fn likeness(samples: &[f64], peaks: &[usize], rate_hz: f64) -> f64 {
    let reach = (REACH * rate_hz) as usize;
    let standardised = |&peak: &usize| {
        let beat = samples.get(peak.checked_sub(reach)?..=peak + reach)?;
        let level = mean(beat.iter().copied());
        let beat: Vec<f64> = beat.iter().map(|value| value - level).collect();
        let scale = norm(&beat).copysign(beat[reach]);
        scale.is_normal().then(|| beat.iter().map(|value| value / scale).collect::<Vec<_>>())
    };
    let beats = || peaks.iter().filter_map(standardised);
    let mut sum = vec![0.0; 2 * reach + 1];
    if beats().inspect(|beat| add_scaled(&mut sum, 1.0, beat)).count() < 2 {
        return 1.0;
    }
    median(beats().map(|beat| {
        let mut others = sum.clone();
        add_scaled(&mut others, -1.0, &beat);
        dot(&beat, &others) / norm(&others).max(f64::MIN_POSITIVE)
    }))
}
