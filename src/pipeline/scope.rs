//! What a simulated loss covers in one recording.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Settings, select_channels};
use crate::io::Reader;
use crate::kind::{Circle, Kind, Overrides, angle_or_flag};
use crate::parallel;
use crate::signal::{Channel, TimeRange};
use crate::{Error, Result};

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
        let mut overrides = Overrides::default();
        for (name, kind) in &settings.unresolved.kinds {
            let named = select_channels(reader.recording(), std::slice::from_ref(name))?;
            overrides.kinds.extend(named.into_iter().map(|index| (index, *kind)));
        }
        let channels = &mut scope.settings.channels;
        let kinds: Vec<_> = parallel::map(&*channels, |&index| angle_or_flag(reader, index, &overrides));
        let mut signals = Vec::new();
        for (&index, kind) in channels.iter().zip(kinds) {
            let kind = kind?;
            scope.circles.extend(kind.as_ref().and_then(|kind| Some((index, kind.circle?))));
            signals.extend(kind.is_none_or(|kind| kind.kind != Kind::Flag).then_some(index));
        }
        if !settings.names_channels() && !signals.is_empty() {
            *channels = signals;
        }
        Ok(scope)
    }

    /// Takes every selected channel for a quantity on a line.
    pub fn ignoring_kinds(reader: &Reader, settings: &Settings) -> Result<Self> {
        let settings = settings.resolved(reader.recording())?;
        let channels = &reader.recording().channels;
        if !settings.channels.iter().any(|&index| channels[index].role().has_values()) {
            let (index, first) = (settings.channels[0], channels.iter().position(|channel| channel.measured));
            let fix = first.map_or_else(
                || "`sigmend info` lists the channels".to_owned(),
                |first| format!("the first that does is --channel {}", first + 1),
            );
            let label = &channels[index].label;
            return Err(Error::invalid(format!("channel {}, {label:?}, holds no signal; {fix}", index + 1)));
        }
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
