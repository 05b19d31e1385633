//! Stacked regression: the weights, non-negative and of sum 1, that blend candidates best on the copies.

use rand_distr::{Distribution, Exp1};

use super::candidates::Candidate;
use super::holdout::Query;
use crate::random::stream;
use crate::vector::{add_scaled, median};

/// The weights are averaged over this many Bayesian bootstraps of the copies, which steadies them.
const BOOTSTRAPS: usize = 24;

/// A smaller weight is not worth a candidate's time, nor a mention.
const LEAST_WEIGHT: f64 = 0.02;

/// For each copy, the inner products of the candidates' errors.
pub(super) struct ErrorProducts {
    size: usize,
    copies: Vec<Vec<f64>>,
}

impl ErrorProducts {
    /// `truth` has each part's cells, NaN where unknown.
    pub fn new(candidates: &[&Candidate], copies: &[&Query], truth: &[Vec<f64>]) -> Self {
        let size = candidates.len();
        let mut errors = vec![0.0; size];
        let products = |copy: &&Query| {
            let mut products = vec![0.0; size * size];
            for (part, truth) in truth.iter().enumerate() {
                for cell in copy.cells.clone().filter(|&cell| !truth[cell].is_nan()) {
                    errors
                        .iter_mut()
                        .zip(candidates)
                        .for_each(|(error, candidate)| *error = candidate.parts[part][cell] - truth[cell]);
                    products
                        .chunks_mut(size)
                        .zip(&errors)
                        .for_each(|(row, &error)| add_scaled(row, error, &errors));
                }
            }
            products
        };
        let mut copies: Vec<Vec<f64>> = copies.iter().map(products).collect();
        // A copy that every candidate misses by far, such as a spike or a loud note, would decide alone.
        let least =
            |products: &Vec<f64>| products.iter().step_by(size + 1).copied().fold(f64::INFINITY, f64::min);
        let usual = 4.0 * median(copies.iter().map(least)) + f64::MIN_POSITIVE;
        for products in &mut copies {
            let weight = (usual / (usual + least(products))).sqrt();
            products.iter_mut().for_each(|product| *product *= weight);
        }
        Self { size, copies }
    }

    fn sum(&self, mut weight: impl FnMut() -> f64) -> Vec<f64> {
        let mut sum = vec![0.0; self.size * self.size];
        self.copies.iter().for_each(|products| add_scaled(&mut sum, weight(), products));
        sum
    }

    /// Of two candidates: the share of the first's squared error that the best blend removes, and the
    /// second's over the first's.
    pub fn gain_of_second(&self) -> (f64, f64) {
        let sum = self.sum(|| 1.0);
        let weight = least_squares_on_simplex(&sum, 2)[1];
        let blended =
            sum[0] + 2.0 * weight * (sum[1] - sum[0]) + weight * weight * (sum[0] - 2.0 * sum[1] + sum[3]);
        (1.0 - blended / sum[0], sum[3] / sum[0])
    }

    pub fn weights(&self) -> Vec<f64> {
        let (mut weights, mut random) = (vec![0.0; self.size], stream(0, [0; 3]));
        for _ in 0..BOOTSTRAPS {
            let sum = self.sum(|| Exp1.sample(&mut random));
            add_scaled(&mut weights, 1.0 / BOOTSTRAPS as f64, &least_squares_on_simplex(&sum, self.size));
        }
        weights.iter_mut().filter(|weight| **weight < LEAST_WEIGHT).for_each(|weight| *weight = 0.0);
        let total: f64 = weights.iter().sum();
        weights.iter().map(|weight| weight / total).collect()
    }
}

/// Whether `candidate` has estimated `query`.
pub(super) fn has_estimated(candidate: &Candidate, query: &Query) -> bool {
    candidate.parts.iter().all(|part| part[query.cells.clone()].iter().all(|value| value.is_finite()))
}

/// Of those that have estimated all `copies`, the one of least squared error; the last in a tie.
pub(super) fn best_candidate<'a>(
    candidates: impl Iterator<Item = &'a Candidate>,
    copies: &[&Query],
    truth: &[Vec<f64>],
) -> &'a Candidate {
    let complete: Vec<&Candidate> =
        candidates.filter(|candidate| copies.iter().all(|copy| has_estimated(candidate, copy))).collect();
    let sum = ErrorProducts::new(&complete, copies, truth).sum(|| 1.0);
    let error = |index: usize| sum[index * (complete.len() + 1)];
    complete[(0..complete.len()).rev().min_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(0)]
}

/// The w ≥ 0 of sum 1 that minimises wᵀPw, by moving weight between pairs (sequential minimal optimisation).
fn least_squares_on_simplex(products: &[f64], size: usize) -> Vec<f64> {
    let at = |a: usize, b: usize| products[a * size + b];
    let mut weights = vec![0.0; size];
    weights[(0..size).min_by(|&a, &b| at(a, a).total_cmp(&at(b, b))).unwrap_or(0)] = 1.0;
    for _ in 0..40 {
        for (from, to) in (0..size).flat_map(|from| (0..from).map(move |to| (from, to))) {
            let slope: f64 = (0..size).map(|other| weights[other] * (at(from, other) - at(to, other))).sum();
            let curvature = at(from, from) - 2.0 * at(from, to) + at(to, to);
            if curvature > 1e-12 * at(from, from) {
                let step = (slope / curvature).max(-weights[to]).min(weights[from]);
                weights[from] -= step;
                weights[to] += step;
            }
        }
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn independent_errors_are_weighted_by_their_precisions() {
        let weights = least_squares_on_simplex(&[1.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 4.0], 3);
        for (weight, expected) in weights.iter().zip([4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0]) {
            assert!((weight - expected).abs() < 1e-9, "{weights:?}");
        }
    }

    #[test]
    fn a_magnified_copy_of_an_error_gets_no_negative_weight() {
        assert_eq!(least_squares_on_simplex(&[4.0, 2.0, 2.0, 1.0], 2), [0.0, 1.0]);
    }
}
