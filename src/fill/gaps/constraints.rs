//! What a channel's kind demands of the model's estimates: a code keeps to its own values, a running total
//! never falls, and a minimum, a mean and a maximum keep their order.

use std::collections::BTreeMap;

use super::ChannelGaps;
use crate::Result;
use crate::fill::FilledSpan;
use crate::io::Reader;
use crate::signal::ranges;

type Consumer<'a> = &'a mut dyn FnMut(FilledSpan) -> Result<()>;

/// Stands between the model and the output.
pub(crate) struct Constraints<'a> {
    reader: &'a Reader,
    /// The channels that are filled, and those that inform them.
    targets: BTreeMap<usize, &'a ChannelGaps>,
    /// The spans of each member of a group, by their first slots. They wait for the other members'.
    held: BTreeMap<usize, BTreeMap<usize, FilledSpan>>,
}

impl<'a> Constraints<'a> {
    pub fn new(reader: &'a Reader, targets: &'a [ChannelGaps]) -> Self {
        let targets = targets.iter().map(|target| (target.channel, target)).collect();
        Self { reader, targets, held: BTreeMap::new() }
    }

    /// Corrects a span and hands it on, at once or in [`Constraints::finish`].
    pub fn pass(&mut self, mut span: FilledSpan, consume: Consumer<'_>) -> Result<()> {
        let target = self.targets[&span.channel];
        if target.kind.cumulative {
            self.keep_rising(target, &mut span)?;
        }
        if target.kind.group.is_some() {
            self.held.entry(span.channel).or_default().insert(span.start, span);
            return Ok(());
        }
        if target.kind.kind.is_discrete() {
            self.repeat_nearest(target, &mut span)?;
        }
        consume(span)
    }

    /// Each member yields to the others' measurements, and to the estimates of those settled before it.
    pub fn finish(mut self, consume: Consumer<'_>) -> Result<()> {
        let mut waiting = std::mem::take(&mut self.held);
        let mut order: Vec<usize> = waiting.keys().copied().collect();
        order.sort_by_cached_key(|channel| {
            self.targets[channel].kind.group.as_ref().map(|group| group.members[group.leader] != *channel)
        });
        for channel in order {
            let mut spans = waiting.remove(&channel).unwrap_or_default();
            spans.values_mut().try_for_each(|span| self.keep_order(span))?;
            self.held.insert(channel, spans);
        }
        self.held.into_values().flat_map(BTreeMap::into_values).try_for_each(consume)
    }

    fn keep_order(&self, span: &mut FilledSpan) -> Result<()> {
        let target = self.targets[&span.channel];
        let mut below = true;
        for &member in target.kind.group.iter().flat_map(|group| &group.members) {
            if member == span.channel {
                below = false;
                continue;
            }
            let limit = |value: f64, limit: f64| {
                if (value < limit) == below && !value.is_nan() && !limit.is_nan() { limit } else { value }
            };
            let (measured, estimated) = self.beside(member, span)?;
            for (row, (measured, estimated)) in measured.into_iter().zip(estimated).enumerate() {
                // The user's bounds hold even where a neighbour lies outside them.
                let bounded = |value: f64| {
                    if value.is_nan() { value } else { value.max(target.bounds.0).min(target.bounds.1) }
                };
                let value = bounded(limit(limit(span.values[row], estimated), measured));
                let [low, high] = [span.low[row], span.high[row]].map(|end| bounded(limit(end, measured)));
                span.values[row] = value;
                span.low[row] = if low > value { value } else { low };
                span.high[row] = if high < value { value } else { high };
            }
        }
        Ok(())
    }

    /// Another channel's measurements and its settled estimates in the slots of `span`.
    fn beside(&self, channel: usize, span: &FilledSpan) -> Result<(Vec<f64>, Vec<f64>)> {
        let slots = span.start..span.start + span.values.len();
        let mut measured = self.reader.read(channel, slots.clone())?;
        if let Some(other) = self.targets.get(&channel) {
            measured = other.trusted(slots.start, measured);
        }
        // A group comes from one sensor, so where either member is suspect the other sets no limit.
        for member in [channel, span.channel].iter().filter_map(|member| self.targets.get(member)) {
            ranges::blank(&mut measured, slots.start, &member.suspect, |suspect| &suspect.slots);
        }
        let mut estimated = vec![f64::NAN; slots.len()];
        let earlier = self.held.get(&channel).into_iter().flat_map(|spans| spans.range(..slots.end).rev());
        for (&start, other) in earlier.take_while(|(start, other)| *start + other.values.len() > slots.start)
        {
            for slot in start.max(slots.start)..(start + other.values.len()).min(slots.end) {
                estimated[slot - slots.start] = other.values[slot - start];
            }
        }
        Ok((measured, estimated))
    }

    /// Gives each filled slot the nearest known value, and an interval from the value before to the one after.
    fn repeat_nearest(&self, target: &ChannelGaps, span: &mut FilledSpan) -> Result<()> {
        let slots = span.start..span.start + span.values.len();
        for gap in &target.gaps[ranges::overlapping(&target.gaps, &slots, |gap| &gap.slots)] {
            let sides = [
                self.known_beside(target, gap.slots.start, false)?,
                self.known_beside(target, gap.slots.end, true)?,
            ];
            let values = || sides.iter().flatten().map(|&(_, value)| value);
            for slot in gap.slots.start.max(slots.start)..gap.slots.end.min(slots.end) {
                let row = slot - span.start;
                let nearest = sides.iter().flatten().min_by_key(|(known, _)| known.abs_diff(slot));
                if let Some(&(_, value)) = nearest.filter(|_| !span.values[row].is_nan()) {
                    span.values[row] = value;
                    (span.low[row], span.high[row]) =
                        (values().fold(value, f64::min), values().fold(value, f64::max));
                }
            }
        }
        Ok(())
    }

    /// Makes the estimates of each gap rise from the value before it to the one after, unless it hides a reset.
    fn keep_rising(&self, target: &ChannelGaps, span: &mut FilledSpan) -> Result<()> {
        let slots = span.start..span.start + span.values.len();
        for gap in &target.gaps[ranges::overlapping(&target.gaps, &slots, |gap| &gap.slots)] {
            let before = self.known_beside(target, gap.slots.start, false)?.map_or(f64::MIN, |known| known.1);
            let after = self.known_beside(target, gap.slots.end, true)?.map_or(f64::MAX, |known| known.1);
            let rows =
                gap.slots.start.max(slots.start) - span.start..gap.slots.end.min(slots.end) - span.start;
            let mut least = before;
            for row in rows.filter(|_| before <= after) {
                if !span.values[row].is_nan() {
                    least = target.bounded(span.values[row].clamp(least.min(after), after), f64::NAN);
                    span.values[row] = least;
                    span.low[row] = span.low[row].clamp(before.min(least), least);
                    span.high[row] = span.high[row].clamp(least, after.max(least));
                }
            }
        }
        Ok(())
    }

    /// The last known sample before `edge`, or the first from it on, with its slot.
    fn known_beside(&self, target: &ChannelGaps, edge: usize, after: bool) -> Result<Option<(usize, f64)>> {
        let samples = self.reader.recording().channels[target.channel].samples;
        let mut reach = 1;
        loop {
            let slots =
                if after { edge..samples.min(edge + reach) } else { edge.saturating_sub(reach)..edge };
            let values = target.trusted(slots.start, self.reader.read(target.channel, slots.clone())?);
            let mut known = slots.clone().zip(values).filter(|(_, value)| !value.is_nan());
            let found = if after { known.next() } else { known.next_back() };
            if found.is_some() || slots.len() < reach {
                return Ok(found);
            }
            reach *= 8;
        }
    }
}
