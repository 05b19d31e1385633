//! Each kernel against its definition.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::least_squares::NormalEquations;
use super::toeplitz::ToeplitzInverse;
use super::*;
use crate::random::stream;
use crate::vector::{distance, norm};

/// Two resonances, driven by noise.
fn resonant(length: usize, seed: u64) -> Vec<f64> {
    let taps = burg::taps(&[-0.9, 0.95, -0.5, 0.8]);
    let mut random = stream(seed, [0; 3]);
    let mut samples = vec![0.0; 4];
    for _ in 0..length {
        let predicted: f64 = taps[1..].iter().zip(samples.iter().rev()).map(|(tap, past)| tap * past).sum();
        samples.push(random.random::<f64>() - 0.5 - predicted);
    }
    samples.split_off(4)
}

#[test]
fn the_lattice_equals_burgs_rule_written_out() {
    let samples = resonant(400, 1);
    let weights: Vec<f32> = (0..400).map(|slot| 1.0 + (slot % 7) as f32).collect();
    let runs = [0..150, 170..175, 200..400];
    let mut expected: Vec<f64> = Vec::new();
    for stage in 1..=12 {
        let taps = burg::taps(&expected);
        let (mut cross, mut energy) = (0.0, 0.0);
        for last in runs.iter().flat_map(|run| run.start + stage..run.end) {
            let forward: f64 = (0..stage).map(|lag| taps[lag] * samples[last - lag]).sum();
            let backward: f64 = (0..stage).map(|lag| taps[lag] * samples[last - stage + lag]).sum();
            let weight = f64::from(weights[last].min(weights[last - stage]));
            cross += weight * forward * backward;
            energy += weight * (forward * forward + backward * backward);
        }
        expected.push(-2.0 * cross / energy);
    }
    let reflections = burg::fit(&samples, &runs, &weights, 12);
    assert!(distance(&reflections, &expected) < 1e-4, "{reflections:?} for {expected:?}");
}

#[test]
fn the_toeplitz_inverse_equals_the_dense_one() {
    let lags = [3.0, -1.2, 0.4, 0.1];
    for size in [1, 2, 3, 50, 130] {
        let entry = |row: usize, column: usize| lags.get(row.abs_diff(column)).copied().unwrap_or(0.0);
        let dense = DMatrix::from_fn(size, size, entry).try_inverse().unwrap();
        let (inverse, right) = (ToeplitzInverse::new(&lags, size), resonant(size, 2));
        let mut solved = vec![f64::NAN; size];
        inverse.apply(&right, &mut solved);
        assert!(distance(&solved, (&dense * DVector::from_vec(right)).as_slice()) < 1e-9, "{size}");
        let diagonal: Vec<f64> = inverse.diagonal().collect();
        assert!(distance(&diagonal, dense.diagonal().as_slice()) < 1e-9, "{size}");
    }
}

#[test]
fn the_fill_of_close_gaps_equals_dense_weighted_least_squares() {
    let (taps, truth) = (burg::taps(&[-0.9, 0.95, -0.5, 0.8]), resonant(220, 3));
    let gaps = [20..23, 25..135, 137..138, 217..220];
    let missing: Vec<usize> = gaps.iter().cloned().flatten().collect();
    let weights: Vec<f64> = (0..220).map(|slot| 1.0 + f64::from(slot) / 40.0).collect();
    let mut samples = truth.clone();
    missing.iter().for_each(|&slot| samples[slot] = 0.0);

    let tap = |row: usize, column: usize| row.checked_sub(column).and_then(|lag| taps.get(lag));
    let filter =
        DMatrix::from_fn(220, 220, |row, column| weights[row].sqrt() * tap(row, column).unwrap_or(&0.0));
    let errors = &filter * DVector::from_column_slice(&samples);
    let expected = filter.select_columns(&missing).svd(true, true).solve(&-errors, 0.0).unwrap();

    NormalEquations::new(&taps, &gaps, 220).solve(&mut samples, &weights);
    let filled: Vec<f64> = missing.iter().map(|&slot| samples[slot]).collect();
    let error = distance(&filled, expected.as_slice()) / norm(expected.as_slice());
    assert!(error < 0.01, "{error}");
}

#[test]
fn the_deviations_are_those_of_the_errors() {
    let truth = resonant(30_000, 4);
    let (mut squares, mut variances) = (0.0, 0.0);
    for start in (4100..25_000).step_by(500) {
        let (mut samples, gap) = (truth.clone(), start..start + 30);
        samples[gap.clone()].fill(f64::NAN);
        let estimate = interpolate(&samples, &[], gap.clone(), Effort::Quick);
        squares += distance(&estimate.values, &truth[gap]).powi(2);
        variances += norm(&estimate.deviations).powi(2);
    }
    let ratio = (squares / variances).sqrt();
    assert!((0.75..1.25).contains(&ratio), "{ratio}");
}
