//! Signs that an input is an earlier output, whose estimates must not pass for measurements.

use std::ops::Range;
use std::path::{Path, PathBuf};

use super::side_files::{self, SideFiles};
use crate::Result;
use crate::io::{FLAG, Reader};
use crate::signal::ranges::merged;
use crate::signal::{MISSING, Mark, MarkKind, PADDING, Role, Source};

/// How our side files and tables of results start.
const FIRST_WORDS: [&str; 4] =
    [side_files::ANNOTATIONS, side_files::INTERVALS, "file,synthetic,solver,", "solver,ratio,trials,"];

/// What earlier runs recorded of a recording, within it and beside it.
pub(super) struct Provenance {
    pub marks: Vec<Mark>,
    /// Its side files, if they list any gap.
    pub side_files: Option<SideFiles>,
}

impl Provenance {
    pub fn of(reader: &Reader) -> Result<Self> {
        let (mut marks, mut side_files) = (reader.marks()?, SideFiles::of(reader));
        let within = marks.len();
        if let Some(files) = &side_files {
            let entries = side_files::read_annotations(&files.annotations())?;
            marks.extend(entries.iter().filter_map(|entry| Mark::of(entry, reader.recording())));
        }
        side_files.take_if(|_| marks.len() == within);
        Ok(Self { marks, side_files })
    }

    /// What `fill` makes of it, for the user to know.
    pub fn remarks(&self, reader: &Reader) -> Vec<String> {
        let listed = self.listing().map(|list| {
            format!(
                "{} lists its gaps: those left open are missing, and earlier estimates stay flagged but are read like \
                 measured values; give that file as --gaps to fill them anew",
                list.display()
            )
        });
        flagged_column(reader).into_iter().chain(listed).collect()
    }

    fn listing(&self) -> Option<PathBuf> {
        self.side_files.as_ref().map(SideFiles::annotations)
    }

    /// The rising, separate runs of a channel that hold earlier estimates.
    pub fn estimates(&self, reader: &Reader, channel: usize) -> Result<Vec<Range<usize>>> {
        let mut runs = self.marked(reader, channel, |kind| kind == MarkKind::Filled);
        if let Some(flag) = reader.recording().channels[channel].filled_flag {
            reader.scan(flag, 0..reader.recording().channels[flag].samples, &mut |start, flags| {
                runs.extend(
                    (start..).zip(flags).filter(|(_, flag)| **flag == 1.0).map(|(slot, _)| slot..slot + 1),
                );
            })?;
        }
        Ok(merged(runs))
    }

    /// The same for the samples that stand in for missing ones.
    pub fn stand_ins(&self, reader: &Reader, channel: usize) -> Vec<Range<usize>> {
        merged(self.marked(reader, channel, |kind| kind == MarkKind::Missing))
    }

    fn marked(&self, reader: &Reader, channel: usize, wanted: fn(MarkKind) -> bool) -> Vec<Range<usize>> {
        let own = self.marks.iter().filter(|mark| wanted(mark.kind) && mark.applies_to(channel));
        own.map(|mark| reader.recording().channels[channel].slots(mark.range)).collect()
    }
}

fn flagged_column(reader: &Reader) -> Option<String> {
    let mut channels = reader.recording().channels.iter();
    let flag = channels.find(|channel| channel.role() == Role::Flag && channel.label.ends_with(FLAG))?;
    Some(format!("{} flags earlier estimates, which are read like measured values", flag.label))
}

/// Whether a file that was found in a folder is a result or a rebuilt signal, and no recording.
pub(crate) fn is_result(path: &Path) -> bool {
    let start = side_files::head(path);
    FIRST_WORDS.iter().any(|words| start.starts_with(words.as_bytes()))
        || String::from_utf8_lossy(&side_files::head(&path.with_extension("json")))
            .contains("\"joint_would_help\"")
}

/// For the commands other than `fill`: a warning for each kind of value in this file that was not measured.
pub(crate) fn warnings(reader: &Reader) -> Vec<String> {
    let listed = (Provenance::of(reader).ok().and_then(|provenance| provenance.listing()))
        .map(|list| format!("the gaps listed in {} are read like measured values", list.display()));
    let stand_ins =
        (reader.marks().is_ok_and(|marks| marks.iter().any(|mark| mark.kind != MarkKind::Filled)))
            .then(|| format!("only `fill` takes the stretches annotated {MISSING} or {PADDING} for missing"));
    [flagged_column(reader), listed, stand_ins].into_iter().flatten().collect()
}
