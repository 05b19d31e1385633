//! Where the outputs go, settled before any work so that nothing of the user's is destroyed.

use std::path::{Path, PathBuf};

use super::options::FillOptions;
use super::side_files::{SideFiles, are_our_annotations, are_our_intervals, head, read_annotations};
use crate::io::{Reader, Staged};
use crate::signal::Format;
use crate::{Error, Result};

/// How the figures of every release start, up to and with their width.
const FIGURE_STARTS: [&[u8]; 2] = [
    b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x06\x40",
    b"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"800\"",
];

type IsOurs = fn(&Path) -> bool;

fn is_our_figure(path: &Path) -> bool {
    FIGURE_STARTS.iter().any(|start| head(path).starts_with(start))
}

fn check_ours(path: &Path, is_ours: IsOurs) -> Result<()> {
    if !head(path).is_empty() && !is_ours(path) {
        return Err(Error::invalid(format!(
            "{} would be replaced by a side file, and holds what sigmend did not write; move it, or choose \
                     another output",
            path.display()
        )));
    }
    Ok(())
}

/// Refuses to put a figure in place of anything but an earlier one.
pub(crate) fn check_figure(path: &Path) -> Result<()> {
    check_ours(path, is_our_figure)
}

/// The comment in the mask that lies beside a filled picture.
pub(crate) const MASK_COMMENT: &str = "White pixels were filled by sigmend";

/// Refuses to put such a mask in place of anything but an earlier one.
pub(crate) fn check_mask(path: &Path) -> Result<()> {
    check_ours(path, |path| String::from_utf8_lossy(&head(path)).contains(MASK_COMMENT))
}

pub(super) struct Destinations {
    pub signal: PathBuf,
    pub format: Format,
    pub figure: PathBuf,
    /// A table needs neither of these, having columns for them.
    pub annotations: Option<PathBuf>,
    pub intervals: Option<PathBuf>,
    /// Side files of the recording that `signal` replaces, which would be taken for its own.
    stale: Vec<PathBuf>,
    /// Side files of another recording with the same stem, and the names that they get.
    displaced: Vec<(PathBuf, PathBuf)>,
}

impl Destinations {
    /// Creates the folder, and proves that every output can be written and replaces only an earlier one.
    pub fn checked(reader: &Reader, signal: &Path, options: &FillOptions) -> Result<Self> {
        let inputs = Inputs::new(reader, options);
        inputs.protect(signal)?;
        Staged::check(signal)?;
        let format = reader.output_format(signal)?;
        let (by_stem, by_name) = (SideFiles::by_stem(signal), SideFiles::by_name(signal));
        let names = if inputs.own_side_file(&by_stem.annotations()) { &by_name } else { &by_stem };
        let is_table = format == Format::Csv;
        let mut destinations = Self {
            signal: signal.to_owned(),
            format,
            figure: names.figure(options.image_format.extension()),
            annotations: (!is_table).then(|| names.annotations()),
            intervals: (!is_table && options.intervals).then(|| names.intervals()),
            stale: Vec::new(),
            displaced: Vec::new(),
        };
        let folder = destinations.folder();
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
        Staged::check(signal)?;
        let side_files: [(Option<&PathBuf>, IsOurs); 3] = [
            (destinations.annotations.as_ref(), are_our_annotations),
            (destinations.intervals.as_ref(), are_our_intervals),
            (Some(&destinations.figure), is_our_figure),
        ];
        for (path, is_ours) in side_files {
            let Some(path) = path else { continue };
            inputs.protect(path)?;
            Staged::check(path)?;
            check_ours(path, is_ours)?;
        }
        if !is_table {
            destinations.plan_tidying(names, &inputs);
        }
        Ok(destinations)
    }

    fn plan_tidying(&mut self, names: &SideFiles, inputs: &Inputs) {
        let by_name = SideFiles::by_name(&self.signal);
        let mut leftovers = vec![names.intervals()];
        if *names != by_name {
            leftovers.extend([by_name.annotations(), by_name.intervals()]);
            let lists_gaps = read_annotations(&names.annotations()).is_ok_and(|entries| !entries.is_empty());
            if let Some(owner) =
                SideFiles::owner(&self.signal).filter(|owner| lists_gaps && *owner != self.signal)
            {
                let theirs = SideFiles::by_name(&owner);
                self.displaced = vec![
                    (names.annotations(), theirs.annotations()),
                    (names.intervals(), theirs.intervals()),
                ];
            }
        }
        let is_spare = |path: &Path| {
            (are_our_annotations(path) || are_our_intervals(path)) && inputs.protect(path).is_ok()
        };
        self.displaced.retain(|(from, to)| is_spare(from) && !to.exists());
        let is_reused = |path: &PathBuf| {
            self.intervals.as_ref() == Some(path) || self.displaced.iter().any(|(from, _)| from == path)
        };
        self.stale = leftovers.into_iter().filter(|path| is_spare(path) && !is_reused(path)).collect();
    }

    pub fn folder(&self) -> &Path {
        self.signal.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
    }

    /// Clears the way just before the outputs move into place, and says what it did.
    pub fn tidy(&self) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        for (from, to) in &self.displaced {
            std::fs::rename(from, to).map_err(|cause| Error::io(from, cause))?;
            notes.push(format!(
                "{} described another recording, and is kept as {}",
                from.display(),
                to.display()
            ));
        }
        for path in &self.stale {
            std::fs::remove_file(path).map_err(|cause| Error::io(path, cause))?;
            notes.push(format!(
                "removed the stale {}, which described an earlier output of this name",
                path.display()
            ));
        }
        Ok(notes)
    }
}

/// The files that no output may replace, under whatever path it reaches them.
struct Inputs {
    files: Vec<PathBuf>,
    /// The lists of gaps beside the recordings among them.
    side_files: Vec<PathBuf>,
}

impl Inputs {
    fn new(reader: &Reader, options: &FillOptions) -> Self {
        let readers = || [reader].into_iter().chain(&options.references);
        let real = |path: PathBuf| path.canonicalize().ok();
        let beside: Vec<SideFiles> = readers().filter_map(SideFiles::of).collect();
        let files = (readers().flat_map(|reader| reader.files().to_vec()))
            .chain(options.gap_lists.iter().map(PathBuf::from))
            .chain(beside.iter().flat_map(|files| [files.annotations(), files.intervals()]));
        Self {
            files: files.filter_map(real).collect(),
            side_files: beside.iter().map(SideFiles::annotations).filter_map(real).collect(),
        }
    }

    fn own_side_file(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.side_files.contains(&path))
    }

    fn protect(&self, output: &Path) -> Result<()> {
        if output.canonicalize().is_ok_and(|path| self.files.contains(&path)) {
            return Err(Error::invalid(format!(
                "{} is an input and will not be overwritten; choose another output",
                output.display()
            )));
        }
        Ok(())
    }
}
