//! The warnings, guesses and errors of reading a table, each with its line.

use super::column::Occurrences;
use super::layout::Layout;
use super::split::{Separator, line_at};
use super::time_columns::{Part, TimeColumns};
use crate::Error;
use crate::io::bytes::ByteSource;
use crate::io::metadata::Guess;
use crate::io::options::{SEPARATORS, TIME_UNITS};
use crate::io::text::{counted, quoted};

/// What there is to tell the user about a table.
pub(super) struct Report<'a> {
    pub source: &'a ByteSource,
    pub text: &'a str,
    pub warnings: Vec<String>,
    pub guesses: Vec<Guess>,
}

impl Report<'_> {
    pub fn line(&self, offset: usize) -> usize {
        line_at(self.text, offset)
    }

    /// An error whose subject is the line at `offset`.
    pub fn fault(&self, offset: usize, predicate: impl AsRef<str>) -> Error {
        self.source.fault(format!("line {} {}", self.line(offset), predicate.as_ref()))
    }

    pub fn tell(&mut self, occurrences: Occurrences, noun: &str, what: &str) {
        // Finding a line means counting from the start, and nobody reads more warnings than this.
        if occurrences.count > 0 && self.warnings.len() < 50 {
            let place = format!(
                "{}line {}",
                if occurrences.count > 1 { "from " } else { "" },
                self.line(occurrences.first)
            );
            self.warnings.push(format!("{place}: {} {what}", counted(occurrences.count, noun)));
        }
    }

    pub fn guess(&mut self, name: &'static str, value: impl Into<String>, flag: &'static str) {
        self.guesses.push(Guess { name, value: value.into(), flag });
    }

    pub fn guess_layout(&mut self, layout: &Layout, decimal_commas: &[bool], time: Option<&TimeColumns>) {
        let mark = if let Separator::Mark(mark) = layout.separator { char::from(mark) } else { ' ' };
        let name = SEPARATORS
            .iter()
            .find(|(_, other)| *other == mark)
            .map_or(mark.to_string(), |(name, _)| (*name).to_owned());
        self.guess("separator", if layout.kinds.len() > 1 { &name } else { "none" }, "--separator");
        self.guess(
            "decimal mark",
            if decimal_commas.contains(&true) { "comma" } else { "point" },
            "--decimal",
        );
        self.guess(
            "header line",
            layout.heading.offset.map_or("none".to_owned(), |offset| self.line(offset).to_string()),
            "--header-line",
        );
        let parts = time.map_or(&[][..], |time| &time.parts);
        let labels: Vec<String> =
            parts.iter().map(|&(column, _)| quoted(&layout.heading.labels[column])).collect();
        self.guess(
            "time columns",
            if parts.is_empty() { "none".to_owned() } else { labels.join(", ") },
            "--time-column",
        );
        if let [(_, part @ (Part::Seconds(unit) | Part::Since(unit, _)))] = parts {
            let name = TIME_UNITS
                .iter()
                .find(|(_, other)| other == unit)
                .map_or(format!("{unit} s"), |(name, _)| (*name).to_owned());
            let since = match part {
                Part::Since(_, 0) => "since 1970",
                Part::Since(..) => "as a spreadsheet counts them",
                _ => "elapsed",
            };
            self.guess("time unit", format!("{name}, {since}"), "--time-unit");
        }
    }
}
