//! Finding QRS complexes by two moving averages of the energy in their band.
//!
//! After Elgendi, Fast QRS Detection with an Optimized Knowledge-Based Method. A complex is where the average over a
//! complex's length passes the average over a beat's. The floor under the second is local here, so that an artefact or
//! a change of gain hides no beats far away.

use std::ops::Range;

use crate::signal::Kept;
use crate::signal::series::moving_average;
use crate::solver::straight_lines;
use crate::vector::peak;
use crate::{Error, Result};

/// The lengths of the averages, in seconds.
const COMPLEX: f64 = 0.097;
const BEAT: f64 = 0.611;
const BACKGROUND: f64 = 10.0;
/// The share of the background's energy by which a complex must stand out.
const FLOOR: f64 = 0.08;
/// No two complexes are closer than this many seconds.
const REFRACTORY: f64 = 0.2;
/// Within this many seconds of a complex, one with less than [`WEAKER`] of its energy is its P or T wave.
const SAME_BEAT: f64 = 0.42;
const WEAKER: f64 = 0.25;
const RATES_HZ: std::ops::RangeInclusive<f64> = 50.0..=20_000.0;

/// The sample of each QRS complex's largest deflection, of either sign. Missing samples are NaN, and are bridged by
/// straight lines.
///
/// # Errors
/// Unless the rate is 50 Hz to 20 kHz.
pub fn detect_qrs(samples: &[f64], rate_hz: f64) -> Result<Vec<usize>> {
    if !RATES_HZ.contains(&rate_hz) {
        return Err(Error::invalid(format!(
            "QRS complexes cannot be found at {rate_hz} Hz; the rate must be 50 Hz to 20 kHz"
        )));
    }
    let kept = Kept::from_samples(samples);
    let scale = peak(kept.values());
    if scale == 0.0 {
        return Ok(Vec::new());
    }
    let signal = straight_lines(&kept.divided_by(scale));
    drop(kept);
    let average = |values: &[f64], seconds: f64| moving_average(values, (seconds * rate_hz / 2.0) as usize);
    // Two short averages leave what is below about 20 Hz, and have nulls near the mains; a long one is taken away.
    let mut energy = average(&average(&signal, 1.0 / 50.0), 1.0 / 60.0);
    let slow = average(&energy, COMPLEX);
    energy.iter_mut().zip(slow).for_each(|(value, slow)| *value = (*value - slow).powi(2));

    let mut threshold = average(&energy, BEAT);
    // The constant is above the rounding of the running sums, so a flat line has no beats.
    threshold
        .iter_mut()
        .zip(average(&energy, BACKGROUND))
        .for_each(|(level, background)| *level += FLOOR * background + 1e-13);
    let envelope = average(&energy, COMPLEX);
    let above: Vec<bool> =
        envelope.iter().zip(threshold).map(|(&level, threshold)| level > threshold).collect();

    let (mut beats, mut start): (Vec<(usize, f64)>, _) = (Vec::new(), 0);
    for run in above.chunk_by(|a, b| a == b) {
        let block = start..start + run.len();
        start = block.end;
        let is_cut = block.start == 0 || block.end == above.len();
        if run[0] && block.len() as f64 >= COMPLEX * rate_hz * if is_cut { 0.4 } else { 0.8 } {
            let strength = peak(&envelope[block.clone()]);
            admit(&mut beats, (largest_deflection(&signal, block, rate_hz), strength), rate_hz);
        }
    }
    Ok(beats.into_iter().map(|(sample, _)| sample).collect())
}

/// Adds a candidate, unless it belongs to the last beat; then the stronger of the two stays.
fn admit(beats: &mut Vec<(usize, f64)>, (sample, strength): (usize, f64), rate_hz: f64) {
    while let Some(&(last, other)) = beats.last() {
        let seconds = (sample - last) as f64 / rate_hz;
        if seconds >= SAME_BEAT
            || seconds >= REFRACTORY && strength.min(other) >= WEAKER * strength.max(other)
        {
            break;
        } else if strength <= other {
            return;
        }
        beats.pop();
    }
    beats.push((sample, strength));
}

/// The sample of a block that is furthest from the median of the beat around it.
fn largest_deflection(signal: &[f64], block: Range<usize>, rate_hz: f64) -> usize {
    let reach = (REFRACTORY * rate_hz) as usize;
    let baseline = crate::vector::median(
        signal[block.start.saturating_sub(reach)..signal.len().min(block.end + reach)].iter().copied(),
    );
    let deflection = |sample: &usize| (signal[*sample] - baseline).abs();
    block.clone().max_by(|a, b| deflection(a).total_cmp(&deflection(b))).unwrap_or(block.start)
}
