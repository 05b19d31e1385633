//! Channels of the recording and of its references, brought onto the grid of the channel that is filled.

use std::ops::Range;

use crate::Result;
use crate::fill::ChannelGaps;
use crate::fill::model::report::Predictor;
use crate::kind::ChannelKind;
use crate::signal::{Channel, SCANNED_SLOTS, Source, parts};

/// The slots of a channel that hold its values: all, or every `stride`-th of a slower series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Grid {
    /// The channel's slots in a unit of time.
    pub rate: f64,
    pub first: usize,
    pub stride: usize,
    pub length: usize,
}

impl Grid {
    pub fn of(channel: &Channel, target: &ChannelGaps) -> Self {
        let stride = target.kind.step.unwrap_or(1);
        let first = target.gaps.last().map_or(0, |gap| gap.slots.start % stride);
        Self {
            rate: channel.slots_per_unit(),
            first,
            stride,
            length: (channel.samples - first).div_ceil(stride),
        }
    }

    /// The points in a unit of time.
    pub fn density(&self) -> f64 {
        self.rate / self.stride as f64
    }

    pub fn slot(&self, point: usize) -> usize {
        self.first + point * self.stride
    }

    /// The points among `slots`.
    pub fn points(&self, slots: &Range<usize>) -> Range<usize> {
        let point = |slot: usize| slot.saturating_sub(self.first).div_ceil(self.stride);
        point(slots.start)..point(slots.end)
    }
}

/// A channel that is filled, or that may inform one.
#[derive(Clone)]
pub(super) struct Input<'a> {
    pub name: Predictor,
    pub source: &'a dyn Source,
    /// `None` for a reference, which is taken as it is.
    pub gaps: Option<&'a ChannelGaps>,
    pub kind: ChannelKind,
    /// Whether its suspect stretches count as measurements.
    pub trusts_suspects: bool,
    /// The time of its slot 0, from that of the recording.
    pub origin: f64,
}

impl<'a> Input<'a> {
    /// A channel of the recording itself.
    pub fn own(source: &'a dyn Source, gaps: &'a ChannelGaps) -> Self {
        let name = Predictor { reference: None, channel: gaps.channel };
        Self { name, source, gaps: Some(gaps), kind: gaps.kind.clone(), trusts_suspects: false, origin: 0.0 }
    }

    pub fn channel(&self) -> &Channel {
        &self.source.recording().channels[self.name.channel]
    }

    /// The reliable samples, with angles in radians.
    fn read(&self, slots: Range<usize>) -> Result<Vec<f64>> {
        let mut samples = self.source.read(self.name.channel, slots.clone())?;
        if let Some(gaps) = self.gaps {
            let read = if self.trusts_suspects { ChannelGaps::trusted } else { ChannelGaps::reliable };
            samples = read(gaps, slots.start, samples);
        }
        if let Some(circle) = self.kind.circle {
            samples.iter_mut().for_each(|sample| *sample /= circle.radius());
        }
        Ok(samples)
    }

    /// Its values at `points`: averaged if it is faster than the grid, and interpolated if it is not.
    pub fn resample(&self, grid: &Grid, points: Range<usize>) -> Result<Vec<f64>> {
        let (rate, length) = (self.channel().slots_per_unit(), self.channel().samples);
        if rate == grid.rate
            && self.origin == 0.0
            && self.kind.step.is_none()
            && grid.stride == 1
            && points.end <= length
        {
            return self.read(points);
        }
        let position = |point: usize| (grid.slot(point) as f64 / grid.rate - self.origin) * rate;
        let (span, step) = (rate / grid.density(), self.kind.step.unwrap_or(1) as f64);
        let slot = |position: f64| (position.max(0.0) as usize).min(length);
        let mut values = Vec::with_capacity(points.len());
        for part in parts(points, ((SCANNED_SLOTS as f64 / span) as usize).max(1)) {
            let margin = span + step + 1.0;
            let slots = slot(position(part.start) - margin)..slot(position(part.end) + margin);
            let samples = self.read(slots.clone())?;
            values.extend(part.map(|point| {
                let position = position(point) - slots.start as f64;
                let weights = if span >= 1.5 * step {
                    boxcar(&samples, position, span, step)
                } else {
                    neighbours(&samples, position, step)
                };
                self.combine(&weights)
            }));
        }
        Ok(values)
    }

    /// The weighted mean, on the circle for an angle; NaN of nothing.
    fn combine(&self, samples: &[(f64, f64)]) -> f64 {
        let sum =
            |part: fn(f64) -> f64| samples.iter().map(|&(value, weight)| weight * part(value)).sum::<f64>();
        match samples {
            [] => f64::NAN,
            [(value, _)] => *value,
            _ if self.kind.circle.is_some() => sum(f64::sin).atan2(sum(f64::cos)),
            _ => sum(|value| value) / sum(|_| 1.0),
        }
    }
}

/// The known samples within `radius` of `position`, each with its distance from there.
fn within(samples: &[f64], position: f64, radius: f64) -> impl DoubleEndedIterator<Item = (f64, f64)> {
    let bound = |position: f64| (position.max(0.0) as usize).min(samples.len());
    let slots = bound((position - radius).ceil())..bound(position + radius + 1.0);
    slots.map(move |slot| (samples[slot], slot as f64 - position)).filter(|(value, _)| !value.is_nan())
}

/// The samples of the `span` around `position`, if half of those due, one in every `step`, are known.
fn boxcar(samples: &[f64], position: f64, span: f64, step: f64) -> Vec<(f64, f64)> {
    let known: Vec<(f64, f64)> =
        within(samples, position, span / 2.0).map(|(value, _)| (value, 1.0)).collect();
    if 2.0 * step * known.len() as f64 >= span { known } else { Vec::new() }
}

/// The sample at `position`, or the two around it that are no more than `step` apart.
fn neighbours(samples: &[f64], position: f64, step: f64) -> Vec<(f64, f64)> {
    /// Times in seconds are not exact.
    const SLACK: f64 = 1e-4;
    let before = within(samples, position, step).rfind(|&(_, distance)| distance <= SLACK);
    let after = within(samples, position, step).find(|&(_, distance)| distance > SLACK);
    match (before, after) {
        (Some((value, distance)), _) if distance >= -SLACK => vec![(value, 1.0)],
        (Some(before), Some(after)) if after.1 - before.1 <= step + SLACK => {
            vec![(before.0, after.1), (after.0, -before.1)]
        }
        _ => Vec::new(),
    }
}
