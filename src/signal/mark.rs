//! The annotations by which our outputs say which samples were not measured.

use super::{Annotation, Recording, TimeRange};

pub(crate) const FILLED: &str = "filled";
/// MNE passes over stretches whose name starts with `BAD`.
pub(crate) const MISSING: &str = "BAD_missing";
pub(crate) const PADDING: &str = "BAD_padding";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum MarkKind {
    /// The samples are estimates.
    Filled,
    /// A constant stands for samples that the format could not leave out.
    Missing,
    /// A constant fills up the last data record.
    Padding,
}

/// An annotation such as `filled/2/F7-T7` or `BAD_padding`, as it applies to one recording.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Mark {
    pub kind: MarkKind,
    /// The 0-based channel; `None` for all of them.
    pub channel: Option<usize>,
    pub range: TimeRange,
}

impl Mark {
    /// `None` for an annotation that is not ours, or that names a channel which the recording lacks.
    pub fn of(annotation: &Annotation, recording: &Recording) -> Option<Self> {
        let mut parts = annotation.text.splitn(3, '/');
        let kind = match parts.next()? {
            FILLED => MarkKind::Filled,
            MISSING => MarkKind::Missing,
            PADDING => MarkKind::Padding,
            _ => return None,
        };
        let channel = match parts.next() {
            Some(position) => Some(named_channel(recording, position.parse().ok()?, parts.next()?)?),
            None => None,
        };
        Some(Self { kind, channel, range: annotation.range() })
    }

    pub fn applies_to(&self, channel: usize) -> bool {
        self.channel.is_none_or(|own| own == channel)
    }
}

/// A label as MNE can read it from a text file: it splits at commas, cuts at `#` and reads ASCII only.
pub(crate) fn plain_label(label: &str) -> String {
    let is_plain = |character: char| character.is_ascii_alphanumeric() || " -_.".contains(character);
    label.trim().replace(|character| !is_plain(character), "_")
}

/// A change of format moves channels and cuts labels short, so the label decides, and the 1-based position
/// only between equal labels.
fn named_channel(recording: &Recording, position: usize, label: &str) -> Option<usize> {
    let key = |label: &str| plain_label(label).chars().take(16).collect::<String>().trim().to_owned();
    let wanted = key(label);
    let is_alike =
        |&index: &usize| recording.channels.get(index).is_some_and(|own| key(&own.label) == wanted);
    (position.checked_sub(1).filter(is_alike)).or_else(|| {
        (0..recording.channels.len()).filter(is_alike).min_by_key(|index| (index + 1).abs_diff(position))
    })
}
