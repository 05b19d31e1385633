//! What EDF and WAV have no place for: which samples were rebuilt, and their intervals.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::cli::earlier::{ANNOTATIONS, FILLED, plain};
use crate::fill::{ChannelGaps, FilledSpan, GapStatus};
use crate::io::{Staged, inert_cell};
use crate::signal::MISSING;
use crate::signal::{Recording, TimeRange};
use crate::{Error, Result};

/// Every gap, in the text format of MNE's annotations. MNE leaves out stretches named `BAD_`.
///
/// The channel is named in the description. MNE's own channel column would make it refuse the file
/// wherever it has renamed a channel, as it does with repeated labels.
pub(super) fn annotations(
    path: &Path,
    recording: &Recording,
    surveys: &[ChannelGaps],
    bridged: &[TimeRange],
) -> Result<Staged> {
    let mut entries: Vec<(usize, Range<usize>, bool)> = Vec::new();
    for (index, channel) in recording.channels.iter().enumerate() {
        match surveys.iter().find(|survey| survey.channel == index) {
            Some(survey) => entries.extend(
                survey.gaps.iter().map(|gap| (index, gap.slots.clone(), gap.status == GapStatus::Filled)),
            ),
            // New records hold a stand-in for the channels that were not selected.
            None if channel.measured => {
                entries.extend(bridged.iter().map(|&stretch| (index, channel.slots(stretch), false)))
            }
            None => {}
        }
    }
    let seconds = |index: usize, slots: usize| slots as f64 / recording.channels[index].slots_per_unit();
    entries.sort_by(|a, b| seconds(a.0, a.1.start).total_cmp(&seconds(b.0, b.1.start)));
    let staged = Staged::create(path)?;
    let write = || {
        let mut file = BufWriter::new(staged.file());
        writeln!(file, "{ANNOTATIONS}\n# onset, duration, description")?;
        if recording.synthetic {
            writeln!(file, "# synthetic data")?;
        }
        for (index, slots, filled) in entries {
            let (onset, duration) = (seconds(index, slots.start), seconds(index, slots.len()));
            writeln!(
                file,
                "{onset},{duration},{}/{}/{}",
                if filled { FILLED } else { MISSING },
                index + 1,
                plain(&recording.channels[index].label)
            )?;
        }
        file.flush()
    };
    write().map_err(|cause| Error::io(path, cause))?;
    Ok(staged)
}

/// A row for each rebuilt sample, with the ends of its 95% interval.
pub(super) struct Intervals {
    path: PathBuf,
    staged: Staged,
    rows: csv::Writer<File>,
}

impl Intervals {
    pub fn create(path: &Path) -> Result<Self> {
        let staged = Staged::create(path)?;
        let mut rows =
            csv::Writer::from_writer(staged.file().try_clone().map_err(|cause| Error::io(path, cause))?);
        rows.write_record(["position", "label", "sample", "seconds", "value", "low", "high"])
            .map_err(|cause| Error::io(path, cause.into()))?;
        Ok(Self { path: path.to_owned(), staged, rows })
    }

    pub fn add(&mut self, recording: &Recording, mended: &FilledSpan) -> Result<()> {
        let channel = &recording.channels[mended.channel];
        for (offset, &value) in mended.values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            let slot = mended.start + offset;
            let [low, high] =
                [mended.low[offset], mended.high[offset]].map(|end| end.is_finite().then_some(end));
            let row = (
                mended.channel + 1,
                inert_cell(&channel.label),
                slot,
                slot as f64 / channel.slots_per_unit(),
                value,
                low,
                high,
            );
            self.rows.serialize(row).map_err(|cause| Error::io(&self.path, cause.into()))?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<Staged> {
        self.rows.flush().map_err(|cause| Error::io(&self.path, cause))?;
        Ok(self.staged)
    }
}
