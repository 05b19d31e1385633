//! What changes within a block: the loudness and the colour of what the shared model fails to predict.

use super::autoregression::{Autoregression, inner};
use super::lanes::{LANES, Lanes, add_product, add_scaled, total, vectorised};
use super::whitener::{SEGMENT, Whitener};

/// The prior that follows `ensemble` over about `span` slots to either side.
pub(super) fn adapt(model: &Autoregression, ensemble: &[Lanes], span: f64) -> Whitener {
    let mut forward = vectorised!(prediction_errors(model, ensemble));
    let mut backward = forward.clone();
    let colour = span * 2.0;
    let extra: Vec<Vec<f64>> =
        (0..3).map(|_| vectorised!(lattice_stage(&mut forward, &mut backward, colour))).collect();
    let mut energies: Vec<f64> = vec![0.0; forward.len()];
    vectorised!(for (energy, error) in energies.iter_mut().zip(&forward) {
        let mut squares = [0.0; LANES];
        add_product(&mut squares, error, error);
        *energy = total(&squares);
    });
    let near = smooth(&energies, span * 0.25);
    let far = smooth(&energies, span);
    let (a, floor) = (0.5, 0.01 * model.innovation);
    let precisions =
        near.iter().zip(&far).map(|(near, far)| (a * near + (1.0 - a) * far + floor).recip()).collect();
    Whitener::varying(model, &extra, precisions)
}

/// The errors of the model's predictions, all on the scale of its innovation.
#[inline(always)]
pub(super) fn prediction_errors(model: &Autoregression, ensemble: &[Lanes]) -> Vec<Lanes> {
    let mut errors = vec![[0.0; LANES]; ensemble.len()];
    let mut taps = vec![1.0];
    for (slot, &reflection) in model.reflections.iter().enumerate() {
        let scale = model.reflections[slot..].iter().map(|k| 1.0 - k * k).product::<f64>().sqrt();
        for (tap, past) in taps.iter().zip(ensemble[..=slot].iter().rev()) {
            add_scaled(&mut errors[slot], scale * tap, past);
        }
        super::autoregression::step_up(&mut taps, reflection);
    }
    taps.reverse();
    for (error, past) in errors[model.order()..].iter_mut().zip(ensemble.windows(taps.len())) {
        let mut sum = [0.0; LANES];
        for (tap, past) in taps.iter().zip(past) {
            add_scaled(&mut sum, *tap, past);
        }
        *error = sum;
    }
    errors
}

/// One stage of Burg's lattice, with a reflection coefficient for each segment.
#[inline(always)]
fn lattice_stage(forward: &mut [Lanes], backward: &mut [Lanes], span: f64) -> Vec<f64> {
    backward.rotate_right(1);
    backward[0] = [0.0; LANES];
    let (mut cross, mut energy) = (Vec::new(), Vec::new());
    for (forward, backward) in forward.chunks(SEGMENT).zip(backward.chunks(SEGMENT)) {
        cross.push(inner(forward, backward));
        energy.push(0.5 * (inner(forward, forward) + inner(backward, backward)));
    }
    let trust = span / (span + 4.0);
    let span = span / SEGMENT as f64;
    let reflections: Vec<f64> = (smooth(&cross, span).iter().zip(smooth(&energy, span)))
        .map(|(cross, energy)| -trust * cross / (energy + f64::MIN_POSITIVE))
        .collect();
    let segments = forward.chunks_mut(SEGMENT).zip(backward.chunks_mut(SEGMENT));
    for ((forward, backward), &reflection) in segments.zip(&reflections) {
        for (forward, backward) in forward.iter_mut().zip(backward) {
            let (mut ahead, mut behind) = (*forward, *backward);
            add_scaled(&mut ahead, reflection, backward);
            add_scaled(&mut behind, reflection, forward);
            (*forward, *backward) = (ahead, behind);
        }
    }
    reflections
}

/// A moving average whose weights fall by a factor of e every `span` places.
pub(super) fn smooth(values: &[f64], span: f64) -> Vec<f64> {
    let decay = (-span.recip()).exp();
    let mut sums = vec![(0.0, 0.0); values.len()];
    let (mut sum, mut weight) = (0.0, 0.0);
    for (sums, value) in sums.iter_mut().zip(values) {
        (sum, weight) = (decay * sum + value, decay * weight + 1.0);
        *sums = (sum, weight);
    }
    let mut smoothed = vec![0.0; values.len()];
    (sum, weight) = (0.0, 0.0);
    for ((smoothed, before), value) in smoothed.iter_mut().zip(sums).zip(values).rev() {
        *smoothed = (before.0 + sum) / (before.1 + weight);
        (sum, weight) = (decay * (sum + value), decay * (weight + 1.0));
    }
    smoothed
}
