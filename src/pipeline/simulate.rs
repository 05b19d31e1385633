//! Simulated losses: read, drop samples, solve each block, stitch.

use std::collections::BTreeMap;
use std::f64::consts::FRAC_PI_2;
use std::ops::Range;
use std::time::Instant;

use super::blocks::{Blocks, CONTEXT, within};
use super::ordered::in_order;
use super::{Settings, Source, check_ratio};
use crate::Result;
use crate::random::stream;
use crate::signal::{Kept, drop_at_random};
use crate::solver::{Solver, Stop, straight_lines};

/// Blocks given at once to a solver that spreads them over SIMD lanes.
const BATCH: usize = 8;

/// One loss of samples and one solver's answer to it.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub solver: &'static Solver,
    pub ratio: f64,
    pub trial: u64,
    /// Whether to interpolate linearly as well.
    pub baseline: bool,
}

/// Consecutive finished slots of one channel. The stretches of a channel come in order.
pub(crate) struct Stretch {
    pub channel: usize,
    pub start: usize,
    /// NaN where the recording has no sample.
    pub truth: Vec<f64>,
    /// The truth where it was kept, else NaN.
    pub kept: Vec<f64>,
    pub estimate: Vec<f64>,
    pub deviations: Option<Vec<f64>>,
    /// Linear interpolation of the same kept samples, if it was asked for.
    pub linear: Option<Vec<f64>>,
    pub iterations: usize,
    pub stop: Stop,
    /// The solver's time on one thread.
    pub seconds: f64,
}

struct Job {
    number: usize,
    run: Run,
    channels: Vec<usize>,
    masks: Blocks,
    blocks: Blocks,
    indices: Range<usize>,
}

/// Carries out the runs, and hands each stretch to `consume` with the number of its run.
pub(super) fn simulate(
    source: &dyn Source,
    settings: &Settings,
    runs: &[Run],
    mut consume: impl FnMut(usize, &Stretch) -> Result<()> + Send,
) -> Result<()> {
    let recording = source.recording();
    let mut groups = BTreeMap::new();
    for run in runs {
        check_ratio(run.ratio)?;
        settings.check(run.solver)?;
        if !groups.contains_key(run.solver.name()) {
            groups.insert(run.solver.name(), settings.groups(recording, run.solver.is_joint())?);
        }
    }
    let jobs = runs.iter().enumerate().flat_map(|(number, &run)| {
        groups[run.solver.name()].iter().flat_map(move |channels| {
            let slots = recording.channels[channels[0]].slots(settings.excerpt);
            let masks = settings.mask_blocks(recording.format, slots.clone());
            let blocks = settings.solver_blocks(recording.format, slots, run.solver);
            let size = if run.solver.is_batched() { BATCH } else { 1 };
            (0..blocks.count).step_by(size).map(move |first| {
                let indices = first..blocks.count.min(first + size);
                Job { number, run, channels: channels.clone(), masks, blocks, indices }
            })
        })
    });
    let mut tails = BTreeMap::new();
    in_order(
        jobs,
        |job| Ok((job.solve(source, settings)?, job)),
        |(stretches, job)| {
            for (index, mut stretch) in stretches {
                if let Some(tail) = tails.remove(&stretch.channel) {
                    stretch.fade_in(&tail);
                }
                if job.blocks.overlap > 0 && index + 1 < job.blocks.count {
                    tails.insert(stretch.channel, stretch.cut_tail(job.blocks.overlap));
                }
                consume(job.number, &stretch)?;
            }
            Ok(())
        },
    )
}

/// One channel over the slots that a job needs, before and after the loss.
struct Piece {
    channel: usize,
    slots: Range<usize>,
    truth: Vec<f64>,
    kept: Vec<f64>,
}

impl Piece {
    fn kept(&self, slots: &Range<usize>) -> Kept {
        Kept::from_samples(&self.kept[within(slots, &self.slots)])
    }
}

impl Job {
    /// Reads whole mask blocks, since a mask depends on what is known in all of its block.
    fn read(&self, source: &dyn Source, settings: &Settings, channel: usize) -> Result<Piece> {
        let core = self.blocks.block(self.indices.start).start..self.blocks.block(self.indices.end - 1).end;
        let needed = self.blocks.widen(core, CONTEXT);
        let (first, last) = (self.masks.index_of(needed.start), self.masks.index_of(needed.end - 1));
        let slots = self.masks.block(first).start..self.masks.block(last).end;
        let truth = source.read(channel, slots.clone())?;
        let mut kept = truth.clone();
        let position = if settings.same_mask { 0 } else { channel as u64 + 1 };
        for index in first..=last {
            let mut stream = stream(settings.seed, [self.run.trial, position, index as u64]);
            drop_at_random(&mut kept[within(&self.masks.block(index), &slots)], self.run.ratio, &mut stream);
        }
        Ok(Piece { channel, slots, truth, kept })
    }

    /// Each block of each channel, with its index.
    fn solve(&self, source: &dyn Source, settings: &Settings) -> Result<Vec<(usize, Stretch)>> {
        let solver = self.run.solver;
        let pieces: Vec<Piece> = self
            .channels
            .iter()
            .map(|&channel| self.read(source, settings, channel))
            .collect::<Result<_>>()?;
        // The papers' methods get the bare block, as in the papers.
        let margin = if solver.takes_any_operator() || solver.reach.is_some() { 0 } else { CONTEXT };
        let span = |index: usize| self.blocks.widen(self.blocks.block(index), margin);
        let parts: Vec<(usize, &Piece)> =
            self.indices.clone().flat_map(|index| pieces.iter().map(move |piece| (index, piece))).collect();

        let mut stretches = Vec::with_capacity(parts.len());
        for parts in parts.chunk_by(|a, b| span(a.0).len() == span(b.0).len()) {
            let blocks: Vec<Kept> = parts.iter().map(|&(index, piece)| piece.kept(&span(index))).collect();
            let started = Instant::now();
            let estimates = solver.rebuild_channels(&blocks, &settings.options)?;
            let seconds = started.elapsed().as_secs_f64() / parts.len() as f64;
            for (&(index, piece), estimate) in parts.iter().zip(estimates) {
                let core = self.blocks.block(index);
                let wide = self.blocks.widen(core.clone(), CONTEXT);
                let stretch = Stretch {
                    channel: piece.channel,
                    start: core.start,
                    truth: piece.truth[within(&core, &piece.slots)].to_vec(),
                    kept: piece.kept[within(&core, &piece.slots)].to_vec(),
                    estimate: trim(estimate.samples, within(&core, &span(index))),
                    deviations: estimate.deviations.map(|values| trim(values, within(&core, &span(index)))),
                    linear: self
                        .run
                        .baseline
                        .then(|| trim(straight_lines(&piece.kept(&wide)), within(&core, &wide))),
                    iterations: estimate.iterations,
                    stop: estimate.stop,
                    seconds,
                };
                stretches.push((index, stretch));
            }
        }
        Ok(stretches)
    }
}

fn trim(mut values: Vec<f64>, part: Range<usize>) -> Vec<f64> {
    values.truncate(part.end);
    values.drain(..part.start);
    values
}

/// The end of a block, which waits to be cross-faded with the start of the next.
struct Tail {
    estimate: Vec<f64>,
    deviations: Option<Vec<f64>>,
    linear: Option<Vec<f64>>,
}

impl Stretch {
    fn cut_tail(&mut self, overlap: usize) -> Tail {
        let length = self.truth.len() - overlap;
        self.truth.truncate(length);
        self.kept.truncate(length);
        Tail {
            estimate: self.estimate.split_off(length),
            deviations: self.deviations.as_mut().map(|values| values.split_off(length)),
            linear: self.linear.as_mut().map(|values| values.split_off(length)),
        }
    }

    fn fade_in(&mut self, tail: &Tail) {
        let overlap = tail.estimate.len();
        let fade = |values: &mut [f64], earlier: &[f64]| {
            for (slot, (value, earlier)) in values.iter_mut().zip(earlier).enumerate() {
                let hann = (FRAC_PI_2 * (slot as f64 + 0.5) / overlap as f64).sin().powi(2);
                // In this form, a sample on which both blocks agree comes through to the last bit.
                *value = earlier + hann * (*value - earlier);
            }
        };
        fade(&mut self.estimate, &tail.estimate);
        for (values, earlier) in [(&mut self.deviations, &tail.deviations), (&mut self.linear, &tail.linear)]
        {
            if let (Some(values), Some(earlier)) = (values, earlier) {
                fade(values, earlier);
            }
        }
    }
}
