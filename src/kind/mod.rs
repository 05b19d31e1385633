//! What a channel is, and so which values it can take.

mod channel;
mod circle;
mod suspect;

pub use channel::Kind;
pub(crate) use channel::{ChannelKind, Overrides};
pub(crate) use circle::{Circle, is_angle};
pub(crate) use suspect::Suspect;

use crate::Result;
use crate::io::Reader;
use crate::signal::Source;

/// The kind of one channel, as far as its own values and name show it.
pub(crate) fn of_channel(reader: &Reader, index: usize) -> Result<ChannelKind> {
    of_channel_with(reader, index, &Overrides::default())
}

/// As [`of_channel`], with what the user has declared.
pub(crate) fn of_channel_with(reader: &Reader, index: usize, overrides: &Overrides) -> Result<ChannelKind> {
    let channel = &reader.recording().channels[index];
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    reader.scan_all(index, &mut |samples| {
        samples.iter().for_each(|&sample| (low, high) = (low.min(sample), high.max(sample)));
    })?;
    let declared = overrides.kind(index);
    let circle = match (declared, &overrides.circular) {
        (Some(kind), _) => (kind == Kind::Angle).then(|| Circle::of(channel, low)),
        (None, Some(channels)) => channels.contains(&index).then(|| Circle::of(channel, low)),
        (None, None) => Circle::recognise(channel, low, high),
    };
    let floor = if low >= 0.0 { 0.0 } else { f64::NEG_INFINITY };
    Ok(ChannelKind {
        kind: declared.unwrap_or(if circle.is_some() { Kind::Angle } else { Kind::Continuous }),
        circle,
        bounds: overrides.bounds(index, (floor, f64::INFINITY)),
        step: None,
    })
}
