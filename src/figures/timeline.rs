//! From slots to a time axis in a unit that suits the span.

use std::ops::Range;

use crate::plot::{Axis, Scale};
use crate::signal::{Channel, Format, Recording};

/// The unit's name, its seconds, and the longest span that it is used for.
const UNITS: [(&str, f64, f64); 4] =
    [("s", 1.0, 600.0), ("min", 60.0, 14_400.0), ("h", 3600.0, 345_600.0), ("days", 86_400.0, f64::INFINITY)];

#[derive(Clone)]
pub(super) struct Timeline {
    axis: Axis,
    per_slot: f64,
}

impl Timeline {
    pub fn new(recording: &Recording, channel: &Channel, slots: &Range<usize>) -> Self {
        let seconds = channel.slots_per_unit().recip();
        let span = slots.len() as f64 * seconds;
        let (axis, per_slot) = match (channel.rate_hz, recording.start) {
            (None, _) => (Axis::new("Row", Scale::Linear), 1.0),
            // A table's dates mean something; an EDF's are often made anonymous.
            (_, Some(start)) if recording.format == Format::Csv && span > UNITS[0].2 => {
                (Axis::new("Time", Scale::Calendar(start)), seconds)
            }
            _ => {
                let (name, unit, _) = UNITS.into_iter().find(|unit| span <= unit.2).unwrap_or(UNITS[0]);
                (Axis::new(format!("Time ({name})"), Scale::Linear), seconds / unit)
            }
        };
        Self { axis: axis.within(slots.start as f64 * per_slot, slots.end as f64 * per_slot), per_slot }
    }

    pub fn axis(&self) -> Axis {
        self.axis.clone()
    }

    pub fn at(&self, slot: f64) -> f64 {
        slot * self.per_slot
    }

    /// Consecutive samples as points.
    pub fn points(&self, start: usize, samples: &[f64]) -> Vec<(f64, f64)> {
        (start..).zip(samples).map(|(slot, &sample)| (self.at(slot as f64), sample)).collect()
    }

    pub fn span(&self, slots: &Range<usize>) -> (f64, f64) {
        (self.at(slots.start as f64), self.at(slots.end as f64))
    }
}
