//! What to rebuild, and in which blocks.

use std::ops::Range;

use super::blocks::Blocks;
use crate::signal::{Format, Recording, TimeRange};
use crate::solver::{Options, Solver};
use crate::{Error, Result};

const DEFAULT_BLOCK: usize = 7000;
const DEFAULT_AUDIO_BLOCK: usize = 2048;
const LONGEST_BLOCK: usize = 1 << 22;

/// How a recording is cut up and solved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The 0-based indices of the channels to rebuild. Empty means every measured channel.
    pub channels: Vec<usize>,
    /// Samples in a block. The default is 7000, or 2048 for WAV, or less for a solver of cubic cost.
    pub block: Option<usize>,
    /// The share of a block, up to 0.5, that is cross-faded with the next under a Hann window. The
    /// default is 0, or 0.5 for WAV.
    pub overlap: Option<f64>,
    /// The seed of the masks.
    pub seed: u64,
    /// Whether all channels lose the same samples.
    pub same_mask: bool,
    /// The solver's options.
    pub options: Options,
    pub(crate) excerpt: TimeRange,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            channels: Vec::new(),
            block: None,
            overlap: None,
            seed: 0,
            same_mask: false,
            options: Options::default(),
            excerpt: TimeRange::WHOLE,
        }
    }
}

pub(crate) fn check_ratio(ratio: f64) -> Result<()> {
    if (0.0..1.0).contains(&ratio) {
        Ok(())
    } else {
        Err(Error::invalid(format!(
            "the ratio is {ratio}; it is the share dropped and must lie in 0 <= ratio < 1"
        )))
    }
}

impl Settings {
    /// Refuses what is wrong whatever the recording.
    pub(crate) fn check(&self, solver: &Solver) -> Result<()> {
        if let Some(block) = self.block {
            if !(2..=LONGEST_BLOCK).contains(&block) {
                return Err(Error::invalid(format!(
                    "the block is {block}; it must be 2 to {LONGEST_BLOCK} samples"
                )));
            }
            solver.check_block(block)?;
        }
        if let Some(overlap) = self.overlap.filter(|overlap| !(0.0..=0.5).contains(overlap)) {
            return Err(Error::invalid(format!(
                "the overlap is {overlap}; it is a share of a block, from 0 to 0.5"
            )));
        }
        self.options.check()
    }

    /// The channels to rebuild, checked against the recording.
    pub(crate) fn selected(&self, recording: &Recording) -> Result<Vec<usize>> {
        let count = recording.channels.len();
        if let Some(index) = self.channels.iter().find(|&&index| index >= count) {
            return Err(Error::invalid(format!(
                "there is no channel with index {index}; the recording has {count}"
            )));
        }
        let mut selected = self.channels.clone();
        if selected.is_empty() {
            selected.extend((0..count).filter(|&index| recording.channels[index].measured));
        }
        let mut seen = vec![false; count];
        selected.retain(|&index| !std::mem::replace(&mut seen[index], true));
        if selected.is_empty() {
            return Err(Error::invalid("no channel looks like a measured signal; name one with --channel"));
        }
        if let Some(&index) =
            selected.iter().find(|&&index| recording.channels[index].slots(self.excerpt).is_empty())
        {
            let channel = &recording.channels[index];
            return Err(Error::invalid(format!(
                "channel {} has no samples in the chosen stretch; it is {} {} long",
                index + 1,
                channel.samples as f64 / channel.slots_per_unit(),
                if channel.rate_hz.is_some() { "s" } else { "rows" }
            )));
        }
        Ok(selected)
    }

    /// The slots of all selected channels together.
    pub(crate) fn slot_count(&self, recording: &Recording) -> Result<usize> {
        Ok(self
            .selected(recording)?
            .iter()
            .map(|&index| recording.channels[index].slots(self.excerpt).len())
            .sum())
    }

    /// The selected channels in the sets that a solver takes at once: all of one rate and length
    /// for a joint solver, otherwise one by one.
    pub(crate) fn groups(&self, recording: &Recording, joint: bool) -> Result<Vec<Vec<usize>>> {
        let grid = |index: usize| (recording.channels[index].rate_hz, recording.channels[index].samples);
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in self.selected(recording)? {
            match groups.iter_mut().find(|group| joint && grid(group[0]) == grid(index)) {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        Ok(groups)
    }

    fn block_for(&self, format: Format) -> usize {
        self.block.unwrap_or(if format == Format::Wav { DEFAULT_AUDIO_BLOCK } else { DEFAULT_BLOCK })
    }

    /// The blocks in which masks are drawn. They never overlap and never depend on the solver.
    pub(crate) fn mask_blocks(&self, format: Format, slots: Range<usize>) -> Blocks {
        Blocks::new(slots, self.block_for(format), 0, usize::MAX)
    }

    /// The blocks that the solver gets.
    pub(crate) fn solver_blocks(&self, format: Format, slots: Range<usize>, solver: &Solver) -> Blocks {
        let block = match solver.limits {
            Some(reach) if self.block.is_none() => self.block_for(format).min(reach.default_block),
            _ => self.block_for(format),
        };
        let overlap = self.overlap.unwrap_or(if format == Format::Wav { 0.5 } else { 0.0 });
        let longest = solver.limits.map_or(usize::MAX, |reach| reach.longest_block);
        Blocks::new(slots, block, (overlap * block as f64) as usize, longest)
    }
}
