//! Signs that an input is an earlier output, whose estimates must not pass for measurements.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::io::{FLAG, Reader};
use crate::signal::{Annotation, MISSING, Mark, PADDING, Recording, Role};
pub(super) use crate::signal::{FILLED, plain_label as plain};

/// How the name of a file of annotations ends.
pub(super) const ANNOTATIONS_SUFFIX: &str = "annotations.txt";

/// The first line of a file of annotations.
pub(super) const ANNOTATIONS: &str = "# MNE-Annotations";

/// How our side files and tables of results start.
const FIRST_WORDS: [&str; 4] =
    [ANNOTATIONS, "position,label,sample,seconds,", "file,synthetic,solver,", "solver,ratio,trials,"];

/// `NAME_SUFFIX`, beside `NAME.EXTENSION`.
pub(super) fn beside(path: &Path, suffix: &str) -> PathBuf {
    path.with_file_name([path.file_stem().unwrap_or_default(), suffix.as_ref()].join("_".as_ref()))
}

/// The position and label in a description such as `filled/2/F7-T7`.
fn mark(description: &str) -> Option<(usize, &str)> {
    let mut parts = description.splitn(3, '/');
    parts.next().filter(|kind| [FILLED, MISSING].contains(kind))?;
    Some((parts.next()?.parse().ok()?, parts.next()?))
}

/// The 0-based channel that such a description is about.
pub(super) fn marked_channel(description: &str, recording: &Recording) -> Option<usize> {
    Mark::of(&Annotation::new(0.0, 0.0, description), recording)?.channel
}

/// Whether a constant stands here for samples that an EDF could not leave out.
pub(super) fn is_stand_in(annotation: &Annotation) -> bool {
    annotation.text.split('/').next().is_some_and(|kind| [MISSING, PADDING].contains(&kind))
}

/// The start of a file; nothing if it cannot be read.
fn head(path: &Path) -> String {
    let mut bytes = Vec::new();
    if path.is_file() {
        let _ = std::fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut bytes));
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// Whether a file that was found in a folder is a result or a rebuilt signal, and no recording.
pub(super) fn is_result(path: &Path) -> bool {
    let start = head(path);
    FIRST_WORDS.iter().any(|words| start.starts_with(words))
        || head(&path.with_extension("json")).contains("\"joint_would_help\"")
}

/// A warning for each kind of value in this file that was not measured.
pub(super) fn warnings(reader: &Reader) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut channels = reader.recording().channels.iter().enumerate();
    if let Some((_, flag)) =
        channels.find(|(index, channel)| reader.role(*index) == Role::Flag && channel.label.ends_with(FLAG))
    {
        warnings.push(format!("{} flags earlier estimates, which are read like measured values", flag.label));
    }
    let side = beside(reader.path(), ANNOTATIONS_SUFFIX);
    if head(&side).lines().any(|line| line.rsplit(',').next().and_then(mark).is_some()) {
        warnings.push(format!(
            "the gaps listed in {} are read like measured values, unless `fill` gets that file as --gaps",
            side.display()
        ));
    }
    if reader.annotations().is_ok_and(|annotations| annotations.iter().any(is_stand_in)) {
        warnings
            .push(format!("only `fill` takes the stretches annotated {MISSING} or {PADDING} for missing"));
    }
    warnings
}
