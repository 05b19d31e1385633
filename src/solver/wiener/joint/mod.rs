//! `wiener-joint`: a vector autoregression over the channels, started from each channel's own
//! estimate and blended with it as held-back samples decide.

mod groups;
mod model;
mod window;

use rayon::prelude::*;

use super::blend::{Belief, move_toward, rival_weight, variance_factor};
use super::contest::Answer;
use super::single::Channel;
use crate::signal::Kept;
use crate::solver::Estimate;
use window::Windows;

/// The order that first finds how the channels mix, which is slow to learn, and its most rounds.
const FIRST_ORDER: usize = 2;
const MOST_FIRST_ROUNDS: usize = 16;

const HIGHEST_ORDER: usize = 32;

/// The most values in zₜ, and the most that are missing from it on average. Time grows with the square
/// of these, and memory in proportion.
const WIDEST: usize = 168;
const WIDEST_MISSING: f64 = 104.0;

/// The joint estimate must lower ln(loss) by this, over the root of the number of held-back gaps.
const LUCK: f64 = 1.5;

/// A channel needs this many kept samples for each coefficient that predicts it.
const SAMPLES_PER_COEFFICIENT: usize = 8;

pub(super) fn rebuild(blocks: &[Kept]) -> Vec<Estimate> {
    let mut channels: Vec<Channel> = blocks.par_iter().map(Channel::rebuild).collect();
    for group in groups::related(&channels) {
        let members: Vec<&Channel> = group.iter().map(|&index| &channels[index]).collect();
        let Some((beliefs, rounds)) = together(&members) else { continue };
        for (index, belief) in group.into_iter().zip(beliefs) {
            channels[index].belief = belief;
            channels[index].rounds += rounds;
        }
    }
    channels.into_iter().map(Channel::into_estimate).collect()
}

/// Better beliefs for the channels and the rounds taken, or `None` to leave them as they are.
fn together(channels: &[&Channel]) -> Option<(Vec<Belief>, usize)> {
    let tested: Vec<&Answer> =
        channels.iter().map(|channel| channel.tested.as_ref()).collect::<Option<_>>()?;
    let shown: Vec<&Kept> = tested.iter().map(|answer| &answer.trial.shown).collect();
    let alone: Vec<&Belief> = tested.iter().map(|answer| &answer.belief).collect();
    let mut windows = Windows::new(&shown, &alone);
    let (order, rounds) = learn(&mut windows, &tested)?;
    let answers = windows.beliefs();

    let kept: Vec<&Kept> = channels.iter().map(|channel| &channel.kept).collect();
    windows.reveal(&kept);
    windows.improve(order, true)?;
    let beliefs = (channels.iter().zip(tested).zip(answers).zip(windows.beliefs()))
        .map(|(((channel, tested), answer), joint)| blend(&channel.belief, tested, answer, joint));
    Some((beliefs.collect(), rounds + 1))
}

/// Expectation–maximisation on the shown samples. Returns the last order and the rounds taken, and
/// leaves `windows` with variances.
fn learn(windows: &mut Windows, tested: &[&Answer]) -> Option<(usize, usize)> {
    let samples = tested.iter().map(|answer| answer.trial.shown.values().len()).sum::<usize>() / tested.len();
    let known = samples as f64 / tested[0].trial.shown.slots() as f64;
    let widest = WIDEST.min((WIDEST_MISSING / (1.0 - known)) as usize);
    let order = (samples / (SAMPLES_PER_COEFFICIENT * tested.len()))
        .clamp(1, HIGHEST_ORDER)
        .min(widest / tested.len() - 1);
    // A round gains less when fewer samples are known.
    let least_gain = 0.1 * known;
    let (mut rounds, mut score) = (0, f64::INFINITY);
    while rounds < MOST_FIRST_ROUNDS {
        rounds += 1;
        windows.improve(FIRST_ORDER.min(order), false)?;
        let before = std::mem::replace(&mut score, log_loss_ratio(tested, &windows.beliefs()));
        if before - score < least_gain {
            break;
        }
    }
    let later = [(order.div_ceil(2), false), (order, false), (order, true)];
    later.iter().try_for_each(|&(order, with_variances)| windows.improve(order, with_variances))?;
    Some((order, rounds + later.len()))
}

/// The mean over the channels of ln(joint loss / loss alone) on the held-back samples.
fn log_loss_ratio(tested: &[&Answer], answers: &[Belief]) -> f64 {
    let ratio = |(Answer { trial, belief: alone }, joint): (&Answer, &Belief)| {
        ((trial.loss(&joint.mean) + f64::MIN_POSITIVE) / (trial.loss(&alone.mean) + f64::MIN_POSITIVE)).ln()
    };
    tested.iter().copied().zip(answers).map(ratio).sum::<f64>() / tested.len() as f64
}

/// Moves a channel's own belief toward the `joint` one, as far as the joint `answer` to its trial earns.
fn blend(alone: &Belief, Answer { trial, belief: tried }: &Answer, answer: Belief, joint: Belief) -> Belief {
    if trial.loss(&answer.mean) >= trial.loss(&tried.mean) * (-LUCK / (trial.gaps.len() as f64).sqrt()).exp()
    {
        return alone.clone();
    }
    let weight = rival_weight([(trial, &tried.mean[..], &answer.mean[..])].into_iter(), 1.0, 0.0);
    let mix = |mut mixed: Belief, alone: &Belief| {
        move_toward(&mut mixed.mean, &alone.mean, 1.0 - weight);
        // The joint error is nearly uncorrelated with the difference between the two estimates.
        move_toward(&mut mixed.variances, &alone.variances, (1.0 - weight).powi(2));
        mixed
    };
    let factor = variance_factor([(trial, &mix(answer, tried))].into_iter());
    let mut belief = mix(joint, alone);
    belief.variances.iter_mut().for_each(|variance| *variance *= factor);
    belief
}
