//! Errors, summed block by block over the samples whose true value is known.

use super::RebuiltBlock;
use crate::kind::Circle;
use crate::signal::series::{count_known, or_zero};
use crate::solver::INTERVAL;
use crate::vector::sum_over;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Score {
    pub known: f64,
    pub kept: f64,
    mean: f64,
    /// Σ(y − mean)², merged by Chan's rule so that a large offset costs no digits.
    spread: f64,
    /// Of angles, the sums of their cosines and sines.
    resultant: [f64; 2],
    error: f64,
    linear_error: f64,
    /// Dropped samples that came with an interval, and those that it held.
    intervals: f64,
    covered: f64,
}

fn finite(value: f64) -> Option<f64> {
    value.is_finite().then_some(value)
}

impl Score {
    pub fn of(block: &RebuiltBlock) -> Self {
        let truth = &block.truth;
        let squared_error = |estimate: &[f64]| match block.circle {
            None => sum_over(truth, estimate, |truth, estimate| or_zero((truth - estimate).powi(2))),
            Some(_) => {
                sum_over(truth, estimate, |truth, estimate| or_zero(block.error(estimate, truth).powi(2)))
            }
        };
        let known = count_known(truth) as f64;
        let mean = or_zero(sum_over(truth, truth, |truth, _| or_zero(truth)) / known);
        let mut score = Self {
            known,
            kept: count_known(&block.kept) as f64,
            mean,
            spread: sum_over(truth, truth, |truth, _| or_zero((truth - mean).powi(2))),
            error: squared_error(&block.estimate),
            linear_error: block.linear.as_deref().map_or(f64::NAN, squared_error),
            ..Self::default()
        };
        if let Some(circle) = block.circle {
            score.resultant = circle.split(truth).map(|part| part.into_iter().map(or_zero).sum());
        }
        if let Some(deviations) = &block.deviations {
            let is_held = |slot: usize, error: f64| {
                block.kept[slot].is_nan() & (error.abs() <= INTERVAL * deviations[slot])
            };
            let slots = 0..truth.len();
            // Apart, or the remainder of an angle would be computed for every signal.
            let held = match block.circle {
                None => slots.filter(|&slot| is_held(slot, block.estimate[slot] - truth[slot])).count(),
                Some(_) => slots
                    .filter(|&slot| is_held(slot, block.error(block.estimate[slot], truth[slot])))
                    .count(),
            };
            (score.intervals, score.covered) = (known - score.kept, held as f64);
        }
        score
    }

    pub fn add(&mut self, other: &Self) {
        let (shift, share) = (other.mean - self.mean, or_zero(other.known / (self.known + other.known)));
        self.spread += other.spread + shift * shift * self.known * share;
        self.mean += shift * share;
        self.known += other.known;
        self.kept += other.kept;
        self.resultant = [0, 1].map(|part| self.resultant[part] + other.resultant[part]);
        self.error += other.error;
        self.linear_error += other.linear_error;
        self.intervals += other.intervals;
        self.covered += other.covered;
    }

    fn energy(&self) -> f64 {
        self.spread + self.known * self.mean * self.mean
    }

    pub fn normalized_error(&self) -> Option<f64> {
        finite((self.error / self.energy()).sqrt())
    }

    pub fn linear_error(&self) -> Option<f64> {
        finite((self.linear_error / self.energy()).sqrt())
    }

    pub fn centered_error(&self, circle: Option<Circle>) -> Option<f64> {
        // For angles it is the spread of the points on the circle, which does not depend on where north is.
        let spread = circle.map_or(self.spread, |circle| {
            let [cosines, sines] = self.resultant;
            (self.known - (cosines * cosines + sines * sines) / self.known) * circle.radius().powi(2)
        });
        // A constant signal's spread is rounding error, not zero.
        finite((self.error / spread).sqrt()).filter(|_| self.spread > 1e-26 * self.energy())
    }

    pub fn rmse(&self) -> Option<f64> {
        finite((self.error / self.known).sqrt())
    }

    pub fn snr_db(&self) -> Option<f64> {
        finite(10.0 * (self.energy() / self.error).log10())
    }

    pub fn coverage(&self) -> Option<f64> {
        finite(self.covered / self.intervals)
    }
}
