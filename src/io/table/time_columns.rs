//! Finds the columns that give a table's time, and reads a row's time from them.

use super::heading::TIME_WORDS;
use super::layout::Layout;
use super::number;
use super::sample::Kind;
use super::stamp::{DAY, DateParts, EPOCH, Stamp};
use crate::io::options::TIME_UNITS;
use crate::io::text::{has_word, is_one_of, quoted, words};
use crate::io::{DateOrder, ReadOptions};
use crate::{Error, Result};

/// The names of calendar fields, in their order. `mm` is a month or a minute by its place.
pub(super) const FIELDS: [(&str, Part); 6] = [
    ("year yyyy yy yr jahr", Part::Year),
    ("month mm mo mon monat", Part::Month),
    ("day dd dy tag", Part::Day),
    ("hour hh hr stunde", Part::Seconds(3600.0)),
    ("minute mm mn min mi", Part::Seconds(60.0)),
    ("second ss sec", Part::Seconds(1.0)),
];
/// Other spellings of the units in [`TIME_UNITS`], in its order.
const UNIT_WORDS: [&str; 7] = [
    "ns nanos nanoseconds",
    "us µs μs usec micros microseconds",
    "ms msec millis milliseconds",
    "s sec secs second seconds",
    "min mins minute minutes",
    "h hr hrs hour hours",
    "d day days",
];
/// Unix times from 1985 to 2096. Elapsed times do not reach them.
const UNIX_TIMES: std::ops::Range<f64> = 4.7e8..4e9;
/// A spreadsheet's day numbers from 1954 to 2119, and its number for the first day of 1970.
const SHEET_DAYS: std::ops::Range<f64> = 20_000.0..80_000.0;
const SHEET_EPOCH: i64 = 25_569;

/// What one column adds to the time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Part {
    Stamp,
    Year,
    Month,
    Day,
    DayOfYear,
    /// A count of this many seconds.
    Seconds(f64),
    /// `HHMM`, or `HHMMSS` if true.
    Packed(bool),
    /// A count of this many seconds since the day with this number, counted from 1970.
    Since(f64, i64),
}

#[derive(Clone, Debug)]
pub(super) struct TimeColumns {
    pub parts: Vec<(usize, Part)>,
}

impl TimeColumns {
    pub fn find(layout: &Layout, decimal_commas: &[bool], options: &ReadOptions) -> Result<Option<Self>> {
        let labels = &layout.heading.labels;
        let chosen =
            options.time_columns.iter().map(|name| super::column_named(labels, name, "--time-column"));
        let chosen = chosen.collect::<Result<Vec<usize>>>()?;
        let forced = !chosen.is_empty();
        let columns = if forced { chosen } else { (0..labels.len()).collect() };
        let finder = Finder { layout, decimal_commas, columns, forced };
        let parts = (finder.date().or_else(|| finder.named_fields()).or_else(|| finder.unnamed_fields()))
            .filter(|parts| options.time_unit.is_none() || layout.kinds[parts[0].0] != Kind::Number)
            .map(|parts| finder.with_time_of_day(parts))
            .or_else(|| finder.clock().map(|column| vec![(column, Part::Stamp)]))
            .or_else(|| finder.count(options.time_unit).map(|part| vec![part]));
        if forced && parts.is_none() {
            let name = quoted(&options.time_columns[0]);
            return Err(Error::invalid(format!(
                "--time-column {name} holds neither dates, clock times nor numbers"
            )));
        }
        Ok(parts.map(|parts| Self { parts }))
    }

    pub fn has(&self, column: usize) -> bool {
        self.parts.iter().any(|&(other, _)| other == column)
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
                    stamp.clock.unwrap_or(0.0)
                }
                Part::Year | Part::Month | Part::Day => {
                    calendar[usize::from(part != Part::Year) + usize::from(part == Part::Day)] = whole()?;
                    time.date = Some(DateParts::year_first(calendar[0], calendar[1], calendar[2]));
                    0.0
                }
                Part::DayOfYear => (number()? - 1.0) * DAY as f64,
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

struct Finder<'a> {
    layout: &'a Layout<'a>,
    decimal_commas: &'a [bool],
    /// The columns to consider.
    columns: Vec<usize>,
    /// Whether the user named them, so that they need not look the part.
    forced: bool,
}

impl Finder<'_> {
    fn label(&self, column: usize) -> &str {
        &self.layout.heading.labels[column]
    }

    fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.layout.rows.iter().map(move |row| row.cell(column))
    }

    fn numbers(&self, column: usize) -> Vec<f64> {
        self.cells(column).filter_map(|cell| number::value(cell, self.decimal_commas[column])).collect()
    }

    /// Whether nearly all of a column's cells pass, so that one slip does not hide a time column.
    fn mostly(&self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        4 * self.cells(column).filter(|cell| test(cell)).count() > 3 * self.layout.rows.len()
    }

    fn is_within(&self, column: usize, low: f64, high: f64) -> bool {
        let within = |value: f64| value.fract() == 0.0 && (low..=high).contains(&value);
        self.columns.contains(&column) && self.mostly(column, |cell| cell.parse().is_ok_and(within))
    }

    fn is_named(&self, column: usize, names: &str) -> bool {
        let first_word = words(self.label(column)).into_iter().next().unwrap_or_default();
        let bare = self.label(column).split(['(', '[']).next().unwrap_or_default().trim();
        self.layout.kinds[column] == Kind::Number
            && is_one_of(&first_word, names)
            && bare.chars().count() == first_word.chars().count()
    }

    /// Whether a column moves one way, as time does, but for the odd row out of place.
    fn advances(&self, column: usize) -> bool {
        let numbers = self.numbers(column);
        let rises = numbers.windows(2).filter(|pair| pair[1] > pair[0]).count();
        let falls = numbers.windows(2).filter(|pair| pair[1] < pair[0]).count();
        rises.max(falls) > 3 * rises.min(falls) || numbers.len() == 1
    }

    /// The column of dates that changes most; a second may give an installation date or an interval's end.
    fn date(&self) -> Option<Vec<(usize, Part)>> {
        let is_compact = |cell: &str, column: usize| {
            let date =
                number::value(cell, self.decimal_commas[column]).and_then(|value| compact_stamp(value)?.date);
            date.is_some_and(|date| {
                (1700..2200).contains(&date.numbers[0]) && date.days(DateOrder::YearFirst).is_some()
            })
        };
        let holds_dates = |&column: &usize| match self.layout.kinds[column] {
            Kind::Stamp => {
                self.cells(column).find_map(Stamp::parse).is_some_and(|stamp| stamp.date.is_some())
            }
            Kind::Number => {
                self.mostly(column, |cell| is_compact(cell, column))
                    && !has_word(self.label(column), "epoch unix unixtime id")
                    && (self.forced
                        || self.advances(column)
                        || has_word(self.label(column), "date datum yyyymmdd"))
            }
            _ => false,
        };
        let mut dated = self.columns.iter().copied().filter(holds_dates);
        let first = dated.next()?;
        let varies = |column: usize| self.cells(column).any(|cell| cell != self.layout.rows[0].cell(column));
        let column =
            if varies(first) { first } else { dated.find(|&column| varies(column)).unwrap_or(first) };
        Some(vec![(column, Part::Stamp)])
    }

    fn clock(&self) -> Option<usize> {
        let is_clock = |cell: &str| Stamp::parse(cell).is_some_and(|stamp| stamp.date.is_none());
        self.columns.iter().copied().find(|&column| self.mostly(column, is_clock))
    }

    fn named(&self, names: &str) -> Option<usize> {
        self.columns.iter().copied().find(|&column| self.is_named(column, names))
    }

    fn named_fields(&self) -> Option<Vec<(usize, Part)>> {
        let by_month = || FIELDS[..3].iter().map(|&(names, part)| Some((self.named(names)?, part))).collect();
        let by_day = || {
            Some(vec![
                (self.named(FIELDS[0].0)?, Part::Year),
                (self.named("doy jday yday day")?, Part::DayOfYear),
            ])
        };
        Option::or_else(by_month(), by_day)
    }

    /// Three columns that hold a year, a month and a day, whatever they are called.
    fn unnamed_fields(&self) -> Option<Vec<(usize, Part)>> {
        let year = self.columns.iter().copied().take(3).find(|&year| {
            self.is_within(year, 1900.0, 2100.0)
                && self.is_within(year + 1, 1.0, 12.0)
                && self.is_within(year + 2, 1.0, 31.0)
        })?;
        let years = self.numbers(year);
        (years.is_sorted() || years.iter().rev().is_sorted())
            .then(|| (year..).zip(FIELDS[..3].iter().map(|field| field.1)).collect())
    }

    /// Adds the columns that give the time within a day, where the date's own cells do not.
    fn with_time_of_day(&self, mut parts: Vec<(usize, Part)>) -> Vec<(usize, Part)> {
        let stamp = |cell| {
            Stamp::parse(cell)
                .or_else(|| compact_stamp(number::value(cell, self.decimal_commas[parts[0].0])?))
        };
        let has_clock = |cell| stamp(cell).and_then(|stamp| stamp.clock).is_some_and(|clock| clock > 0.0);
        if parts[0].1 == Part::Stamp && self.cells(parts[0].0).any(has_clock) {
            return parts;
        }
        let packed = self
            .named("time hhmm hrmn hhmmss uhrzeit hour")
            .filter(|column| parts.iter().all(|part| part.0 != *column));
        let largest = |column| self.numbers(column).into_iter().fold(0.0, f64::max);
        let repeats = |parts: &[(usize, Part)]| {
            let same = |pair: &&[super::sample::Row]| {
                parts.iter().all(|&(column, _)| pair[0].cell(column) == pair[1].cell(column))
            };
            2 * self.layout.rows.windows(2).filter(same).count() >= self.layout.rows.len()
        };
        if let Some(column) = self.clock().filter(|_| repeats(&parts) || self.layout.rows.len() < 50) {
            parts.push((column, Part::Stamp));
        } else if let Some(column) =
            packed.filter(|&column| largest(column) > 24.0 && self.is_within(column, 0.0, 240_000.0))
        {
            parts.push((column, Part::Packed(largest(column) > 2400.0)));
        } else {
            let after = |parts: &[(usize, Part)]| parts.iter().map(|part| part.0 + 1).max().unwrap_or(0);
            let first = self.named(FIELDS[3].0).unwrap_or(after(&parts));
            for ((&(names, part), highest), next) in FIELDS[3..].iter().zip([24.0, 59.0, 60.0]).zip(first..) {
                let named = self.columns.contains(&next) && self.is_named(next, names);
                let anonymous = self.layout.heading.offset.is_none() || self.forced || Some(next) == packed;
                // Without names, a field counts while rows are not yet told apart, or if it never changes.
                let needed = || {
                    repeats(&parts)
                        || self.forced
                        || self
                            .cells(next)
                            .all(|cell| cell.len() == 2 && cell == self.layout.rows[0].cell(next))
                };
                if !(named || (anonymous && self.is_within(next, 0.0, highest) && needed())) {
                    break;
                }
                parts.push((next, part));
            }
        }
        parts
    }

    /// A column of plain numbers: seconds or other units, elapsed or since an epoch.
    fn count(&self, unit: Option<f64>) -> Option<(usize, Part)> {
        let mut numeric =
            self.columns.iter().copied().filter(|&column| self.layout.kinds[column] == Kind::Number);
        numeric.find_map(|column| {
            let (label, numbers) = (self.label(column), self.numbers(column));
            let typical = *numbers.get(numbers.len() / 2)?;
            let stated = UNIT_WORDS.iter().position(|names| {
                has_word(label, names) || is_one_of(&self.layout.heading.units[column], names)
            });
            let stated = unit.or(stated.map(|index| TIME_UNITS[index].1));
            let since_1970 = [1.0, 1e-3, 1e-6, 1e-9].into_iter().find(|&scale| {
                UNIX_TIMES.contains(&(typical * scale)) && stated.is_none_or(|stated| stated == scale)
            });
            let leading = column == 0 && self.layout.kinds.len() > 1;
            let unnamed = leading && (self.layout.heading.offset.is_none() || label.is_empty());
            let named = (has_word(label, TIME_WORDS) && (column < 2 || words(label).len() <= 2))
                || (leading
                    && (label == "t"
                        || label.starts_with("t ")
                        || label.starts_with("t_")
                        || label.starts_with("t[")
                        || label.starts_with("t(")))
                || (leading
                    && is_one_of(label, "ts sec second ms millis minute minutes hour hours day days"));
            let in_series = self.advances(column)
                && (named || (leading && since_1970.is_some()) || (unnamed && is_even_fractions(&numbers)));
            let sheet = SHEET_DAYS.contains(&typical)
                && stated.map_or_else(
                    || has_word(label, "date datum datetime") || is_day_fractions(&numbers),
                    |unit| unit == DAY as f64,
                );
            (self.forced || in_series).then_some(match since_1970 {
                Some(scale) => (column, Part::Since(scale, 0)),
                None if sheet => (column, Part::Since(DAY as f64, -SHEET_EPOCH)),
                None => (column, Part::Seconds(stated.unwrap_or(1.0))),
            })
        })
    }
}

/// `YYYYMMDD`, with or without a time of day, however a spreadsheet has respelled it as a number.
fn compact_stamp(number: f64) -> Option<Stamp> {
    let digits = number.to_string();
    (number.fract() == 0.0 && digits.len().is_multiple_of(2)).then(|| Stamp::parse(&digits))?
}

/// Whether numbers rise in equal steps that are less than 1, as a column of seconds does.
fn is_even_fractions(numbers: &[f64]) -> bool {
    let [first, second, _, ..] = numbers else { return false };
    let step = second - first;
    let even = numbers.windows(2).filter(|pair| (pair[1] - pair[0] - step).abs() < 0.01 * step).count();
    step < 1.0 && 4 * even >= 3 * (numbers.len() - 1)
}

/// Whether numbers, if they are days, fall on whole minutes and do not as seconds fall on round ones.
fn is_day_fractions(numbers: &[f64]) -> bool {
    let off = |value: f64| (value - value.round()).abs();
    numbers.iter().all(|days| off(days * 1440.0) < 0.01)
        && numbers.iter().any(|seconds| off(seconds * 1e4) > 0.01)
}
