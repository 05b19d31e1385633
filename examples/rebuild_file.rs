//! Drops half of a recording's samples, rebuilds them with several solvers and prints the errors.
//!
//! `cargo run --release --example rebuild_file [FILE]`
//!
//! The default file is the synthetic EEG in `data/`.

use std::path::PathBuf;

use sigmend::io::{self, ReadOptions};
use sigmend::pipeline::{self, Settings};
use sigmend::solver::Solver;

const SYNTHETIC: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/data/synthetic_eeg.edf");

fn main() -> anyhow::Result<()> {
    let path = std::env::args_os().nth(1).map_or_else(|| SYNTHETIC.into(), PathBuf::from);
    let reader = io::open(&path, &ReadOptions::default())?;
    println!("{}: normalized error with 51% of the samples dropped", path.display());

    // The seed fixes the masks, so every solver gets the same samples.
    let mut settings = Settings::default();
    settings.seed = 1;
    for name in ["smta-mpi", "fista", "linear", "wiener"] {
        let report = pipeline::reconstruct(&reader, Solver::named(name)?, 0.51, &settings)?;
        match report.normalized_error {
            Some(error) => println!("{name:>8}  {error:.3}  in {:.2} s", report.seconds),
            None => println!("{name:>8}  undefined, as the signal is zero"),
        }
    }
    Ok(())
}
