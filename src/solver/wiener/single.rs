//! `wiener`: one channel. The models are learned, tested on held-back samples, and blended with
//! plain interpolation as far as that test favours it.

use super::autoregression::Autoregression;
use super::blend::{Belief, move_toward, rival_weight, variance_factor};
use super::learn::learn;
use super::local::adapt;
use super::posterior::Posterior;
use super::trial::Trial;
use super::whitener::Whitener;
use crate::signal::Kept;
use crate::solver::baseline::{cubic, linear};
use crate::solver::{Estimate, Stop};
use crate::vector::peak;

/// With fewer kept samples there is no spectrum to learn.
const FEWEST_KEPT: usize = 12;

/// Rounds in which the model follows the changes within the block.
const ADAPTATIONS: usize = 2;

/// Trials go on until this many gaps were held back, unless the model is far ahead.
const ENOUGH_GAPS: usize = 300;
const MOST_TRIALS: u64 = 6;

/// An estimate is far ahead of another if it has less than this share of its squared error.
const FAR_AHEAD: f64 = 0.5;

/// The rivals of the model that changes in time.
const STATIONARY: usize = 0;
const LINES: usize = 1;
const SPLINE: usize = 2;

/// One channel's block, rebuilt on its own in units in which its kept samples have mean 0 and peak 1.
pub(super) struct Channel {
    level: f64,
    scale: f64,
    pub kept: Kept,
    pub belief: Belief,
    /// A trial and the answer to it. `None` if no model was learned.
    pub tested: Option<(Trial, Belief)>,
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
        match learnable.then(|| learned(&kept)).flatten() {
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

/// The posterior under the model that changes in time, and the estimates that may do better.
struct Contest {
    belief: Belief,
    rivals: [Vec<f64>; 3],
}

impl Contest {
    /// `posterior` must be conditioned on the stationary `model`.
    fn new(kept: &Kept, model: &Autoregression, posterior: &mut Posterior) -> Option<Self> {
        let rivals = [posterior.mean().to_vec(), linear::interpolate(kept), cubic::interpolate(kept)];
        for _ in 0..ADAPTATIONS {
            posterior.condition(&adapt(model, posterior.ensemble()))?;
        }
        Some(Self {
            belief: Belief { mean: posterior.mean().to_vec(), variances: posterior.variances() },
            rivals,
        })
    }

    fn concede(&mut self, rival: usize, weight: f64) {
        move_toward(&mut self.belief.mean, &self.rivals[rival], weight);
    }
}

/// The final belief, the first trial with its answer, and the rounds taken.
fn learned(kept: &Kept) -> Option<(Belief, (Trial, Belief), usize)> {
    let mut posterior = Posterior::new(kept, linear::interpolate(kept));
    let (model, rounds) = learn(kept, &mut posterior)?;
    let mut real = Contest::new(kept, &model, &mut posterior)?;
    let mut trials = run_trials(kept, &model, &mut posterior)?;

    // The stationary model was fitted to the held-back samples too. Akaike's correction undoes that.
    let optimism = model.order() as f64 / kept.values().len() as f64;
    for (rival, expected, optimism) in
        [(STATIONARY, 0.1, 0.0), (LINES, 0.1, optimism), (SPLINE, 0.0, optimism)]
    {
        if !in_the_running(&trials, rival) {
            continue;
        }
        let answers = trials
            .iter()
            .map(|(trial, contest)| (trial, &contest.belief.mean[..], &contest.rivals[rival][..]));
        let weight = rival_weight(answers, expected, optimism);
        real.concede(rival, weight);
        trials.iter_mut().for_each(|(_, contest)| contest.concede(rival, weight));
    }
    let factor = variance_factor(trials.iter().map(|(trial, contest)| (trial, &contest.belief)));
    real.belief.variances.iter_mut().for_each(|variance| *variance *= factor * (1.0 + 2.0 * optimism));
    let (trial, contest) = trials.swap_remove(0);
    Some((real.belief, (trial, contest.belief), rounds + ADAPTATIONS))
}

/// A rival that is far behind could only add noise. A spline can swing far out in a single gap, so it
/// must also beat straight lines.
fn in_the_running(trials: &[(Trial, Contest)], rival: usize) -> bool {
    let loss = |of: &dyn Fn(&Contest) -> &[f64]| {
        trials.iter().map(|(trial, contest)| trial.loss(of(contest))).sum::<f64>()
    };
    let own = loss(&|contest| &contest.rivals[rival]);
    FAR_AHEAD * own <= loss(&|contest| &contest.belief.mean)
        && (rival != SPLINE || own < loss(&|contest| &contest.rivals[LINES]))
}

fn run_trials(
    kept: &Kept,
    model: &Autoregression,
    posterior: &mut Posterior,
) -> Option<Vec<(Trial, Contest)>> {
    let prior = Whitener::stationary(model, kept.slots());
    let (mut trials, mut gaps) = (Vec::new(), 0);
    for number in 0..MOST_TRIALS {
        let trial = Trial::new(kept, number);
        posterior.restart(&trial.shown, linear::interpolate(&trial.shown));
        posterior.condition(&prior)?;
        let contest = Contest::new(&trial.shown, model, posterior)?;
        gaps += trial.gaps.len();
        let baseline = trial.loss(&contest.rivals[LINES]).min(trial.loss(&contest.rivals[SPLINE]));
        let far_ahead = trial.loss(&contest.belief.mean) < FAR_AHEAD * baseline;
        trials.push((trial, contest));
        if gaps >= ENOUGH_GAPS || (far_ahead && gaps >= ENOUGH_GAPS / 6) {
            break;
        }
    }
    Some(trials)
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
