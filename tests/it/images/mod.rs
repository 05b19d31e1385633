//! Pictures: the methods, the detector of impulses, PNG files and the commands.

mod commands;
mod files;
mod impulses;
mod methods;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sigmend::image::{self, Mask, Picture, Quality, Settings};
use sigmend::unmonitored;

/// A picture of `level(x, y, channel)`, in 8 bits unless a level needs 16.
fn drawn(width: usize, height: usize, channels: usize, level: impl Fn(f64, f64, usize) -> f64) -> Picture {
    let sample = |n: usize| {
        level((n / channels % width) as f64, (n / channels / width) as f64, n % channels).round() as u16
    };
    let samples: Vec<u16> = (0..width * height * channels).map(sample).collect();
    let bits = if samples.iter().all(|&sample| sample < 256) { 8 } else { 16 };
    Picture::new(width, height, channels, bits, samples).unwrap()
}

/// Slanting stripes and an edge, from 20 to 230.
fn scene(x: f64, y: f64, channel: usize) -> f64 {
    125.0 - 6.0 * channel as f64 + 45.0 * (0.9 * x + 0.5 * y).sin() + 40.0 * (0.5 * x - y + 10.0).tanh()
}

fn mask_of(picture: &Picture, mut is_missing: impl FnMut(usize, usize) -> bool) -> Mask {
    let (width, height) = (picture.width(), picture.height());
    Mask::new(
        width,
        height,
        &(0..width * height).map(|n| is_missing(n % width, n / width)).collect::<Vec<_>>(),
    )
    .unwrap()
}

fn seeded() -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(5)
}

fn scattered(picture: &Picture, share: f64) -> Mask {
    let mut random = seeded();
    mask_of(picture, |_, _| random.random_bool(share))
}

fn with_samples(picture: &Picture, mut sample: impl FnMut(usize, u16) -> u16) -> Picture {
    let samples = picture.samples().iter().enumerate().map(|(index, &value)| sample(index, value)).collect();
    Picture::new(picture.width(), picture.height(), picture.channels(), picture.bits(), samples).unwrap()
}

/// The picture with this level at the pixels of the mask.
fn damaged(picture: &Picture, mask: &Mask, level: u16) -> Picture {
    let missing: Vec<bool> = mask.missing().collect();
    with_samples(picture, |index, sample| if missing[index / picture.channels()] { level } else { sample })
}

/// `choices` are such as `solver=omp block=8`.
fn settings(choices: &str) -> Settings {
    let mut settings = Settings::default();
    for (name, value) in choices.split_whitespace().map(|choice| choice.split_once('=').unwrap()) {
        settings.set(name, value).unwrap();
    }
    settings
}

fn filled(picture: &Picture, mask: &Mask, choices: &str) -> Picture {
    image::fill(&damaged(picture, mask, 0), mask, &settings(choices), &unmonitored).unwrap()
}

fn psnr(estimate: &Picture, truth: &Picture) -> f64 {
    Quality::of(estimate, truth).unwrap().psnr_db
}

fn largest_error(estimate: &Picture, truth: &Picture) -> u16 {
    estimate.samples().iter().zip(truth.samples()).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
}
