//! Finds the columns that give a table's time.

use super::columns::{FIELDS, Part, TimeColumns, UNIX_TIMES, compact_stamp, loose_clock, zone};
use crate::io::options::TIME_UNITS;
use crate::io::table::cells::number;
use crate::io::table::cells::stamp::{DAY, DateParts, Stamp};
use crate::io::table::layout::Layout;
use crate::io::table::layout::heading::{GROUP_WORDS, TIME_WORDS};
use crate::io::table::layout::sample::{Kind, Row};
use crate::io::text::{has_word, is_one_of, quoted, words};
use crate::io::{DateOrder, ReadOptions};
use crate::{Error, Result};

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
/// A spreadsheet's day numbers from 1954 to 2119, and its number for the first day of 1970.
const SHEET_DAYS: std::ops::Range<f64> = 20_000.0..80_000.0;
const SHEET_EPOCH: i64 = 25_569;

pub fn find_columns(
    layout: &Layout,
    decimal_commas: &[bool],
    options: &ReadOptions,
) -> Result<Option<TimeColumns>> {
    let heading = &layout.heading;
    let chosen = options.time_columns.iter().map(|name| heading.column_named(name, "--time-column"));
    let mut columns = chosen.collect::<Result<Vec<usize>>>()?;
    let forced = !columns.is_empty();
    columns.extend((0..heading.labels.len()).filter(|_| !forced));
    columns.retain(|&column| column < layout.kinds.len());
    let finder = Finder { layout, decimal_commas, columns, forced };
    let count = || finder.count(options.time_unit).map(|part| vec![part]);
    let parts = (finder.date().or_else(|| finder.named_fields()).or_else(|| finder.unnamed_fields()))
        .filter(|parts| options.time_unit.is_none() || layout.kinds[parts[0].0] != Kind::Number)
        .map(|parts| finder.with_zone(finder.with_time_of_day(parts)))
        .or_else(|| {
            let clock = vec![(finder.clock()?, Part::Stamp)];
            // A headset writes when a packet arrived both ways, and only the Unix time has the date.
            let dated =
                count().filter(|parts| matches!(parts[0].1, Part::Since(..)) && finder.repeats(&clock, 0.1));
            dated.or(Some(clock))
        })
        .or_else(count);
    if forced && parts.is_none() {
        let name = quoted(&options.time_columns[0]);
        return Err(Error::invalid(format!(
            "--time-column {name} holds neither dates, clock times nor numbers"
        )));
    }
    Ok(parts.map(|parts| TimeColumns { parts }))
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
        let names_day = |&column: &usize| {
            let bare = self.label(column).split(['(', '[']).next().unwrap_or_default();
            let names = "doy jday yday jd day dayofyear dayofyr dayno daynumber julian julianday juliandate yearday dayrtm";
            self.layout.kinds[column] == Kind::Number && is_one_of(&words(bare).concat(), names)
        };
        let by_day = || {
            let year = self.columns.iter().copied().find(|&column| {
                self.is_named(column, FIELDS[0].0)
                    || (has_word(self.label(column), "year") && self.is_year(column))
            })?;
            Some(vec![(year, Part::Year), (self.columns.iter().copied().find(names_day)?, Part::DayOfYear)])
        };
        Option::or_else(by_month(), by_day)
    }

    fn is_year(&self, column: usize) -> bool {
        self.is_within(column, 1900.0, 2100.0)
    }

    /// A year and the columns after it that give the day, whatever they are called.
    fn unnamed_fields(&self) -> Option<Vec<(usize, Part)>> {
        self.columns.iter().copied().take(3).filter(|&year| self.is_year(year)).find_map(|year| {
            let is_date = |month: usize| {
                self.is_within(month, 1.0, 12.0)
                    && self.is_within(month + 1, 1.0, 31.0)
                    && !self.numbers(month + 1).contains(&0.0)
            };
            let parts = if is_date(year + 2) && self.is_day_of_year(year) {
                vec![Part::Year, Part::Redundant, Part::Month, Part::Day]
            } else if is_date(year + 1) {
                vec![Part::Year, Part::Month, Part::Day]
            } else if self.is_within(year + 1, 1.0, 366.0) && self.counts_days(year) {
                vec![Part::Year, Part::DayOfYear]
            } else {
                return None;
            };
            // A typical year goes back and forth between years, but only from month to month.
            let years = self.numbers(year);
            let changes = years.windows(2).filter(|pair| pair[0] != pair[1]).count();
            (years.is_sorted() || years.iter().rev().is_sorted() || 25 * changes < years.len())
                .then(|| (year..).zip(parts).collect())
        })
    }

    /// Whether the column after `year` is the day of the year of the month and day that follow it.
    fn is_day_of_year(&self, year: usize) -> bool {
        let agrees = |row: &Row| {
            let [year, ordinal, month, day] =
                [0, 1, 2, 3].map(|after| row.cell(year + after).parse::<i64>().ok());
            let days = |month, day| DateParts::year_first(year?, month, day).days(DateOrder::YearFirst);
            Some(days(month?, day?)? - days(1, 1)? + 1 == ordinal?)
        };
        self.layout.rows.iter().all(|row| agrees(row) != Some(false))
    }

    /// Whether the column after `year` nearly always stays or goes up by one, as a day does and a measurement does
    /// not. Months and weeks do too, but end the year early.
    fn counts_days(&self, year: usize) -> bool {
        let days = self.numbers(year + 1);
        let calm = days.windows(2).filter(|pair| pair[1] == pair[0] || pair[1] == pair[0] + 1.0).count();
        let ends_early = days.windows(2).any(|pair| pair[1] < pair[0]) && days.iter().all(|&day| day <= 53.0);
        let is_other =
            [FIELDS[1].0, "week woche semaine quarter"].iter().any(|names| self.is_named(year + 1, names));
        days.len() > 3 && 10 * calm >= 9 * (days.len() - 1) && !ends_early && !is_other
    }

    /// Whether at least this share of the rows have the same cells in these columns as the row before.
    fn repeats(&self, parts: &[(usize, Part)], share: f64) -> bool {
        let same =
            |pair: &&[Row]| parts.iter().all(|&(column, _)| pair[0].cell(column) == pair[1].cell(column));
        self.layout.rows.windows(2).filter(same).count() as f64 >= share * self.layout.rows.len() as f64
    }

    /// The column with hours and minutes as one number, and whether it has seconds too. Its name says so, or it
    /// follows the date or is named for a zone, and rises through each day.
    fn packed_clock(&self, parts: &[(usize, Part)], next: usize) -> Option<(usize, Part)> {
        let is_free = |column: &usize| parts.iter().all(|part| part.0 != *column);
        let largest = |column| self.numbers(column).into_iter().fold(0.0, f64::max);
        let named = self.columns.iter().copied().filter(is_free).find(|&column| {
            self.is_named(column, "time hhmm hrmn hhmmss uhrzeit hour")
                || is_one_of(&words(self.label(column)).concat(), "hourminute hourminutertm hrmin")
        });
        let may_be =
            |column: &usize| *column == next || self.is_named(*column, "utc gmt lst est cst mst pst hst cet");
        let is_clock = |&next: &usize| {
            let rises = |pair: &[Row]| {
                let [earlier, later] = [&pair[0], &pair[1]].map(|row| row.cell(next).parse::<u32>().ok());
                later >= earlier
                    || parts.iter().any(|&(column, _)| pair[0].cell(column) != pair[1].cell(column))
            };
            let times = self.numbers(next);
            let on_the_clock = times.iter().all(|time| time % 100.0 < 60.0);
            let falls = times.windows(2).filter(|pair| pair[1] < pair[0]).count();
            on_the_clock
                && largest(next) >= 100.0
                && !has_word(self.label(next), GROUP_WORDS)
                && self.repeats(parts, 0.5)
                && self.layout.rows.windows(2).all(rises)
                && 4 * falls < times.len()
        };
        let column = named
            .or_else(|| self.columns.iter().copied().filter(may_be).find(is_clock))
            .filter(|&column| largest(column) > 24.0)?;
        self.is_within(column, 0.0, 240_000.0).then(|| (column, Part::Packed(largest(column) > 2400.0)))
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
        let after = parts.iter().map(|part| part.0 + 1).max().unwrap_or(0);
        let is_loose_clock = self.columns.contains(&after)
            && self.layout.kinds[after] != Kind::Number
            && self.mostly(after, |cell| loose_clock(cell).is_some());
        let is_needed = self.repeats(&parts, 0.5) || self.layout.rows.len() < 50;
        if let Some(column) = self.clock().filter(|_| is_needed) {
            parts.push((column, Part::Stamp));
        } else if is_loose_clock && self.repeats(&parts, 0.5) {
            parts.push((after, Part::LooseClock));
        } else if let Some((column, part)) = self.packed_clock(&parts, after) {
            parts.push((column, part));
            let has_seconds = part == Part::Packed(false)
                && self.columns.contains(&(column + 1))
                && self.repeats(&parts, 0.5)
                && (self.is_named(column + 1, "second seconds ss sec")
                    || self.layout.heading.offset.is_none())
                && self.numbers(column + 1).iter().all(|second| (0.0..60.0).contains(second))
                && self.advances(column + 1);
            parts.extend(has_seconds.then_some((column + 1, Part::Seconds(1.0))));
        } else {
            self.add_clock_fields(&mut parts, self.named(FIELDS[3].0).unwrap_or(after));
        }
        parts
    }

    /// Adds a column next to the others that gives each row's zone, such as `EDT` or `-05:00`.
    fn with_zone(&self, mut parts: Vec<(usize, Part)>) -> Vec<(usize, Part)> {
        let next = parts.iter().map(|part| part.0 + 1).max().unwrap_or(0);
        let has_clock = parts.len() > 1 || self.cells(parts[0].0).any(|cell| cell.contains(':'));
        let is_zone = next < self.layout.kinds.len() && self.cells(next).all(|cell| zone(cell).is_some());
        parts.extend((has_clock && is_zone).then_some((next, Part::Zone)));
        parts
    }

    /// Adds the hour in column `first`, and the minute and second after it, as far as there are such.
    fn add_clock_fields(&self, parts: &mut Vec<(usize, Part)>, first: usize) {
        for ((&(names, part), highest), next) in FIELDS[3..].iter().zip([24.0, 59.0, 60.0]).zip(first..) {
            let is_called = |names| self.columns.contains(&next) && self.is_named(next, names);
            // A line of a preamble may have passed for the header.
            let has_no_names = self.layout.heading.offset.is_none()
                || (parts[0].1 == Part::Year && !has_word(self.label(parts[0].0), FIELDS[0].0));
            let anonymous = has_no_names || self.forced || is_called("time uhrzeit");
            // Without names, a field counts while rows are not yet told apart, or if it never changes.
            let needed = || {
                self.repeats(parts, 0.4)
                    || self.forced
                    || self.cells(next).all(|cell| cell.len() == 2 && cell == self.layout.rows[0].cell(next))
            };
            if !(is_called(names) || (anonymous && self.is_within(next, 0.0, highest) && needed())) {
                break;
            }
            parts.push((next, part));
        }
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
            // A headset's log has no header, and its Unix times after the samples.
            let is_stream = |scale: f64| {
                let span = (numbers[numbers.len() - 1] - numbers[0]) * scale;
                self.layout.heading.offset.is_none()
                    && numbers.len() >= 50
                    && (0.0..0.1).contains(&(span / numbers.len() as f64))
            };
            let in_series = self.advances(column)
                && (stated.is_some() || !are_months(&numbers))
                && (named
                    || since_1970.is_some_and(|scale| leading || is_stream(scale))
                    || (unnamed && is_even_fractions(&numbers)));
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

/// Whether numbers are `YYYYMM`, which a count of seconds that passes a December cannot be taken for.
fn are_months(numbers: &[f64]) -> bool {
    let is_month = |number: &f64| {
        (170_000.0..220_000.0).contains(number)
            && (1.0..=12.0).contains(&(number % 100.0))
            && number.fract() == 0.0
    };
    numbers.iter().all(is_month)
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
