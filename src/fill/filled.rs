//! The result of a fill.

use std::ops::Range;

use super::estimates::Estimates;
use super::gaps::{ChannelGaps, Gap, GapStatus, Survey};
use super::model::{Assessment, FilledSpan};
use super::options::FillOptions;
use super::provenance::Provenance;
use super::report::FillReport;
use super::warning::Warning;
use crate::Result;
use crate::io::Reader;
use crate::signal::Recording;

/// A recording with its gaps filled. Measured samples are read from the input when they are asked for, and
/// many estimates are kept in a temporary file, so its size does not grow with the recording's.
///
/// Channels are named by their 0-based index in the recording. One that was not filled reads as in the input.
pub struct Filled {
    pub(super) reader: Reader,
    pub(super) options: FillOptions,
    pub(super) provenance: Provenance,
    pub(super) survey: Survey,
    /// One for each channel that was filled; these lead the survey's.
    pub(super) assessments: Vec<Assessment>,
    pub(super) estimates: Estimates,
    pub(super) report: FillReport,
}

/// Consecutive samples of one channel of a [`Filled`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// Measurements and estimates; NaN in the gaps that were left open.
    pub values: Vec<f64>,
    /// Whether each value is an estimate.
    pub filled: Vec<bool>,
    /// The low end of each estimate's 95% interval; NaN elsewhere, and where none could be measured.
    pub low: Vec<f64>,
    /// The high end. For an angle it is below `low` where the interval passes through north.
    pub high: Vec<f64>,
}

impl Filled {
    /// The recording that was filled.
    pub fn recording(&self) -> &Recording {
        self.reader.recording()
    }

    /// The channels that were to be filled, in the order of the report.
    pub fn channels(&self) -> Vec<usize> {
        self.targets().iter().map(|target| target.channel).collect()
    }

    /// Counts, measured accuracy, methods and predictors. It serialises to what `--json` prints.
    pub fn report(&self) -> &FillReport {
        &self.report
    }

    /// What the user should know, the input's own warnings included.
    pub fn warnings(&self) -> &[Warning] {
        &self.report.warnings
    }

    /// A channel's gaps in rising order, filled or not.
    pub fn gaps(&self, channel: usize) -> Vec<Gap> {
        self.target(channel).map_or_else(Vec::new, |target| target.gaps.clone())
    }

    /// A whole channel: measurements and estimates, with NaN in the gaps that were left open.
    ///
    /// # Errors
    /// As for [`Filled::read`].
    pub fn values(&self, channel: usize) -> Result<Vec<f64>> {
        Ok(self.read(channel, self.all_slots(channel))?.values)
    }

    /// Whether each sample of a channel is an estimate.
    pub fn flags(&self, channel: usize) -> Vec<bool> {
        let mut flags = vec![false; self.all_slots(channel).end];
        let filled = self.target(channel).into_iter().flat_map(ChannelGaps::filled);
        filled.for_each(|gap| flags[gap.slots.clone()].fill(true));
        flags
    }

    /// The low and the high ends of a channel's 95% intervals; NaN where a sample is no estimate.
    ///
    /// # Errors
    /// As for [`Filled::read`].
    pub fn intervals(&self, channel: usize) -> Result<(Vec<f64>, Vec<f64>)> {
        self.read(channel, self.all_slots(channel)).map(|samples| (samples.low, samples.high))
    }

    /// Values, flags and intervals of any stretch of a channel.
    ///
    /// # Errors
    /// If there is no such channel or stretch, or the input cannot be read.
    pub fn read(&self, channel: usize, slots: Range<usize>) -> Result<Samples> {
        let mut values = self.reader.read(channel, slots.clone())?;
        let estimated = self.estimated(channel, slots.clone())?;
        for (gap, within) in self.gaps_in(channel, &slots) {
            match gap.status {
                GapStatus::NothingKnown => {}
                _ => values[within.clone()].copy_from_slice(&estimated.values[within]),
            }
        }
        let filled = estimated.values.iter().map(|value| !value.is_nan()).collect();
        Ok(Samples { values, filled, low: estimated.low, high: estimated.high })
    }

    /// The estimates alone. Whatever a model returned, only a gap that counts as filled has any.
    pub(super) fn estimated(&self, channel: usize, slots: Range<usize>) -> Result<FilledSpan> {
        let mut span = self.estimates.read(channel, slots.clone())?;
        let filled = self.gaps_in(channel, &slots).filter(|(gap, _)| gap.status == GapStatus::Filled);
        let mut from = 0;
        for next in filled.map(|(_, within)| within).chain(std::iter::once(slots.len()..slots.len())) {
            for layer in [&mut span.values, &mut span.low, &mut span.high] {
                layer[from..next.start].fill(f64::NAN);
            }
            from = next.end;
        }
        Ok(span)
    }

    /// Each gap that reaches into `slots`, with its place among them.
    fn gaps_in(&self, channel: usize, slots: &Range<usize>) -> impl Iterator<Item = (&Gap, Range<usize>)> {
        let gaps = self.target(channel).map_or(&[][..], |target| &target.gaps[target.touching(slots)]);
        let Range { start, end } = *slots;
        gaps.iter().map(move |gap| (gap, gap.slots.start.max(start) - start..gap.slots.end.min(end) - start))
    }

    pub(super) fn targets(&self) -> &[ChannelGaps] {
        &self.survey.channels[..self.assessments.len()]
    }

    pub(super) fn target(&self, channel: usize) -> Option<&ChannelGaps> {
        self.targets().iter().find(|target| target.channel == channel)
    }

    fn all_slots(&self, channel: usize) -> Range<usize> {
        0..self.recording().channels.get(channel).map_or(0, |channel| channel.samples)
    }
}

impl std::fmt::Debug for Filled {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Filled").field("report", &self.report).finish_non_exhaustive()
    }
}
