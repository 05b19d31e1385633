//! `wiener-joint`: a vector autoregression over the channels, started from each channel's own
//! estimate and blended with it as held-out samples decide.

mod groups;
mod model;
mod window;

use super::blend::{Marginals, alternative_weight, move_toward, variance_factor};
use super::model_averaging::HoldoutFit;
use super::single::ChannelFit;
use crate::parallel;
use crate::signal::Kept;
use crate::solver::{Estimate, Stop};
use window::Windows;

/// The order that first finds how the channels mix, which is slow to learn, and its most rounds.
const FIRST_ORDER: usize = 2;
const MOST_FIRST_ROUNDS: usize = 16;

const HIGHEST_ORDER: usize = 32;

/// The most values in zₜ, and the most that are missing from it on average. Time grows with the square
/// of these, and memory in proportion.
const WIDEST: usize = 168;
const WIDEST_MISSING: f64 = 104.0;

/// The joint estimate must lower ln(loss) by this, over the root of the number of held-out gaps.
const SIGNIFICANCE: f64 = 1.5;

/// A channel needs this many kept samples for each coefficient that predicts it.
const SAMPLES_PER_COEFFICIENT: usize = 8;

pub(super) fn rebuild(blocks: &[Kept]) -> Vec<Estimate> {
    let mut channels: Vec<ChannelFit> = parallel::map(blocks, ChannelFit::rebuild);
    for group in groups::related(&channels) {
        let members: Vec<&ChannelFit> = group.iter().map(|&index| &channels[index]).collect();
        let Some((posteriors, rounds, stop)) = together(&members) else { continue };
        for (index, marginals) in group.into_iter().zip(posteriors) {
            let channel = &mut channels[index];
            (channel.marginals, channel.rounds, channel.stop) =
                (marginals, channel.rounds + rounds, channel.stop.max(stop));
        }
    }
    channels.into_iter().map(ChannelFit::into_estimate).collect()
}

/// Better posteriors for the channels, the rounds taken and why they ended; `None` to leave them as they are.
fn together(channels: &[&ChannelFit]) -> Option<(Vec<Marginals>, usize, Stop)> {
    let holdouts: Vec<HoldoutFit> =
        parallel::map(channels, |channel| channel.holdout()).into_iter().collect::<Option<_>>()?;
    let training: Vec<&Kept> = holdouts.iter().map(|fit| &fit.split.training).collect();
    let alone: Vec<&Marginals> = holdouts.iter().map(|fit| &fit.marginals).collect();
    let mut windows = Windows::new(&training, &alone);
    let (order, rounds, stop) = learn(&mut windows, &holdouts)?;
    let validated = windows.marginals();

    let kept: Vec<&Kept> = channels.iter().map(|channel| &channel.kept).collect();
    windows.reveal(&kept);
    windows.improve(order, true)?;
    let blended = (channels.iter().zip(&holdouts).zip(validated).zip(windows.marginals()))
        .map(|(((channel, holdout), validated), joint)| blend(&channel.marginals, holdout, validated, joint));
    Some((blended.collect(), rounds + 1, stop))
}

/// Expectation–maximisation on the training samples. Returns the last order, the rounds taken and why
/// they ended, and leaves `windows` with variances.
fn learn(windows: &mut Windows, holdouts: &[HoldoutFit]) -> Option<(usize, usize, Stop)> {
    let channels = holdouts.len();
    let samples = holdouts.iter().map(|fit| fit.split.training.values().len()).sum::<usize>() / channels;
    let known = samples as f64 / holdouts[0].split.training.slots() as f64;
    let widest = WIDEST.min((WIDEST_MISSING / (1.0 - known)) as usize);
    let order =
        (samples / (SAMPLES_PER_COEFFICIENT * channels)).clamp(1, HIGHEST_ORDER).min(widest / channels - 1);
    // A round gains less when fewer samples are known.
    let least_gain = 0.1 * known;
    let (mut rounds, mut score, mut stop) = (0, f64::INFINITY, Stop::IterationLimit);
    while rounds < MOST_FIRST_ROUNDS && stop != Stop::Converged {
        rounds += 1;
        windows.improve(FIRST_ORDER.min(order), false)?;
        let before = std::mem::replace(&mut score, log_loss_ratio(holdouts, &windows.marginals()));
        if before - score < least_gain {
            stop = Stop::Converged;
        }
    }
    let later = [(order.div_ceil(2), false), (order, false), (order, true)];
    later.iter().try_for_each(|&(order, with_variances)| windows.improve(order, with_variances))?;
    Some((order, rounds + later.len(), stop))
}

/// The mean over the channels of ln(joint loss / loss alone) on the held-out samples.
fn log_loss_ratio(holdouts: &[HoldoutFit], joint: &[Marginals]) -> f64 {
    let ratio = |(HoldoutFit { split, marginals: alone }, joint): (&HoldoutFit, &Marginals)| {
        ((split.loss(&joint.mean) + f64::MIN_POSITIVE) / (split.loss(&alone.mean) + f64::MIN_POSITIVE)).ln()
    };
    holdouts.iter().zip(joint).map(ratio).sum::<f64>() / holdouts.len() as f64
}

/// Blends the posterior of a channel `alone` with the `joint` one by their hold-out errors, and keeps the
/// first unless the gain is significant. `validated` is the joint posterior from the training samples.
fn blend(alone: &Marginals, holdout: &HoldoutFit, validated: Marginals, joint: Marginals) -> Marginals {
    let (split, single) = (&holdout.split, &holdout.marginals);
    if split.loss(&validated.mean)
        >= split.loss(&single.mean) * (-SIGNIFICANCE / (split.gaps.len() as f64).sqrt()).exp()
    {
        return alone.clone();
    }
    let weight = alternative_weight([(split, &single.mean[..], &validated.mean[..])].into_iter(), 1.0, 0.0);
    let mix = |mut mixed: Marginals, alone: &Marginals| {
        move_toward(&mut mixed.mean, &alone.mean, 1.0 - weight);
        // The joint error is nearly uncorrelated with the difference between the two estimates.
        move_toward(&mut mixed.variances, &alone.variances, (1.0 - weight).powi(2));
        mixed
    };
    let factor = variance_factor([(split, &mix(validated, single))].into_iter());
    let mut marginals = mix(joint, alone);
    marginals.variances.iter_mut().for_each(|variance| *variance *= factor);
    marginals
}
