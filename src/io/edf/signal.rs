//! One signal of a new file: the values that it gets, their scale, and where it has none.

use std::ops::Range;

use super::header::Header;
use super::scale::Scale;
use crate::Result;
use crate::io::binary::Quantisation;
use crate::io::overlay::Overlay;
use crate::signal::{Format, Role, SCANNED_SLOTS, Source, parts};

/// What the 16 bits of EDF can tell apart.
const CODES: f64 = 65_536.0;

/// A channel of the input on its way into the output.
#[derive(Clone, Copy)]
pub(super) struct Signal {
    pub channel: usize,
    pub per_record: usize,
    pub quantisation: Option<Quantisation>,
    /// A trigger of an EDF or BDF file, which keeps its last code through a break so that no event appears.
    pub is_held: bool,
    /// A trigger that goes from BDF to EDF. BioSemi has the codes in the low 16 bits of the stored number, whatever
    /// its scale, and the amplifier's state above them.
    pub is_narrowed: bool,
}

/// What a pass over a signal's values finds.
pub(super) struct Survey {
    pub scale: Scale,
    pub gaps: Vec<Range<usize>>,
}

impl Signal {
    /// The values in `slots`. `last` carries a held code from one call to the next.
    pub fn read(&self, overlay: &Overlay, slots: Range<usize>, last: &mut f64) -> Result<Vec<f64>> {
        let mut values = overlay.read(self.channel, slots)?;
        if let Some(grid) = self.quantisation.filter(|_| self.is_narrowed) {
            values
                .iter_mut()
                .for_each(|value| *value = (*value / grid.step - grid.offset).round().rem_euclid(CODES));
        }
        for value in values.iter_mut().filter(|_| self.is_held) {
            *last = if value.is_nan() { *last } else { *value };
            *value = *last;
        }
        Ok(values)
    }

    /// `None` if the signal has no value at all. Samples are `width` bytes each.
    pub fn survey(&self, overlay: &Overlay, width: usize) -> Result<Option<Survey>> {
        let channel = &overlay.input.recording().channels[self.channel];
        let (mut low, mut high, mut is_whole, mut last) = (f64::INFINITY, f64::NEG_INFINITY, true, f64::NAN);
        let mut gaps: Vec<Range<usize>> = Vec::new();
        for slots in parts(0..channel.samples, SCANNED_SLOTS) {
            for (slot, value) in slots.clone().zip(self.read(overlay, slots, &mut last)?) {
                match gaps.last_mut() {
                    _ if !value.is_nan() => {
                        (low, high, is_whole) =
                            (low.min(value), high.max(value), is_whole && value.fract() == 0.0);
                    }
                    Some(gap) if gap.end == slot => gap.end += 1,
                    _ => gaps.push(slot..slot + 1),
                }
            }
        }
        if low > high {
            return Ok(None);
        }
        let on_grid = self.quantisation.filter(|_| !self.is_narrowed).and_then(|grid| {
            let declared = channel.limits.map(|(least, most)| (least.min(low), most.max(high)));
            let mut ranges = declared.into_iter().chain([(low, high)]);
            ranges.find_map(|range| Scale::on_grid(width, grid, range, channel.measured))
        });
        Ok(Some(Survey { scale: on_grid.unwrap_or_else(|| Scale::new(width, (low, high), is_whole)), gaps }))
    }

    /// Whether this is a trigger whose whole-numbered codes the format would have to round.
    pub fn would_lose_codes(&self, input: &dyn Source, format: Format) -> Result<bool> {
        if input.role(self.channel) != Role::Trigger || self.is_held {
            return Ok(false);
        }
        let (mut low, mut high, mut is_whole) = (f64::INFINITY, f64::NEG_INFINITY, true);
        input.scan_all(self.channel, &mut |values| {
            for &value in values.iter().filter(|value| !value.is_nan()) {
                (low, high, is_whole) = (low.min(value), high.max(value), is_whole && value.fract() == 0.0);
            }
        })?;
        Ok(is_whole && low < high && !Scale::new(Header::width_of(format), (low, high), true).is_exact)
    }
}
