//! `wiener` and `wiener-joint`, on synthetic signals and on real recordings.

mod joint;
mod recordings;
mod single;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sigmend::signal::Kept;
use sigmend::solver::{Estimate, Options, Solver};

fn white(slots: usize, seed: u64) -> Vec<f64> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    (0..slots).map(|_| random.sample(StandardNormal)).collect()
}

/// xₜ = a·xₜ₋₁ + b·xₜ₋₂ + unit white noise.
fn process([a, b]: [f64; 2], slots: usize, seed: u64) -> Vec<f64> {
    let mut samples = white(slots + 500, seed);
    (2..samples.len()).for_each(|slot| samples[slot] += a * samples[slot - 1] + b * samples[slot - 2]);
    samples.split_off(500)
}

/// A broad resonance.
const RHYTHM: [f64; 2] = [1.4, -0.7];

fn without(samples: &[f64], mut missing: impl FnMut(usize) -> bool) -> Kept {
    let shown = |(slot, &value): (usize, &f64)| if missing(slot) { f64::NAN } else { value };
    Kept::from_samples(&samples.iter().enumerate().map(shown).collect::<Vec<_>>())
}

fn scattered(samples: &[f64], ratio: f64, seed: u64) -> Kept {
    let mut random = ChaCha8Rng::seed_from_u64(!seed);
    without(samples, |_| random.random_bool(ratio))
}

/// One run of `length` samples is missing from each ten times as many.
fn in_runs(samples: &[f64], length: usize, seed: u64) -> Kept {
    let mut random = ChaCha8Rng::seed_from_u64(!seed);
    let starts: Vec<usize> =
        samples.chunks(10 * length).map(|_| random.random_range(1..9 * length)).collect();
    without(samples, |slot| {
        let start = starts[slot / (10 * length)];
        (start..start + length).contains(&(slot % (10 * length)))
    })
}

fn rebuild(solver: &str, kept: &Kept) -> Estimate {
    Solver::named(solver).unwrap().rebuild(kept, &Options::default()).unwrap()
}

/// The Euclidean distance over the slots whose truth is known.
fn error(estimate: &Estimate, truth: &[f64]) -> f64 {
    let squares = estimate.samples.iter().zip(truth).map(|(value, truth)| (value - truth).powi(2));
    squares.zip(truth).filter(|(_, truth)| !truth.is_nan()).map(|(square, _)| square).sum::<f64>().sqrt()
}

/// The share of the dropped samples within their 95% intervals.
fn coverage(estimate: &Estimate, kept: &Kept, truth: &[f64]) -> f64 {
    let deviations = estimate.deviations.as_ref().unwrap();
    let outside = |&slot: &usize| (estimate.samples[slot] - truth[slot]).abs() > 1.96 * deviations[slot];
    1.0 - (0..truth.len()).filter(outside).count() as f64 / (truth.len() - kept.values().len()) as f64
}

/// Kept samples come back unchanged and certain, and everything else is finite.
fn assert_sound(estimate: &Estimate, kept: &Kept) {
    let deviations = estimate.deviations.as_deref().unwrap_or_default();
    assert!(estimate.samples.iter().chain(deviations).all(|value| value.is_finite()));
    for (&slot, &value) in kept.positions().iter().zip(kept.values()) {
        assert_eq!(estimate.samples[slot], value);
        assert!(deviations.get(slot).is_none_or(|&deviation| deviation == 0.0));
    }
}
