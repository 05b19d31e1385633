//! The missing samples that minimise the weighted prediction errors Σ wₜ (a ∗ x)ₜ².
//!
//! Conjugate gradients solve the normal equations. With equal weights, each gap's own block of them is
//! Toeplitz, and its inverse is the preconditioner: a gap on its own is then solved in one step.

use std::collections::BTreeMap;
use std::ops::Range;

use super::filter::Filter;
use super::toeplitz::ToeplitzInverse;
use crate::vector::{add_scaled, dot};

const MOST_STEPS: usize = 100;

/// The steps end when one lowers the sum by less than this share of a single row's mean.
const SETTLED: f64 = 1e-3;

/// The equations for the gaps of one window under one model.
pub(super) struct NormalEquations<'a> {
    taps: &'a [f64],
    gaps: &'a [Range<usize>],
    /// The slots whose prediction errors depend on a missing sample.
    rows: Range<usize>,
    filter: Filter,
    /// By the length of the gap.
    inverses: BTreeMap<usize, ToeplitzInverse>,
}

impl<'a> NormalEquations<'a> {
    /// `gaps` are rising and not empty, in a window of `slots`.
    pub fn new(taps: &'a [f64], gaps: &'a [Range<usize>], slots: usize) -> Self {
        let order = taps.len() - 1;
        let rows = gaps[0].start..slots.min(gaps[gaps.len() - 1].end + order);
        let filter = Filter::new(taps, rows.len() + order);
        let longest = gaps.iter().map(Range::len).max().unwrap_or(1);
        let lags = Filter::new(taps, 2 * taps.len()).correlate(taps);
        let mut inverses = BTreeMap::new();
        for gap in gaps {
            let inverse = || ToeplitzInverse::new(&lags[..taps.len().min(longest)], gap.len());
            inverses.entry(gap.len()).or_insert_with(inverse);
        }
        Self { taps, gaps, rows, filter, inverses }
    }

    /// The variances in a gap of `length`, were the other gaps known and each error's variance 1.
    pub fn variances(&self, length: usize) -> impl Iterator<Item = f64> {
        self.inverses[&length].diagonal()
    }

    /// Moves the missing `samples` to the minimum, with one of the `weights` for each slot.
    pub fn solve(&self, samples: &mut [f64], weights: &[f64]) {
        let weights = &weights[self.rows.clone()];
        let errors = self.errors(samples);
        let mut sum: f64 = errors.iter().zip(weights).map(|(error, weight)| weight * error * error).sum();
        let mut residual = self.gradient(errors, weights);
        residual.iter_mut().for_each(|slope| *slope = -*slope);
        let (mut direction, mut preconditioned) = (vec![0.0; residual.len()], vec![0.0; residual.len()]);
        let mut before = f64::INFINITY;
        for _ in 0..MOST_STEPS {
            for gap in self.places() {
                self.inverses[&gap.len()].apply(&residual[gap.clone()], &mut preconditioned[gap.clone()]);
                let weight = weights[gap.start + gap.len() / 2];
                preconditioned[gap].iter_mut().for_each(|value| *value /= weight);
            }
            let size = dot(&residual, &preconditioned);
            for (direction, new) in direction.iter_mut().zip(&preconditioned) {
                *direction = new + size / before * *direction;
            }
            let image = self.gradient(self.filter.convolve(&direction), weights);
            let step = size / dot(&direction, &image);
            if !(step.is_finite() && step > 0.0) {
                break;
            }
            add_scaled(&mut samples[self.rows.start..], step, &direction);
            add_scaled(&mut residual, -step, &image);
            sum -= step * size;
            if step * size < SETTLED * sum / self.rows.len() as f64 {
                break;
            }
            before = size;
        }
    }

    /// The gaps, counted from the first row.
    fn places(&self) -> impl Iterator<Item = Range<usize>> {
        self.gaps.iter().map(|gap| gap.start - self.rows.start..gap.end - self.rows.start)
    }

    /// The prediction errors of the rows. A past that the window lacks is predicted backwards.
    fn errors(&self, samples: &[f64]) -> Vec<f64> {
        let order = self.taps.len() - 1;
        let lacking = order.saturating_sub(self.rows.start);
        let mut extended = vec![0.0; lacking];
        extended.extend(&samples[self.rows.start + lacking - order..self.rows.end]);
        for slot in (0..lacking).rev() {
            let later = &extended[slot + 1..extended.len().min(slot + 1 + order)];
            extended[slot] = -dot(&self.taps[1..=later.len()], later);
        }
        self.filter.convolve(&extended)[order..extended.len()].to_vec()
    }

    /// AᵀW·`errors` at the missing slots, and zero at the other rows.
    fn gradient(&self, mut errors: Vec<f64>, weights: &[f64]) -> Vec<f64> {
        errors.truncate(weights.len());
        errors.iter_mut().zip(weights).for_each(|(error, weight)| *error *= weight);
        let slopes = self.filter.correlate(&errors);
        errors.fill(0.0);
        self.places().for_each(|gap| errors[gap.clone()].copy_from_slice(&slopes[gap]));
        errors
    }
}
