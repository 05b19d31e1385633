//! Clipped peaks: `social` under several windows, and `wiener`, blended as further clipping decides.

mod stretch;

use std::ops::Range;

use super::auto::AUDIO_HZ;
use super::report::{Consumer, FilledSpan, Tally};
use super::request::Task;
use crate::Result;
use crate::fill::{ChannelGaps, GapStatus};
use crate::kind::WAVEFORM_HZ;
use crate::pipeline::blocks::within;
use crate::pipeline::ordered::in_order;
use crate::progress::Tracker;
use crate::solver::janssen::likeness;
use crate::solver::social::{LONGEST_WINDOW, UNBOUNDED};
use crate::sort::SortByNumber;
use stretch::{Clipped, Stretch};

/// The slots that are restored at once, and their context on each side. With the padding of the longest
/// window they come to a power of two.
const CORE: usize = 6 * LONGEST_WINDOW;
const CONTEXT: usize = LONGEST_WINDOW * 3 / 4;

/// A longer run on a rail is an outage and no peak. Outside audio, other channels tell more of all but
/// the shortest.
const LONGEST_RUN: usize = LONGEST_WINDOW / 4;
const LONGEST_RUN_AMONG_CHANNELS: usize = 32;

const MOST_PARTNERS: usize = 4;

/// Clipped runs of one target that lie close together.
struct Job {
    target: usize,
    runs: Vec<Range<usize>>,
}

/// A job's estimates, its number of samples, and each method's share in them.
type Restored = (FilledSpan, usize, Vec<(&'static str, f64)>);

/// Takes the clipped runs from `targets` and fills them, if the task's solver knows about clipping.
pub(super) fn fill(
    task: &Task<'_>,
    targets: &mut [ChannelGaps],
    tracker: &Tracker<'_>,
    consume: Consumer<'_>,
    tallies: &mut [Tally],
) -> Result<()> {
    let mut jobs = Vec::new();
    for (index, target) in targets.iter_mut().enumerate() {
        let clusters = take_clipped(task, target)?;
        if !clusters.is_empty() {
            tallies[index].warnings.push(
                "clipped samples get no interval and no RMSE: no peak that high was measured to test on"
                    .to_owned(),
            );
        }
        jobs.extend(clusters.into_iter().map(|runs| Job { target: index, runs }));
    }
    if jobs.is_empty() {
        return Ok(());
    }
    tracker.start("restoring peaks", jobs.len())?;
    in_order(
        jobs.iter(),
        |job| Ok((job.target, restore(task, job, tracker)?)),
        |(target, (span, samples, methods))| {
            tracker.advance(1)?;
            tallies[target].add(samples, None, methods);
            consume(span)
        },
    )
}

/// The longest run of `target` that is restored here.
fn longest_run(task: &Task<'_>, target: &ChannelGaps) -> usize {
    let rate = task.source.recording().channels[target.channel].rate_hz.unwrap_or(0.0);
    let is_alone = task.channels.len() == 1 && task.references.is_empty();
    match task.solver.name() {
        _ if target.clipping == [None; 2] || target.kind.step.is_some() || task.draw => 0,
        "social" => LONGEST_RUN,
        "auto" if is_alone || rate >= AUDIO_HZ => LONGEST_RUN,
        "auto" if rate >= WAVEFORM_HZ => LONGEST_RUN_AMONG_CHANNELS,
        _ => 0,
    }
}

/// The gaps that are due and lie wholly on a rail, in clusters. They are due no longer.
fn take_clipped(task: &Task<'_>, target: &mut ChannelGaps) -> Result<Vec<Vec<Range<usize>>>> {
    let (longest, length) =
        (longest_run(task, target), task.source.recording().channels[target.channel].samples);
    let mut clusters: Vec<Vec<Range<usize>>> = Vec::new();
    let (mut held, mut samples) = (0..0, Vec::new());
    for gap in
        target.gaps.iter_mut().filter(|gap| gap.status == GapStatus::Filled && gap.slots.len() <= longest)
    {
        let run = gap.slots.clone();
        if run.end > held.end {
            held = run.start..length.min(run.start + CORE);
            samples = task.source.read(target.channel, held.clone())?;
        }
        if samples[within(&run, &held)].iter().all(|&sample| target.clipping.contains(&Some(sample))) {
            gap.status = GapStatus::NotChosen;
            match clusters.last_mut() {
                Some(last) if run.end <= last[0].start + CORE => last.push(run),
                _ => clusters.push(vec![run]),
            }
        }
    }
    Ok(clusters)
}

fn restore(task: &Task<'_>, job: &Job, tracker: &Tracker<'_>) -> Result<Restored> {
    let target = &task.channels[job.target];
    let own = &task.source.recording().channels[target.channel];
    let core = job.runs[0].start..job.runs[job.runs.len() - 1].end;
    let span = core.start.saturating_sub(CONTEXT)..own.samples.min(core.end + CONTEXT);
    let mut stretch = Stretch { target: read(task, target, &span)?, partners: Vec::new() };

    let is_auto = task.solver.name() == "auto";
    let mut partners = Vec::new();
    for other in task.partners(target).filter(|_| is_auto) {
        let partner = read(task, other, &span)?;
        partners.push((likeness(&stretch.target.samples, &partner.samples), partner));
        partners.sort_by_number(|partner| -partner.0);
        partners.truncate(MOST_PARTNERS);
    }
    stretch.partners.extend(partners.into_iter().map(|(_, partner)| partner));

    let blend = stretch.restore(is_auto, &|| tracker.advance(0))?;
    let mut filled = FilledSpan::empty(target.channel, core.clone());
    for slot in job.runs.iter().cloned().flatten() {
        let (original, value) = (stretch.target.samples[slot - span.start], blend.values[slot - span.start]);
        filled.set(slot - core.start, target, original, [value, value, f64::NAN]);
    }
    Ok((filled, job.runs.iter().map(Range::len).sum(), blend.methods))
}

/// The samples that are measured or on a rail, with NaN for the others.
fn read(task: &Task<'_>, channel: &ChannelGaps, span: &Range<usize>) -> Result<Clipped> {
    let originals = task.source.read(channel.channel, span.clone())?;
    let mut samples = channel.trusted(span.start, originals.clone());
    for (sample, original) in samples.iter_mut().zip(originals) {
        if channel.clipping.contains(&Some(original)) {
            *sample = original;
        }
    }
    Ok(Clipped { samples, rails: [0, 1].map(|side| channel.clipping[side].unwrap_or(UNBOUNDED[side])) })
}
