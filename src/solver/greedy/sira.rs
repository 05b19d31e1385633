//! Single-iteration reconstruction (the tutorial's Algorithm 3): fit every atom whose correlation
//! stands above the noise that the missing measurements cause.
//!
//! Over columns of unit norm that noise has variance σ² = ‖r‖²/M, times (N − M)/(N − 1) on kept
//! samples. The threshold is the level that N Gaussian values stay below with probability P, which
//! for complex ones is eq. 32. By default the step repeats on the residual, as in the
//! tutorial's section 6.3, until nothing new stands out. It needs no sparsity.

use std::f64::consts::SQRT_2;

use crate::Result;
use crate::solver::field::Field;
use crate::solver::papers::TUTORIAL;
use crate::solver::support::{Fit, Search};
use crate::solver::{Method, Options, Problem, Solution, Solver};
use crate::vector::{norm, peak};

pub(in crate::solver) const SIRA: Solver = Solver {
    name: "sira",
    family: super::FAMILY,
    summary: "Fit all atoms that stand above the sampling noise, and repeat",
    reference: TUTORIAL,
    options: &["iterations", "probability", "single-step", "tolerance"],
    method: Method::Complex(solve),
    batch: None,
    limits: None,
};

const PROBABILITY: f64 = 0.99;

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let (operator, field) = (problem.operator, problem.field());
    let [rows, columns] = [operator.rows(), operator.columns()].map(|count| (count / field.width()) as f64);
    let missing =
        if operator.has_orthonormal_rows() { (columns - rows) / (columns - 1.0).max(1.0) } else { 1.0 };
    let level =
        noise_level(field, options.probability.unwrap_or(PROBABILITY), columns) * (missing / rows).sqrt();
    // The threshold alone decides how many atoms there are.
    let budget = if options.single_step { 1 } else { options.iterations.unwrap_or(100) };
    let search =
        Search::growing(problem, &Options { iterations: Some(budget), ..options.clone() }, None, 0.6);
    Ok(search.run(Fit::iterative(problem), |fit| {
        let mut scores = fit.new_correlations();
        let mut threshold = level * norm(&fit.residual);
        if fit.support.is_empty() && !options.single_step {
            // Components of equal strength can hide one another; without the strongest, the rest show.
            threshold = threshold.min(peak(&scores));
        }
        fit.support.iter().for_each(|&index| scores[index] = f64::INFINITY);
        fit.refit(fit.reaching(&scores, threshold, search.limit)?)
    }))
}

/// The magnitude that `count` standard normal values all stay below with this probability.
fn noise_level(field: Field, probability: f64, count: f64) -> f64 {
    let tail = -(probability.ln() / count).exp_m1();
    if field == Field::Complex {
        return (-tail.ln()).sqrt();
    }
    let (mut low, mut high) = (0.0, 40.0);
    for _ in 0..50 {
        let middle = f64::midpoint(low, high);
        *(if libm::erfc(middle / SQRT_2) > tail { &mut low } else { &mut high }) = middle;
    }
    high
}

#[cfg(test)]
mod tests {
    use super::Field::Real;

    #[test]
    fn noise_level_is_the_two_sided_normal_quantile() {
        assert!((super::noise_level(Real, 0.95, 1.0) - 1.959_964).abs() < 1e-6);
        assert!((super::noise_level(Real, 0.99_f64.powi(50), 50.0) - 2.575_829).abs() < 1e-6);
    }
}
