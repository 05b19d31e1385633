//! Keeps the marks on stand-in constants (`BAD_missing`, `BAD_padding`) in step with the samples that are filled.

use std::ops::Range;

use crate::io::Patch;
use crate::signal::ranges::{merged, without};
use crate::signal::{Channel, Mark, Recording, TimeRange};

/// The slots of each channel that were given an estimate.
pub(in crate::io) struct FilledSlots(Vec<Vec<Range<usize>>>);

impl FilledSlots {
    pub fn new(recording: &Recording) -> Self {
        Self(vec![Vec::new(); recording.channels.len()])
    }

    pub fn add(&mut self, patch: Patch<'_>) {
        let mut slot = patch.start;
        for run in patch.values.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
            self.0[patch.channel].extend((!run[0].is_nan()).then_some(slot..slot + run.len()));
            slot += run.len();
        }
    }

    /// Must be called between the last [`FilledSlots::add`] and [`FilledSlots::remains`].
    pub(super) fn sort(&mut self) {
        self.0.iter_mut().for_each(|ranges| *ranges = merged(std::mem::take(ranges)));
    }

    /// The marks on what still has no estimate; `None` if that is all of this one. A mark for all channels
    /// becomes one for each unless the same is left of all.
    pub(super) fn remains(&self, mark: Mark, recording: &Recording) -> Option<Vec<Mark>> {
        let is_marked =
            |&(index, channel): &(usize, &Channel)| mark.channel.map_or(channel.measured, |own| own == index);
        let (mut left, mut is_touched) = (Vec::new(), false);
        for (index, channel) in recording.channels.iter().enumerate().filter(is_marked) {
            let slots = channel.slots(mark.range);
            let pieces = without(std::slice::from_ref(&slots), &self.0[index]);
            is_touched |= pieces.iter().map(Range::len).sum::<usize>() < slots.len();
            let time = |slot: usize| slot as f64 / channel.slots_per_unit();
            let ranges: Vec<_> =
                pieces.iter().map(|piece| TimeRange::new(time(piece.start), time(piece.end))).collect();
            left.push((Some(index), ranges));
        }
        if mark.channel.is_none() && left.windows(2).all(|pair| pair[0].1 == pair[1].1) {
            left = left.pop().map(|(_, ranges)| (None, ranges)).into_iter().collect();
        }
        let marks = left.into_iter().flat_map(|(channel, ranges)| {
            ranges.into_iter().map(move |range| Mark { channel, range, ..mark })
        });
        is_touched.then(|| marks.collect())
    }
}
