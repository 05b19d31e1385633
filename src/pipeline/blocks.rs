//! Cutting a run of slots into blocks.

use std::ops::Range;

/// How far beyond its block a method that works on samples may look, so that blocks leave no seams.
pub(crate) const CONTEXT: usize = 256;

/// Blocks of one length but for the last. A remainder of less than half a step joins the last block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blocks {
    start: usize,
    end: usize,
    step: usize,
    /// The slots that each block shares with the next.
    pub overlap: usize,
    pub count: usize,
}

impl Blocks {
    /// The remainder stands alone after all if joining it would make a block longer than `longest`.
    pub fn new(slots: Range<usize>, length: usize, overlap: usize, longest: usize) -> Self {
        let step = length - overlap;
        let count = ((2 * slots.len().saturating_sub(overlap) + step) / (2 * step)).max(1);
        let too_long = slots.len() - (count - 1) * step > longest;
        Self { start: slots.start, end: slots.end, step, overlap, count: count + usize::from(too_long) }
    }

    pub fn block(&self, index: usize) -> Range<usize> {
        let start = self.start + index * self.step;
        start..if index + 1 == self.count { self.end } else { start + self.step + self.overlap }
    }

    /// The last block that holds `slot`.
    pub fn index_of(&self, slot: usize) -> usize {
        ((slot - self.start) / self.step).min(self.count - 1)
    }

    /// `slots` with up to `margin` more on each side.
    pub fn widen(&self, slots: Range<usize>, margin: usize) -> Range<usize> {
        slots.start.saturating_sub(margin).max(self.start)..(slots.end + margin).min(self.end)
    }
}

/// Where `part` lies within `whole`.
pub(crate) fn within(part: &Range<usize>, whole: &Range<usize>) -> Range<usize> {
    part.start - whole.start..part.end - whole.start
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lengths(slots: usize, length: usize, overlap: usize, longest: usize) -> Vec<usize> {
        let blocks = Blocks::new(0..slots, length, overlap, longest);
        (0..blocks.count).map(|index| blocks.block(index).len()).collect()
    }

    #[test]
    fn cuts_the_papers_recordings_as_the_paper_does() {
        assert_eq!(lengths(921_600, 7000, 0, usize::MAX), [vec![7000; 131], vec![4600]].concat());
        assert_eq!(lengths(7265, 7000, 0, usize::MAX), [7265]);
    }

    #[test]
    fn a_remainder_joins_only_if_under_half_a_block_and_within_reach() {
        assert_eq!(lengths(14, 10, 0, usize::MAX), [14]);
        assert_eq!(lengths(15, 10, 0, usize::MAX), [10, 5]);
        assert_eq!(lengths(14, 10, 0, 12), [10, 4]);
    }

    #[test]
    fn blocks_cover_every_slot_and_share_exactly_the_overlap() {
        for (slots, length, overlap) in
            (1..60).flat_map(|slots| [(slots, 2, 1), (slots, 8, 4), (slots, 9, 2)])
        {
            let blocks = Blocks::new(5..5 + slots, length, overlap, length);
            assert_eq!((blocks.block(0).start, blocks.block(blocks.count - 1).end), (5, 5 + slots));
            for index in 1..blocks.count {
                assert_eq!(blocks.block(index - 1).end, blocks.block(index).start + overlap);
                assert!((overlap + 1..=length).contains(&blocks.block(index).len()));
            }
        }
    }
}
