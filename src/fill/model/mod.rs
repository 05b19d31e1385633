//! From gaps to estimates: which model takes which gap.

mod auto;
mod blocks;
mod declip;
mod dropouts;
mod report;
mod request;
mod validate;

use std::ops::Range;

pub(crate) use report::{Assessment, FilledSpan, Predictor};
pub(crate) use request::Task;

use super::{ChannelGaps, GapStatus};
use crate::Result;
use crate::kind::WAVEFORM_HZ;
use crate::pipeline::Settings;
use crate::progress::Tracker;
use crate::solver::Solver;
use crate::solver::auto::{Estimator, scattered_length};
use blocks::GapFiller;
use report::{Consumer, Tally};

/// Losses are scattered, and left to a block solver, if no more than this many slots lie between gaps.
/// A fast signal has little to gain from a model of the whole record, and much of it to get through.
const FAST_SPACING: usize = 256;
const SLOW_SPACING: usize = 3;

/// A slow series of no more samples than this is too short for a block solver to learn its cycles from.
const SHORT_SERIES: usize = 2048;

/// In sound, `auto` leaves gaps up to this length to a block solver too. They are clicks, and often many.
const CLICK: usize = 15;

/// Moves the gaps of `from` that are due and that `moves` accepts into a copy, in which no other is due.
fn split_off(from: &mut ChannelGaps, moves: impl Fn(&Range<usize>) -> bool) -> ChannelGaps {
    let mut moved = from.clone();
    for (kept, moved) in
        from.gaps.iter_mut().zip(&mut moved.gaps).filter(|(gap, _)| gap.status == GapStatus::Filled)
    {
        if moves(&kept.slots) { kept } else { moved }.status = GapStatus::NotChosen;
    }
    moved
}

impl Task<'_> {
    /// Hands the estimates to `consume`, and assesses each target.
    pub fn estimate(
        &self,
        tracker: &Tracker<'_>,
        mut consume: impl FnMut(FilledSpan) -> Result<()> + Send,
    ) -> Result<Vec<Assessment>> {
        let mut targets = self.channels[..self.targets].to_vec();
        let mut tallies = vec![Tally::default(); targets.len()];
        declip::fill(self, &mut targets, tracker, &mut consume, &mut tallies)?;
        let sole = (self.solver.name() == "janssen").then_some(Estimator::Janssen);
        if self.solver.name() == "auto" || sole.is_some() {
            self.fill_scattered(&mut targets, tracker, &mut consume, &mut tallies)?;
            dropouts::fill(self, &mut targets, tracker, &mut consume, &mut tallies)?;
            auto::fill(self, &targets, sole, tracker, &mut consume, &mut tallies)?;
        } else {
            // A block solver has nothing but a gap's edges to go on, and at an end only one.
            for (target, tally) in targets.iter_mut().zip(&mut tallies) {
                let length = self.source.recording().channels[target.channel].samples;
                let ends = split_off(target, |slots| slots.start == 0 || slots.end == length);
                tally.declined.extend(ends.filled().map(|gap| gap.slots.clone()));
            }
            self.fill_blocks(self.solver, &targets, tracker, &mut consume, &mut tallies)?;
        }
        Ok(tallies.into_iter().map(Tally::assessment).collect())
    }

    /// Takes the scattered losses from `targets`, and fills them block by block.
    fn fill_scattered(
        &self,
        targets: &mut [ChannelGaps],
        tracker: &Tracker<'_>,
        consume: Consumer<'_>,
        tallies: &mut [Tally],
    ) -> Result<()> {
        // A block solver can do none of this.
        if self.draw || self.predictors.is_some() || !self.references.is_empty() {
            return Ok(());
        }
        let scattered = |target: &mut ChannelGaps| {
            let channel = &self.source.recording().channels[target.channel];
            let is_fast = channel.rate_hz.is_some_and(|rate| rate >= WAVEFORM_HZ);
            let gaps: Vec<Range<usize>> = target.filled().map(|gap| gap.slots.clone()).collect();

            let is_blockwise = target.kind.step.is_none() && (is_fast || channel.samples > SHORT_SERIES);
            let spacing = if is_fast { FAST_SPACING } else { SLOW_SPACING };
            let longest = if is_blockwise { scattered_length(&gaps, spacing) } else { 0 };
            let is_sound = channel.rate_hz.is_some_and(|rate| rate >= auto::AUDIO_HZ);
            let longest = if is_sound && self.solver.name() == "auto" { longest.max(CLICK) } else { longest };
            split_off(target, |slots| {
                slots.len() <= longest && slots.start > 0 && slots.end < channel.samples
            })
        };
        let mut channels: Vec<ChannelGaps> = targets.iter_mut().map(scattered).collect();
        if channels.iter().all(|target| target.filled().next().is_none()) {
            return Ok(());
        }
        let mut solver = self.solver;
        if solver.name() == "auto" {
            channels.extend(
                self.channels[self.targets..].iter().map(|other| split_off(&mut other.clone(), |_| false)),
            );
            solver = Solver::named(if channels.len() > 1 { "wiener-joint" } else { "wiener" })?;
        }
        self.fill_blocks(solver, &channels, tracker, consume, tallies)
    }

    /// `channels` start with the targets.
    fn fill_blocks(
        &self,
        solver: &'static Solver,
        channels: &[ChannelGaps],
        tracker: &Tracker<'_>,
        consume: Consumer<'_>,
        tallies: &mut [Tally],
    ) -> Result<()> {
        let settings = Settings {
            channels: channels.iter().map(|gaps| gaps.channel).collect(),
            ..self.settings.clone()
        };
        let filler = GapFiller::new(self.source, solver, &settings, channels)?;
        tracker.start("filling", filler.steps())?;
        let accuracies = filler.validate(&|| tracker.advance(1))?;
        filler.mend(&accuracies, &|| tracker.advance(1), consume)?;
        for ((target, accuracy), tally) in channels.iter().zip(&accuracies).zip(tallies) {
            let samples: usize = target.filled().map(|gap| gap.slots.len()).sum();
            let errors = accuracy.rmse(target).map(|errors| (errors.solver.powi(2), errors.linear.powi(2)));
            tally.add(samples, errors, (samples > 0).then_some((solver.name(), 1.0)));
        }
        Ok(())
    }
}
