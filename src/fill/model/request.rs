//! What the models are asked.

use crate::fill::ChannelGaps;
use crate::io::Reader;
use crate::pipeline::Settings;
use crate::signal::Source;
use crate::solver::Solver;

/// What is to be filled, and what may inform it.
pub(crate) struct Task<'a> {
    pub source: &'a dyn Source,
    /// The channels to fill, then the others that may serve as predictors.
    pub channels: &'a [ChannelGaps],
    /// How many of `channels` are filled.
    pub targets: usize,
    /// The only channels of the recording that may serve as predictors, if the user names any.
    pub predictors: Option<&'a [usize]>,
    pub references: &'a [Reader],
    pub solver: &'static Solver,
    pub settings: &'a Settings,
    /// Whether to fill with a draw from the model in place of its mean.
    pub draw: bool,
}

impl Task<'_> {
    /// The other channels that may inform `target` sample for sample.
    pub(super) fn partners(&self, target: &ChannelGaps) -> impl Iterator<Item = &ChannelGaps> {
        let (own, channels) = (target.channel, &self.source.recording().channels);
        let grid = |index: usize| (channels[index].rate_hz, channels[index].samples);
        self.channels.iter().filter(move |other| {
            let is_allowed =
                other.channel != own && self.predictors.is_none_or(|named| named.contains(&other.channel));
            is_allowed
                && grid(other.channel) == grid(own)
                && other.circle.is_none()
                && !other.kind.kind.is_discrete()
        })
    }
}
