//! The time of each slot, and how it is written.

use std::fmt::Write;

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use super::stamp::DAY;
use crate::io::text::decimal;

#[derive(Clone, Copy, Debug)]
pub(super) enum Origin {
    /// `offset` is in seconds east of Greenwich.
    Calendar { start: DateTime, offset: Option<i64> },
    /// Seconds since midnight, with no date.
    Clock { first: f64 },
    /// Seconds, written as a count of `unit` seconds.
    Elapsed { first: f64, unit: f64 },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub origin: Origin,
    /// Seconds a slot.
    pub step: f64,
}

impl Axis {
    pub fn start(&self) -> Option<DateTime> {
        if let Origin::Calendar { start, .. } = self.origin { Some(start) } else { None }
    }

    pub fn utc_offset(&self) -> Option<i32> {
        if let Origin::Calendar { offset, .. } = self.origin { offset?.try_into().ok() } else { None }
    }

    /// Digits of a second that every slot's time needs. They are the same in all rows, as pandas requires.
    pub fn decimals(&self) -> usize {
        let first = match self.origin {
            Origin::Calendar { start, .. } => f64::from(start.subsec_nanosecond()) * 1e-9,
            Origin::Clock { first } | Origin::Elapsed { first, .. } => first,
        };
        let needed = |seconds: f64| decimal(seconds, 9).split_once('.').map_or(0, |(_, digits)| digits.len());
        needed(first).max(needed(self.step)).next_multiple_of(3)
    }

    /// Appends a slot's time, in ISO 8601 where it is not a plain number. Writing to a `String` cannot fail.
    pub fn write(&self, slot: usize, decimals: usize, text: &mut String) {
        let elapsed = slot as f64 * self.step;
        let after = |seconds: f64| {
            let unit = 10f64.powi(9 - decimals as i32);
            SignedDuration::new(
                seconds.floor() as i64,
                ((seconds.rem_euclid(1.0) * 1e9 / unit).round() * unit) as i32,
            )
        };
        let _ = match self.origin {
            Origin::Elapsed { first, unit } => {
                text.write_str(&decimal((first + elapsed) / unit, if unit > 1.0 { 9 } else { decimals }))
            }
            Origin::Clock { first } => {
                write!(text, "{:.decimals$}", Time::midnight().wrapping_add(after(first + elapsed)))
            }
            Origin::Calendar { start, offset: None }
                if self.step % DAY as f64 == 0.0 && start.time() == Time::midnight() =>
            {
                write!(text, "{}", start.saturating_add(after(elapsed)).date())
            }
            Origin::Calendar { start, offset } => {
                let _ = write!(text, "{:.decimals$}", start.saturating_add(after(elapsed)));
                offset.map_or(Ok(()), |east| {
                    write!(
                        text,
                        "{}{:02}:{:02}",
                        if east < 0 { '-' } else { '+' },
                        east.abs() / 3600,
                        east.abs() / 60 % 60
                    )
                })
            }
        };
    }
}
