//! Writing a filled recording with its side files, all of them or none.

use std::ops::Range;
use std::path::Path;

use super::destinations::Destinations;
use super::estimates::{Estimates, windows};
use super::filled::Filled;
use super::gaps::GapStatus;
use super::model::FilledSpan;
use super::options::FillOptions;
use super::provenance::Provenance;
use super::report::FillReport;
use super::side_files::{self, Entry, Intervals};
use super::warning::WarningKind;
use crate::io::{Headroom, OutputPlan, Patch, Reader, Staged, Writer};
use crate::progress::Tracker;
use crate::signal::ranges::{merged, without};
use crate::signal::{Format, TimeRange};
use crate::{Result, unmonitored};

impl Filled {
    /// Writes the recording in the format that the path's extension names, with its figure and, beside an EDF
    /// or WAV, the files that flag its estimates and give their intervals.
    ///
    /// Returns the report with these outputs, and with a warning for whatever the format could not hold.
    ///
    /// # Errors
    /// If an output cannot be written, or would replace an input or a file that is no earlier output.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<FillReport> {
        let destinations = Destinations::checked(&self.reader, path.as_ref(), &self.options)?;
        Output::start(
            destinations,
            &self.reader,
            &self.options,
            &self.channels(),
            &self.survey.bridged,
            &self.provenance,
        )?
        .finish(self, &Tracker::new(&unmonitored))
    }
}

/// A copy of the input that waits for its estimates.
pub(super) struct Output {
    destinations: Destinations,
    writer: Box<dyn Writer>,
    intervals: Option<Intervals>,
    /// Whether marks become the flags and empty cells of a table.
    marks_to_columns: bool,
}

impl Output {
    /// Fails if the format cannot hold the recording.
    pub fn start(
        destinations: Destinations,
        reader: &Reader,
        options: &FillOptions,
        targets: &[usize],
        bridged: &[TimeRange],
        provenance: &Provenance,
    ) -> Result<Self> {
        let recording = reader.recording();
        let marks_to_columns = destinations.format == Format::Csv && recording.format != Format::Csv;
        let is_marked = |&index: &usize| {
            let marked = provenance.marks.iter().any(|mark| mark.applies_to(index));
            marks_to_columns && marked && recording.channels[index].measured && !targets.contains(&index)
        };
        let channels =
            targets.iter().copied().chain((0..recording.channels.len()).filter(is_marked)).collect();
        let plan = OutputPlan {
            bridged: bridged.to_vec(),
            flags: true,
            intervals: options.intervals,
            headroom: options.headroom,
            ..OutputPlan::new(destinations.format, channels)
        };
        let gain =
            if let Headroom::Gain(decibels) = options.headroom { 10f64.powf(decibels / 20.0) } else { 1.0 };
        Ok(Self {
            writer: reader.copy_to(&destinations.signal, &plan)?,
            intervals: destinations
                .intervals
                .as_ref()
                .map(|path| Intervals::create(path, gain))
                .transpose()?,
            destinations,
            marks_to_columns,
        })
    }

    pub fn finish(mut self, filled: &Filled, tracker: &Tracker<'_>) -> Result<FillReport> {
        let recording = filled.recording();
        let earlier = self.earlier_intervals(filled)?;
        let mut entries = Vec::new();
        tracker.start("writing", recording.channels.len() + 1)?;
        for channel in 0..recording.channels.len() {
            entries.extend(self.write_estimates(filled, channel, tracker)?);
            entries.extend(self.carry_over(filled, channel, &earlier)?);
            tracker.advance(1)?;
        }
        let (signal, mut notes) = self.writer.finish()?;

        let paths = &self.destinations;
        let picture = filled.picture(filled.options.image_format)?;
        let side_files = [
            paths
                .annotations
                .as_ref()
                .map(|path| side_files::annotations(path, &paths.signal, recording, entries)),
            self.intervals.map(Intervals::finish),
            Some(Staged::with_content(&paths.figure, &picture)),
        ];
        let side_files: Vec<Staged> = side_files.into_iter().flatten().collect::<Result<_>>()?;
        tracker.advance(1)?;
        notes.extend(paths.tidy()?);

        let mut report = filled.report.clone();
        // The signal goes last, so that it is never there without the file that flags its estimates.
        let committed = side_files
            .into_iter()
            .chain([signal])
            .map(|file| Ok(file.commit()?.to_string_lossy().into_owned()));
        report.outputs = committed.collect::<Result<_>>()?;
        report.outputs.rotate_right(1);
        report.warnings.extend(notes.iter().map(|note| WarningKind::Output.about(&paths.signal, note)));
        Ok(report)
    }

    /// The intervals in the input's side file, if intervals are written.
    fn earlier_intervals(&self, filled: &Filled) -> Result<Estimates> {
        let mut earlier = Estimates::new(filled.recording().channels.len(), self.destinations.folder());
        let path = filled.provenance.side_files.as_ref().map(|files| files.intervals());
        if let Some(path) =
            path.filter(|path| filled.options.intervals && side_files::are_our_intervals(path))
        {
            side_files::read_intervals(&path, filled.recording(), |sample| earlier.add(sample))?;
        }
        Ok(earlier)
    }

    fn write_estimates(
        &mut self,
        filled: &Filled,
        channel: usize,
        tracker: &Tracker<'_>,
    ) -> Result<Vec<Entry>> {
        let Some(target) = filled.target(channel) else { return Ok(Vec::new()) };
        for window in windows(target.filled().map(|gap| gap.slots.clone())) {
            self.add(filled, &filled.estimated(channel, window)?, true)?;
            tracker.advance(0)?;
        }
        if !target.nothing_known() {
            target.unfilled().try_for_each(|gap| self.writer.erase(channel, gap.slots.clone()))?;
        }
        let gaps = target.gaps.iter();
        Ok(gaps
            .map(|gap| Entry { channel, slots: gap.slots.clone(), filled: gap.status == GapStatus::Filled })
            .collect())
    }

    /// Keeps what earlier runs flagged, wherever this one has no gap of its own.
    fn carry_over(&mut self, filled: &Filled, channel: usize, earlier: &Estimates) -> Result<Vec<Entry>> {
        let (reader, about) = (&filled.reader, &filled.recording().channels[channel]);
        let target = filled.target(channel);
        if target.is_none() && !about.measured {
            return Ok(Vec::new());
        }
        let mut open = Vec::new();
        if target.is_none() {
            open = filled.provenance.stand_ins(reader, channel);
            if self.marks_to_columns {
                open.iter().try_for_each(|run| self.writer.erase(channel, run.clone()))?;
            }
            // New records hold a stand-in for the channels that were not filled.
            open.extend(filled.survey.bridged.iter().map(|&stretch| about.slots(stretch)));
            open = merged(open);
        }
        let gaps = target
            .map_or_else(|| open.clone(), |target| target.gaps.iter().map(|gap| gap.slots.clone()).collect());
        let kept = without(&filled.provenance.estimates(reader, channel)?, &gaps);
        for window in windows(kept.iter().cloned()) {
            let mut span = earlier.read(channel, window.clone())?;
            span.values = reader.read(channel, window.clone())?;
            for other in without(std::slice::from_ref(&window), &kept) {
                let other = other.start - window.start..other.end - window.start;
                [&mut span.values, &mut span.low, &mut span.high]
                    .into_iter()
                    .for_each(|layer| layer[other.clone()].fill(f64::NAN));
            }
            self.add(filled, &span, self.marks_to_columns)?;
        }
        let entries = |runs: Vec<Range<usize>>, filled| {
            runs.into_iter().map(move |slots| Entry { channel, slots, filled })
        };
        Ok(entries(open, false).chain(entries(kept, true)).collect())
    }

    /// Lists a span's intervals and, if the signal needs it, patches it in.
    fn add(&mut self, filled: &Filled, span: &FilledSpan, patch: bool) -> Result<()> {
        if let Some(intervals) = &mut self.intervals {
            intervals.add(filled.recording(), span)?;
        }
        let interval = filled.options.intervals.then_some((&span.low[..], &span.high[..]));
        if patch {
            self.writer.patch(Patch {
                channel: span.channel,
                start: span.start,
                values: &span.values,
                interval,
            })?;
        }
        Ok(())
    }
}
