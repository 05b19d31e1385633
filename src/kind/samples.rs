//! Reading a channel without reading its breaks, whole or in excerpts.

use std::ops::Range;

use crate::Result;
use crate::io::Reader;
use crate::signal::{Channel, Source, TimeRange, ranges};

/// One channel of an open file.
#[derive(Clone)]
pub(crate) struct Samples<'a> {
    reader: &'a Reader,
    pub index: usize,
    pub channel: &'a Channel,
    /// The slots outside the file's breaks, rising.
    pub stored: Vec<Range<usize>>,
}

/// A run of equal samples. Missing samples do not end it.
#[derive(Clone, Debug)]
pub(crate) struct Run {
    pub slots: Range<usize>,
    /// The known samples in it.
    pub length: usize,
    pub value: f64,
    /// The sizes of the steps into and out of it; NaN at an end of the channel.
    pub edges: [f64; 2],
}

impl<'a> Samples<'a> {
    pub fn new(reader: &'a Reader, index: usize, breaks: &[TimeRange]) -> Self {
        let channel = &reader.recording().channels[index];
        let (mut stored, mut start) = (Vec::new(), 0);
        // A slot is spared at each side, since the file may round a break's ends otherwise.
        for absent in breaks.iter().map(|&range| channel.slots(range)).filter(|absent| absent.len() > 2) {
            stored.push(start..absent.start + 1);
            start = absent.end - 1;
        }
        stored.push(start..channel.samples);
        Self { reader, index, channel, stored }
    }

    pub fn read(&self, slots: Range<usize>) -> Result<Vec<f64>> {
        self.reader.read(self.index, slots)
    }

    /// The runs of cells that hold an observation but no number, such as `T` for a trace of rain.
    pub fn observations(&self) -> Vec<Range<usize>> {
        let slots = self.reader.observations(self.index).iter().map(|&slot| slot as usize);
        ranges::merged(slots.map(|slot| slot..slot + 1).collect())
    }

    pub fn stored_slots(&self) -> usize {
        self.stored.iter().map(Range::len).sum()
    }

    /// Visits the known samples in order, as segments without a missing one, each with its first slot.
    pub fn scan(&self, mut visit: impl FnMut(usize, &[f64])) -> Result<()> {
        self.stored.iter().try_for_each(|slots| {
            self.reader.scan(self.index, slots.clone(), &mut |mut start, values| {
                if !values.iter().fold(false, |any, value| any | value.is_nan()) {
                    return visit(start, values);
                }
                for segment in values.chunk_by(|a, b| a.is_nan() == b.is_nan()) {
                    if !segment[0].is_nan() {
                        visit(start, segment);
                    }
                    start += segment.len();
                }
            })
        })
    }

    /// The runs of at least `shortest` samples that `keep` accepts.
    pub fn runs(&self, shortest: usize, keep: impl Fn(&Run) -> bool) -> Result<Vec<Run>> {
        let mut finder = RunFinder::new(shortest, keep);
        self.scan(|start, segment| finder.add(start, segment))?;
        Ok(finder.finish())
    }

    /// The runs of slots whose values pass a test.
    pub fn slots_where(&self, test: impl Fn(f64) -> bool) -> Result<Vec<Range<usize>>> {
        let mut found: Vec<Range<usize>> = Vec::new();
        self.scan(|start, segment| {
            for (slot, _) in (start..).zip(segment).filter(|&(_, &value)| test(value)) {
                match found.last_mut() {
                    Some(last) if last.end == slot => last.end += 1,
                    _ => found.push(slot..slot + 1),
                }
            }
        })?;
        Ok(found)
    }

    /// `count` evenly spread stretches of at most `length` slots, which are alike for channels of one rate.
    pub fn places(&self, count: usize, length: usize) -> Vec<Range<usize>> {
        let total = self.stored_slots();
        let place = |piece: usize| {
            let share = piece * total / count..(piece + 1) * total / count;
            let mut skipped = share.start + share.len().saturating_sub(length) / 2;
            self.stored.iter().find_map(|slots| {
                let start = slots.start + skipped;
                skipped = skipped.saturating_sub(slots.len());
                (start < slots.end).then(|| start..slots.end.min(start + length.min(share.len())))
            })
        };
        (0..count).filter_map(place).collect()
    }

    /// The whole channel if it has at most `size` stored slots, and otherwise pieces from all over it. A
    /// NaN parts each piece from the next.
    pub fn excerpt(&self, size: usize) -> Result<Vec<f64>> {
        const PIECES: usize = 16;
        let whole = self.stored_slots() <= size;
        let mut values = Vec::new();
        for slots in if whole { self.stored.clone() } else { self.places(PIECES, size / PIECES) } {
            values.extend(self.read(slots)?);
            values.push(f64::NAN);
        }
        Ok(values)
    }
}

/// Collects runs from segments given in order.
pub(super) struct RunFinder<Keep> {
    shortest: usize,
    keep: Keep,
    open: Run,
    found: Vec<Run>,
}

impl<Keep: Fn(&Run) -> bool> RunFinder<Keep> {
    /// `shortest` is at least 1.
    pub fn new(shortest: usize, keep: Keep) -> Self {
        let open = Run { slots: 0..0, length: 0, value: f64::NAN, edges: [f64::NAN; 2] };
        Self { shortest, keep, open, found: Vec::new() }
    }

    pub fn add(&mut self, start: usize, segment: &[f64]) {
        let mut next = 0;
        while let Some(&value) = segment.get(next) {
            if value != self.open.value {
                self.close(value);
                // Two samples of a long run are `stride` apart and equal, so only such pairs are looked into.
                let stride = self.shortest / 2;
                if stride > 0 {
                    let mut probe = next;
                    while segment.get(probe + stride).is_some_and(|&later| later != segment[probe]) {
                        probe += stride;
                    }
                    let other = segment[next..probe].iter().rposition(|&early| early != segment[probe]);
                    if let Some(offset) = other {
                        next += offset + 1;
                        self.open.value = segment[next - 1];
                    }
                }
                let edges = [(segment[next] - self.open.value).abs(), f64::NAN];
                self.open = Run { slots: start + next..start + next, length: 0, value: segment[next], edges };
            }
            let length = segment[next..].iter().take_while(|&&later| later == self.open.value).count();
            next += length;
            self.open.length += length;
            self.open.slots.end = start + next;
        }
    }

    fn close(&mut self, next: f64) {
        self.open.edges[1] = (next - self.open.value).abs();
        if self.open.length >= self.shortest && (self.keep)(&self.open) {
            self.found.push(self.open.clone());
        }
    }

    pub fn finish(mut self) -> Vec<Run> {
        self.close(f64::NAN);
        self.found
    }
}

/// Every run of an excerpt.
pub(super) fn all_runs(values: &[f64]) -> Vec<Run> {
    let mut finder = RunFinder::new(1, |_| true);
    for (slot, value) in values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
        finder.add(slot, std::slice::from_ref(value));
    }
    finder.finish()
}

/// The value that this share of `values` lies below, which are reordered. NaN if there are none.
pub(super) fn quantile(values: &mut [f64], share: f64) -> f64 {
    match values.len().checked_sub(1) {
        Some(last) => {
            *values.select_nth_unstable_by((share * last as f64).round() as usize, f64::total_cmp).1
        }
        None => f64::NAN,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn skipping_ahead_finds_the_same_runs_as_looking_at_every_sample(
            pieces in prop::collection::vec((0..4_u8, 1..12_usize), 1..40),
            shortest in 1..14_usize,
            cut in 1..50_usize,
        ) {
            let values: Vec<f64> = pieces.iter().flat_map(|&(level, count)| vec![f64::from(level); count]).collect();
            let mut finder = RunFinder::new(shortest, |_| true);
            values.chunks(cut).enumerate().for_each(|(number, segment)| finder.add(number * cut, segment));

            let (mut expected, mut start) = (Vec::new(), 0);
            for run in values.chunk_by(|a, b| a == b) {
                let slots = start..start + run.len();
                let edges = [start.wrapping_sub(1), slots.end].map(|slot| values.get(slot).map(|other| (other - run[0]).abs()));
                start = slots.end;
                expected.extend((run.len() >= shortest).then_some((slots, edges)));
            }
            let found: Vec<_> = (finder.finish().into_iter())
                .map(|run| (run.slots, run.edges.map(|edge| (!edge.is_nan()).then_some(edge))))
                .collect();
            prop_assert_eq!(found, expected);
        }
    }
}
