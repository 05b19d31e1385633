//! What a linear regression leaves: a mast's shadow, the shear at each hour, a power curve. Perceptrons
//! learn it from the predictors, the directions and the clock.
//!
//! They are cross-fitted. A known sample is predicted by the one perceptron that never saw its stretch
//! of the record, so that its residual is as large as a missing sample's will be.

use rand::RngExt;

use super::features::Features;
use super::perceptron::{BATCH, Perceptron};
use super::predictors::Design;

use super::candidates::Problem;
use crate::Result;
use crate::random::stream;
use crate::signal::series::{mean, widened};

const FOLDS: usize = 3;

/// With fewer known samples there is too little to learn from.
const FEWEST_ROWS: usize = 400;

/// Training makes this many passes over the rows, within these numbers of batches.
const EPOCHS: usize = 30;
const FEWEST_STEPS: usize = 320;
const MOST_STEPS: usize = 3600;

/// The first learning rate, which falls to nearly nothing, and AdamW's decay.
const LEARNING_RATE: f32 = 0.008;
const WEIGHT_DECAY: f32 = 0.05;

/// Training is checked this often, and ends early if its first checks show less than this gain.
const CHECKS: usize = 8;
const LEAST_GAIN: f64 = 0.02;

/// It also ends if the squared error is then this many times that of doing without predictors.
const HOPELESS: f64 = 1.5;

/// The known samples on each side of a real gap that are predicted as the gap is.
const EDGE: usize = 8;

/// The prediction of `residual` at every slot, for the real gaps and for their copies, or `None` if nothing can
/// be learned. `linear` holds the regression's parts, and `to_beat` is the squared error that the gaps' edges leave.
pub(super) fn correction(
    problem: &Problem<'_>,
    design: &Design,
    linear: &[Vec<f64>],
    residual: &[f64],
    to_beat: f64,
) -> Result<Option<[Vec<f64>; 2]>> {
    let rows: Vec<usize> =
        (0..residual.len()).filter(|&slot| !residual[slot].is_nan() && design.weights[slot] > 0.02).collect();
    let scale = mean(rows.iter().map(|&slot| design.weights[slot] * residual[slot].powi(2))).sqrt();
    if rows.len() < FEWEST_ROWS || scale < 1e-6 {
        return Ok(None);
    }
    let inputs = Features::new(problem.frame, design, linear);
    let stretch = (2 * problem.holdout.typical_length()).max(rows.len() / 60).min(rows.len() / (2 * FOLDS));
    let mut fold_of = vec![None; residual.len()];
    rows.iter().enumerate().for_each(|(rank, &slot)| fold_of[slot] = Some(rank / stretch % FOLDS));
    let sample =
        |slot: usize| (inputs.at(slot), (residual[slot] / scale) as f32, design.weights[slot] as f32);

    let mut perceptrons = Vec::new();
    for fold in 0..FOLDS {
        let (tested, training): (Vec<usize>, Vec<usize>) =
            rows.iter().partition(|&&slot| fold_of[slot] == Some(fold));
        let tested: Vec<_> =
            tested.iter().step_by((tested.len() / 2048) | 1).map(|&slot| sample(slot)).collect();
        let mut random = stream(0, [fold as u64, 0, 0]);
        let mut perceptron = Perceptron::new(inputs.width, &mut random);
        let steps = (training.len() * EPOCHS / BATCH).min(MOST_STEPS) as f64 * problem.effort;
        let steps = (steps as usize).max(FEWEST_STEPS) / CHECKS * CHECKS;
        let mut best = (0.0, perceptron.clone());

        for step in 1..=steps {
            let batch = std::array::from_fn(|_| sample(training[random.random_range(0..training.len())]));
            perceptron.learn(&batch, LEARNING_RATE * (1.02 - step as f32 / steps as f32), WEIGHT_DECAY);
            if step % (steps / CHECKS) == 0 {
                (problem.poll)()?;
                let gain = explained(&perceptron, &tested);
                // Later checks have the lower learning rate, and so win a near tie.
                if gain > 0.97 * best.0 {
                    best = (gain.max(best.0), perceptron.clone());
                }
                let is_idle = best.0 < LEAST_GAIN || (1.0 - best.0) * scale * scale > HOPELESS * to_beat;
                if fold == 0 && step == 2 * steps / CHECKS && is_idle {
                    return Ok(None);
                }
            }
        }
        perceptrons.push(best.1);
    }

    let extremes =
        |(low, high): (f64, f64), &slot: &usize| (residual[slot].min(low), residual[slot].max(high));
    let (low, high) = rows.iter().fold((0.0, 0.0), extremes);
    // A real gap gets the mean of all perceptrons. So do its edges, or kriging would carry one's own error into it.
    let mut is_near = vec![false; residual.len()];
    problem
        .holdout
        .fold(0)
        .iter()
        .for_each(|gap| is_near[widened(&gap.slots, EDGE, residual.len())].fill(true));
    let (mut predicted, mut averaged) = (vec![0.0; residual.len()], vec![0.0; residual.len()]);
    for (fold, perceptron) in perceptrons.iter().enumerate() {
        let is_due = |&slot: &usize| is_near[slot] || fold_of[slot].is_none_or(|own| own == fold);
        let slots: Vec<usize> = (0..residual.len()).filter(is_due).collect();
        let outputs = perceptron.predict(&slots.iter().map(|&slot| inputs.at(slot)).collect::<Vec<_>>());
        for (slot, output) in slots.into_iter().zip(outputs) {
            let output = (scale * f64::from(output)).clamp(low, high);
            let share = fold_of[slot].map_or(1.0 / FOLDS as f64, |own| f64::from(own == fold));
            predicted[slot] += share * output;
            averaged[slot] += output * if is_near[slot] { 1.0 / FOLDS as f64 } else { share };
        }
    }
    let product = |a: &[f64]| mean(rows.iter().map(|&slot| design.weights[slot] * a[slot] * predicted[slot]));
    let shrinkage = (product(residual) / product(&predicted)).min(1.0);
    predicted.iter_mut().chain(&mut averaged).for_each(|value| *value *= shrinkage);
    Ok((shrinkage > 0.0).then_some([averaged, predicted]))
}

/// The share of the targets' energy that the best multiple of the predictions, up to 1, explains.
fn explained(perceptron: &Perceptron, tested: &[(&[f32], f32, f32)]) -> f64 {
    let [mut cross, mut power, mut energy] = [0.0, f64::MIN_POSITIVE, f64::MIN_POSITIVE];
    let outputs = perceptron.predict(&tested.iter().map(|sample| sample.0).collect::<Vec<_>>());
    for (output, &(_, target, weight)) in outputs.into_iter().zip(tested) {
        let [output, target, weight] = [output, target.clamp(-8.0, 8.0), weight].map(f64::from);
        cross += weight * output * target;
        power += weight * output * output;
        energy += weight * target * target;
    }
    let gain = (cross / power).clamp(0.0, 1.0);
    (2.0 * gain * cross - gain * gain * power) / energy
}
