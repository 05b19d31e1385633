//! One column while its rows are read.

use std::collections::HashSet;

use super::cells::number::{self, Number, is_marker};
use super::cells::observation::is_observation;
use super::report::Occurrences;
use super::values::Values;
use crate::io::limits::is_usable;

/// How many different words a column remembers.
const KNOWN_WORDS: usize = 2048;

#[derive(Debug, Default)]
pub struct Column {
    pub values: Values,
    pub decimal_comma: bool,
    /// Whether its cells are not to be read as numbers, however they look.
    pub is_text: bool,
    /// What the user says means "missing".
    pub missing_words: Vec<String>,
    /// What the user says is an observation.
    pub observed_words: Vec<String>,
    /// The numbers that were taken for "missing".
    pub sentinels: Vec<f64>,
    pub numbers: usize,
    /// The offsets of the rows whose cell is an observation and no plain number.
    pub observed: Vec<u32>,
    pub words: Occurrences,
    pub unusable: Occurrences,
    /// Cells such as `1,234`, which need the column's decimal mark to be known.
    pub ambiguous: Occurrences,
    /// Whether a cell showed that mark to be what it was taken for.
    pub mark_shown: Option<bool>,
    /// A column of names repeats a few words, and ruling out all else that a cell can be is slow.
    known_words: HashSet<Box<str>>,
}

impl Column {
    #[inline]
    pub fn push(&mut self, row: usize, offset: usize, cell: &str) {
        if cell.is_empty() {
            return;
        } else if self.is_text {
            return self.words.add(offset);
        }
        match number::quick(cell, self.decimal_comma).or_else(|| self.unusual(cell, offset)) {
            Some(value) if is_usable(value) => {
                self.values.set(row, value);
                self.numbers += 1;
            }
            Some(value) if !value.is_nan() => self.unusable.add(offset),
            _ => {}
        }
    }

    fn unusual(&mut self, cell: &str, offset: usize) -> Option<f64> {
        let listed = |words: &[String]| words.iter().any(|word| word.eq_ignore_ascii_case(cell));
        if self.known_words.contains(cell) {
            self.words.add(offset);
            return None;
        } else if listed(&self.observed_words) {
            self.observed.push(offset as u32);
            return None;
        } else if is_marker(cell) || listed(&self.missing_words) {
            return None;
        }
        let number = Number::parse(cell);
        match number {
            None if is_observation(cell) => self.observed.push(offset as u32),
            None => {
                self.words.add(offset);
                self.known_words.extend((self.known_words.len() < KNOWN_WORDS).then(|| cell.into()));
            }
            Some(Number::Ambiguous { .. }) => self.ambiguous.add(offset),
            Some(Number::Plain(_, mark)) => self.mark_shown = self.mark_shown.or(mark),
        }
        Some(number?.value(self.decimal_comma))
    }

    /// Whether its cells may differ from one another.
    pub fn varies(&self) -> bool {
        self.known_words.len() + self.numbers.min(1) + self.observed.len() > 1
            || !self.values.known().is_sorted_by(|a, b| a == b)
    }

    /// Whether it has too few numbers to be a column of numbers. Most of a pollutant's values can be below the limit
    /// of detection.
    pub fn is_mostly_words(&self) -> bool {
        self.is_text || self.words.count > self.numbers || self.observed.len() > 10 * self.numbers
    }
}
