//! The time of each slot, and how it is written.

use std::fmt::Write;

use jiff::SignedDuration;
use jiff::civil::{DateTime, Time};

use crate::io::table::cells::stamp::DAY;
use crate::io::text::decimal;

#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// `offset` is in seconds east of Greenwich.
    Calendar { start: DateTime, offset: Option<i64> },
    /// Seconds since midnight, with no date.
    Clock { first: f64 },
    /// Seconds, written as a count of `unit` seconds.
    Elapsed { first: f64, unit: f64 },
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub origin: Origin,
    /// Seconds a slot.
    pub step: f64,
    /// In a typical year: the seconds from slot 0 at which the year changes, each with the seconds to add from there on.
    pub year_changes: Vec<(f64, f64)>,
}

/// How much of a time is written. It is the same in all rows, as pandas requires.
#[derive(Clone, Copy)]
pub struct Precision {
    /// Digits of a second.
    decimals: usize,
    whole_days: bool,
}

impl Axis {
    pub fn new(origin: Origin, step: f64) -> Self {
        Self { origin, step, year_changes: Vec::new() }
    }

    pub fn start(&self) -> Option<DateTime> {
        if let Origin::Calendar { start, .. } = self.origin { Some(start) } else { None }
    }

    pub fn utc_offset(&self) -> Option<i32> {
        if let Origin::Calendar { offset, .. } = self.origin { offset?.try_into().ok() } else { None }
    }

    /// The precision that every slot's time needs, and the times that lie these seconds after slot 0.
    pub fn precision(&self, others: &[f64]) -> Precision {
        let first = match self.origin {
            Origin::Calendar { start, .. } => f64::from(start.subsec_nanosecond()) * 1e-9,
            Origin::Clock { first } | Origin::Elapsed { first, .. } => first,
        };
        let needed =
            |seconds: f64, most| decimal(seconds, most).split_once('.').map_or(0, |(_, digits)| digits.len());
        // The difference of two Unix times is good to a microsecond.
        let of_others = others.iter().map(|&seconds| needed(seconds, 6)).max().unwrap_or(0);
        Precision {
            decimals: needed(first, 9).max(needed(self.step, 9)).max(of_others).next_multiple_of(3),
            whole_days: others.iter().chain([&self.step]).all(|seconds| seconds % DAY as f64 == 0.0),
        }
    }

    /// Appends the time that lies `elapsed` seconds after slot 0, in ISO 8601 where it is not a plain number. Writing
    /// to a `String` cannot fail.
    pub fn write(&self, elapsed: f64, Precision { decimals, whole_days }: Precision, text: &mut String) {
        let year = self.year_changes.iter().rfind(|(from, _)| *from <= elapsed + self.step / 2.0);
        let elapsed = elapsed + year.map_or(0.0, |&(_, shift)| shift);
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
            Origin::Calendar { start, offset: None } if whole_days && start.time() == Time::midnight() => {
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
