//! Completes a synthetic 60 x 110 matrix of rank 5 from half of its entries.
//!
//! `cargo run --release --example complete_matrix`

use sigmend::completion::{Incomplete, Method, Options};

const ROWS: usize = 60;
const COLUMNS: usize = 110;
const RANK: usize = 5;

fn main() -> sigmend::Result<()> {
    let entry = |row: usize, column: usize| -> f64 {
        (1..=RANK).map(|k| ((k * row * row + k) as f64).sin() * ((k * column * column) as f64).cos()).sum()
    };
    let truth: Vec<f64> = (0..ROWS * COLUMNS).map(|index| entry(index / COLUMNS, index % COLUMNS)).collect();
    // Only the entries flagged as known are read. The sign of a fast chirp scatters them evenly.
    let known: Vec<bool> = (0..truth.len()).map(|index| (index as f64).powi(2).sin() > 0.0).collect();
    let matrix = Incomplete::new(ROWS, COLUMNS, &truth, &known)?;

    let energy: f64 = truth.iter().map(|entry| entry * entry).sum();
    for method in [Method::GarroteMimat, Method::Mimat, Method::Sl0, Method::Svt, Method::SoftImpute] {
        let completed = matrix.complete(method, &Options::default())?;
        let miss: f64 = completed.entries.iter().zip(&truth).map(|(a, b)| (a - b).powi(2)).sum();
        println!(
            "{method:?}: rank {}, relative error {:.1e} ({} after {} iterations)",
            completed.rank,
            (miss / energy).sqrt(),
            completed.stop.name(),
            completed.iterations
        );
    }
    Ok(())
}
