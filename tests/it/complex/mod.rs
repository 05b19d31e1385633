//! Complex signals, radar returns and `.npy` files. Every scene here is synthetic.

mod arrays;
mod commands;
mod npy;
mod solvers;

use std::f64::consts::TAU;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sigmend::operator::Complex64;

fn stream(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

/// Circular Gaussian, of variance 2.
fn normal(stream: &mut ChaCha8Rng) -> Complex64 {
    Complex64::new(stream.sample(StandardNormal), stream.sample(StandardNormal))
}

/// The returns of scatterers with magnitudes from 0.2 to 1, by the definition.
fn returns([rows, columns]: [usize; 2], scatterers: usize, on_grid: bool, seed: u64) -> Vec<Complex64> {
    let (stream, mut returns) = (&mut stream(seed), vec![Complex64::ZERO; rows * columns]);
    for _ in 0..scatterers {
        let amplitude = Complex64::from_polar(stream.random_range(0.2..1.0), stream.random_range(0.0..TAU));
        let [down, along] = [rows as f64, columns as f64].map(|side| {
            let bin: f64 = stream.random_range(0.0..side);
            TAU * if on_grid { bin.floor() } else { bin } / side
        });
        for (index, value) in returns.iter_mut().enumerate() {
            *value += amplitude
                * Complex64::cis(down * (index / columns) as f64 + along * (index % columns) as f64);
        }
    }
    returns
}

fn relative_error(estimate: &[Complex64], truth: &[Complex64]) -> f64 {
    let miss: f64 = estimate.iter().zip(truth).map(|(estimate, truth)| (estimate - truth).norm_sqr()).sum();
    (miss / truth.iter().map(Complex64::norm_sqr).sum::<f64>()).sqrt()
}
