//! Kriging of a gap from its surroundings: the nearest samples one by one, and those further away as
//! means over ever longer stretches. The cost is thus small however long the series remembers.

use std::ops::Range;

use super::covariance::Covariance;
use crate::signal::series::{PrefixSums, interpolated, known_slots};
use crate::solver::cholesky::Cholesky;
use crate::vector::dot;

/// The means on each side reach at least this far, and at least three gap lengths.
const LEAST_REACH: usize = 48;

/// The samples on each side that count one by one, if they tell anything. More serve only a rhythm.
const FEWEST_SINGLES: usize = 8;

/// How far from a gap of this length the series is looked at, if it is known there.
pub(super) fn reach(length: usize) -> usize {
    (3 * length).max(LEAST_REACH)
}

pub(super) struct Kriging<'a> {
    covariance: &'a Covariance,
    known: Vec<usize>,
    sums: PrefixSums,
    series: &'a [f64],
}

impl<'a> Kriging<'a> {
    pub fn new(covariance: &'a Covariance, series: &'a [f64]) -> Self {
        Self { covariance, known: known_slots(series), sums: PrefixSums::new(series.iter().copied()), series }
    }

    /// The stretches that are observed, the nearest first.
    fn observations(&self, gap: &Range<usize>) -> Vec<Range<usize>> {
        let next = self.known.partition_point(|&slot| slot < gap.start);
        let singles = self
            .covariance
            .order
            .min(FEWEST_SINGLES + if self.covariance.remembers() { gap.len() } else { 0 });
        let mut observations = Vec::new();

        let (mut taken, mut count) = (0, 1);
        while taken < singles + reach(gap.len()) {
            let before = &self.known[next.saturating_sub(taken + count)..next.saturating_sub(taken)];
            let after = self.known.get(next + taken..).unwrap_or_default();
            for slots in
                [before, &after[..count.min(after.len())]].into_iter().filter(|slots| !slots.is_empty())
            {
                observations.push(slots[0]..slots[slots.len() - 1] + 1);
            }
            taken += count;
            count = if taken < singles { 1 } else { (count + 1).max(count * 3 / 2) };
        }
        observations
    }

    /// The conditional mean and variance of each slot of `gap`.
    pub fn predict(&self, gap: &Range<usize>) -> (Vec<f64>, Vec<f64>) {
        let covariance = self.covariance;
        let (mut factor, mut used, mut weights) = (Cholesky::default(), Vec::new(), Vec::new());
        for stretch in self.observations(gap) {
            let own = covariance.between(&stretch, &stretch);
            let count = self.sums.count(&stretch);
            // The mean of the known samples stands for that of the whole stretch, with this error.
            let noise = (covariance.variance() - own) * (1.0 / count as f64 - 1.0 / stretch.len() as f64);
            let rounding = if count == 1 { 0.0 } else { 1e-5 * own };
            let products = used.iter().map(|other| covariance.between(&stretch, other)).collect();
            if factor.push(products, own + 2.0 * noise + rounding, 1e-12 * own) {
                let value = if count == 1 { self.series[stretch.start] } else { self.sums.mean(&stretch) };
                weights.push(value - covariance.level);
                used.push(stretch);
            }
        }
        factor.forward(&mut weights, 0);
        factor.backward(&mut weights);

        let (mut means, mut variances) = (Vec::with_capacity(gap.len()), vec![f64::NAN; gap.len()]);
        let mut products = vec![0.0; used.len()];
        for (index, slot) in gap.clone().enumerate() {
            for (product, stretch) in products.iter_mut().zip(&used) {
                *product = covariance.between(&(slot..slot + 1), stretch);
            }
            means.push(covariance.level + dot(&products, &weights));
            // The variance is smooth away from the edges, and costs far more than the mean.
            let distance = index.min(gap.len() - 1 - index) + 1;
            if distance.is_power_of_two() || index == gap.len() / 2 {
                factor.forward(&mut products, 0);
                let left = covariance.variance() - dot(&products, &products);
                variances[index] = left.max(1e-10 * covariance.variance());
            }
        }
        (means, interpolated(&variances))
    }
}
