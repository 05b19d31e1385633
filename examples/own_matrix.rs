//! Finds a sparse vector from its product with a matrix of one's own. The data are synthetic.
//!
//! `cargo run --release --example own_matrix`

use sigmend::operator::{Dense, Operator, coherence, guaranteed_sparsity, welch_bound};
use sigmend::solver::{Options, Solver};

const ROWS: usize = 40;
const COLUMNS: usize = 100;

fn main() -> sigmend::Result<()> {
    // Put your own entries here, row after row. These look random and are the same in every run.
    let entries: Vec<f64> = (0..ROWS * COLUMNS).map(|index| (index as f64).powi(3).sin()).collect();
    let matrix = Dense::from_rows(ROWS, COLUMNS, &entries)?;
    let coherence = coherence(&matrix);
    println!(
        "coherence {coherence:.2} (at best {:.2}) guarantees a sparsity of {}; in practice far more is recovered",
        welch_bound(ROWS, COLUMNS),
        guaranteed_sparsity(coherence)
    );

    let mut truth = [0.0; COLUMNS];
    (truth[3], truth[17], truth[35], truth[81]) = (1.0, 0.7, -0.5, 2.5);
    let mut measurements = [0.0; ROWS];
    matrix.apply(&truth, &mut measurements);

    for name in ["omp", "bp", "inpmat", "sbl"] {
        let solution = Solver::named(name)?.solve(&matrix, &measurements, &Options::default())?;
        let found: Vec<String> = (solution.coefficients.iter().enumerate())
            .filter(|(_, value)| value.abs() > 1e-6)
            .map(|(index, value)| format!("x[{index}] = {value:.4}"))
            .collect();
        println!(
            "{name:>6}: {} ({} after {} iterations)",
            found.join(", "),
            solution.stop.name(),
            solution.iterations
        );
    }
    Ok(())
}
