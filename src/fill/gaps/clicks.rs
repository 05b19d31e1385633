//! Impulsive clicks (section 6.1 of Stanković et al., A Tutorial on Sparse Signal Reconstruction).
//!
//! The tutorial finds them with a limiter, which misses those within the signal's own range. Here a
//! sample is a suspect if it stands out from a running median, and a click if, with all suspects left
//! out, `wiener` then puts it far outside both its error bar and the signal's local level. The pop
//! of a lip or a plosive passes those tests too; it is told from damage by its ringing.

use crate::Result;
use crate::signal::Kept;
use crate::solver::{Options, Solver};

/// Half-widths of the running medians: one for single samples, one for bursts of up to 15.
const MEDIANS: [usize; 2] = [3, 15];

/// The samples over which local levels are taken.
const NEIGHBOURHOOD: usize = 64;

/// A suspect is this many local median distances away: about four standard deviations.
const SUSPECT: f64 = 6.0;

/// Above this share of suspects, the clicks raise the local levels themselves, and the bar is halved.
const CRACKLE: f64 = 0.02;

/// A click misses by this many of the solver's standard deviations...
const UNEXPECTED: f64 = 5.0;

/// ...and by this share of the local amplitude, which spares the sharp onsets of real sounds.
const PROMINENT: f64 = 1.0;

/// A sound rings for at least this many samples...
const RINGING: usize = 8;

/// ...with a step of this many typical ones, and of this share of its first miss.
const UNUSUAL_STEP: f64 = 4.0;
const RINGING_SHARE: f64 = 0.2;

/// Each round looks again at the signal as repaired, where clicks no longer hide one another.
const ROUNDS: usize = 3;

/// Whether each sample is a click. NaN samples are not.
pub(super) fn find(samples: &[f64]) -> Result<Vec<bool>> {
    let wiener = Solver::named("wiener")?;
    let mut repaired =
        Solver::named("linear")?.rebuild(&Kept::from_samples(samples), &Options::default())?.samples;
    let step = resolution(&repaired);
    let mut clicks = vec![false; samples.len()];
    let plain = outliers(&repaired, step, SUSPECT).into_iter().filter(|outlier| *outlier).count();
    let is_crackle = plain as f64 > CRACKLE * samples.len() as f64;
    let bar = if is_crackle { SUSPECT / 2.0 } else { SUSPECT };
    for _ in 0..ROUNDS {
        let suspects: Vec<bool> = outliers(&repaired, step, bar)
            .iter()
            .zip(&clicks)
            .map(|(outlier, click)| outlier | click)
            .collect();
        if suspects == clicks {
            break;
        }
        let trusted: Vec<f64> = samples
            .iter()
            .zip(&suspects)
            .map(|(&sample, &suspect)| if suspect { f64::NAN } else { sample })
            .collect();
        let estimate = wiener.rebuild(&Kept::from_samples(&trusted), &Options::default())?;
        let amplitudes = local(&estimate.samples, standard_deviation);
        for (slot, click) in clicks.iter_mut().enumerate() {
            let deviation = estimate.deviations.as_ref().map_or(0.0, |deviations| deviations[slot]);
            let tolerated =
                (UNEXPECTED * deviation.max(step)).max(PROMINENT * amplitudes[slot / NEIGHBOURHOOD]);
            *click = (samples[slot] - estimate.samples[slot]).abs() > tolerated;
            repaired[slot] =
                if *click || samples[slot].is_nan() { estimate.samples[slot] } else { samples[slot] };
        }
    }
    // In crackle, what follows a click may be a smaller one.
    if !is_crackle {
        spare_sounds(samples, &repaired, &mut clicks);
    }
    Ok(clicks)
}

/// Unmarks each group of `clicks` around which the samples that stay are disturbed as well. Damage ends as
/// abruptly as it starts.
fn spare_sounds(samples: &[f64], repaired: &[f64], clicks: &mut [bool]) {
    let typical = typical_slopes(repaired);
    let slots: Vec<usize> = (0..clicks.len()).filter(|&slot| clicks[slot]).collect();
    for group in slots.chunk_by(|a, b| b - a <= RINGING) {
        let (first, last) = (group[0], group[group.len() - 1]);
        let miss = group.iter().map(|&slot| (samples[slot] - repaired[slot]).abs()).fold(0.0, f64::max);
        let bar = (UNUSUAL_STEP * typical[first / NEIGHBOURHOOD]).max(RINGING_SHARE * miss);
        let rings = |slot: usize| {
            !clicks[slot - 1] && !clicks[slot] && (samples[slot] - samples[slot - 1]).abs() > bar
        };
        if (first.max(1)..clicks.len().min(last + 1 + RINGING)).any(rings) {
            clicks[first..=last].fill(false);
        }
    }
}

/// The smallest step between samples, which stands for the quantisation; 0 where the steps are so
/// few that they may all be clicks, as in digital silence.
fn resolution(samples: &[f64]) -> f64 {
    let steps: Vec<f64> =
        samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|step| *step > 0.0).collect();
    if 2 * steps.len() < samples.len() { 0.0 } else { steps.into_iter().fold(f64::MAX, f64::min) }
}

/// The usual step between samples in each neighbourhood.
fn typical_slopes(samples: &[f64]) -> Vec<f64> {
    let slopes: Vec<f64> =
        (0..samples.len()).map(|slot| (samples[slot] - samples[slot.saturating_sub(1)]).abs()).collect();
    // A click spoils two slopes, so dense clicks reach their median. Twice the lower quartile is the same
    // on clean noise.
    local(&slopes, |slopes| 2.0 * ranked(slopes, slopes.len() / 4))
}

fn outliers(samples: &[f64], step: f64, bar: f64) -> Vec<bool> {
    let typical_slopes = typical_slopes(samples);
    let mut outliers = vec![false; samples.len()];
    for reach in MEDIANS {
        let around = |slot: usize| &samples[slot.saturating_sub(reach)..samples.len().min(slot + reach + 1)];
        let distances: Vec<f64> =
            (0..samples.len()).map(|slot| (samples[slot] - median(around(slot))).abs()).collect();
        let typical = local(&distances, median);
        for (slot, outlier) in outliers.iter_mut().enumerate() {
            // On a slope a sample is its own median, so the distances alone would give no scale.
            let scale = typical[slot / NEIGHBOURHOOD].max(typical_slopes[slot / NEIGHBOURHOOD]).max(step);
            *outlier |= distances[slot] > bar * scale;
        }
    }
    outliers
}

/// A level for each neighbourhood: the largest of its own and its two neighbours', so that the start
/// of a sound is judged by the sound and not by the silence before it.
fn local(values: &[f64], level: fn(&[f64]) -> f64) -> Vec<f64> {
    let levels: Vec<f64> = values.chunks(NEIGHBOURHOOD).map(level).collect();
    let around = |index: usize| &levels[index.saturating_sub(1)..levels.len().min(index + 2)];
    (0..levels.len()).map(|index| crate::vector::peak(around(index))).collect()
}

fn median(values: &[f64]) -> f64 {
    ranked(values, values.len() / 2)
}

/// The value with `rank` smaller ones.
fn ranked(values: &[f64], rank: usize) -> f64 {
    let mut copy = [0.0; NEIGHBOURHOOD];
    let copy = &mut copy[..values.len()];
    copy.copy_from_slice(values);
    *copy.select_nth_unstable_by(rank, f64::total_cmp).1
}

fn standard_deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}
