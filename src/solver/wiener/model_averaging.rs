//! Model averaging: the learned models and plain interpolation are cross-validated, and blended by their
//! hold-out errors.

use super::autoregression::Autoregression;
use super::blend::{Marginals, alternative_weight, move_toward, variance_factor};
use super::holdout::Holdout;
use super::learn::{Learned, learn, takes_short_cuts};
use super::local::adapt;
use super::posterior::Posterior;
use super::whitener::Whitener;
use crate::signal::Kept;
use crate::solver::baseline::{cubic, linear};
use Candidate::{Lines, Spline, Stationary, Varying};

/// Splits are added until this many gaps were held out, or a sixth of it if the model is far ahead.
const ENOUGH_GAPS: usize = 300;
const MOST_SPLITS: u64 = 12;

/// An estimate is far ahead of another if it has less than this share of its squared error.
const FAR_AHEAD: f64 = 0.5;

/// The kept samples of a long block's excerpt.
const EXCERPT: usize = 512;

/// Splits of the excerpt settle the matter once they have this many gaps, and the model less
/// than this share of the squared error of interpolation.
const SCREENING_GAPS: usize = 25;
const CLEARLY_AHEAD: f64 = 0.95;
const SCREENING_SPLITS: u64 = 4;

/// With fewer kept samples, a model overfits them so much that each split must learn its own.
const SHORT: usize = 400;

/// With this many kept samples, interpolation and the model have equal prior weights.
const EVEN_ODDS: f64 = 150.0;

/// The prior weight of the stationary model.
const STATIONARY_ODDS: f64 = 0.2;

#[derive(Clone, Copy)]
enum Candidate {
    Varying,
    Stationary,
    Lines,
    Spline,
}

type Splits = Vec<(Holdout, Candidates)>;

/// A hold-out split, and the posterior from its training samples.
#[derive(Clone)]
pub(super) struct HoldoutFit {
    pub split: Holdout,
    pub marginals: Marginals,
}

impl HoldoutFit {
    /// One split of the whole block, under the model that was learned from it.
    pub fn new(kept: &Kept, model: &Autoregression) -> Option<Self> {
        let split = Holdout::new(kept, 0);
        let mut posterior = Posterior::new(&split.training);
        posterior.condition(&Whitener::stationary(model, kept.slots()))?;
        Some(Self { marginals: time_varying(&split.training, model, &mut posterior)?, split })
    }
}

/// The calibrated blend of a block.
pub(super) struct Averaged {
    pub marginals: Marginals,
    pub learned: Learned,
    /// A split of the whole block, if one was needed.
    pub holdout: Option<HoldoutFit>,
}

pub(super) fn average(kept: &Kept) -> Option<Averaged> {
    let count = kept.values().len();
    let mut posterior = Posterior::new(kept);
    let learned = learn(kept, &mut posterior)?;
    let model = &learned.model;
    let stationary = posterior.mean().to_vec();
    let varying = time_varying(kept, model, &mut posterior)?;

    // A model that was fitted to the held-out samples too seems better by this share, after Akaike.
    let in_sample_bias = if count < SHORT { 0.0 } else { model.order() as f64 / count as f64 };
    let screened = if takes_short_cuts(kept, model) { screen(kept, model, &mut posterior) } else { None };
    let is_whole = screened.is_none();
    let (mut marginals, splits) = if let Some(splits) = screened {
        (varying, splits)
    } else {
        let real = Candidates::new(kept, varying, stationary);
        let mut validation = CrossValidation { real, splits: splits(kept, model, &mut posterior)? };
        validation.blend(Varying, Stationary, STATIONARY_ODDS, 0.0);
        // A spline can swing far out in a single gap, so it takes part only where it beats straight lines.
        if loss(&validation.splits, Spline) < loss(&validation.splits, Lines) {
            validation.blend(Lines, Spline, 0.0, 0.0);
        }
        validation.blend(Varying, Lines, EVEN_ODDS / (EVEN_ODDS + count as f64), in_sample_bias);
        (validation.real.into_marginals(), validation.splits)
    };
    let fit = |(split, candidates): (Holdout, Candidates)| HoldoutFit {
        split,
        marginals: candidates.into_marginals(),
    };
    let fits: Vec<HoldoutFit> = splits.into_iter().map(fit).collect();
    let factor = variance_factor(fits.iter().map(|fit| (&fit.split, &fit.marginals)));
    // An excerpt may be unlike the rest, so it counts for half, and may only widen the intervals.
    let factor = if is_whole { factor } else { factor.sqrt().max(1.0) };
    marginals.variances.iter_mut().for_each(|variance| *variance *= factor * (1.0 + 2.0 * in_sample_bias));
    Some(Averaged { marginals, learned, holdout: fits.into_iter().next().filter(|_| is_whole) })
}

/// The posterior under the model that changes in time. `posterior` must be conditioned on the stationary one.
fn time_varying(kept: &Kept, model: &Autoregression, posterior: &mut Posterior) -> Option<Marginals> {
    posterior.condition(&adapt(model, kept, posterior.ensemble()))?;
    Some(Marginals { mean: posterior.mean().to_vec(), variances: posterior.variances() })
}

/// Splits of a long block's excerpt, if they show that no blend is needed.
fn screen(kept: &Kept, model: &Autoregression, posterior: &mut Posterior) -> Option<Splits> {
    let (excerpt, mut splits) = (excerpt(kept)?, Splits::new());
    for number in 0..SCREENING_SPLITS {
        let split =
            Some(Holdout::new(&excerpt, number)).filter(|split| split.gaps.len() >= SCREENING_GAPS)?;
        let candidates = Candidates::of_split(&split, model, posterior)?;
        splits.push((split, candidates));
        if is_ahead(&splits, CLEARLY_AHEAD) {
            return Some(splits);
        }
    }
    None
}

/// The middle of a long block.
fn excerpt(kept: &Kept) -> Option<Kept> {
    let count = kept.values().len();
    let ranks = (count - EXCERPT) / 2..(count + EXCERPT) / 2;
    let positions = &kept.positions()[ranks.clone()];
    let shifted: Vec<usize> = positions.iter().map(|slot| slot - positions[0]).collect();
    Kept::new(shifted.last()? + 1, shifted, kept.values()[ranks].to_vec()).ok()
}

fn splits(kept: &Kept, model: &Autoregression, posterior: &mut Posterior) -> Option<Splits> {
    let (mut splits, mut gaps) = (Splits::new(), 0);
    for number in 0..MOST_SPLITS {
        let split = Holdout::new(kept, number);
        let candidates = if kept.values().len() < SHORT {
            posterior.restart(&split.training);
            Candidates::conditioned(&split.training, &learn(&split.training, posterior)?.model, posterior)?
        } else {
            Candidates::of_split(&split, model, posterior)?
        };
        gaps += split.gaps.len();
        splits.push((split, candidates));
        if gaps
            >= if is_ahead(&splits[splits.len() - 1..], FAR_AHEAD) { ENOUGH_GAPS / 6 } else { ENOUGH_GAPS }
        {
            break;
        }
    }
    Some(splits)
}

fn loss(splits: &[(Holdout, Candidates)], candidate: Candidate) -> f64 {
    splits.iter().map(|(split, candidates)| split.loss(candidates.of(candidate))).sum()
}

/// Whether the model has less than this `share` of the squared error of the better interpolation.
fn is_ahead(splits: &[(Holdout, Candidates)], share: f64) -> bool {
    loss(splits, Varying) < share * loss(splits, Lines).min(loss(splits, Spline))
}

/// Each [`Candidate`]'s estimate of one block, and the variances of the first.
struct Candidates {
    estimates: [Vec<f64>; 4],
    variances: Vec<f64>,
}

impl Candidates {
    fn new(kept: &Kept, varying: Marginals, stationary: Vec<f64>) -> Self {
        let estimates = [varying.mean, stationary, linear::interpolate(kept), cubic::interpolate(kept)];
        Self { estimates, variances: varying.variances }
    }

    /// `posterior` must be conditioned on the stationary `model`.
    fn conditioned(kept: &Kept, model: &Autoregression, posterior: &mut Posterior) -> Option<Self> {
        let stationary = posterior.mean().to_vec();
        Some(Self::new(kept, time_varying(kept, model, posterior)?, stationary))
    }

    fn of_split(split: &Holdout, model: &Autoregression, posterior: &mut Posterior) -> Option<Self> {
        posterior.restart(&split.training);
        posterior.condition(&Whitener::stationary(model, split.training.slots()))?;
        Self::conditioned(&split.training, model, posterior)
    }

    fn of(&self, candidate: Candidate) -> &[f64] {
        &self.estimates[candidate as usize]
    }

    fn into_marginals(self) -> Marginals {
        let [mean, ..] = self.estimates;
        Marginals { mean, variances: self.variances }
    }
}

struct CrossValidation {
    real: Candidates,
    splits: Splits,
}

impl CrossValidation {
    /// Moves an estimate toward a later one, unless that is so far behind that it could only add noise.
    fn blend(&mut self, estimate: Candidate, alternative: Candidate, expected: f64, in_sample_bias: f64) {
        if loss(&self.splits, estimate) < FAR_AHEAD * loss(&self.splits, alternative) {
            return;
        }
        let pairs = self
            .splits
            .iter()
            .map(|(split, candidates)| (split, candidates.of(estimate), candidates.of(alternative)));
        let weight = alternative_weight(pairs, expected, in_sample_bias);
        for candidates in self.splits.iter_mut().map(|(_, candidates)| candidates).chain([&mut self.real]) {
            let (earlier, later) = candidates.estimates.split_at_mut(alternative as usize);
            move_toward(&mut earlier[estimate as usize], &later[0], weight);
        }
    }
}
