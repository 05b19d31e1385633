//! What a linear regression leaves: a mast's shadow, the shear at each hour, a power curve. Perceptrons
//! learn it from the predictors, the directions and the clock.
//!
//! They are cross-fitted. A known sample is predicted by the one perceptron that never saw its stretch
//! of the record, so that its residual is as large as a missing sample's will be.

use std::f64::consts::TAU;

use rand::RngExt;

use super::frame::Frame;
use super::perceptron::Perceptron;
use super::predictors::Design;

use super::frame::Poll;
use super::series::{delayed, difference, mean, moments, moving_average, standardised};
use crate::Result;
use crate::random::stream;
use crate::vector::{add_scaled, dot};

const FOLDS: usize = 3;

/// With fewer known samples there is too little to learn from.
const FEWEST_ROWS: usize = 400;

/// The regressors that are inputs, the most useful first; and the directions, with their harmonics.
const MOST_REGRESSORS: usize = 24;
const MOST_DIRECTIONS: usize = 2;
const HARMONICS: usize = 4;

/// Training makes this many passes over the rows, in no more than this many batches.
const EPOCHS: usize = 30;
const MOST_STEPS: usize = 3200;

/// The first learning rate, which falls to nearly nothing, and AdamW's decay.
const LEARNING_RATE: f32 = 0.008;
const WEIGHT_DECAY: f32 = 0.05;

/// Training is checked this often, and ends early if its first checks show less than this gain.
const CHECKS: usize = 8;
const LEAST_GAIN: f64 = 0.02;

/// The inputs, slot by slot.
struct Inputs {
    width: usize,
    values: Vec<f32>,
}

impl Inputs {
    fn new(frame: &Frame, design: &Design, linear: &[Vec<f64>]) -> Self {
        let length = linear[0].len();
        let mut columns: Vec<Vec<f32>> = vec![vec![1.0; length]];
        // Squashing keeps a rare spike from steering the output.
        let mut push = |series: &[f64]| {
            let squashed = |value: f64| (value / (1.0 + value * value / 16.0).sqrt()) as f32;
            columns.push(standardised(series).into_iter().map(squashed).collect());
        };
        for part in linear {
            push(part);
            [-1, 1].iter().for_each(|&lag| push(&difference(&delayed(part, lag), part)));
            [4, 32].iter().for_each(|&radius| push(&difference(&moving_average(part, radius), part)));
        }
        // Close predictors differ in what matters here, so each is given without what they have in common.
        let common = standardised(&linear[0]);
        for regressor in design.regressors.iter().take(MOST_REGRESSORS) {
            let mut rest = regressor.clone();
            add_scaled(&mut rest, -dot(regressor, &common) / length as f64, &common);
            if moments(&rest).1 > 1e-4 {
                push(&rest);
            }
        }
        let mut directions: Vec<usize> = Vec::new();
        for &column in design.columns.iter().filter(|&&column| frame.columns[column].is_angle) {
            if !directions.contains(&column) && directions.len() < MOST_DIRECTIONS {
                directions.push(column);
            }
        }
        let mut push_harmonics = |angles: &[f64], harmonics: usize| {
            let units: Vec<num_complex::Complex32> = (angles.iter())
                .map(
                    |&angle| {
                        if angle.is_nan() { 0.0.into() } else { num_complex::Complex32::cis(angle as f32) }
                    },
                )
                .collect();
            for harmonic in 1..=harmonics as u32 {
                let powers = || units.iter().map(|unit| unit.powu(harmonic) * 1.4);
                columns.extend([
                    powers().map(|power| power.re).collect(),
                    powers().map(|power| power.im).collect(),
                ]);
            }
        };
        for (rank, &column) in directions.iter().enumerate() {
            push_harmonics(&frame.columns[column].values, if rank == 0 { HARMONICS } else { 1 });
        }
        for period in frame.calendar.iter().filter(|&&period| length as f64 > 1.9 * period) {
            push_harmonics(
                &(0..length).map(|slot| TAU * (slot as f64 / period).fract()).collect::<Vec<_>>(),
                1,
            );
        }
        let values = (0..length).flat_map(|slot| columns.iter().map(move |column| column[slot])).collect();
        Self { width: columns.len(), values }
    }

    fn at(&self, slot: usize) -> &[f32] {
        &self.values[slot * self.width..][..self.width]
    }
}

/// The prediction of `residual` at every slot, or `None` if nothing can be learned. `linear` holds the
/// regression's parts, and `gap` is the length of the gaps.
pub(super) fn correction(
    frame: &Frame,
    design: &Design,
    linear: &[Vec<f64>],
    residual: &[f64],
    gap: usize,
    poll: Poll<'_>,
) -> Result<Option<Vec<f64>>> {
    let rows: Vec<usize> =
        (0..residual.len()).filter(|&slot| !residual[slot].is_nan() && design.weights[slot] > 0.02).collect();
    let scale = mean(rows.iter().map(|&slot| design.weights[slot] * residual[slot].powi(2))).sqrt();
    if rows.len() < FEWEST_ROWS || scale < 1e-6 {
        return Ok(None);
    }
    let inputs = Inputs::new(frame, design, linear);
    let stretch = (2 * gap).max(rows.len() / 60).min(rows.len() / (2 * FOLDS));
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
        let steps =
            (training.len() * EPOCHS / super::perceptron::BATCH).clamp(320, MOST_STEPS) / CHECKS * CHECKS;
        let mut best = (0.0, perceptron.clone());

        for step in 1..=steps {
            let batch = std::array::from_fn(|_| sample(training[random.random_range(0..training.len())]));
            perceptron.learn(&batch, LEARNING_RATE * (1.02 - step as f32 / steps as f32), WEIGHT_DECAY);
            if step % (steps / CHECKS) == 0 {
                poll()?;
                let gain = explained(&perceptron, &tested);
                // Later checks have the lower learning rate, and so win a near tie.
                if gain > 0.97 * best.0 {
                    best = (gain.max(best.0), perceptron.clone());
                }
                if fold == 0 && step == 2 * steps / CHECKS && best.0 < LEAST_GAIN {
                    return Ok(None);
                }
            }
        }
        perceptrons.push(best.1);
    }

    let (low, high) = rows
        .iter()
        .fold((0.0, 0.0), |(low, high), &slot| (residual[slot].min(low), residual[slot].max(high)));
    let predict = |fold: usize, slot: usize| {
        (scale * f64::from(perceptrons[fold].predict(inputs.at(slot)))).clamp(low, high)
    };
    let mut predicted: Vec<f64> = (0..residual.len())
        .map(|slot| {
            fold_of[slot]
                .map_or_else(|| mean((0..FOLDS).map(|fold| predict(fold, slot))), |fold| predict(fold, slot))
        })
        .collect();
    let product = |a: &[f64]| mean(rows.iter().map(|&slot| design.weights[slot] * a[slot] * predicted[slot]));
    let shrinkage = (product(residual) / product(&predicted)).min(1.0);
    predicted.iter_mut().for_each(|value| *value *= shrinkage);
    Ok((shrinkage > 0.0).then_some(predicted))
}

/// The share of the targets' energy that the best multiple of the predictions, up to 1, explains.
fn explained(perceptron: &Perceptron, tested: &[(&[f32], f32, f32)]) -> f64 {
    let [mut cross, mut power, mut energy] = [0.0, f64::MIN_POSITIVE, f64::MIN_POSITIVE];
    for &(input, target, weight) in tested {
        let [output, target, weight] =
            [perceptron.predict(input), target.clamp(-8.0, 8.0), weight].map(f64::from);
        cross += weight * output * target;
        power += weight * output * output;
        energy += weight * target * target;
    }
    let gain = (cross / power).clamp(0.0, 1.0);
    (2.0 * gain * cross - gain * gain * power) / energy
}
