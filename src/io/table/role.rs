//! What a column is for. The name and the values must agree: a measurement can be constant, or rise by one a row.

use std::collections::BTreeSet;

use super::column::Column;
use super::layout::heading::{Heading, TIME_WORDS, bracketed};
use super::time::columns::{FIELDS, UNIX_TIMES};
use super::values::Values;
use crate::io::text::{has_word, is_one_of, words};
use crate::signal::Role;

/// The endings of the columns that `fill` adds.
pub const FLAG: &str = "_filled";
pub const INTERVAL: [&str; 2] = ["_low", "_high"];

const NUMBERING: &str =
    "index idx record recnum rec row id no nr n num number count counter sample samples seq scan frame i x";
const IDENTIFYING: &str =
    "id station stations stn site serial logger wban usaf wmo lat latitude lon longitude elevation";

/// A column's values in each unit of the table.
struct Series<'a>(&'a [&'a Values]);

impl Series<'_> {
    fn known(&self) -> impl Iterator<Item = f64> {
        self.0.iter().flat_map(|values| values.known())
    }

    fn is_whole(&self) -> bool {
        self.known().next().is_some() && self.known().all(|value| value.fract() == 0.0)
    }

    fn is_constant_in_each_unit(&self) -> bool {
        self.known().next().is_some()
            && self.0.iter().all(|values| values.known().is_sorted_by(|a, b| a == b))
    }

    /// Whether nearly every value is one more than the last, or nearly every value one less. Where units take turns,
    /// a row number grows by one for each.
    fn counts_rows(&self) -> bool {
        let steps = |size: f64| {
            let of_unit = |values: &&Values| {
                (1..values.len()).filter(|&row| values.get(row) - values.get(row - 1) == size).count()
            };
            self.0.iter().map(of_unit).sum::<usize>()
        };
        let pairs = self.known().count().saturating_sub(self.0.len());
        pairs > 0 && [1.0, -1.0, self.0.len() as f64].into_iter().any(|size| 4 * steps(size) >= 3 * pairs)
    }

    /// Packets that arrive together share a Unix time.
    fn advances(&self) -> bool {
        let unix = |time: f64| time >= UNIX_TIMES.start;
        self.0.iter().all(|values| values.known().is_sorted_by(|&a, &b| a < b || (a == b && unix(a))))
    }
}

/// The role and the unit that the column with this index and these numbers has in a table with these labels.
pub fn describe_column(labels: &[String], index: usize, numbers: &[f64]) -> (Role, String) {
    let mut column = Column::default();
    for (row, &number) in numbers.iter().enumerate().filter(|(_, number)| number.is_finite()) {
        column.values.set(row, number);
        column.numbers += 1;
    }
    let heading = Heading { labels: labels.to_vec(), offset: Some(0), ..Heading::default() };
    let role = of(&column, &[&column.values], index, &heading, &labels.iter().map(String::as_str).collect());
    (role, bracketed(&labels[index]).unwrap_or_default().to_owned())
}

/// The role of a column that gives neither the time nor the unit. `labels` are the heading's.
pub fn of(
    column: &Column,
    values: &[&Values],
    index: usize,
    heading: &Heading,
    labels: &BTreeSet<&str>,
) -> Role {
    let (label, series) = (heading.labels[index].as_str(), Series(values));
    let has_others = heading.labels.len() > 1;
    let unnamed = label.is_empty() || label.starts_with("Unnamed: ");
    let leads = index == 0 && has_others;
    let counter = || {
        let last_word = words(label).pop().unwrap_or_default();
        let named = (unnamed && leads) || is_one_of(label, "index idx record row id") || last_word == "id";
        let may_count = has_others && (has_word(label, NUMBERING) || (leads && heading.offset.is_none()));
        (named || may_count) && series.is_whole() && (named || series.counts_rows())
    };
    // In a long table, a number that only tells the units apart is a place, a height or a rating.
    let identifier = || {
        ((has_word(label, IDENTIFYING) && has_others)
            || (values.len() > 1 && column.numbers > 3 * values.len()))
            && series.is_constant_in_each_unit()
            && (has_word(label, IDENTIFYING) || !series.known().is_sorted_by(|a, b| a == b))
    };
    let calendar = || {
        let first_names = FIELDS[..4].iter().filter_map(|(names, _)| names.split(' ').next());
        let field = first_names.chain(["doy"]).any(|name| label.eq_ignore_ascii_case(name));
        has_others
            && ((field && series.is_whole())
                || (has_word(label, TIME_WORDS) && column.numbers > 2 && series.advances()))
    };
    let is_our_flag = label.strip_suffix(FLAG).is_some_and(|stem| labels.contains(stem))
        && series.known().all(|flag| flag == 0.0 || flag == 1.0);
    let mut stems = INTERVAL.iter().filter_map(|end| label.strip_suffix(end));
    if column.is_mostly_words() || (column.numbers == 0 && unnamed) {
        Role::Text
    } else if is_our_flag {
        Role::Flag
    } else if stems.any(|stem| labels.contains(format!("{stem}{FLAG}").as_str())) {
        Role::Interval
    } else if has_word(label, "qn qc flag flags quality status trigger marker") && series.is_whole() {
        Role::Flag
    } else if counter() || identifier() || calendar() {
        Role::Counter
    } else {
        Role::Measured
    }
}
