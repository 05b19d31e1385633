//! The parts, each against a dense version or a closed form.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::autoregression::{Autoregression, STRETCH};
use super::banded::Banded;
use super::blend::alternative_weight;
use super::holdout::Holdout;
use super::posterior::Posterior;
use super::whitener::{SEGMENT, Whitener};
use crate::random::stream;
use crate::signal::{Kept, drop_at_random};
use crate::vector::distance;

fn noise(count: usize, seed: u64) -> Vec<f64> {
    let mut random = stream(seed, [0; 3]);
    (0..count).map(|_| random.random_range(-1.0..1.0)).collect()
}

fn thinned(mut samples: Vec<f64>, ratio: f64) -> Kept {
    drop_at_random(&mut samples, ratio, &mut stream(1, [0; 3]));
    Kept::from_samples(&samples)
}

/// Checks the mean, variances and likelihood under `prior` against Gaussian conditioning on `covariance`.
fn assert_exact(prior: &Whitener, covariance: &DMatrix<f64>) {
    let slots = covariance.nrows();
    let mut samples = noise(slots, 2);
    samples[..3].fill(f64::NAN);
    samples[60..110].fill(f64::NAN);
    let kept = thinned(samples, 0.5);
    let across = covariance.select_columns(kept.positions());
    let factor = across.select_rows(kept.positions()).cholesky().unwrap();
    let values = DVector::from_column_slice(kept.values());
    let mean = &across * factor.solve(&values);
    let variances = (covariance - &across * factor.solve(&across.transpose())).diagonal();
    let likelihood = -0.5 * (factor.ln_determinant() + values.dot(&factor.solve(&values)));

    let mut posterior = Posterior::new(&kept);
    assert!((posterior.condition(prior).unwrap() - likelihood).abs() < 1e-8);
    assert!(distance(posterior.mean(), mean.as_slice()) < 1e-9);
    assert!(distance(&posterior.variances(), variances.as_slice()) < 1e-9);
}

/// The autocovariance at each lag, by integrating the spectrum.
fn autocovariances(model: &Autoregression, lags: usize) -> Vec<f64> {
    const POINTS: usize = 4096;
    let taps = model.taps();
    let mut sums = vec![0.0; lags];
    for angle in (0..POINTS).map(|point| std::f64::consts::TAU * point as f64 / POINTS as f64) {
        let part = |wave: fn(f64) -> f64| {
            (0..).zip(&taps).map(|(lag, tap)| tap * wave(angle * f64::from(lag))).sum::<f64>()
        };
        let power = model.innovation / part(f64::cos).hypot(part(f64::sin)).powi(2) / POINTS as f64;
        (0..).zip(&mut sums).for_each(|(lag, sum)| *sum += power * (angle * f64::from(lag)).cos());
    }
    sums
}

#[test]
fn the_stationary_posterior_is_the_dense_one_of_its_spectrum() {
    for order in [1, 7, 40] {
        let mut reflections: Vec<f64> = noise(order, 3).iter().map(|value| 0.1 * value).collect();
        reflections[0] = -0.7;
        let model = Autoregression { reflections, innovation: 0.3 };
        let by_lag = autocovariances(&model, 163);
        let covariance = DMatrix::from_fn(163, 163, |row, column| by_lag[row.abs_diff(column)]);
        assert_exact(&Whitener::stationary(&model, 163), &covariance);
    }
}

#[test]
fn the_varying_posterior_is_the_dense_one_of_its_filters() {
    let (slots, first) = (163_usize, -0.6);
    let model = Autoregression { reflections: vec![first], innovation: 1.0 };
    let extra = noise(slots.div_ceil(SEGMENT), 4).iter().map(|value| 0.5 * value).collect::<Vec<_>>();
    let mut precisions: Vec<f64> = noise(slots, 5).iter().map(|value| value.exp()).collect();
    let prior = Whitener::varying(&model, std::slice::from_ref(&extra), precisions.clone());
    precisions[0] *= 1.0 - first * first;
    let filter = DMatrix::from_fn(slots, slots, |row, column| {
        let second = if row < 2 { 0.0 } else { extra[row / SEGMENT] };
        let taps = [1.0, first + second, first * second];
        row.checked_sub(column).and_then(|lag| taps.get(lag)).map_or(0.0, |tap| tap * precisions[row].sqrt())
    });
    assert_exact(&prior, &filter.tr_mul(&filter).try_inverse().unwrap());
}

#[test]
fn a_band_with_repeated_positions_solves_and_inverts_as_a_dense_matrix() {
    // Narrow rows, wide ones, and those that are worked on in panels.
    for (reach, steps) in [(1, 60), (2, 900), (9, 900)] {
        let positions: Vec<usize> = (0..150).map(|row| row * row / steps).collect();
        let entries = noise(150 * 150, 6);
        let dense =
            DMatrix::from_fn(150, 150, |row, column| match positions[row].abs_diff(positions[column]) {
                _ if row == column => 40.0,
                distance if distance <= reach => entries[150 * row.min(column) + row.max(column)],
                _ => 0.0,
            });
        let mut band = Banded::default();
        band.reset(&positions, reach);
        for row in 0..150 {
            (row..).zip(band.row_mut(row)).for_each(|(column, entry)| *entry = dense[(row, column)]);
        }
        let inverse = dense.try_inverse().unwrap();
        let (mut right, mut solved) = (noise(150, 7), Vec::new());
        let expected = &inverse * DVector::from_column_slice(&right);
        band.factor(&mut right).unwrap();
        band.solve_and_draw(&right, |_| Default::default(), &mut solved);
        assert!(
            distance(&solved.iter().map(|lanes| lanes[0]).collect::<Vec<_>>(), expected.as_slice()) < 1e-12
        );
        assert!(distance(&band.inverse_diagonal(), inverse.diagonal().as_slice()) < 1e-12);
    }
}

#[test]
fn burgs_rule_finds_the_taps_of_a_simulated_process() {
    let mut samples = noise(40_000, 8);
    (2..samples.len()).for_each(|slot| samples[slot] += 1.5 * samples[slot - 1] - 0.8 * samples[slot - 2]);
    let ensemble: Vec<_> = samples.iter().map(|&value| [value, 0.0, 0.0, 0.0]).collect();
    let model = Autoregression::fit(&ensemble, &vec![1.0; samples.len() / STRETCH], 3);
    assert!(distance(&model.taps(), &[1.0, -1.5, 0.8, 0.0]) < 0.03);
    assert!((model.innovation - 1.0 / 3.0).abs() < 0.01);
}

#[test]
fn a_holdout_splits_the_kept_samples_and_copies_the_length_of_the_real_gaps() {
    let mut samples = noise(4000, 9);
    (0..4000).step_by(400).for_each(|start| samples[start + 100..start + 109].fill(f64::NAN));
    let kept = Kept::from_samples(&samples);
    let split = Holdout::new(&kept, 0);
    assert!(split.gaps.len() > 40, "{}", split.gaps.len());
    assert!(split.gaps.iter().all(|gap| gap.len() == 9));
    for (slot, value) in split.held() {
        assert_eq!(samples[slot], value);
        assert!(!split.training.positions().contains(&slot), "{slot}");
    }
    assert_eq!(split.held().count() + split.training.values().len(), kept.values().len());
}

#[test]
fn independent_errors_are_weighted_by_their_inverse_variances() {
    let truth = noise(40_000, 10);
    let off = |size: f64, seed| {
        truth.iter().zip(noise(40_000, seed)).map(|(x, e)| x + size * e).collect::<Vec<_>>()
    };
    let split = Holdout::new(&thinned(truth.clone(), 0.3), 0);
    let weight = alternative_weight([(&split, &off(1.0, 11)[..], &off(2.0, 12)[..])].into_iter(), 0.9, 0.0);
    assert!((weight - 0.2).abs() < 0.02, "{weight}");
}

#[test]
fn a_truncated_model_keeps_the_first_autocovariances() {
    let model = Autoregression { reflections: vec![-0.7, 0.4, 0.2, -0.3, 0.1], innovation: 0.3 };
    let (whole, cut) = (autocovariances(&model, 5), autocovariances(&model.clone().truncated(3), 5));
    assert!(distance(&whole[..4], &cut[..4]) < 1e-12);
    assert!((whole[4] - cut[4]).abs() > 0.01);
}
