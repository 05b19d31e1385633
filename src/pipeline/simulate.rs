//! Simulated losses: read, drop samples, solve each block, stitch.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;

use super::blocks::{Blocks, CONTEXT, within};
use super::ordered::in_order;
use super::{RebuiltBlock, Settings, Source, check_ratio};
use crate::Result;
use crate::random::stream;
use crate::signal::{Kept, drop_at_random};
use crate::solver::{Estimate, Solver, straight_lines};

/// Blocks given at once to a solver that spreads them over SIMD lanes.
const BATCH: usize = 16;

/// One loss of samples and one solver's answer to it.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub solver: &'static Solver,
    pub ratio: f64,
    pub trial: u64,
    /// Whether to interpolate linearly as well.
    pub baseline: bool,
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
    mut consume: impl FnMut(usize, &RebuiltBlock) -> Result<()> + Send,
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
        batches(jobs),
        |batch| Ok((solve(&batch, source, settings)?, batch)),
        |(solved, batch)| {
            for Solved { place, index, mut stretch } in solved {
                let job = &batch[place];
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

/// Joins small jobs of one solver and ratio, so that the channels and trials of a short recording
/// fill the lanes too.
fn batches(jobs: impl Iterator<Item = Job>) -> impl Iterator<Item = Vec<Job>> {
    let mut jobs = jobs.peekable();
    std::iter::from_fn(move || {
        let mut batch = vec![jobs.next()?];
        let (Run { solver, ratio, .. }, mut blocks) = (batch[0].run, batch[0].indices.len());
        let alike =
            |run: Run| solver.is_batched() && (run.solver.name(), run.ratio) == (solver.name(), ratio);
        while let Some(job) = jobs.next_if(|job| alike(job.run) && blocks + job.indices.len() <= BATCH) {
            blocks += job.indices.len();
            batch.push(job);
        }
        Some(batch)
    })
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

    /// The slots that the solver gets for a block. The papers' methods get it bare, as in the papers.
    fn span(&self, index: usize) -> Range<usize> {
        let bare = self.run.solver.takes_any_operator() || self.run.solver.limits.is_some();
        self.blocks.widen(self.blocks.block(index), if bare { 0 } else { CONTEXT })
    }

    fn stretch(&self, index: usize, piece: &Piece, estimate: Estimate, seconds: f64) -> RebuiltBlock {
        let core = self.blocks.block(index);
        let (wide, solved) = (self.blocks.widen(core.clone(), CONTEXT), within(&core, &self.span(index)));
        RebuiltBlock {
            channel: piece.channel,
            start: core.start,
            truth: piece.truth[within(&core, &piece.slots)].to_vec(),
            kept: piece.kept[within(&core, &piece.slots)].to_vec(),
            estimate: trim(estimate.samples, solved.clone()),
            deviations: estimate.deviations.map(|values| trim(values, solved)),
            linear: self.run.baseline.then(|| trim(straight_lines(&piece.kept(&wide)), within(&core, &wide))),
            iterations: estimate.iterations,
            stop: estimate.stop,
            seconds,
        }
    }
}

/// One block of one channel.
struct Solved {
    /// The place of its job in the batch.
    place: usize,
    /// The block's index.
    index: usize,
    stretch: RebuiltBlock,
}

/// The blocks of a batch, in the order of its jobs.
fn solve(batch: &[Job], source: &dyn Source, settings: &Settings) -> Result<Vec<Solved>> {
    let read = |job: &Job| job.channels.iter().map(|&channel| job.read(source, settings, channel)).collect();
    let pieces: Vec<Vec<Piece>> = batch.iter().map(read).collect::<Result<_>>()?;
    let mut by_length: BTreeMap<usize, Vec<(usize, usize, &Piece)>> = BTreeMap::new();
    for (place, job) in batch.iter().enumerate() {
        for index in job.indices.clone() {
            let parts = pieces[place].iter().map(|piece| (place, index, piece));
            by_length.entry(job.span(index).len()).or_default().extend(parts);
        }
    }
    let mut solved = Vec::new();
    for parts in by_length.values() {
        let blocks: Vec<Kept> =
            parts.iter().map(|&(place, index, piece)| piece.kept(&batch[place].span(index))).collect();
        let started = Instant::now();
        let estimates = batch[0].run.solver.rebuild_channels(&blocks, &settings.options)?;
        let seconds = started.elapsed().as_secs_f64() / parts.len() as f64;
        for (&(place, index, piece), estimate) in parts.iter().zip(estimates) {
            solved.push(Solved {
                place,
                index,
                stretch: batch[place].stretch(index, piece, estimate, seconds),
            });
        }
    }
    solved.sort_by_key(|block| (block.place, block.index));
    Ok(solved)
}

fn trim(mut values: Vec<f64>, part: Range<usize>) -> Vec<f64> {
    values.truncate(part.end);
    values.drain(..part.start);
    values
}
