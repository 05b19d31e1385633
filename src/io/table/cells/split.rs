//! From text to rows of cells.
//!
//! The `csv` crate has no aligned columns and no spaces before a quote, copies each cell, and lets one
//! stray quote swallow the rest of a file. Cells here are slices of the text.

use crate::io::limits;
use crate::io::text::is_one_of;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Separator {
    Mark(u8),
    /// Any run of spaces and tabs. With `joined`, a clock time stays with the date before it.
    Spaces {
        joined: bool,
    },
}

/// A cursor over the rows of a text.
pub struct Rows<'a> {
    text: &'a str,
    at: usize,
    separator: Separator,
    /// Blank lines passed so far.
    pub blank_lines: usize,
}

impl<'a> Rows<'a> {
    pub fn new(text: &'a str, offset: usize, separator: Separator) -> Self {
        Self { text, at: offset, separator, blank_lines: 0 }
    }

    /// Where the next row, or the blank lines before it, will start.
    pub fn offset(&self) -> usize {
        self.at
    }

    /// Puts the next row that is not blank in `cells`, trimmed and unquoted, and returns its offset.
    /// Cells past the limit on columns, but for one, are left out.
    pub fn next(&mut self, cells: &mut Vec<&'a str>) -> Option<usize> {
        while self.at < self.text.len() {
            // Files that were joined keep their byte-order marks.
            self.at += if self.text[self.at..].starts_with('\u{feff}') { 3 } else { 0 };
            let start = self.at;
            cells.clear();
            self.split(cells);
            let blank = cells.len() <= 1 && self.text[start..self.at].trim().is_empty();
            self.at += if self.text[self.at..].starts_with("\r\n") {
                2
            } else {
                usize::from(self.at < self.text.len())
            };
            if !blank {
                return Some(start);
            }
            self.blank_lines += 1;
        }
        None
    }

    fn peek(&self) -> u8 {
        self.text.as_bytes().get(self.at).map_or(b'\n', |&byte| if byte == b'\r' { b'\n' } else { byte })
    }

    fn ends_cell(&self, byte: u8) -> bool {
        match self.separator {
            Separator::Mark(mark) => byte == mark || byte == b'\n' || byte == b'\r',
            Separator::Spaces { .. } => matches!(byte, b' ' | b'\t' | b'\n' | b'\r'),
        }
    }

    fn skip_padding(&mut self) {
        while self.peek() == b' ' || (self.peek() == b'\t' && self.separator != Separator::Mark(b'\t')) {
            self.at += 1;
        }
    }

    fn split(&mut self, cells: &mut Vec<&'a str>) {
        let mut previous_start = self.at;
        loop {
            self.skip_padding();
            let start = self.at;
            if matches!(self.separator, Separator::Spaces { .. }) && self.peek() == b'\n' {
                return;
            }
            let cell = self.quoted_cell().unwrap_or_else(|| self.plain_cell());
            match (self.separator, cells.last_mut()) {
                (Separator::Spaces { joined }, Some(last)) if continues(last, cell, joined) => {
                    *last = &self.text[previous_start..self.at];
                }
                _ => {
                    cells.extend((cells.len() <= limits::CHANNELS).then_some(cell));
                    previous_start = start;
                }
            }
            if self.peek() == b'\n' {
                return;
            }
            self.at += 1;
        }
    }

    fn plain_cell(&mut self) -> &'a str {
        let rest = &self.text[self.at..];
        let length = rest.bytes().position(|byte| self.ends_cell(byte)).unwrap_or(rest.len());
        self.at += length;
        // PhysioNet's exports, among others, quote with apostrophes.
        let cell = trim(&rest[..length]);
        cell.strip_prefix('\'').and_then(|inside| inside.strip_suffix('\'')).unwrap_or(cell)
    }

    /// A quote that is not closed at the end of a cell is an ordinary character.
    fn quoted_cell(&mut self) -> Option<&'a str> {
        let (start, rest) = (self.at, self.text[self.at..].strip_prefix('"')?);
        let mut length = 0;
        loop {
            length += rest.as_bytes()[length..]
                .iter()
                .take(limits::LINE_BYTES.checked_sub(length)?)
                .position(|&byte| byte == b'"')?;
            if !rest[length..].starts_with("\"\"") {
                break;
            }
            length += 2;
        }
        self.at += length + 2;
        if matches!(self.separator, Separator::Mark(_)) {
            self.skip_padding();
        }
        if self.ends_cell(self.peek()) {
            return Some(trim(&rest[..length]));
        }
        self.at = start;
        None
    }
}

fn trim(cell: &str) -> &str {
    let bare = |byte: Option<u8>| byte.is_some_and(|byte| byte.is_ascii_graphic());
    if bare(cell.bytes().next()) && bare(cell.bytes().next_back()) {
        return cell;
    }
    cell.trim_matches(|mark: char| mark.is_whitespace() || matches!(mark, '\0' | '\u{200b}' | '\u{feff}'))
}

/// Whether, between spaces, `next` is the rest of the time that `last` began.
fn continues(last: &str, next: &str, joined: bool) -> bool {
    let numeric = |cell: &str| cell.starts_with(|first: char| first.is_ascii_digit());
    numeric(last)
        && if numeric(next) {
            joined && next.contains(':') && !last.contains(':')
        } else {
            last.contains(':') && is_one_of(next, "am pm")
        }
}

/// A cell's text with its doubled quotes made single.
pub fn unescaped(cell: &str) -> String {
    cell.replace("\"\"", "\"")
}
