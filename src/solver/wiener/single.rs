//! `wiener`: one channel.

use super::autoregression::Autoregression;
use super::blend::Marginals;
use super::holdout::Holdout;
use super::model_averaging::{Averaged, HoldoutFit, average};
use crate::signal::Kept;
use crate::solver::baseline::linear;
use crate::solver::{Estimate, Stop};
use crate::vector::peak;

/// With fewer kept samples there is no spectrum to learn.
const FEWEST_KEPT: usize = 12;

/// One channel's block, rebuilt on its own in units in which its kept samples have mean 0 and peak 1.
pub(super) struct ChannelFit {
    level: f64,
    scale: f64,
    pub kept: Kept,
    pub marginals: Marginals,
    /// `None` if nothing is missing, or nothing could be learned.
    model: Option<Autoregression>,
    holdout: Option<HoldoutFit>,
    pub rounds: usize,
    pub stop: Stop,
}

impl ChannelFit {
    pub fn rebuild(original: &Kept) -> Self {
        let values = original.values();
        // Summing differences leaves a constant signal exactly zero.
        let level =
            values[0] + values.iter().map(|value| value - values[0]).sum::<f64>() / values.len() as f64;
        let centred = original.with_values(values.iter().map(|value| value - level).collect());
        let scale = peak(centred.values());
        let kept = if scale > 0.0 { centred.divided_by(scale) } else { centred };
        let learnable = scale > 0.0 && (FEWEST_KEPT..kept.slots()).contains(&values.len());
        let (marginals, model, holdout, rounds, stop) = match learnable.then(|| average(&kept)).flatten() {
            Some(Averaged { marginals, learned, holdout }) => {
                (marginals, Some(learned.model), holdout, learned.rounds, learned.stop)
            }
            None => (random_walk(&kept), None, None, 0, Stop::Direct),
        };
        Self { level, scale, kept, marginals, model, holdout, rounds, stop }
    }

    pub fn is_complete(&self) -> bool {
        self.kept.values().len() == self.kept.slots()
    }

    /// Whether it can take part in a joint model.
    pub fn is_modelled(&self) -> bool {
        self.model.is_some() || (self.is_complete() && self.scale > 0.0 && self.kept.slots() >= FEWEST_KEPT)
    }

    /// A split of the whole block. `None` if rounding defeats it.
    pub fn holdout(&self) -> Option<HoldoutFit> {
        match &self.model {
            Some(model) => self.holdout.clone().or_else(|| HoldoutFit::new(&self.kept, model)),
            None => {
                Some(HoldoutFit { split: Holdout::new(&self.kept, 0), marginals: self.marginals.clone() })
            }
        }
    }

    pub fn into_estimate(self) -> Estimate {
        let samples = self.marginals.mean.iter().map(|value| self.level + self.scale * value).collect();
        let deviations =
            self.marginals.variances.iter().map(|variance| self.scale * variance.sqrt()).collect();
        Estimate { deviations: Some(deviations), ..Estimate::new(samples, self.rounds, self.stop) }
    }
}

/// Straight lines, which are the posterior mean of a random walk, with that walk's variances.
fn random_walk(kept: &Kept) -> Marginals {
    let (positions, values) = (kept.positions(), kept.values());
    if values.len() == kept.slots() {
        return Marginals { mean: values.to_vec(), variances: vec![0.0; values.len()] };
    }
    let steps = positions.windows(2).zip(values.windows(2));
    let rate = steps.map(|(at, pair)| (pair[1] - pair[0]).powi(2) / (at[1] - at[0]) as f64).sum::<f64>()
        / (values.len() - 1).max(1) as f64;
    let variance = |slot: usize| {
        let next = positions.partition_point(|&position| position < slot);
        let neighbours = &positions[next.saturating_sub(1)..positions.len().min(next + 1)];
        rate / neighbours.iter().map(|position| (position.abs_diff(slot) as f64).recip()).sum::<f64>()
    };
    Marginals { mean: linear::interpolate(kept), variances: (0..kept.slots()).map(variance).collect() }
}
