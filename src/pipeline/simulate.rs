//! Simulated losses: cut into jobs, solve them on all threads, stitch.

use std::collections::BTreeMap;

use super::job::{Job, Run, Solved, solve};
use super::ordered::in_order;
use super::{RebuiltBlock, Scope, Source, check_ratio};
use crate::Result;

/// Blocks given at once to a solver that spreads them over SIMD lanes.
const BATCH: usize = 16;

/// Carries out the runs, and hands each block to `consume` with the number of its run.
pub(super) fn simulate(
    source: &dyn Source,
    scope: &Scope,
    runs: &[Run],
    mut consume: impl FnMut(usize, &RebuiltBlock) -> Result<()> + Send,
) -> Result<()> {
    let (recording, settings) = (source.recording(), &scope.settings);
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
        |batch| Ok((solve(&batch, source, scope)?, batch)),
        |(solved, batch)| {
            for Solved { place, index, mut block } in solved {
                let job = &batch[place];
                if let Some(tail) = tails.remove(&block.channel) {
                    block.fade_in(&tail);
                }
                if job.blocks.overlap > 0 && index + 1 < job.blocks.count {
                    tails.insert(block.channel, block.cut_tail(job.blocks.overlap));
                }
                consume(job.number, &block)?;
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
