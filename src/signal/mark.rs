//! The annotations by which our outputs say which samples were not measured.

use std::cmp::Reverse;

use super::label::likeness;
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

    /// The annotation that says this. `signal` gives a channel's 0-based place and its label in the file at hand.
    pub fn annotation<'a>(&self, signal: impl FnOnce(usize) -> (usize, &'a str)) -> Annotation {
        let kind = match self.kind {
            MarkKind::Filled => FILLED,
            MarkKind::Missing => MISSING,
            MarkKind::Padding => PADDING,
        };
        let text = self
            .channel
            .map(signal)
            .map_or(kind.to_owned(), |(index, label)| format!("{kind}/{}/{label}", index + 1));
        Annotation::new(self.range.start, self.range.end - self.range.start, text)
    }

    /// Whether a constant stands here for samples that the file could not leave out.
    pub fn is_stand_in(&self) -> bool {
        self.kind != MarkKind::Filled
    }

    pub fn applies_to(&self, channel: usize) -> bool {
        self.channel.is_none_or(|own| own == channel)
    }
}

/// A change of format moves channels and shortens labels, so the label decides, and the 1-based position only
/// between labels that fit equally well.
fn named_channel(recording: &Recording, position: usize, label: &str) -> Option<usize> {
    let fit =
        |index: usize| recording.channels.get(index).map_or(0, |own| likeness(&own.label, label, position));
    position.checked_sub(1).filter(|&index| fit(index) == 2).or_else(|| {
        let ranked = (0..recording.channels.len())
            .map(|index| (fit(index), Reverse((index + 1).abs_diff(position)), Reverse(index)));
        ranked.filter(|&(fit, ..)| fit > 0).max().map(|(.., index)| index.0)
    })
}

/// Whether a description has the form that `fill` gives it: `filled/2/F7-T7`.
pub(crate) fn is_entry(description: &str) -> bool {
    let parts: Vec<&str> = description.splitn(3, '/').collect();
    matches!(parts[..], [FILLED | MISSING, position, _] if position.parse::<usize>().is_ok())
}
