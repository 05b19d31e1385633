//! What a channel's kind demands of the model's estimates.

use super::ChannelGaps;
use crate::Result;
use crate::fill::FilledSpan;
use crate::io::Reader;

type Consumer<'a> = &'a mut dyn FnMut(FilledSpan) -> Result<()>;

/// Stands between the model and the output.
pub(crate) struct Constraints<'a> {
    reader: &'a Reader,
    targets: &'a [ChannelGaps],
}

impl<'a> Constraints<'a> {
    pub fn new(reader: &'a Reader, targets: &'a [ChannelGaps]) -> Self {
        Self { reader, targets }
    }

    /// Corrects a span and hands it on, at once or in [`Constraints::finish`].
    pub fn pass(&mut self, span: FilledSpan, consume: Consumer<'_>) -> Result<()> {
        consume(span)
    }

    pub fn finish(self, _: Consumer<'_>) -> Result<()> {
        Ok(())
    }
}
