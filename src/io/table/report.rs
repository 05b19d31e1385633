//! The warnings, guesses and errors of reading a table, each with its line.

use super::text::Text;
use crate::Error;
use crate::io::metadata::Guess;
use crate::io::text::counted;

/// How often something happened, and the offset of the first row where it did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Occurrences {
    pub count: usize,
    pub first: usize,
}

impl Occurrences {
    pub fn add(&mut self, offset: usize) {
        self.first = if self.count == 0 { offset } else { self.first.min(offset) };
        self.count += 1;
    }
}

/// What there is to tell the user about a table.
pub struct Report<'a> {
    pub text: &'a Text,
    pub warnings: Vec<String>,
    pub guesses: Vec<Guess>,
}

impl Report<'_> {
    pub fn line(&self, offset: usize) -> usize {
        self.text.line_at(offset)
    }

    /// An error whose subject is the line at `offset`.
    pub fn fault(&self, offset: usize, predicate: impl AsRef<str>) -> Error {
        self.text.fault(format!("line {} {}", self.line(offset), predicate.as_ref()))
    }

    pub fn tell(&mut self, occurrences: Occurrences, noun: &str, what: &str) {
        // Finding a line means counting from the start, and nobody reads more warnings than this.
        if occurrences.count > 0 && self.warnings.len() < 50 {
            let from = if occurrences.count > 1 { "from " } else { "" };
            let (line, count) = (self.line(occurrences.first), counted(occurrences.count, noun));
            self.warnings.push(format!("{from}line {line}: {count} {what}"));
        }
    }

    pub fn guess(&mut self, name: &'static str, value: impl Into<String>, flag: &'static str) {
        self.guesses.push(Guess { name, value: value.into(), flag });
    }
}
