//! The first rows of a table, from which its layout is worked out.

use crate::io::table::cells::number::{Number, is_marker};
use crate::io::table::cells::split::{Rows, Separator};
use crate::io::table::cells::stamp::Stamp;

const ROWS: usize = 1000;
const BYTES: usize = 1 << 18;
/// However long its rows, a sample reaches past a header of ordinary length.
const FEWEST_ROWS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Empty,
    /// A word for "missing".
    Marker,
    Number,
    Stamp,
    Text,
}

impl Kind {
    pub fn of(cell: &str) -> Self {
        if cell.is_empty() {
            Self::Empty
        } else if cell.parse().is_ok_and(f64::is_finite) {
            Self::Number
        } else if is_marker(cell) {
            Self::Marker
        } else if Stamp::parse(cell).is_some() {
            Self::Stamp
        } else if Number::parse(cell).is_some() {
            Self::Number
        } else {
            Self::Text
        }
    }

    pub fn is_value(self) -> bool {
        matches!(self, Self::Number | Self::Stamp)
    }
}

#[derive(Clone, Debug)]
pub struct Row<'a> {
    pub offset: usize,
    pub cells: Vec<&'a str>,
    pub kinds: Vec<Kind>,
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }

    pub fn count(&self, kind: Kind) -> usize {
        self.kinds.iter().filter(|&&other| other == kind).count()
    }

    /// Whether it has a word in each of several cells, and no number.
    pub fn is_all_words(&self) -> bool {
        self.count(Kind::Text) > 1 && self.count(Kind::Text) + self.count(Kind::Empty) == self.cells.len()
    }

    /// Cells up to the last that is not empty.
    pub fn used(&self) -> usize {
        self.kinds.iter().rposition(|&kind| kind != Kind::Empty).map_or(0, |last| last + 1)
    }
}

/// Whether a row that starts with this cell is commented out.
pub fn is_comment(first_cell: &str) -> bool {
    first_cell.starts_with('#') && !is_marker(first_cell)
}

pub fn take(text: &str, offset: usize, separator: Separator) -> Vec<Row<'_>> {
    let (mut rows, mut cells) = (Rows::new(text, offset, separator), Vec::new());
    // A table may begin with a long gap, which shows nothing of its layout.
    let (mut sample, mut with_values) = (Vec::new(), 0);
    while sample.len() < FEWEST_ROWS
        || ((sample.len() < ROWS || with_values < FEWEST_ROWS) && rows.offset() - offset < BYTES)
    {
        let Some(offset) = rows.next(&mut cells) else { break };
        let kinds: Vec<Kind> = cells.iter().map(|cell| Kind::of(cell)).collect();
        with_values += usize::from(kinds.iter().any(|kind| kind.is_value()));
        sample.push(Row { offset, kinds, cells: cells.clone() });
    }
    sample
}
