//! Made-up weather, machines and brain waves, with labels that give nothing away unless a test is about them.

mod invariants;
mod kinds;
mod suspects;

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{Kind, Overrides};
use crate::io::{Reader, Series};
use crate::random::stream;
use invariants::{check_profiles, profiles_of};

const HOURLY: f64 = 1.0 / 3600.0;

/// A stationary AR(1) series of unit variance.
fn drift(seed: u64, length: usize, memory: f64) -> Vec<f64> {
    let mut random = stream(seed, [0; 3]);
    let mut state: f64 = random.sample(StandardNormal);
    let next = |_| {
        state = memory * state + (1.0 - memory * memory).sqrt() * random.sample::<f64, _>(StandardNormal);
        state
    };
    (0..length).map(next).collect()
}

fn map(values: &[f64], change: impl Fn(f64) -> f64) -> Vec<f64> {
    values.iter().map(|&value| change(value)).collect()
}

fn zip(a: &[f64], b: &[f64], combine: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    a.iter().zip(b).map(|(&a, &b)| combine(a, b)).collect()
}

/// Speeds in m/s and directions in degrees, mostly from the south-west.
fn wind(seed: u64, length: usize, memory: f64) -> (Vec<f64>, Vec<f64>) {
    let [east, north] =
        [0, 1].map(|part| map(&drift(2 * seed + part, length, memory), |value| 5.0 * value - 2.5));
    (
        zip(&east, &north, f64::hypot),
        zip(&east, &north, |east, north| east.atan2(north).to_degrees().rem_euclid(360.0)),
    )
}

fn rain(seed: u64, length: usize) -> Vec<f64> {
    map(&drift(seed, length, 0.7), |value| (30.0 * (value - 1.2)).max(0.0).round() / 10.0)
}

/// Hourly, and mostly hidden by clouds.
fn sunshine(seed: u64, length: usize) -> Vec<f64> {
    let sun = (0..length).map(|hour| -(TAU * hour as f64 / 24.0).cos());
    zip(&sun.collect::<Vec<_>>(), &drift(seed, length, 0.6), |sun, sky| {
        (900.0 * sun.max(0.0) * sky.clamp(0.0, 1.0)).round()
    })
}

fn recording(rate_hz: f64, channels: impl IntoIterator<Item = (String, Vec<f64>)>) -> Reader {
    let series = |(label, values): (String, Vec<f64>)| {
        let (label, unit) = label.split_once('|').unwrap_or((&label, ""));
        Series::new(label, unit, rate_hz, values)
    };
    Reader::from_series(channels.into_iter().map(series).collect(), &Default::default()).unwrap()
}

fn unnamed(rate_hz: f64, channels: Vec<Vec<f64>>) -> Reader {
    recording(rate_hz, ('a'..).map(String::from).zip(channels))
}
