//! The learned models compete with plain interpolation on held-back samples, and are blended with it
//! as far as it wins.

use super::autoregression::Autoregression;
use super::blend::{Belief, move_toward, rival_weight, variance_factor};
use super::learn::{Learned, learn};
use super::local::adapt;
use super::posterior::Posterior;
use super::trial::Trial;
use super::whitener::Whitener;
use crate::signal::Kept;
use crate::solver::baseline::{cubic, linear};

/// Trials go on until this many gaps were held back, or a sixth of it if the model is far ahead.
const ENOUGH_GAPS: usize = 300;
const MOST_TRIALS: u64 = 12;

/// An estimate is far ahead of another if it has less than this share of its squared error.
const FAR_AHEAD: f64 = 0.5;

/// With fewer kept samples, a model remembers them so well that each trial must learn its own.
const SHORT: usize = 400;

/// With this many kept samples, interpolation and the model start out with equal weights.
const EVEN_ODDS: f64 = 150.0;

/// The weight that the stationary model starts out with.
const STATIONARY_ODDS: f64 = 0.2;

/// The estimates that compete.
const VARYING: usize = 0;
const STATIONARY: usize = 1;
const LINES: usize = 2;
const SPLINE: usize = 3;

/// A trial, and what was made of its shown samples.
pub(super) struct Answer {
    pub trial: Trial,
    pub belief: Belief,
}

/// The final belief, the answer to one trial, and the rounds of learning.
pub(super) fn best_estimate(kept: &Kept) -> Option<(Belief, Answer, usize)> {
    let count = kept.values().len();
    if count == kept.slots() {
        let belief = Belief { mean: kept.values().to_vec(), variances: vec![0.0; count] };
        return Some((belief.clone(), Answer { trial: Trial::new(kept, 0), belief }, 0));
    }
    let mut posterior = Posterior::new(kept, linear::interpolate(kept));
    let Learned { model, rounds } = learn(kept, &mut posterior)?;
    let real = Field::new(kept, &model, &mut posterior)?;
    let mut contest = Contest { real, trials: run_trials(kept, &model, &mut posterior)? };

    // A model that was fitted to the held-back samples too seems better by this share, after Akaike.
    let optimism = if count < SHORT { 0.0 } else { model.order() as f64 / count as f64 };
    contest.blend(VARYING, STATIONARY, STATIONARY_ODDS, 0.0);
    // A spline can swing far out in a single gap, so it takes part only where it beats straight lines.
    if contest.loss(SPLINE) < contest.loss(LINES) {
        contest.blend(LINES, SPLINE, 0.0, 0.0);
    }
    contest.blend(VARYING, LINES, EVEN_ODDS / (EVEN_ODDS + count as f64), optimism);

    let mut answers: Vec<Answer> = contest
        .trials
        .into_iter()
        .map(|(trial, field)| Answer { trial, belief: field.into_belief() })
        .collect();
    let factor = variance_factor(answers.iter().map(|answer| (&answer.trial, &answer.belief)));
    let mut belief = contest.real.into_belief();
    belief.variances.iter_mut().for_each(|variance| *variance *= factor * (1.0 + 2.0 * optimism));
    Some((belief, answers.swap_remove(0), rounds))
}

/// Every estimate of one block, and the variances under the model that changes in time.
struct Field {
    estimates: [Vec<f64>; 4],
    variances: Vec<f64>,
}

impl Field {
    /// `posterior` must be conditioned on the stationary `model`.
    fn new(kept: &Kept, model: &Autoregression, posterior: &mut Posterior) -> Option<Self> {
        let stationary = posterior.mean().to_vec();
        posterior.condition(&adapt(model, kept, posterior.ensemble()))?;
        let estimates =
            [posterior.mean().to_vec(), stationary, linear::interpolate(kept), cubic::interpolate(kept)];
        Some(Self { estimates, variances: posterior.variances() })
    }

    fn into_belief(mut self) -> Belief {
        Belief { mean: std::mem::take(&mut self.estimates[VARYING]), variances: self.variances }
    }
}

struct Contest {
    real: Field,
    trials: Vec<(Trial, Field)>,
}

impl Contest {
    fn loss(&self, estimate: usize) -> f64 {
        self.trials.iter().map(|(trial, field)| trial.loss(&field.estimates[estimate])).sum()
    }

    /// Moves an estimate toward a rival, unless that is so far behind that it could only add noise.
    fn blend(&mut self, estimate: usize, rival: usize, expected: f64, optimism: f64) {
        if self.loss(estimate) < FAR_AHEAD * self.loss(rival) {
            return;
        }
        let answers = (self.trials.iter())
            .map(|(trial, field)| (trial, &field.estimates[estimate][..], &field.estimates[rival][..]));
        let weight = rival_weight(answers, expected, optimism);
        for field in self.trials.iter_mut().map(|(_, field)| field).chain([&mut self.real]) {
            let (earlier, later) = field.estimates.split_at_mut(rival);
            move_toward(&mut earlier[estimate], &later[0], weight);
        }
    }
}

fn run_trials(kept: &Kept, model: &Autoregression, posterior: &mut Posterior) -> Option<Vec<(Trial, Field)>> {
    let prior = Whitener::stationary(model, kept.slots());
    let (mut trials, mut gaps) = (Vec::new(), 0);
    for number in 0..MOST_TRIALS {
        let trial = Trial::new(kept, number);
        posterior.restart(&trial.shown, linear::interpolate(&trial.shown));
        let field = if kept.values().len() < SHORT {
            Field::new(&trial.shown, &learn(&trial.shown, posterior)?.model, posterior)?
        } else {
            posterior.condition(&prior)?;
            Field::new(&trial.shown, model, posterior)?
        };
        gaps += trial.gaps.len();
        let loss = |estimate: usize| trial.loss(&field.estimates[estimate]);
        let far_ahead = loss(VARYING) < FAR_AHEAD * loss(LINES).min(loss(SPLINE));
        trials.push((trial, field));
        if gaps >= if far_ahead { ENOUGH_GAPS / 6 } else { ENOUGH_GAPS } {
            break;
        }
    }
    Some(trials)
}
