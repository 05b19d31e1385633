//! `auto` on outages. The signals are synthetic, and made so that the least possible error is known.

mod alone;
mod neighbours;
mod recordings;
mod references;
mod robustness;

use std::ops::Range;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, StandardNormal};
use sigmend::fill::{FillOptions, Filled};
use sigmend::io::{Reader, Series, WriteOptions};

const HOURLY: f64 = 1.0 / 3600.0;

/// A Gaussian AR(1) process of variance 1.
fn process(seed: u64, memory: f64, length: usize) -> Vec<f64> {
    let mut noise = StandardNormal.sample_iter(ChaCha8Rng::seed_from_u64(seed));
    let first: f64 = noise.next().unwrap();
    let step = |last: &mut f64, noise: f64| {
        *last = memory * *last + (1.0 - memory * memory).sqrt() * noise;
        Some(*last)
    };
    noise.scan(first, step).take(length).collect()
}

/// Σ weight · series.
fn mix(terms: &[(f64, &[f64])]) -> Vec<f64> {
    let at = |slot: usize| terms.iter().map(|(weight, series)| weight * series[slot]).sum();
    (0..terms[0].1.len()).map(at).collect()
}

/// `count` gaps of `length`, one in every `spacing` slots.
fn spaced(count: usize, length: usize, spacing: usize) -> Vec<Range<usize>> {
    (0..count).map(|index| index * spacing + spacing / 2).map(|start| start..start + length).collect()
}

fn blanked(series: &[f64], gaps: &[Range<usize>]) -> Vec<f64> {
    let mut series = series.to_vec();
    gaps.iter().for_each(|gap| series[gap.clone()].fill(f64::NAN));
    series
}

fn starting(start: &str, series: Vec<Series>) -> Reader {
    let mut options = WriteOptions::default();
    (options.start, options.synthetic) = (Some(start.into()), true);
    Reader::from_series(series, &options).unwrap()
}

/// Hourly channels from the start of 2024.
fn hourly(channels: &[(&str, &[f64])]) -> Reader {
    let series = channels.iter().map(|(label, values)| Series::new(label, "", HOURLY, values.to_vec()));
    starting("2024-01-01T00:00", series.collect())
}

fn undated(values: &[f64]) -> Reader {
    Reader::from_series(vec![Series::untimed("y", "", values.to_vec())], &Default::default()).unwrap()
}

/// `flags` are `name=value`, split at spaces.
fn options(flags: &str) -> FillOptions {
    let mut options = FillOptions::default();
    for (name, value) in flags.split_whitespace().map(|flag| flag.split_once('=').unwrap()) {
        options.set(name, value).unwrap();
    }
    options
}

fn fill(reader: &Reader, flags: &str) -> Filled {
    sigmend::fill::fill(reader, &options(flags)).unwrap()
}

fn rms(values: impl Iterator<Item = f64>) -> f64 {
    let squares: Vec<f64> = values.map(|value| value * value).collect();
    (squares.iter().sum::<f64>() / squares.len() as f64).sqrt()
}

fn slots(gaps: &[Range<usize>]) -> impl Iterator<Item = usize> {
    gaps.iter().cloned().flatten()
}

/// Of the first channel.
fn rmse(filled: &Filled, truth: &[f64], gaps: &[Range<usize>]) -> f64 {
    let values = filled.values(0).unwrap();
    rms(slots(gaps).map(|slot| values[slot] - truth[slot]))
}

/// Of the first channel.
fn coverage(filled: &Filled, truth: &[f64], gaps: &[Range<usize>]) -> f64 {
    let (low, high) = filled.intervals(0).unwrap();
    let covered = slots(gaps).filter(|&slot| (low[slot]..=high[slot]).contains(&truth[slot]));
    covered.count() as f64 / slots(gaps).count() as f64
}

#[track_caller]
fn assert_within(value: f64, range: Range<f64>) {
    assert!(range.contains(&value), "{value} is outside {range:?}");
}
