//! The columns that give a table's time, and a row's time from them.

use crate::io::table::cells::number;
use crate::io::table::cells::stamp::{DAY, DateParts, EPOCH, Stamp};

/// The names of calendar fields, in their order. `mm` is a month or a minute by its place.
pub const FIELDS: [(&str, Part); 6] = [
    ("year yyyy yy yr jahr année ano año", Part::Year),
    ("month mm mo mon monat mois mes", Part::Month),
    ("day dd dy tag jour dia día", Part::Day),
    ("hour hh hr stunde heure hora", Part::Seconds(3600.0)),
    ("minute mm mn min mi", Part::Seconds(60.0)),
    ("second ss sec", Part::Seconds(1.0)),
];
/// Unix times from 1985 to 2096. Elapsed times do not reach them.
pub const UNIX_TIMES: std::ops::Range<f64> = 4.7e8..4e9;

/// What one column adds to the time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Stamp,
    Year,
    Month,
    Day,
    DayOfYear,
    /// A day of the year that month and day give too.
    Redundant,
    /// `HH.MM.SS` or `HHMM UTC`, which alone would not pass for a time of day.
    LooseClock,
    /// The name or the offset of a zone. Its column stays in the output.
    Zone,
    /// A count of this many seconds.
    Seconds(f64),
    /// `HHMM`, or `HHMMSS` if true.
    Packed(bool),
    /// A count of this many seconds since the day with this number, counted from 1970.
    Since(f64, i64),
}

#[derive(Clone, Debug)]
pub struct TimeColumns {
    pub parts: Vec<(usize, Part)>,
}

impl TimeColumns {
    pub fn has(&self, column: usize) -> bool {
        self.parts.iter().any(|&(other, part)| other == column && part != Part::Zone)
    }

    /// A row's time. Without a date, its `clock` is the time elapsed.
    pub fn read(&self, cells: &[&str], decimal_commas: &[bool]) -> Option<Stamp> {
        let mut time = Stamp::default();
        let mut calendar = [0, 1, 1];
        for &(column, part) in &self.parts {
            let cell = *cells.get(column)?;
            let number = || number::value(cell, decimal_commas[column]).filter(|value| value.abs() < 1e19);
            let whole = || {
                number()
                    .filter(|value| value.fract() == 0.0 && (0.0..1e6).contains(value))
                    .map(|value| value as i64)
            };
            let seconds = match part {
                Part::Stamp => {
                    let stamp = Stamp::parse(cell).or_else(|| compact_stamp(number()?))?;
                    // A spreadsheet pads a bare time of day with a date of its own.
                    (time.date, time.offset) = (time.date.or(stamp.date), stamp.offset.or(time.offset));
                    time.zone = stamp.zone;
                    stamp.clock.unwrap_or(0.0)
                }
                Part::Year | Part::Month | Part::Day => {
                    calendar[usize::from(part != Part::Year) + usize::from(part == Part::Day)] = whole()?;
                    time.date = Some(DateParts::year_first(calendar[0], calendar[1], calendar[2]));
                    0.0
                }
                // Its fraction is the time of day only where no other column gives that.
                Part::DayOfYear if self.parts.get(2).is_some_and(|next| next.1 != Part::Zone) => {
                    (number()?.floor() - 1.0) * DAY as f64
                }
                Part::DayOfYear => (number()? - 1.0) * DAY as f64,
                Part::Redundant => 0.0,
                Part::Zone => {
                    if let Some(zone) = zone(cell).filter(|_| time.offset.is_none()) {
                        (time.offset, time.zone) = (zone.offset, zone.zone);
                    }
                    0.0
                }
                Part::LooseClock => loose_clock(cell)?,
                Part::Seconds(unit) => number()? * unit,
                Part::Packed(with_seconds) => {
                    let packed = whole()? * if with_seconds { 1 } else { 100 };
                    (packed / 10_000 * 3600 + packed / 100 % 100 * 60 + packed % 100) as f64
                }
                Part::Since(unit, day) => {
                    time.date = Some(DateParts::year_first(EPOCH.year().into(), 1, 1));
                    time.offset = (day == 0).then_some(0);
                    number()? * unit + (day * DAY) as f64
                }
            };
            time.clock = Some(time.clock.unwrap_or(0.0) + seconds);
        }
        Some(time)
    }
}

/// `YYYYMMDD`, with or without a time of day, however a spreadsheet has respelled it as a number.
pub fn compact_stamp(number: f64) -> Option<Stamp> {
    let digits = number.to_string();
    (number.fract() == 0.0 && digits.len().is_multiple_of(2)).then(|| Stamp::parse(&digits))?
}

/// The seconds since midnight in a cell that is known to follow a date.
pub fn loose_clock(cell: &str) -> Option<f64> {
    Stamp::parse(&format!("2000-01-01 {cell}"))?.clock
}

/// A cell that is only a zone, as a time in it. A bare number is none, nor a single letter.
pub fn zone(cell: &str) -> Option<Stamp> {
    // A filled table guards an offset's sign from spreadsheets.
    let cell = cell.trim_start_matches('\'');
    let may_be =
        cell.len() >= 3 && (cell.contains(':') || cell.starts_with(|first: char| first.is_ascii_uppercase()));
    may_be
        .then(|| Stamp::parse(&format!("2000-01-01 00:00:00.0 {cell}")))?
        .filter(|stamp| stamp.offset.is_some())
}
