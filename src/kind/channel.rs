//! The kinds, and what a user may declare about a channel.

use std::str::FromStr;

use super::Circle;
use crate::{Error, Result};

/// What sort of values a channel holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// An ordinary measurement.
    Continuous,
    /// A direction or phase, whose range wraps around.
    Angle,
    /// A measurement that rests at a floor or a ceiling, such as power or relative humidity.
    Bounded,
    /// Zero but for irregular bursts, such as rain.
    Intermittent,
    /// Numbers that stand for categories or states.
    Code,
    /// A device's report on itself: a flag, a battery level or a checksum.
    Flag,
}

impl Kind {
    const ALL: [Self; 6] =
        [Self::Continuous, Self::Angle, Self::Bounded, Self::Intermittent, Self::Code, Self::Flag];

    /// The name in reports and after `--kind`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Continuous => "continuous",
            Self::Angle => "angle",
            Self::Bounded => "bounded",
            Self::Intermittent => "intermittent",
            Self::Code => "code",
            Self::Flag => "flag",
        }
    }

    /// Whether a number between two of its values means nothing.
    pub fn is_discrete(self) -> bool {
        matches!(self, Self::Code | Self::Flag)
    }
}

impl FromStr for Kind {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(text.trim())).ok_or_else(|| {
            let names = Self::ALL.map(Self::name).join(", ");
            Error::invalid(format!("unknown kind {text:?}; choose one of {names}"))
        })
    }
}

/// Reads the value of `--kind`, `COLUMN=KIND`.
pub(crate) fn declaration(text: &str) -> Result<(String, Kind)> {
    let (column, kind) = (text.rsplit_once('=')).ok_or_else(|| {
        Error::invalid(format!("--kind is {text:?}; write COLUMN=KIND, such as Vane=angle"))
    })?;
    Ok((column.to_owned(), kind.parse().map_err(|error| Error::invalid(format!("--kind: {error}")))?))
}

/// All that is known of what a channel is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ChannelKind {
    pub kind: Kind,
    pub circle: Option<Circle>,
    /// The least and the greatest value that an estimate may take.
    pub bounds: (f64, f64),
    /// For a slower series in a faster table, the slots from one value to the next.
    pub step: Option<usize>,
    /// Whether it is a running total, as an energy meter shows.
    pub cumulative: bool,
    pub group: Option<Membership>,
}

/// A channel's place among others whose values keep an order, such as a minimum, a mean and a maximum.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Membership {
    /// The indices of two or three channels, from the least to the greatest.
    pub members: Vec<usize>,
    /// The position among them of the one whose estimates the others yield to.
    pub leader: usize,
    /// What this channel is of the group: `minimum`, `mean`, `maximum`, or if the labels do not say,
    /// `lower`, `middle` or `upper`.
    pub statistic: &'static str,
}

/// What the user declares. Where two entries name one channel, the later holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub kinds: Vec<(usize, Kind)>,
    /// Each for one channel or for all.
    pub min: Vec<(Option<usize>, f64)>,
    pub max: Vec<(Option<usize>, f64)>,
    /// The only channels that are angles, besides those in `kinds`.
    pub circular: Option<Vec<usize>>,
}

impl Overrides {
    pub fn kind(&self, index: usize) -> Option<Kind> {
        self.kinds.iter().rfind(|(channel, _)| *channel == index).map(|&(_, kind)| kind)
    }

    /// The declared bounds, and otherwise those that were `found`, as far as the declared ones leave room.
    pub fn bounds(&self, index: usize, found: (f64, f64)) -> (f64, f64) {
        let [min, max] = [&self.min, &self.max].map(|limits| {
            let given = |whom| limits.iter().rfind(|(channel, _)| *channel == whom).map(|&(_, limit)| limit);
            given(Some(index)).or(given(None))
        });
        (
            min.unwrap_or(found.0.min(max.unwrap_or(f64::INFINITY))),
            max.unwrap_or(found.1.max(min.unwrap_or(f64::NEG_INFINITY))),
        )
    }
}
