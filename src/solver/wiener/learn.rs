//! Expectation–maximisation for the stationary model, at rising orders for as long as the likelihood pays.

use super::autoregression::{Autoregression, STRETCH};
use super::posterior::Posterior;
use super::whitener::Whitener;
use crate::signal::Kept;
use crate::solver::Stop;

/// Every block tries the first of the high orders, if it is long enough. With the filter that follows
/// the colour, they fill whole vectors.
const LOW_ORDERS: [usize; 3] = [1, 3, 7];
const HIGH_ORDERS: [usize; 3] = [23, 55, 119];

/// A long block cuts its model down to this order, if the coefficients beyond remove less than this share
/// of the prediction error.
const SHORTENED: usize = 15;
const NEGLIGIBLE: f64 = 0.025;

/// Kept samples for each coefficient: the fewest, and so many that no lower order is worth a try.
const FEWEST: usize = 8;
const PLENTY: usize = 300;

/// With this many kept samples a block is long. Its model is well determined, and short cuts cost little.
const LONG: usize = LOW_ORDERS[2] * PLENTY;

/// The log-likelihood that a coefficient must add.
const PENALTY: f64 = 1.5;

/// Gains in log-likelihood for each kept sample: one that invites a higher order, and one that ends EM.
const PROMISING: f64 = 0.05;
const SETTLED: f64 = 0.008;

/// The gains that end EM in a long block: at the low order, which only prepares the next, and in the first
/// round at a high one.
const PREPARED: f64 = 0.3;
const MARGINAL: f64 = 0.15;

/// A model that leaves less than this share of the prediction error of order 1 is that of a band-limited
/// or tonal signal. There EM is slow and each round counts, so no short cut is taken.
const BAND_LIMITED: f64 = 0.15;

const MOST_ROUNDS: usize = 30;

/// A model and the log-likelihood of the kept samples under it.
struct Fit {
    model: Autoregression,
    likelihood: f64,
    stop: Stop,
}

/// The stationary model of a block.
pub(super) struct Learned {
    pub model: Autoregression,
    pub rounds: usize,
    pub stop: Stop,
}

/// Learns from the kept samples alone. `posterior` is left conditioned on the model, or the one before it.
pub(super) fn learn(kept: &Kept, posterior: &mut Posterior) -> Option<Learned> {
    let count = kept.values().len();
    let mut learner = Learner::new(kept, posterior);
    let (mut best, mut conditioned) = (None::<Fit>, false);
    let skipped = LOW_ORDERS[1..].iter().filter(|&&order| order * PLENTY <= count).count();
    let orders = LOW_ORDERS[skipped..].iter().chain(&HIGH_ORDERS).copied();
    for order in orders.filter(|&order| order == 1 || order * FEWEST <= count) {
        conditioned = false;
        let lower = best.as_ref().map_or(f64::NEG_INFINITY, |best| best.likelihood);
        let Some((fit, is_last)) = learner.converge(order, lower) else { break };
        let gain = best.as_ref().map_or(f64::INFINITY, |best| {
            fit.likelihood - best.likelihood - PENALTY * (fit.model.order() - best.model.order()) as f64
        });
        if gain > 0.0 {
            (best, conditioned) = (Some(fit), is_last);
        }
        if HIGH_ORDERS.contains(&order) && gain < PROMISING * count as f64 {
            break;
        }
    }
    let Fit { mut model, stop, .. } = best?;
    if !conditioned {
        learner.posterior.condition(&Whitener::stationary(&model, kept.slots()))?;
    }
    if takes_short_cuts(kept, &model) {
        model = learner.finish(model)?;
    }
    Some(Learned { model, rounds: learner.rounds, stop })
}

/// Whether the block is long, and not band-limited.
pub(super) fn takes_short_cuts(kept: &Kept, model: &Autoregression) -> bool {
    kept.values().len() >= LONG && model.opening_precision(1) > BAND_LIMITED
}

struct Learner<'a> {
    kept: &'a Kept,
    posterior: &'a mut Posterior,
    /// 1 for each stretch near a kept sample. The inside of an outage tells nothing and would only slow EM.
    weights: Vec<f64>,
    rounds: usize,
    /// At one order.
    most_rounds: usize,
}

impl<'a> Learner<'a> {
    fn new(kept: &'a Kept, posterior: &'a mut Posterior) -> Self {
        let mut weights = vec![1e-9; kept.slots().div_ceil(STRETCH)];
        kept.positions().iter().for_each(|slot| weights[slot / STRETCH] = 1.0);
        Self { kept, posterior, weights, rounds: 0, most_rounds: MOST_ROUNDS }
    }

    /// The next model, with full momentum. An M-step costs far less than a whole round.
    fn refitted(&self, model: &Autoregression) -> Autoregression {
        Autoregression::fit(self.posterior.ensemble(), &self.weights, model.order()).beyond(model, 1.0)
    }

    /// Drops the last coefficients if they are negligible. If not, they get another round, since they are
    /// the slowest to be learned.
    fn finish(&mut self, model: Autoregression) -> Option<Autoregression> {
        let (refitted, order) = (self.refitted(&model), SHORTENED.min(model.order()));
        if 1.0 - refitted.opening_precision(order) < NEGLIGIBLE {
            return Some(refitted.truncated(order));
        }
        self.rounds += 1;
        self.posterior.condition(&Whitener::stationary(&refitted, self.kept.slots()))?;
        Some(self.refitted(&refitted))
    }

    /// EM at one order, with Nesterov's momentum. Returns the best fit, and whether it was the last.
    /// `lower` is the likelihood at the order before.
    fn converge(&mut self, order: usize, lower: f64) -> Option<(Fit, bool)> {
        let (slots, count) = (self.kept.slots(), self.kept.values().len() as f64);
        // A round gains less when fewer samples are known.
        let share = count / slots as f64;
        let mut best: Option<Fit> = None;
        let mut previous: Option<Autoregression> = None;
        for round in 0..self.most_rounds {
            self.rounds += 1;
            let fitted = Autoregression::fit(self.posterior.ensemble(), &self.weights, order);
            let momentum = round as f64 / (round + 1) as f64;
            let model =
                previous.map_or_else(|| fitted.clone(), |previous| fitted.beyond(&previous, momentum));
            previous = Some(fitted);
            let likelihood =
                self.posterior.condition(&Whitener::stationary(&model, slots)).unwrap_or(f64::NEG_INFINITY);
            let before = best.as_ref().map_or(f64::NEG_INFINITY, |best| best.likelihood);
            if likelihood <= before {
                return Some((best?, false));
            }
            let is_long = takes_short_cuts(self.kept, &model);
            let fit = Fit { model, likelihood, stop: Stop::Converged };
            let (gain, least) = match round {
                _ if is_long && LOW_ORDERS.contains(&order) => (likelihood - before, PREPARED),
                0 if is_long => (likelihood - lower, MARGINAL),
                _ => (likelihood - before, SETTLED),
            };
            if gain < least * count * share {
                return Some((fit, true));
            }
            best = Some(fit);
        }
        Some((Fit { stop: Stop::IterationLimit, ..best? }, true))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn running_out_of_rounds_is_not_called_converged() {
        let sample =
            |slot: usize| if slot * slot % 7 < 2 { (0.01 * (slot * slot) as f64).sin() } else { f64::NAN };
        let kept = Kept::from_samples(&(0..300).map(sample).collect::<Vec<_>>());
        for (most_rounds, stop) in [(1, Stop::IterationLimit), (MOST_ROUNDS, Stop::Converged)] {
            let mut posterior = Posterior::new(&kept);
            let mut learner = Learner { most_rounds, ..Learner::new(&kept, &mut posterior) };
            assert_eq!(learner.converge(3, f64::NEG_INFINITY).unwrap().0.stop, stop);
        }
    }
}
