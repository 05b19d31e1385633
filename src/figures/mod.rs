//! The figures of `reconstruct`, `sweep` and `fill`, gathered in flat memory from passing samples.

mod envelope;
pub(crate) mod gaps;
mod overview;
mod results;
mod spectrum;
mod sweep;
#[cfg(test)]
mod tests;
mod timeline;
mod zoom;

use std::path::Path;

use crate::plot::{Axis, Ink, Scale};
use crate::signal::{Channel, Recording};
pub(crate) use crate::text_table::percent;
pub(crate) use overview::Overview;
pub(crate) use sweep::{Score, against_ratio, error_and_time, sweep};
pub(crate) use zoom::parse_zoom;

const REBUILT: Ink = Ink::Palette(0);
const LINEAR: Ink = Ink::Palette(1);

/// The file that a figure is about.
#[derive(Clone, Copy)]
pub(crate) struct Subject<'a> {
    pub path: &'a Path,
    pub recording: &'a Recording,
}

impl Subject<'_> {
    /// The file's name, marked if its data is made up.
    pub fn name(self) -> String {
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        if self.recording.synthetic { format!("{name} (synthetic data)") } else { name.into_owned() }
    }

    fn channel_name(self, index: usize) -> String {
        match self.recording.channels[index].name() {
            "" => format!("channel {}", index + 1),
            label => label.to_owned(),
        }
    }

    /// A quantity in the unit of a channel.
    fn value_axis(self, quantity: &str, channel: usize) -> Axis {
        Axis::new(with_unit(quantity, self.unit(&self.recording.channels[channel])), Scale::Linear)
    }

    fn unit(self, channel: &Channel) -> &str {
        match channel.unit.trim() {
            "uV" => "µV",
            "" if self.recording.format == crate::signal::Format::Wav => "full scale",
            unit => unit,
        }
    }
}

pub(crate) fn with_unit(quantity: &str, unit: &str) -> String {
    if unit.is_empty() { quantity.to_owned() } else { format!("{quantity} ({unit})") }
}
