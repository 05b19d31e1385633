//! Expectation–maximisation for the stationary model, at rising orders for as long as they pay.

use super::autoregression::{Autoregression, STRETCH};
use super::posterior::Posterior;
use super::whitener::Whitener;
use crate::signal::Kept;

const ORDERS: [usize; 6] = [1, 3, 8, 24, 64, 128];

/// A model and the log-likelihood of the kept samples under it.
#[derive(Clone)]
struct Fit {
    model: Autoregression,
    likelihood: f64,
}

/// The model of the kept samples and the rounds that it took. `posterior` is left conditioned on it.
pub(super) fn learn(kept: &Kept, posterior: &mut Posterior) -> Option<(Autoregression, usize)> {
    let count = kept.values().len() as f64;
    let weights = stretch_weights(kept);
    let mut rounds = 0;
    let mut best: Option<Fit> = None;
    for order in ORDERS.into_iter().filter(|&order| order == 1 || 8 * order <= kept.values().len()) {
        let Some(fit) = converge(posterior, &weights, order, count, &mut rounds) else { break };
        let gain = best.as_ref().map_or(f64::INFINITY, |best| {
            fit.likelihood - best.likelihood - 1.5 * (order - best.model.order()) as f64
        });
        if gain > 0.0 {
            best = Some(fit);
        }
        if order >= 24 && gain < 0.05 * count {
            break;
        }
    }
    let model = best?.model;
    posterior.condition(&Whitener::stationary(&model, kept.slots()))?;
    Some((model, rounds))
}

/// 1 for each stretch near a kept sample. The inside of an outage tells nothing and would only slow EM.
pub(super) fn stretch_weights(kept: &Kept) -> Vec<f64> {
    let mut weights = vec![1e-9; kept.slots().div_ceil(STRETCH)];
    kept.positions().iter().for_each(|slot| weights[slot / STRETCH] = 1.0);
    weights
}

/// EM at one order, with Nesterov's momentum, which restarts when the likelihood falls.
fn converge(
    posterior: &mut Posterior,
    weights: &[f64],
    order: usize,
    count: f64,
    rounds: &mut usize,
) -> Option<Fit> {
    let slots = posterior.mean().len();
    let mut best: Option<Fit> = None;
    let mut previous: Option<Autoregression> = None;
    let mut streak = 0.0;
    for _ in 0..if order == 1 { 2 } else { 30 } {
        *rounds += 1;
        let fitted = Autoregression::fit(posterior.ensemble(), weights, order);
        let momentum = streak / (streak + 1.0);
        let model = previous.map_or_else(|| fitted.clone(), |previous| fitted.beyond(&previous, momentum));
        previous = Some(fitted);
        let Some(likelihood) = posterior.condition(&Whitener::stationary(&model, slots)) else { break };
        let gain = best.as_ref().map_or(f64::INFINITY, |best| likelihood - best.likelihood);
        if gain > 0.0 {
            best = Some(Fit { model, likelihood });
        }
        if gain < 0.002 * count {
            break;
        }
        streak += 1.0;
    }
    best
}
