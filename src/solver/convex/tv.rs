//! Total variation (the tutorial's section 4.3): minimise Σ|vₙ − vₙ₋₁| subject to the measurements.
//!
//! - For any matrix, v is the unknown x itself. The tutorial's Example 5, which measures DCT
//!   coefficients, is [`Dense::partial_transform`]. The differences of x are found by basis pursuit, to
//!   a checked duality gap.
//! - On kept samples, v is the signal in time. Every curve that is monotone between neighbouring kept
//!   samples is then a minimum. Straight lines are the one with the least squared differences, so they
//!   are returned, with no iteration.

use super::splitting::minimise;
use crate::Result;
use crate::operator::{Dense, Operator, row};
use crate::signal::Kept;
use crate::solver::baseline::linear::interpolate;
use crate::solver::papers::TUTORIAL;
use crate::solver::pseudoinverse::check_storable;
use crate::solver::support::strongest;
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop};
use crate::vector::{add_scaled, dot, peak};

pub(in crate::solver) const TV: Solver = Solver {
    name: "tv",
    family: super::FAMILY,
    summary: "Least total variation; on kept samples that is straight lines",
    reference: TUTORIAL,
    options: &["iterations", "tolerance"],
    method: Method::Sparse(solve),
    batch: None,
    limits: None,
};

/// Rows that sum to less than this share of their partial sums have the constant in their null space.
const NEGLIGIBLE_SUM: f64 = 1e-9;

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let Problem { operator, measurements } = problem;
    if let Some(sampled) = operator.as_sampled() {
        let kept = Kept::new(sampled.columns(), sampled.positions().to_vec(), measurements.to_vec())?;
        return Ok(Solution::new(sampled.coefficients(&interpolate(&kept)), 0, Stop::Direct));
    }
    check_storable(operator)?;
    let mut rows: Vec<Vec<f64>> =
        (0..operator.rows()).map(|index| row_over_differences(operator, index)).collect();
    let mut targets = measurements.to_vec();
    // The first difference is x₀, which costs nothing. One measurement is the pivot that eliminates it.
    let firsts: Vec<f64> = rows.iter().map(|row| row[0]).collect();
    let negligible = NEGLIGIBLE_SUM * rows.iter().map(|row| peak(row)).fold(0.0, f64::max);
    let eliminated = strongest(&firsts).filter(|&index| firsts[index].abs() > negligible);
    let eliminated = eliminated.map(|index| (rows.swap_remove(index), targets.swap_remove(index)));
    for (row, target) in rows.iter_mut().zip(&mut targets) {
        if let Some((pivot, measured)) = &eliminated {
            let share = row[0] / pivot[0];
            add_scaled(row, -share, pivot);
            *target -= share * measured;
        }
        row[0] = 0.0;
    }
    let reduced = Dense::from_columns(operator.columns(), rows.into_iter()).transposed();
    let mut solution = minimise(Problem { operator: &reduced, measurements: &targets }, options, 0.0)?;
    let values = &mut solution.coefficients;
    let first = eliminated.map(|(pivot, measured)| (measured - dot(&pivot[1..], &values[1..])) / pivot[0]);
    values[0] = first.unwrap_or(0.0);
    (1..values.len()).for_each(|index| values[index] += values[index - 1]);
    if first.is_none() {
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        values.iter_mut().for_each(|value| *value -= mean);
    }
    Ok(solution)
}

/// A row of A as it acts on the differences of x: its sums from each entry to the end.
fn row_over_differences(operator: &dyn Operator, index: usize) -> Vec<f64> {
    let mut sums = row(operator, index);
    (1..sums.len()).rev().for_each(|index| sums[index - 1] += sums[index]);
    sums
}
