//! What `info` finds. The field names are the keys of `--json`.

use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::Serialize;

use crate::Result;
use crate::io::{Guess, Reader};
use crate::kind::{self, Kind, Overrides, Profile, Statistics, SuspectStretch};
use crate::progress::Tracker;
use crate::signal::Role;

#[derive(Serialize)]
pub(super) struct Document<'a> {
    pub format: &'static str,
    pub container: Option<&'static str>,
    pub synthetic: bool,
    pub start: Option<String>,
    pub utc_offset: Option<i32>,
    pub rows: Option<usize>,
    pub annotations: usize,
    pub channels: Vec<ChannelInfo<'a>>,
    pub guesses: &'a [Guess],
    warnings: &'a [String],
}

#[derive(Serialize)]
pub(super) struct ChannelInfo<'a> {
    pub position: usize,
    pub label: &'a str,
    pub unit: &'a str,
    pub rate_hz: Option<f64>,
    pub samples: usize,
    /// The slots without a measured value, be they gaps or not.
    pub missing: usize,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub mean: Option<f64>,
    pub measured: bool,
    pub role: Role,
    #[serde(flatten)]
    pub gaps: Gaps,
    #[serde(flatten)]
    pub nature: Nature,
}

#[derive(Default, Serialize)]
pub(super) struct Gaps {
    pub gaps: usize,
    pub longest_gap: usize,
    pub gap_lengths: Vec<GapLength>,
    /// Equal for channels with the same gaps.
    #[serde(skip)]
    pub pattern: u64,
}

#[derive(Serialize)]
pub(super) struct GapLength {
    pub samples: usize,
    pub count: usize,
}

#[derive(Default, Serialize)]
pub(super) struct Nature {
    pub kind: Option<Kind>,
    circular: bool,
    /// The least and the greatest value that `fill` puts in.
    pub bounds: [Option<f64>; 2],
    /// The rows from one value of a slower series to the next.
    pub every: Option<usize>,
    /// What it is among the channels at the positions `ordered_with`, which are listed from the least up.
    pub statistic: Option<&'static str>,
    pub ordered_with: Vec<usize>,
    /// The cells that are neither a measurement nor a gap.
    observations: usize,
    pub suspect: Vec<SuspectStretch>,
}

impl<'a> Document<'a> {
    pub fn of(reader: &'a Reader, overrides: &Overrides, tracker: &Tracker<'_>) -> Result<Self> {
        let recording = reader.recording();
        let mut numeric: Vec<usize> = (0..recording.channels.len()).collect();
        numeric.retain(|&index| reader.role(index).has_values());
        tracker.start("reading", numeric.len())?;
        let profiles = kind::profiles(reader, &numeric, overrides, tracker)?;
        let channel = |index: usize| {
            let profile = numeric.binary_search(&index).ok().map(|place| &profiles[place]);
            ChannelInfo::of(reader, index, profile, overrides.kind(index).is_some())
        };
        Ok(Self {
            format: recording.format.name(),
            container: reader.container(),
            synthetic: recording.synthetic,
            start: recording.start(),
            utc_offset: recording.utc_offset(),
            rows: reader.rows(),
            annotations: reader.annotations()?.len(),
            channels: (0..recording.channels.len()).map(channel).collect(),
            guesses: reader.guesses(),
            warnings: reader.warnings(),
        })
    }
}

impl<'a> ChannelInfo<'a> {
    /// A time or text column has no profile, and lacks only the absent rows.
    fn of(reader: &'a Reader, index: usize, profile: Option<&Profile>, is_declared: bool) -> Self {
        let channel = &reader.recording().channels[index];
        let rows = Statistics { known: reader.rows().unwrap_or(channel.samples), ..Statistics::default() };
        let Statistics { known, min, max, mean } = profile.map_or(rows, Profile::statistics);
        let nature = match (profile, channel.role()) {
            (Some(profile), _) if channel.measured || is_declared => Nature::of(reader, profile),
            (_, Role::Flag) => Nature { kind: Some(Kind::Flag), ..Nature::default() },
            (_, Role::Trigger) => Nature { kind: Some(Kind::Code), ..Nature::default() },
            _ => Nature::default(),
        };
        let role =
            if channel.measured && nature.kind == Some(Kind::Flag) { Role::Flag } else { channel.role() };
        Self {
            position: index + 1,
            label: &channel.label,
            unit: &channel.unit,
            rate_hz: channel.rate_hz,
            samples: channel.samples,
            missing: channel.samples.saturating_sub(known),
            min,
            max,
            mean,
            measured: role == Role::Measured,
            role,
            gaps: profile.map(Gaps::of).unwrap_or_default(),
            nature,
        }
    }
}

impl Gaps {
    fn of(profile: &Profile) -> Self {
        let (outages, mut counts) = (profile.outages(), BTreeMap::new());
        outages.iter().for_each(|outage| *counts.entry(outage.len()).or_default() += 1);
        Self {
            gaps: outages.len(),
            longest_gap: counts.keys().copied().max().unwrap_or(0),
            gap_lengths: counts.into_iter().map(|(samples, count)| GapLength { samples, count }).collect(),
            pattern: BuildHasherDefault::<DefaultHasher>::default().hash_one(outages),
        }
    }
}

impl Nature {
    fn of(reader: &Reader, profile: &Profile) -> Self {
        let (kind, index) = (&profile.kind, profile.samples.index);
        let has_bounds = kind.circle.is_none() && !kind.kind.is_discrete();
        Self {
            kind: Some(kind.kind),
            circular: kind.circle.is_some(),
            bounds: [kind.bounds.0, kind.bounds.1]
                .map(|bound| (has_bounds && bound.is_finite()).then_some(bound)),
            every: kind.step,
            statistic: kind.group.as_ref().map(|group| group.statistic),
            ordered_with: kind
                .group
                .iter()
                .flat_map(|group| &group.members)
                .map(|member| member + 1)
                .collect(),
            observations: reader.observations(index).len()
                + profile.special.iter().map(|slots| slots.len()).sum::<usize>(),
            suspect: profile
                .suspect
                .iter()
                .map(|suspect| suspect.reported(reader.recording(), index))
                .collect(),
        }
    }
}
