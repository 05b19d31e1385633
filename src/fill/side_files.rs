//! The files beside an EDF or WAV, for what it has no place for: which samples are estimates, and their
//! intervals. Their names, their content, and whose they are.

use std::ffi::OsString;
use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::model::FilledSpan;
use crate::io::{self, Reader, Staged, inert_cell};
use crate::signal::{Annotation, FILLED, Format, MISSING, Mark, Recording, is_entry, plain_label};
use crate::sort::SortByNumber;
use crate::{Error, Result};

/// The first line of each file.
pub(super) const ANNOTATIONS: &str = "# MNE-Annotations";
pub(super) const INTERVALS: &str = "position,label,sample,seconds,value,low,high";

/// Precedes the extension of the recording that a list describes, since `x.edf` and `x.bdf` share a stem.
const OWNER: &str = "# describes the file that ends in .";

/// The extensions of the outputs that have such a list.
const OWNERS: [&str; 7] = ["edf", "bdf", "rec", "wav", "wave", "rf64", "bwf"];

/// The names of one recording's side files.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SideFiles {
    /// What they start with.
    base: PathBuf,
}

impl SideFiles {
    /// `x_annotations.txt` for `x.edf`.
    pub fn by_stem(recording: &Path) -> Self {
        Self { base: recording.with_file_name(io::stem(recording)) }
    }

    /// `x.edf_annotations.txt`, for when another recording has the shorter names.
    pub fn by_name(recording: &Path) -> Self {
        Self { base: recording.to_owned() }
    }

    /// Those that lie beside a recording and describe it.
    pub fn of(reader: &Reader) -> Option<Self> {
        let path = reader.path();
        let owner = Self::owner(path).filter(|_| reader.recording().format != Format::Csv && path.is_file());
        match Self::by_name(path) {
            named if path.extension().is_some() && named.annotations().is_file() => Some(named),
            _ => owner.filter(|owner| owner == path).map(|_| Self::by_stem(path)),
        }
    }

    /// Of the existing files with the stem of `path`, the one that the side files of that stem describe.
    pub fn owner(path: &Path) -> Option<PathBuf> {
        let list = Self::by_stem(path).annotations();
        let start = String::from_utf8_lossy(&head(&list)).into_owned();
        if !start.starts_with(ANNOTATIONS) {
            return None;
        }
        let named = start.lines().find_map(|line| line.strip_prefix(OWNER));
        let suits = |file: &PathBuf| named.is_none_or(|named| extension(file) == named);
        // A list that does not say was written in the same moment as its recording.
        let modified = |file: &Path| file.metadata().and_then(|about| about.modified()).ok();
        let distance = |file: &PathBuf| {
            let (own, listed) = (modified(file)?, modified(&list)?);
            own.max(listed).duration_since(own.min(listed)).ok()
        };
        let others = OWNERS.iter().map(|ending| path.with_extension(ending));
        [path.to_owned()]
            .into_iter()
            .chain(others)
            .filter(|file| file.is_file())
            .filter(suits)
            .min_by_key(distance)
    }

    pub fn annotations(&self) -> PathBuf {
        self.file("_annotations.txt")
    }

    pub fn intervals(&self) -> PathBuf {
        self.file("_intervals.csv")
    }

    pub fn figure(&self, extension: &str) -> PathBuf {
        self.file(&format!("_gaps.{extension}"))
    }

    fn file(&self, suffix: &str) -> PathBuf {
        let mut name = OsString::from(&self.base);
        name.push(suffix);
        name.into()
    }
}

fn extension(path: &Path) -> String {
    plain_label(&path.extension().unwrap_or_default().to_string_lossy()).to_lowercase()
}

/// The start of an ordinary file; nothing if it cannot be read.
pub(super) fn head(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if path.is_file() {
        let _ = File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    }
    bytes
}

/// The entries of a list. A line that is none stands as a text with no duration.
pub(super) fn read_annotations(path: &Path) -> Result<Vec<Annotation>> {
    let entry = |line: &str| {
        let mut cells = line.splitn(3, ',').map(str::trim);
        Some(Annotation::new(cells.next()?.parse().ok()?, cells.next()?.parse().ok()?, cells.next()?))
    };
    let mut entries = Vec::new();
    for line in BufReader::new(File::open(path).map_err(|cause| Error::io(path, cause))?).split(b'\n') {
        let line = line.map_err(|cause| Error::io(path, cause))?;
        let line = String::from_utf8_lossy(&line);
        if !line.trim().is_empty() && !line.starts_with('#') {
            entries.push(entry(&line).unwrap_or_else(|| Annotation::new(0.0, 0.0, line)));
        }
    }
    Ok(entries)
}

/// Whether a list is as `fill` wrote it. MNE starts its own with the same line.
pub(super) fn are_our_annotations(path: &Path) -> bool {
    let all_ours = |entries: Vec<Annotation>| entries.iter().all(|entry| is_entry(&entry.text));
    head(path).starts_with(ANNOTATIONS.as_bytes()) && read_annotations(path).is_ok_and(all_ours)
}

pub(super) fn are_our_intervals(path: &Path) -> bool {
    head(path).starts_with(INTERVALS.as_bytes())
}

/// A run of one channel that holds no measurements.
pub(super) struct Entry {
    pub channel: usize,
    pub slots: Range<usize>,
    pub filled: bool,
}

/// The gaps of `output`, in the text format of MNE's annotations. MNE leaves out stretches named `BAD_`.
///
/// The channel is named in the description. MNE's own channel column would make it refuse the file
/// wherever it has renamed a channel, as it does with repeated labels.
pub(super) fn annotations(
    path: &Path,
    output: &Path,
    recording: &Recording,
    mut entries: Vec<Entry>,
) -> Result<Staged> {
    let seconds =
        |entry: &Entry, slots: usize| slots as f64 / recording.channels[entry.channel].slots_per_unit();
    entries.sort_by_number(|entry| seconds(entry, entry.slots.start));
    let staged = Staged::create(path)?;
    let write = || {
        let mut file = BufWriter::new(staged.file());
        writeln!(file, "{ANNOTATIONS}\n# onset, duration, description")?;
        if recording.synthetic {
            writeln!(file, "# synthetic data")?;
        }
        writeln!(file, "{OWNER}{}", extension(output))?;
        for entry in &entries {
            writeln!(
                file,
                "{},{},{}/{}/{}",
                seconds(entry, entry.slots.start),
                seconds(entry, entry.slots.len()),
                if entry.filled { FILLED } else { MISSING },
                entry.channel + 1,
                plain_label(&recording.channels[entry.channel].label)
            )?;
        }
        file.flush()
    };
    write().map_err(|cause| Error::io(path, cause))?;
    Ok(staged)
}

/// Hands on each sample of a file of intervals that belongs to a channel of `recording`.
pub(super) fn read_intervals(
    path: &Path,
    recording: &Recording,
    mut visit: impl FnMut(&FilledSpan) -> Result<()>,
) -> Result<()> {
    type Row = (usize, String, usize, f64, f64, Option<f64>, Option<f64>);
    let fault = |error: csv::Error| Error::format(path, format!("{error}; mend or remove this side file"));
    for row in csv::Reader::from_path(path).map_err(fault)?.deserialize() {
        let (position, label, start, _, value, low, high): Row = row.map_err(fault)?;
        let description = format!("{FILLED}/{position}/{}", label.trim_start_matches('\''));
        if let Some(channel) =
            Mark::of(&Annotation::new(0.0, 0.0, description), recording).and_then(|mark| mark.channel)
        {
            let [values, low, high] = [Some(value), low, high].map(|number| vec![number.unwrap_or(f64::NAN)]);
            let within = start < recording.channels[channel].samples;
            within.then(|| visit(&FilledSpan { channel, start, values, low, high })).transpose()?;
        }
    }
    Ok(())
}

/// A row for each estimate, with the ends of its 95% interval.
pub(super) struct Intervals {
    path: PathBuf,
    staged: Staged,
    rows: csv::Writer<File>,
    /// The factor by which the output's samples are scaled.
    gain: f64,
}

impl Intervals {
    pub fn create(path: &Path, gain: f64) -> Result<Self> {
        let staged = Staged::create(path)?;
        let mut rows =
            csv::Writer::from_writer(staged.file().try_clone().map_err(|cause| Error::io(path, cause))?);
        rows.write_record(INTERVALS.split(',')).map_err(|cause| Error::io(path, cause.into()))?;
        Ok(Self { path: path.to_owned(), staged, rows, gain })
    }

    pub fn add(&mut self, recording: &Recording, span: &FilledSpan) -> Result<()> {
        let channel = &recording.channels[span.channel];
        let label = inert_cell(&channel.label);
        for (offset, &value) in span.values.iter().enumerate().filter(|(_, value)| !value.is_nan()) {
            let slot = span.start + offset;
            let [low, high] =
                [span.low[offset], span.high[offset]].map(|end| end.is_finite().then_some(self.gain * end));
            let row = (
                span.channel + 1,
                &label,
                slot,
                slot as f64 / channel.slots_per_unit(),
                self.gain * value,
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
