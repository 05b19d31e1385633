//! The error of each way to complete Esmaeili's 60 x 110 matrix of rank 10, as a Markdown table. The data is synthetic.
//!
//! `cargo bench --bench completion`

use nalgebra::DMatrix;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sigmend::completion::Method::{GarroteMimat, HardMimat, Mimat, Sl0, SoftImpute, Svt};
use sigmend::completion::{Incomplete, Method, Options};

const TRIALS: u64 = 5;
const MISSING: [usize; 5] = [50, 60, 65, 80, 90];

/// The relative error over all entries, which is 1 for a matrix of zeros.
fn error(method: Method, percent: usize, seed: u64) -> f64 {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut factor =
        |rows, columns| DMatrix::from_fn(rows, columns, |_, _| random.sample::<f64, _>(StandardNormal));
    // Stored column after column, this is the wide matrix row after row.
    let truth = factor(110, 10) * factor(10, 60);
    let mut known: Vec<bool> = (0..truth.len()).map(|entry| entry % 100 >= percent).collect();
    known.shuffle(&mut random);
    let mut options = Options::default();
    (options.iterations, options.tolerance) = (Some(500), Some(1e-3));
    let completed = Incomplete::new(60, 110, truth.as_slice(), &known)
        .and_then(|matrix| matrix.complete(method, &options));
    (DMatrix::from_vec(110, 60, completed.expect("a valid problem").entries) - &truth).norm() / truth.norm()
}

fn main() {
    println!("Median relative error of {TRIALS} matrices, by the share of entries missing\n");
    println!("| Method | {} |", MISSING.map(|percent| format!("{percent}%")).join(" | "));
    println!("|---|{}", "---:|".repeat(MISSING.len()));
    for method in [GarroteMimat, HardMimat, Mimat, Sl0, Svt, SoftImpute] {
        let median = |percent| {
            let mut errors: Vec<f64> = (0..TRIALS).map(|seed| error(method, percent, seed)).collect();
            errors.sort_by(f64::total_cmp);
            format!("{:.3}", errors[errors.len() / 2])
        };
        println!("| `{method:?}` | {} |", MISSING.map(median).join(" | "));
    }
}
