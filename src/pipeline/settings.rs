//! What to rebuild, and in which blocks.

use std::fmt::Display;
use std::ops::Range;

use super::blocks::Blocks;
use super::selection::select_channels;
use super::time_point::TimePoint;
use crate::kind::Kind;
use crate::named;
use crate::signal::{Format, Length, Recording, TimeRange};
use crate::solver::{Options, Solver};
use crate::{Error, Result};

const DEFAULT_BLOCK: usize = 7000;
const DEFAULT_AUDIO_BLOCK: usize = 2048;
const FULL_OVERLAP: f64 = 0.5;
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
    pub(crate) unresolved: Unresolved,
}

/// What was asked for in words that only a recording gives a meaning to.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unresolved {
    pub channels: Vec<String>,
    pub kinds: Vec<(String, Kind)>,
    pub start: Option<TimePoint>,
    pub duration: Option<Length>,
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
            unresolved: Unresolved::default(),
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
    /// The names that [`Settings::set`] takes, which are those of the command's flags.
    pub fn names() -> impl Iterator<Item = &'static str> {
        ["channel", "kind", "start", "duration", "block", "overlap", "seed", "same-mask"]
            .into_iter()
            .chain(Options::names())
    }

    /// Sets a setting or a solver option by name, to a value as it would be typed. `channel` adds one
    /// channel, by label or by position from 1; `kind` takes `CHANNEL=KIND`, to say what is an angle or
    /// a flag and what is not; `start` and `duration` choose an excerpt.
    ///
    /// ```
    /// let mut settings = sigmend::pipeline::Settings::default();
    /// settings.set("channel", "FP1-F7")?;
    /// settings.set("duration", "10min")?;
    /// settings.set("seed", 7)?;
    /// assert_eq!(settings.seed, 7);
    /// # Ok::<(), sigmend::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such name, or the value cannot be read. Labels and times are checked against the
    /// recording when the settings are used.
    pub fn set(&mut self, name: &str, value: impl Display) -> Result<()> {
        let (name, text) = (named::flag(name), value.to_string());
        match name.as_str() {
            "channel" => self.unresolved.channels.push(text),
            "kind" => self.unresolved.kinds.push(crate::kind::declaration(&text)?),
            "start" => self.unresolved.start = Some(named::parsed(&name, &text)?),
            "duration" => self.unresolved.duration = Some(named::parsed(&name, &text)?),
            "block" => self.block = Some(named::count(&name, &text)?),
            "overlap" => {
                self.overlap = Some(match named::switch(&name, &text) {
                    Ok(on) => {
                        if on {
                            FULL_OVERLAP
                        } else {
                            0.0
                        }
                    }
                    Err(_) => named::number(&name, &text)?,
                });
            }
            "seed" => self.seed = named::count(&name, &text)?,
            "same-mask" => self.same_mask = named::switch(&name, &text)?,
            _ if Options::names().any(|option| option == name) => self.options.set(&name, text)?,
            _ => return Err(named::unknown(&name, Self::names())),
        }
        Ok(())
    }

    /// Refuses a setting that is out of range, and an option that none of `solvers` uses.
    ///
    /// # Errors
    /// The message names the setting and what it may be.
    pub fn check_for(&self, solvers: &[&Solver]) -> Result<()> {
        self.options.check_for(solvers)?;
        solvers.iter().try_for_each(|solver| self.check(solver))
    }

    /// Whether the user chose channels, and did not leave that to the default.
    pub(crate) fn names_channels(&self) -> bool {
        !(self.channels.is_empty() && self.unresolved.channels.is_empty())
    }

    /// These settings with the channels and the excerpt of this recording.
    pub(crate) fn resolved(&self, recording: &Recording) -> Result<Self> {
        let Unresolved { channels, start, duration, .. } = &self.unresolved;
        let mut settings = Self { unresolved: Unresolved::default(), ..self.clone() };
        settings.channels.extend(select_channels(recording, channels)?);
        if start.is_some() || duration.is_some() {
            let first = &recording.channels[settings.selected(recording)?[0]];
            let start = start.map_or(Ok(0.0), |start| start.on_axis(recording, first))?;
            let duration = duration.map_or(Ok(f64::INFINITY), |duration| duration.on_axis(first))?;
            settings.excerpt = TimeRange { start: start.max(0.0), end: (start + duration).max(0.0) };
        }
        settings.channels = settings.selected(recording)?;
        Ok(settings)
    }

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
        if let Some(overlap) = self.overlap.filter(|overlap| !(0.0..=FULL_OVERLAP).contains(overlap)) {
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
                "channel {} has no samples in the excerpt; it is {} {} long",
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
            Some(limits) if self.block.is_none() => self.block_for(format).min(limits.default_block),
            _ => self.block_for(format),
        };
        let overlap = self.overlap.unwrap_or(if format == Format::Wav { FULL_OVERLAP } else { 0.0 });
        let longest = solver.limits.map_or(usize::MAX, |limits| limits.longest_block);
        Blocks::new(slots, block, (overlap * block as f64) as usize, longest)
    }
}
