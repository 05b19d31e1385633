//! One column's values, and what the column is for.

use super::heading::TIME_WORDS;
use super::number::{self, Number, is_marker};
use super::time_columns::FIELDS;
use crate::io::limits::is_usable;
use crate::io::text::{has_word, is_one_of, words};
use crate::signal::Role;

/// The endings of the columns that `fill` adds.
pub(crate) const FLAG: &str = "_filled";
pub(super) const INTERVAL: [&str; 2] = ["_low", "_high"];

/// How often something happened, and the offset of the first row where it did.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Occurrences {
    pub count: usize,
    pub first: usize,
}

impl Occurrences {
    pub fn add(&mut self, offset: usize) {
        self.first = if self.count == 0 { offset } else { self.first };
        self.count += 1;
    }
}

/// A column while its rows are read.
#[derive(Debug, Default)]
pub(super) struct Column {
    /// One for each row up to the last that has a number, so that a column of text costs nothing.
    pub values: Vec<f64>,
    /// What the user says means "missing".
    pub missing_words: Vec<String>,
    /// The numbers that were taken for "missing".
    pub sentinels: Vec<f64>,
    pub numbers: usize,
    /// The offsets of the rows whose cell is an observation without a number.
    pub observed: Vec<u32>,
    pub words: Occurrences,
    pub unusable: Occurrences,
    /// Cells such as `1,234`, which need the column's decimal mark to be known.
    pub ambiguous: Occurrences,
    /// Whether a cell showed that mark to be what it was taken for.
    pub mark_shown: Option<bool>,
}

impl Column {
    pub fn push(&mut self, row: usize, offset: usize, cell: &str, decimal_comma: bool) {
        match number::quick(cell, decimal_comma).or_else(|| self.unusual(cell, offset, decimal_comma)) {
            Some(value) if is_usable(value) => {
                self.values.resize(row, f64::NAN);
                self.values.push(value);
                self.numbers += 1;
            }
            Some(value) if !value.is_nan() => self.unusable.add(offset),
            _ => {}
        }
    }

    fn unusual(&mut self, cell: &str, offset: usize, decimal_comma: bool) -> Option<f64> {
        if is_marker(cell) || self.missing_words.iter().any(|word| word.eq_ignore_ascii_case(cell)) {
            return None;
        }
        let number = Number::parse(cell);
        match number {
            None if super::observation::is_observation(cell) => self.observed.push(offset as u32),
            None => self.words.add(offset),
            Some(Number::Ambiguous { .. }) => self.ambiguous.add(offset),
            Some(Number::Plain(_, mark)) => self.mark_shown = self.mark_shown.or(mark),
        }
        Some(number?.value(decimal_comma))
    }

    fn known(&self) -> impl Iterator<Item = f64> + Clone {
        self.values.iter().copied().filter(|value| !value.is_nan())
    }

    /// Whether nearly every value is one more than the last, or nearly every value one less.
    fn counts_rows(&self) -> bool {
        let steps = |size: f64| self.values.windows(2).filter(|pair| pair[1] - pair[0] == size).count();
        self.numbers > 1 && 4 * steps(1.0).max(steps(-1.0)) >= 3 * (self.numbers - 1)
    }

    /// The name and the values must agree: a measurement can be constant, or rise by one a row.
    pub fn role(&self, labels: &[String], index: usize, has_header: bool) -> Role {
        let label = labels[index].as_str();
        let has = |label: String| labels.contains(&label);
        let whole = || self.numbers > 0 && self.known().all(|value| value.fract() == 0.0);
        let constant = || self.known().next().is_some_and(|first| self.known().all(|value| value == first));
        let unnamed = label.is_empty() || label.starts_with("Unnamed: ");
        let leads = index == 0 && labels.len() > 1;
        let last_word = words(label).pop().unwrap_or_default();
        let counter = || {
            let numbering = "index idx record recnum rec row id no nr n num number count counter sample samples seq scan frame i x";
            (unnamed && leads && whole())
                || (is_one_of(label, "index idx record row id") || is_one_of(&last_word, "id")) && whole()
                || (has_word(label, numbering) || (leads && !has_header))
                    && labels.len() > 1
                    && whole()
                    && self.counts_rows()
        };
        let identifier = || {
            let naming = "id station stations stn site serial logger wban usaf wmo lat latitude lon longitude elevation";
            has_word(label, naming) && labels.len() > 1 && constant()
        };
        let calendar = || {
            let field = FIELDS[..4].iter().any(|(names, _)| {
                names.split(' ').next().is_some_and(|name| label.eq_ignore_ascii_case(name))
            });
            labels.len() > 1
                && ((field && whole())
                    || (has_word(label, TIME_WORDS)
                        && self.numbers > 2
                        && self.known().is_sorted_by(|a, b| a < b)))
        };
        if self.words.count + self.observed.len() > self.numbers || (self.numbers == 0 && unnamed) {
            Role::Text
        } else if label.strip_suffix(FLAG).is_some_and(|stem| has(stem.to_owned()))
            && self.known().all(|flag| flag == 0.0 || flag == 1.0)
        {
            Role::Flag
        } else if INTERVAL
            .iter()
            .filter_map(|end| label.strip_suffix(end))
            .any(|stem| has(format!("{stem}{FLAG}")))
        {
            Role::Interval
        } else if has_word(label, "qn qc flag flags quality status trigger marker") && whole() {
            Role::Flag
        } else if counter() || identifier() || calendar() {
            Role::Counter
        } else {
            Role::Measured
        }
    }
}
