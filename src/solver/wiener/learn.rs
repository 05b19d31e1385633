//! Expectation–maximisation for the stationary model, at rising orders for as long as they pay.

use super::autoregression::{Autoregression, STRETCH};
use super::posterior::Posterior;
use super::whitener::Whitener;
use crate::signal::Kept;

/// Every block tries the first of the high orders, if it is long enough. With the filter that follows
/// the colour, they fill whole vectors.
const LOW_ORDERS: [usize; 3] = [1, 3, 7];
const HIGH_ORDERS: [usize; 3] = [23, 55, 119];

/// Kept samples for each coefficient: the fewest, and so many that no lower order is worth a try.
const FEWEST: usize = 8;
const PLENTY: usize = 300;

/// The log-likelihood that a coefficient must add.
const PRICE: f64 = 1.5;

/// Gains in log-likelihood for each kept sample: one that invites a higher order, and one that ends EM.
const PROMISING: f64 = 0.05;
const SETTLED: f64 = 0.008;

const MOST_ROUNDS: usize = 30;

/// A model and the log-likelihood of the kept samples under it.
struct Fit {
    model: Autoregression,
    likelihood: f64,
}

/// The stationary model of a block.
pub(super) struct Learned {
    pub model: Autoregression,
    pub rounds: usize,
}

/// Learns from the kept samples alone. `posterior` is left conditioned on the model.
pub(super) fn learn(kept: &Kept, posterior: &mut Posterior) -> Option<Learned> {
    let count = kept.values().len();
    let weights = stretch_weights(kept);
    let skipped = LOW_ORDERS[1..].iter().filter(|&&order| order * PLENTY <= count).count();
    let orders = LOW_ORDERS[skipped..].iter().chain(&HIGH_ORDERS).copied();
    let (mut best, mut rounds, mut conditioned) = (None::<Fit>, 0, false);
    for order in orders.filter(|&order| order == 1 || order * FEWEST <= count) {
        conditioned = false;
        let Some((fit, last)) = converge(posterior, &weights, order, count, &mut rounds) else { break };
        let gain = best.as_ref().map_or(f64::INFINITY, |best| {
            fit.likelihood - best.likelihood - PRICE * (order - best.model.order()) as f64
        });
        if gain > 0.0 {
            (best, conditioned) = (Some(fit), last);
        }
        if HIGH_ORDERS.contains(&order) && gain < PROMISING * count as f64 {
            break;
        }
    }
    let model = best?.model;
    if !conditioned {
        posterior.condition(&Whitener::stationary(&model, kept.slots()))?;
    }
    Some(Learned { model, rounds })
}

/// 1 for each stretch near a kept sample. The inside of an outage tells nothing and would only slow EM.
fn stretch_weights(kept: &Kept) -> Vec<f64> {
    let mut weights = vec![1e-9; kept.slots().div_ceil(STRETCH)];
    kept.positions().iter().for_each(|slot| weights[slot / STRETCH] = 1.0);
    weights
}

/// EM at one order, with Nesterov's momentum. Returns the best fit, and whether it was the last.
fn converge(
    posterior: &mut Posterior,
    weights: &[f64],
    order: usize,
    count: usize,
    rounds: &mut usize,
) -> Option<(Fit, bool)> {
    let slots = posterior.mean().len();
    let mut best: Option<Fit> = None;
    let mut previous: Option<Autoregression> = None;
    for round in 0..MOST_ROUNDS {
        *rounds += 1;
        let fitted = Autoregression::fit(posterior.ensemble(), weights, order);
        let momentum = round as f64 / (round + 1) as f64;
        let model = previous.map_or_else(|| fitted.clone(), |previous| fitted.beyond(&previous, momentum));
        previous = Some(fitted);
        let likelihood =
            posterior.condition(&Whitener::stationary(&model, slots)).unwrap_or(f64::NEG_INFINITY);
        let before = best.as_ref().map_or(f64::NEG_INFINITY, |best| best.likelihood);
        if likelihood <= before {
            return Some((best?, false));
        }
        best = Some(Fit { model, likelihood });
        // A round gains less when fewer samples are known.
        if likelihood - before < SETTLED * count as f64 * (count as f64 / slots as f64) {
            break;
        }
    }
    Some((best?, true))
}
