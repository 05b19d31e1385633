//! A few blocks of a simulated loss: read, drop samples, solve.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Instant;

use super::blocks::{Blocks, CONTEXT, within};
use super::{RebuiltBlock, Scope, Source};
use crate::Result;
use crate::kind::Circle;
use crate::random::stream;
use crate::signal::{Kept, drop_at_random};
use crate::solver::{Estimate, Solver, Stop, straight_lines};

/// One solver on one mask.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub solver: &'static Solver,
    pub ratio: f64,
    pub trial: u64,
    /// Whether to interpolate linearly as well.
    pub baseline: bool,
}

/// Consecutive blocks of the channels that are solved together.
pub(super) struct Job {
    /// The place of its run among all runs.
    pub number: usize,
    pub run: Run,
    pub channels: Vec<usize>,
    pub masks: Blocks,
    pub blocks: Blocks,
    pub indices: Range<usize>,
}

/// One block of one channel.
pub(super) struct Solved {
    /// The place of its job in the batch.
    pub place: usize,
    /// The block's index.
    pub index: usize,
    pub block: RebuiltBlock,
}

/// One channel over the slots that a job needs, before and after the loss.
struct MaskedBlock {
    channel: usize,
    circle: Option<Circle>,
    slots: Range<usize>,
    truth: Vec<f64>,
    kept: Vec<f64>,
}

impl MaskedBlock {
    fn kept(&self, slots: &Range<usize>) -> &[f64] {
        &self.kept[within(slots, &self.slots)]
    }

    /// What the solver gets: the samples, or an angle's cosines and sines.
    fn components(&self, slots: &Range<usize>) -> Vec<Kept> {
        match self.circle {
            None => vec![Kept::from_samples(self.kept(slots))],
            Some(circle) => circle.split(self.kept(slots)).map(|part| Kept::from_samples(&part)).into(),
        }
    }
}

impl Job {
    /// The slots of its blocks, with their context.
    fn needed(&self) -> Range<usize> {
        let core = self.blocks.block(self.indices.start).start..self.blocks.block(self.indices.end - 1).end;
        self.blocks.widen(core, CONTEXT)
    }

    /// Reads whole mask blocks, since a mask depends on what is known in all of its block.
    fn read(&self, source: &dyn Source, scope: &Scope, channel: usize) -> Result<MaskedBlock> {
        let (needed, settings) = (self.needed(), &scope.settings);
        let (first, last) = (self.masks.index_of(needed.start), self.masks.index_of(needed.end - 1));
        let slots = self.masks.block(first).start..self.masks.block(last).end;
        let truth = source.read(channel, slots.clone())?;
        let mut kept = truth.clone();
        let position = if settings.same_mask { 0 } else { channel as u64 + 1 };
        for index in first..=last {
            let mut stream = stream(settings.seed, [self.run.trial, position, index as u64]);
            drop_at_random(&mut kept[within(&self.masks.block(index), &slots)], self.run.ratio, &mut stream);
        }
        Ok(MaskedBlock { channel, circle: scope.circle(channel), slots, truth, kept })
    }

    /// The slots that the solver gets for a block. The papers' methods get it bare, as in the papers.
    fn span(&self, index: usize) -> Range<usize> {
        let bare = self.run.solver.takes_any_operator() || self.run.solver.limits.is_some();
        self.blocks.widen(self.blocks.block(index), if bare { 0 } else { CONTEXT })
    }

    /// A block with no samples in it.
    fn blank(&self, index: usize, channel: usize) -> RebuiltBlock {
        let core = self.blocks.block(index);
        RebuiltBlock {
            channel,
            circle: None,
            start: core.start,
            length: core.len(),
            truth: Vec::new(),
            kept: Vec::new(),
            estimate: Vec::new(),
            deviations: None,
            linear: self.run.baseline.then(Vec::new),
            iterations: 0,
            stop: Stop::Direct,
            seconds: 0.0,
        }
    }

    fn rebuilt(&self, index: usize, masked: &MaskedBlock, estimate: Estimate, seconds: f64) -> RebuiltBlock {
        let core = self.blocks.block(index);
        let (wide, solved) = (self.blocks.widen(core.clone(), CONTEXT), within(&core, &self.span(index)));
        let linear = || trim(interpolate(masked.kept(&wide), masked.circle), within(&core, &wide));
        RebuiltBlock {
            channel: masked.channel,
            circle: masked.circle,
            start: core.start,
            length: core.len(),
            truth: masked.truth[within(&core, &masked.slots)].to_vec(),
            kept: masked.kept(&core).to_vec(),
            estimate: trim(estimate.samples, solved.clone()),
            deviations: estimate.deviations.map(|values| trim(values, solved)),
            linear: self.run.baseline.then(linear),
            iterations: estimate.iterations,
            stop: estimate.stop,
            seconds,
        }
    }
}

/// The blocks of a batch, in the order of its jobs. A break in the recording is neither read nor solved.
pub(super) fn solve(batch: &[Job], source: &dyn Source, scope: &Scope) -> Result<Vec<Solved>> {
    let (mut solved, mut masked) = (Vec::new(), Vec::new());
    for (place, job) in batch.iter().enumerate() {
        let in_break = scope.is_in_break(&source.recording().channels[job.channels[0]], &job.needed());
        for &channel in &job.channels {
            if in_break {
                solved.extend(job.indices.clone().map(|index| Solved {
                    place,
                    index,
                    block: job.blank(index, channel),
                }));
            } else {
                masked.push((place, job.read(source, scope, channel)?));
            }
        }
    }
    let mut by_length: BTreeMap<usize, Vec<(usize, usize, &MaskedBlock)>> = BTreeMap::new();
    for (place, masked) in &masked {
        for index in batch[*place].indices.clone() {
            by_length.entry(batch[*place].span(index).len()).or_default().push((*place, index, masked));
        }
    }
    let solver = batch[0].run.solver;
    for parts in by_length.values() {
        let blocks: Vec<Kept> = parts
            .iter()
            .flat_map(|&(place, index, masked)| masked.components(&batch[place].span(index)))
            .collect();
        let started = Instant::now();
        let mut estimates = solver.rebuild_channels(&blocks, &scope.settings.options)?.into_iter();
        let seconds = started.elapsed().as_secs_f64() / parts.len() as f64;
        let mut next = || estimates.next().expect("a solver returns an estimate for each block");
        for &(place, index, masked) in parts {
            let job = &batch[place];
            let estimate = match masked.circle {
                None => next(),
                Some(circle) => {
                    let mut angles = as_angles(circle, next(), next());
                    if !solver.takes_any_operator() {
                        Kept::from_samples(masked.kept(&job.span(index))).put_back(&mut angles.samples);
                    }
                    angles
                }
            };
            solved.push(Solved { place, index, block: job.rebuilt(index, masked, estimate, seconds) });
        }
    }
    solved.sort_by_cached_key(|block| (block.place, block.index));
    Ok(solved)
}

fn as_angles(circle: Circle, cosine: Estimate, sine: Estimate) -> Estimate {
    let points = || cosine.samples.iter().zip(&sine.samples);
    let deviations = cosine.deviations.as_ref().zip(sine.deviations.as_ref()).map(|(of_cosine, of_sine)| {
        let spreads = of_cosine.iter().zip(of_sine);
        points()
            .zip(spreads)
            .map(|((&x, &y), (&of_x, &of_y))| circle.deviation([x, y], [of_x, of_y]))
            .collect()
    });
    let angles = points().map(|(&x, &y)| circle.angle(x, y)).collect();
    Estimate {
        deviations,
        ..Estimate::new(angles, cosine.iterations + sine.iterations, cosine.stop.max(sine.stop))
    }
}

/// Straight lines across NaN: for angles, those of their cosines and sines, as the solver `linear` draws them.
pub(super) fn interpolate(samples: &[f64], circle: Option<Circle>) -> Vec<f64> {
    let lines = |samples: &[f64]| straight_lines(&Kept::from_samples(samples));
    let Some(circle) = circle else { return lines(samples) };
    let [cosines, sines] = circle.split(samples).map(|part| lines(&part));
    let angle = |(slot, &sample): (usize, &f64)| {
        if sample.is_nan() { circle.angle(cosines[slot], sines[slot]) } else { sample }
    };
    samples.iter().enumerate().map(angle).collect()
}

fn trim(mut values: Vec<f64>, part: Range<usize>) -> Vec<f64> {
    values.truncate(part.end);
    values.drain(..part.start);
    values
}
