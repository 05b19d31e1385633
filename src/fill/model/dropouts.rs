//! Dropouts in sound: `janssen` around each, with its variances calibrated on copies hidden nearby.
//!
//! Its own members range from short to long memories and are weighted by their errors, so the other
//! estimators of `auto` would add nothing but time.

use std::ops::Range;

use super::auto::AUDIO_HZ;
use super::report::{Consumer, FilledSpan, Tally};
use super::request::Task;
use crate::Result;
use crate::fill::{ChannelGaps, GapStatus};
use crate::parallel;
use crate::pipeline::blocks::within;
use crate::pipeline::ordered::in_order;
use crate::progress::Tracker;
use crate::solver::INTERVAL;
use crate::solver::janssen::{self, CLUSTER, Effort, GapEstimate, LONGEST_GAP};
use crate::sort::SortByNumber;

/// The copies that are hidden in a channel: so many for each cluster of gaps, up to a total.
const COPIES_EACH: usize = 12;
const MOST_COPIES: usize = 40;

/// A copy lies a multiple of its length and this many slots from its original, at one of so many places.
const SPACING: usize = 601;
const PLACES: usize = 24;

/// Gaps of one channel that are estimated together.
type Cluster = Vec<Range<usize>>;

/// The mean squares in one hidden copy, and its errors in units of their standard deviations.
struct Trial {
    error: f64,
    linear_error: f64,
    variance: f64,
    scores: Vec<f64>,
}

struct Channel<'a> {
    task: &'a Task<'a>,
    gaps: &'a ChannelGaps,
    length: usize,
}

/// Takes the dropouts of sound from `targets`, and fills them.
pub(super) fn fill(
    task: &Task<'_>,
    targets: &mut [ChannelGaps],
    tracker: &Tracker<'_>,
    consume: Consumer<'_>,
    tallies: &mut [Tally],
) -> Result<()> {
    for ((target, gaps), tally) in targets.iter_mut().zip(task.channels).zip(tallies) {
        let channel = &task.source.recording().channels[target.channel];
        let is_sound = channel.rate_hz.is_some_and(|rate| rate >= AUDIO_HZ)
            && target.circle.is_none()
            && target.kind.step.is_none();
        if is_sound && !task.draw && task.references.is_empty() {
            let clusters = take_dropouts(target, channel.samples);
            if !clusters.is_empty() {
                Channel { task, gaps, length: channel.samples }.fill(&clusters, tracker, consume, tally)?;
            }
        }
    }
    Ok(())
}

/// The gaps that are due, have two sides and are within the models' memory. They are due no longer.
fn take_dropouts(target: &mut ChannelGaps, length: usize) -> Vec<Cluster> {
    let mut clusters: Vec<Cluster> = Vec::new();
    for gap in target.gaps.iter_mut().filter(|gap| gap.status == GapStatus::Filled) {
        let slots = gap.slots.clone();
        if slots.start > 0 && slots.end < length && slots.len() <= LONGEST_GAP {
            gap.status = GapStatus::NotChosen;
            match clusters.last_mut() {
                Some(last) if slots.end <= last[0].start + CLUSTER => last.push(slots),
                _ => clusters.push(vec![slots]),
            }
        }
    }
    clusters
}

fn extent(cluster: &[Range<usize>]) -> Range<usize> {
    cluster[0].start..cluster[cluster.len() - 1].end
}

fn mean_square(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.map(|value| value * value).sum::<f64>() / count
}

/// The multiple of a standard deviation that held 95% of the errors, each copy counting alike. Errors come
/// in bursts, at onsets, so the quantile is raised as in conformal prediction.
fn multiple(trials: &[Trial]) -> f64 {
    let informative: Vec<&Trial> = trials.iter().filter(|trial| trial.variance > 0.0).collect();
    let weighted = |trial: &&Trial| {
        trial.scores.iter().map(|&score| (score, 1.0 / trial.scores.len() as f64)).collect::<Vec<_>>()
    };
    let mut scores: Vec<(f64, f64)> = informative.iter().flat_map(weighted).collect();
    scores.sort_by_number(|score| -score.0);
    let mut beyond = (0.05 * informative.len() as f64 - 0.25).max(0.1);
    let reached = scores.into_iter().find(|(_, weight)| {
        beyond -= weight;
        beyond < 0.0
    });
    reached.map_or(INTERVAL, |(score, _)| score)
}

impl Channel<'_> {
    fn fill(
        &self,
        clusters: &[Cluster],
        tracker: &Tracker<'_>,
        consume: Consumer<'_>,
        tally: &mut Tally,
    ) -> Result<()> {
        let count = (COPIES_EACH * clusters.len()).min(MOST_COPIES);
        tracker.start("filling dropouts", count + clusters.len())?;
        let trial = |number: usize| {
            tracker.advance(1)?;
            let cluster = &clusters[number * clusters.len() / count];
            self.trial(&cluster[number % cluster.len()], number)
        };
        let trials: Vec<Option<Trial>> = parallel::try_map(0..count, trial)?;
        let trials: Vec<Trial> = trials.into_iter().flatten().collect();
        let multiple = multiple(&trials);
        let sum = |term: fn(&Trial) -> f64| trials.iter().map(term).sum::<f64>();
        let [over_variance, linear_over_variance] =
            [sum(|trial| trial.error), sum(|trial| trial.linear_error)]
                .map(|error| error / sum(|trial| trial.variance));

        let estimate = |cluster: &Cluster| {
            let slots = extent(cluster);
            let (span, samples) = self.around(&slots, Effort::Full)?;
            let partner = self.partner(&samples, &span, &slots, 0)?;
            let estimate = janssen::interpolate(
                &samples,
                partner.as_deref().as_slice(),
                within(&slots, &span),
                Effort::Full,
            );
            Ok((cluster.clone(), estimate, self.task.source.read(self.gaps.channel, slots)?))
        };
        in_order(clusters.iter(), estimate, |(cluster, GapEstimate { values, deviations }, originals)| {
            tracker.advance(1)?;
            let slots = extent(&cluster);
            let mut span = FilledSpan::empty(self.gaps.channel, slots.clone());
            for gap in cluster {
                let places = within(&gap, &slots);
                for at in places.clone() {
                    span.set(
                        at,
                        self.gaps,
                        originals[at],
                        [values[at], values[at], multiple * deviations[at]],
                    );
                }
                let variance = mean_square(deviations[places].iter().copied());
                let errors = over_variance
                    .is_finite()
                    .then_some((over_variance * variance, linear_over_variance * variance));
                tally.add(gap.len(), errors, [("janssen", 1.0)]);
                tally.parts.extend(errors.map(|(error, _)| (gap.clone(), gap.len() as f64, error)));
            }
            consume(span)
        })
    }

    fn read(&self, channel: &ChannelGaps, span: &Range<usize>) -> Result<Vec<f64>> {
        Ok(channel.trusted(span.start, self.task.source.read(channel.channel, span.clone())?))
    }

    /// `slots` with their context, and the samples there.
    fn around(&self, slots: &Range<usize>, effort: Effort) -> Result<(Range<usize>, Vec<f64>)> {
        let reach = janssen::context(slots.len(), effort);
        let span = slots.start.saturating_sub(reach)..self.length.min(slots.end + reach);
        Ok((span.clone(), self.read(self.gaps, &span)?))
    }

    /// The channel most like `samples` among those that are intact in `gap`, or in the real gap that lies
    /// `shift` slots before it.
    fn partner(
        &self,
        samples: &[f64],
        span: &Range<usize>,
        gap: &Range<usize>,
        shift: isize,
    ) -> Result<Option<Vec<f64>>> {
        let real = gap.start.saturating_add_signed(-shift)..gap.end.saturating_add_signed(-shift);
        let others = self.task.partners(self.gaps).filter(|other| other.touching(&real).is_empty());
        let others: Vec<Vec<f64>> = others.map(|other| self.read(other, span)).collect::<Result<_>>()?;
        let likeness = |other: &Vec<f64>| janssen::likeness(samples, other);
        Ok(others.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))))
    }

    /// Hides a copy of `gap` at the first free place from the `number`-th on, if there is one.
    fn trial(&self, gap: &Range<usize>, number: usize) -> Result<Option<Trial>> {
        for place in (number..number + PLACES).map(|place| place % PLACES) {
            let shift =
                ((1 + place / 2) * (gap.len() + SPACING)) as isize * if place % 2 == 0 { 1 } else { -1 };
            let start = gap.start.saturating_add_signed(shift);
            if start == 0 || start + gap.len() >= self.length {
                continue;
            }
            let copy = start..start + gap.len();
            let (span, mut samples) = self.around(&copy, Effort::Quick)?;
            let hidden = within(&copy, &span);
            let truth = samples[hidden.start - 1..=hidden.end].to_vec();
            if truth.iter().any(|sample| sample.is_nan()) {
                continue;
            }
            samples[hidden.clone()].fill(f64::NAN);
            let partner = self.partner(&samples, &span, &copy, shift)?;
            let estimate =
                janssen::interpolate(&samples, partner.as_deref().as_slice(), hidden, Effort::Quick);
            let errors = || estimate.values.iter().zip(&truth[1..]).map(|(value, truth)| value - truth);
            let line =
                |at: usize| truth[0] + (truth[gap.len() + 1] - truth[0]) * at as f64 / (gap.len() + 1) as f64;
            let scores =
                errors().zip(&estimate.deviations).map(|(error, deviation)| (error / deviation).abs());
            return Ok(Some(Trial {
                error: mean_square(errors()),
                linear_error: mean_square((1..gap.len() + 1).map(|at| line(at) - truth[at])),
                variance: mean_square(estimate.deviations.iter().copied()),
                scores: scores.filter(|score| score.is_finite()).collect(),
            }));
        }
        Ok(None)
    }
}
