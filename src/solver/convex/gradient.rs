//! The tutorial's Algorithm 5: descend ‖x‖₁ by varying the missing samples alone.
//!
//! With φ the coefficients of a unit pulse at a missing sample, g = ‖x + Δφ‖₁ − ‖x − Δφ‖₁, and the
//! sample moves by −αg. When two gradients in a row are more than 170° apart, the samples are
//! oscillating, and Δ is divided by 3. α = step/√N, so the default step of 1 is the tutorial's α = 1/N
//! for an unnormalised transform. For any other operator, the φ are an orthonormal basis of its null
//! space. It needs no sparsity. An iteration costs N(N − M) operations.

use crate::Result;
use crate::operator::{BasisKind, indicator};
use crate::solver::interface::BlockLimits;
use crate::solver::papers::TUTORIAL;
use crate::solver::pseudoinverse::Pseudoinverse;
use crate::solver::scale::check_growth;
use crate::solver::{Method, Options, Problem, Solution, Solver, Stop};
use crate::vector::{add_scaled, dot, norm, peak, sum_of_magnitudes, sum_over, vectorised};

pub(in crate::solver) const GRADIENT: Solver = Solver {
    name: "gradient",
    family: super::FAMILY,
    summary: "Adaptive gradient descent of the l1 norm over the missing samples",
    reference: TUTORIAL,
    options: &["iterations", "step", "tolerance"],
    method: Method::Sparse(solve),
    batch: None,
    limits: Some(BlockLimits { default_block: 512, longest_block: 4096 }),
};

const ITERATIONS: usize = 2000;

/// The default Δ at which to stop, as a share of the signal's variation.
const TOLERANCE: f64 = 1e-3;

const OSCILLATING_DEGREES: f64 = 170.0;

/// Samples whose typical move is below this share of Δ·M/N are stationary.
const STATIONARY: f64 = 0.02;

fn solve(problem: Problem<'_>, options: &Options) -> Result<Solution> {
    let inverse = Pseudoinverse::new(problem.operator)?;
    let mut coefficients = inverse.times(problem, problem.measurements);
    let pulses = free_directions(problem, &inverse);
    if pulses.is_empty() {
        return Ok(Solution::new(coefficients, 0, Stop::Direct));
    }
    let start = sum_of_magnitudes(&coefficients);
    let root = (coefficients.len() as f64).sqrt();
    let alpha = options.step.unwrap_or(1.0) / root;
    // On kept samples this is their peak, as printed.
    let mut delta = norm(&coefficients) / norm(problem.measurements);
    let least_delta = options.tolerance.unwrap_or(TOLERANCE) * delta * peak(&problem.variation());
    let mut previous = vec![0.0; pulses.len()];
    let budget = options.iterations.unwrap_or(ITERATIONS);
    let least_slope = STATIONARY * problem.kept_share() * root * (pulses.len() as f64).sqrt();
    for iterations in 1..=budget {
        let mut gradient = previous.clone();
        vectorised!(for (slope, pulse) in gradient.iter_mut().zip(&pulses) {
            *slope =
                sum_over(&coefficients, pulse, |x, phi| (x + delta * phi).abs() - (x - delta * phi).abs());
        });
        vectorised!(for (slope, pulse) in gradient.iter().zip(&pulses) {
            add_scaled(&mut coefficients, -alpha * slope, pulse);
        });
        let oscillating = dot(&gradient, &previous)
            < OSCILLATING_DEGREES.to_radians().cos() * norm(&gradient) * norm(&previous);
        // Samples can also become stationary without oscillating.
        let stationary = norm(&gradient) <= least_slope * delta;
        previous = gradient;
        if oscillating || stationary {
            if delta <= least_delta {
                return check_growth(
                    Solution::new(coefficients, iterations, Stop::Converged),
                    start,
                    options,
                );
            }
            delta /= 3.0;
            previous.fill(0.0);
        }
    }
    check_growth(Solution::new(coefficients, budget, Stop::IterationLimit), start, options)
}

/// An orthonormal basis of the changes to x that leave Ax as it is.
fn free_directions(problem: Problem<'_>, inverse: &Pseudoinverse<'_>) -> Vec<Vec<f64>> {
    let size = problem.operator.columns();
    if let Some(sampled) = problem.operator.as_sampled() {
        let missing = (0..size).filter(|position| sampled.positions().binary_search(position).is_err());
        return missing.map(|position| sampled.coefficients(&indicator(size, &[position]))).collect();
    }
    // Gram-Schmidt from cosines, which spread over all coefficients as a sample's pulse does.
    let (cosines, zeros) = (BasisKind::Dct.plan(size), vec![0.0; problem.measurements.len()]);
    let mut directions: Vec<Vec<f64>> = Vec::new();
    for index in 0..size {
        let mut direction = cosines.signal(&indicator(size, &[index]));
        inverse.project(Problem { measurements: &zeros, ..problem }, &mut direction);
        vectorised!(for earlier in &directions {
            let share = dot(earlier, &direction);
            add_scaled(&mut direction, -share, earlier);
        });
        // A direction that is still lacking has at least 1/N of its energy in some cosine.
        let length = norm(&direction);
        if length * length * size as f64 > 0.5 {
            directions.push(direction.iter().map(|entry| entry / length).collect());
        }
    }
    directions
}
