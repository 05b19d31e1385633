//! What a simulated loss covers in one recording.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::Settings;
use crate::Result;
use crate::io::Reader;
use crate::kind::{Circle, is_angle};
use crate::signal::{Channel, TimeRange};

#[derive(Clone, Debug)]
pub(crate) struct Scope {
    /// With the channels and the excerpt resolved.
    pub settings: Settings,
    /// The selected channels that are angles, by index.
    pub circles: BTreeMap<usize, Circle>,
    breaks: Vec<TimeRange>,
}

impl Scope {
    /// Finds the angles. Flags and checksums are left out unless they are asked for, or all there is.
    pub fn of(reader: &Reader, settings: &Settings) -> Result<Self> {
        let mut scope = Self::ignoring_kinds(reader, settings)?;
        let circles = scope.settings.channels.par_iter().map(|&index| Ok((index, circle(reader, index)?)));
        let circles: Vec<_> = circles.collect::<Result<_>>()?;
        scope.circles.extend(circles.into_iter().filter_map(|(index, circle)| Some((index, circle?))));
        Ok(scope)
    }

    /// Takes every selected channel for a quantity on a line.
    pub fn ignoring_kinds(reader: &Reader, settings: &Settings) -> Result<Self> {
        let settings = settings.resolved(reader.recording())?;
        Ok(Self { settings, circles: BTreeMap::new(), breaks: reader.breaks() })
    }

    pub fn circle(&self, channel: usize) -> Option<Circle> {
        self.circles.get(&channel).copied()
    }

    /// Whether the file has no record for any of these slots.
    pub(super) fn is_in_break(&self, channel: &Channel, slots: &Range<usize>) -> bool {
        let later = self.breaks.partition_point(|&gap| channel.slots(gap).end <= slots.end);
        self.breaks.get(later).is_some_and(|&gap| channel.slots(gap).start < slots.start)
    }
}

fn circle(reader: &Reader, index: usize) -> Result<Option<Circle>> {
    if !is_angle(reader, index)? {
        return Ok(None);
    }
    let channel = &reader.recording().channels[index];
    let low = reader.read(index, 0..channel.samples)?.into_iter().fold(f64::INFINITY, f64::min);
    Ok(Some(Circle::of(channel, low)))
}
