//! What counts as missing in a channel: slots with no sample and, on request, bad samples.

use std::ops::Range;

use super::clicks;
use crate::Result;
use crate::pipeline::Source;
use crate::pipeline::blocks::{Blocks, CONTEXT, within};
use crate::pipeline::ordered::in_order;
use crate::signal::{Channel, Length, TimeRange};

const CLICK_BLOCK: usize = 2048;

/// An extreme that is not the format's own limit must be held for this many samples to be clipping.
const CLIPPED_RUN: usize = 3;

/// The samples that are there but are not to be trusted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Damage {
    /// Stretches that the user names, each on one channel or on all.
    pub stretches: Vec<(TimeRange, Option<usize>)>,
    pub clipped: bool,
    /// The shortest run of equal samples that is a dropout.
    pub flat: Option<Length>,
    pub clicks: bool,
    /// Whether suspect stretches are missing.
    pub suspect: bool,
    /// A device's own loss flags: the other channels are missing where one of these is not 0.
    pub flagged: Vec<usize>,
}

/// Rising, separate runs of slots.
#[derive(Default)]
struct Runs(Vec<Range<usize>>);

impl Runs {
    /// `slots` must not start before the last run does.
    fn push(&mut self, slots: Range<usize>) {
        match self.0.last_mut() {
            Some(last) if slots.start <= last.end => last.end = last.end.max(slots.end),
            _ if slots.is_empty() => {}
            _ => self.0.push(slots),
        }
    }
}

/// What was found in one channel.
pub(super) struct Findings {
    /// Rising and separate.
    pub missing: Vec<Range<usize>>,
    /// The low and the high level at which the channel is clipped.
    pub clipping: [Option<f64>; 2],
}

impl Damage {
    /// Bad samples are looked for within `excerpt` only.
    pub(super) fn find(&self, source: &dyn Source, index: usize, excerpt: TimeRange) -> Result<Findings> {
        let channel = &source.recording().channels[index];
        let slots = channel.slots(excerpt);
        let clipping = if self.clipped { clipping_levels(source, index, channel)? } else { [None; 2] };
        let flat = self.flat.map_or(Ok(usize::MAX), |extent| extent.slots(channel))?.max(2);
        let inside = |run: Range<usize>| run.start.max(slots.start)..run.end.min(slots.end);

        let mut runs = Runs::default();
        equal_runs(source, index, |value, run| {
            if value.is_nan() {
                runs.push(run);
            } else if run.len() >= flat || clipping.contains(&Some(value)) {
                runs.push(inside(run));
            }
        })?;
        let mut found = runs.0;
        let named = self.stretches.iter().filter(|(_, only)| only.is_none_or(|only| only == index));
        found.extend(named.map(|&(stretch, _)| inside(channel.slots(stretch))));
        if self.clicks {
            found.extend(click_runs(source, index, slots.clone())?);
        }
        found.sort_by_key(|run| run.start);
        let mut merged = Runs::default();
        found.into_iter().for_each(|run| merged.push(run));
        Ok(Findings { missing: merged.0, clipping })
    }
}

/// Visits each run of equal samples, or of missing ones, in the whole channel.
fn equal_runs(source: &dyn Source, index: usize, mut visit: impl FnMut(f64, Range<usize>)) -> Result<()> {
    let end = source.recording().channels[index].samples;
    let (mut value, mut first) = (f64::NAN, 0);
    source.scan(index, 0..end, &mut |start, samples| {
        for (slot, &sample) in (start..).zip(samples) {
            if sample != value && !(sample.is_nan() && value.is_nan()) {
                visit(value, first..slot);
                (value, first) = (sample, slot);
            }
        }
    })?;
    visit(value, first..end);
    Ok(())
}

/// The channel's extremes, where they are the format's limits or are held too long for a peak.
fn clipping_levels(source: &dyn Source, index: usize, channel: &Channel) -> Result<[Option<f64>; 2]> {
    // The greatest of −value and of +value, each with its longest run.
    let mut extremes = [(f64::NEG_INFINITY, 0); 2];
    equal_runs(source, index, |value, run| {
        for (extreme, candidate) in extremes.iter_mut().zip([(-value, run.len()), (value, run.len())]) {
            if candidate > *extreme {
                *extreme = candidate;
            }
        }
    })?;
    let [(low, low_run), (high, high_run)] = [(-extremes[0].0, extremes[0].1), extremes[1]];
    let at_limit = |level: f64| {
        channel.limits.is_some_and(|(least, most)| {
            [least, most].iter().any(|limit| (level - limit).abs() <= 1e-4 * (most - least).abs())
        })
    };
    // A floor of zero is calm or darkness, not clipping.
    Ok([(low, low_run), (high, high_run)].map(|(level, run)| {
        (low < high && level != 0.0 && (run >= CLIPPED_RUN || at_limit(level))).then_some(level)
    }))
}

fn click_runs(source: &dyn Source, index: usize, slots: Range<usize>) -> Result<Vec<Range<usize>>> {
    let blocks = Blocks::new(slots, CLICK_BLOCK, 0, usize::MAX);
    let mut runs = Runs::default();
    in_order(
        (0..blocks.count).map(|block| blocks.block(block)),
        |core| {
            let span = blocks.widen(core.clone(), CONTEXT);
            let clicks = clicks::find(&source.read(index, span.clone())?)?;
            Ok((core.start, clicks[within(&core, &span)].to_vec()))
        },
        |(start, clicks)| {
            (start..).zip(clicks).filter(|(_, click)| *click).for_each(|(slot, _)| runs.push(slot..slot + 1));
            Ok(())
        },
    )?;
    Ok(runs.0)
}
