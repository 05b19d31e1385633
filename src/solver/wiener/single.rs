//! `wiener`: one channel.

use super::blend::Belief;
use super::contest::{Answer, best_estimate};
use crate::signal::Kept;
use crate::solver::baseline::linear;
use crate::solver::{Estimate, Stop};
use crate::vector::peak;

/// With fewer kept samples there is no spectrum to learn.
const FEWEST_KEPT: usize = 12;

/// One channel's block, rebuilt on its own in units in which its kept samples have mean 0 and peak 1.
pub(super) struct Channel {
    level: f64,
    scale: f64,
    pub kept: Kept,
    pub belief: Belief,
    /// A trial and the answer to it. `None` if no model was learned.
    pub tested: Option<Answer>,
    pub rounds: usize,
}

impl Channel {
    pub fn rebuild(original: &Kept) -> Self {
        let values = original.values();
        // Summing differences leaves a constant signal exactly zero.
        let level =
            values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / values.len() as f64;
        let centred = original.with_values(values.iter().map(|value| value - level).collect());
        let scale = peak(centred.values());
        let kept = if scale > 0.0 { centred.divided_by(scale) } else { centred };
        let learnable = scale > 0.0 && values.len() >= FEWEST_KEPT;
        match learnable.then(|| best_estimate(&kept)).flatten() {
            Some((belief, tested, rounds)) => {
                Self { level, scale, kept, belief, tested: Some(tested), rounds }
            }
            None => Self { level, scale, belief: random_walk(&kept), kept, tested: None, rounds: 0 },
        }
    }

    pub fn into_estimate(self) -> Estimate {
        let samples = self.belief.mean.iter().map(|value| self.level + self.scale * value).collect();
        let stop = if self.rounds == 0 { Stop::Direct } else { Stop::Converged };
        let deviations = self.belief.variances.iter().map(|variance| self.scale * variance.sqrt()).collect();
        Estimate { deviations: Some(deviations), ..Estimate::new(samples, self.rounds, stop) }
    }
}

/// Straight lines, which are the posterior mean of a random walk, with that walk's variances.
fn random_walk(kept: &Kept) -> Belief {
    let (positions, values) = (kept.positions(), kept.values());
    let steps = positions.windows(2).zip(values.windows(2));
    let rate = steps.map(|(at, pair)| (pair[1] - pair[0]).powi(2) / (at[1] - at[0]) as f64).sum::<f64>()
        / (values.len() - 1).max(1) as f64;
    let variance = |slot: usize| {
        let next = positions.partition_point(|&position| position < slot);
        let neighbours = &positions[next.saturating_sub(1)..positions.len().min(next + 1)];
        rate / neighbours.iter().map(|position| (position.abs_diff(slot) as f64).recip()).sum::<f64>()
    };
    Belief { mean: linear::interpolate(kept), variances: (0..kept.slots()).map(variance).collect() }
}
