//! Impulsive clicks (section 6.1 of Stanković et al., A Tutorial on Sparse Signal Reconstruction).
//!
//! The tutorial finds them with a limiter, which misses those within the signal's own range. Here a
//! sample is a suspect if it stands out from a running median, and a click if, with all suspects left
//! out, `wiener` then puts it far outside both its error bar and the signal's local level.

use crate::Result;
use crate::signal::Kept;
use crate::solver::{Options, Solver};

/// Half-widths of the running medians: one for single samples, one for bursts of up to 15.
const MEDIANS: [usize; 2] = [3, 15];

/// The samples over which local levels are taken.
const NEIGHBOURHOOD: usize = 64;

/// A suspect is this many local median distances away: about four standard deviations.
const SUSPECT: f64 = 6.0;

/// A click misses by this many of the solver's standard deviations...
const UNEXPECTED: f64 = 5.0;

/// ...and by this share of the local amplitude, which spares the sharp onsets of real sounds.
const PROMINENT: f64 = 1.0;

/// Each round looks again at the signal as repaired, where clicks no longer hide one another.
const ROUNDS: usize = 3;

/// Whether each sample is a click. NaN samples are not.
pub(super) fn find(samples: &[f64]) -> Result<Vec<bool>> {
    let wiener = Solver::named("wiener")?;
    let mut repaired =
        Solver::named("linear")?.rebuild(&Kept::from_samples(samples), &Options::default())?.samples;
    let step = resolution(&repaired);
    let mut clicks = vec![false; samples.len()];
    for _ in 0..ROUNDS {
        let suspects: Vec<bool> =
            outliers(&repaired, step).iter().zip(&clicks).map(|(outlier, click)| outlier | click).collect();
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
    Ok(clicks)
}

/// The smallest step between samples, which stands for the quantisation; 0 where the steps are so
/// few that they may all be clicks, as in digital silence.
fn resolution(samples: &[f64]) -> f64 {
    let steps: Vec<f64> =
        samples.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|step| *step > 0.0).collect();
    if 2 * steps.len() < samples.len() { 0.0 } else { steps.into_iter().fold(f64::MAX, f64::min) }
}

fn outliers(samples: &[f64], step: f64) -> Vec<bool> {
    let slopes: Vec<f64> =
        (0..samples.len()).map(|slot| (samples[slot] - samples[slot.saturating_sub(1)]).abs()).collect();
    let typical_slopes = local(&slopes, median);
    let mut outliers = vec![false; samples.len()];
    for reach in MEDIANS {
        let around = |slot: usize| &samples[slot.saturating_sub(reach)..samples.len().min(slot + reach + 1)];
        let distances: Vec<f64> =
            (0..samples.len()).map(|slot| (samples[slot] - median(around(slot))).abs()).collect();
        let typical = local(&distances, median);
        for (slot, outlier) in outliers.iter_mut().enumerate() {
            // On a slope a sample is its own median, so the distances alone would give no scale.
            let scale = typical[slot / NEIGHBOURHOOD].max(typical_slopes[slot / NEIGHBOURHOOD]).max(step);
            *outlier |= distances[slot] > SUSPECT * scale;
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
    let mut copy = [0.0; NEIGHBOURHOOD];
    let copy = &mut copy[..values.len()];
    copy.copy_from_slice(values);
    *copy.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

fn standard_deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt()
}
