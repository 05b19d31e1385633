//! What a channel is, and where its sensor seems to have failed.
//!
//! This is the one place that tells an angle, a bounded quantity, rain, a code and a flag from an ordinary
//! measurement. It goes by the values first, and by the label and the unit second.

mod angle;
mod bounds;
mod calm;
mod channel;
mod circle;
mod discrete;
mod dynamics;
mod group;
mod intermittent;
mod names;
mod panel;
mod profile;
mod recording;
mod samples;
mod slow;
mod spikes;
mod stretch;
mod summary;
mod suspect;
#[cfg(test)]
mod tests;

pub use channel::Kind;
pub(crate) use channel::{ChannelKind, Overrides, declaration};
pub(crate) use circle::Circle;
pub(crate) use profile::{Profile, WAVEFORM_HZ};
pub(crate) use recording::{angle_or_flag, loss_flags, of_channel, profiles};
pub(crate) use samples::Samples;
pub(crate) use stretch::Reason;
pub(crate) use stretch::Suspect;
pub use stretch::SuspectStretch;
pub(crate) use summary::Statistics;
