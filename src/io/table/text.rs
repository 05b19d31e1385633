//! A table's text, which stays in its file and is read a window at a time.

use std::ops::ControlFlow;

use super::cells::split::{Rows, Separator};
use crate::io::bytes::{BUFFER_BYTES, ByteSource};
use crate::io::limits::LINE_BYTES;
use crate::{Error, Result};

/// How much a pass over all rows holds. The last `LINE_BYTES` of it are read twice.
const WINDOW_BYTES: usize = 8 * LINE_BYTES;

/// The first `len` bytes of `source`, which are UTF-8.
#[derive(Debug)]
pub struct Text {
    pub source: ByteSource,
    pub len: usize,
}

/// Where a row is.
#[derive(Clone, Copy)]
pub struct Place {
    pub offset: usize,
    /// With the line's end.
    pub bytes: usize,
    /// Blank lines passed so far.
    pub blank_lines: usize,
}

/// The text of some rows.
pub struct Excerpts {
    /// Each with its offset, in order.
    windows: Vec<(usize, String)>,
    separator: Separator,
}

impl Excerpts {
    /// Puts the row at one of the offsets that were asked for in `cells`.
    pub fn row<'a>(&'a self, offset: u32, cells: &mut Vec<&'a str>) {
        let offset = offset as usize;
        let (start, window) = &self.windows[self.windows.partition_point(|(start, _)| *start <= offset) - 1];
        cells.clear();
        if window.is_char_boundary(offset - start) {
            Rows::new(window, offset - start, self.separator).next(cells);
        }
    }
}

impl Text {
    /// An error about the table as a whole.
    pub fn fault(&self, message: impl Into<String>) -> Error {
        self.source.fault(message)
    }

    pub fn changed(&self) -> Error {
        self.fault("the file changed while it was being read")
    }

    /// The whole lines within `length` bytes of `start`, or as much of one line as that holds.
    pub fn window(&self, start: usize, length: usize) -> Result<String> {
        let left = self.len.saturating_sub(start);
        let mut bytes = self.source.bytes(start as u64, length.min(left))?;
        if length < left {
            // A CR at the very end may be half of a line's end.
            let searched = &bytes[..length - usize::from(bytes.ends_with(b"\r"))];
            let line_end = searched.iter().rposition(|byte| b"\n\r".contains(byte)).map(|end| end + 1);
            let last_character = || bytes.iter().rposition(|byte| byte & 0xc0 != 0x80).unwrap_or(0);
            bytes.truncate(line_end.unwrap_or_else(last_character));
        }
        String::from_utf8(bytes).map_err(|_| self.changed())
    }

    /// Visits the rows from `start` on that are not blank.
    pub fn each_row(
        &self,
        mut start: usize,
        separator: Separator,
        mut visit: impl FnMut(Place, &mut Vec<&str>) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let mut blank_lines = 0;
        while start < self.len {
            let window = self.window(start, WINDOW_BYTES)?;
            let is_last = start + WINDOW_BYTES >= self.len;
            let (mut rows, mut cells) = (Rows::new(&window, 0, separator), Vec::new());
            rows.blank_lines = blank_lines;
            let mut taken = window.len().max(1);
            while let Some(offset) = rows.next(&mut cells) {
                // A quoted cell with line breaks may go on beyond the window.
                if !is_last && offset > WINDOW_BYTES - LINE_BYTES {
                    taken = offset;
                    break;
                }
                let place = Place {
                    offset: start + offset,
                    bytes: rows.offset() - offset,
                    blank_lines: rows.blank_lines,
                };
                if visit(place, &mut cells)?.is_break() {
                    return Ok(());
                }
            }
            (start, blank_lines) = (start + taken, rows.blank_lines);
        }
        Ok(())
    }

    /// The rows at these offsets, none of which has more than `longest` bytes. Neighbours are read together.
    pub fn excerpts(&self, mut offsets: Vec<u32>, longest: usize, separator: Separator) -> Result<Excerpts> {
        offsets.sort_unstable();
        let window = |run: &[u32]| {
            let (first, last) = (run[0] as usize, run[run.len() - 1] as usize);
            Ok((first, self.window(first, last - first + longest + 1)?))
        };
        let runs = offsets.chunk_by(|a, b| (b - a) as usize <= 2 * longest);
        Ok(Excerpts { windows: runs.map(window).collect::<Result<_>>()?, separator })
    }

    /// Visits the offset of each line but the first, whichever way lines end.
    fn each_line(&self, mut visit: impl FnMut(usize) -> ControlFlow<()>) -> Result<()> {
        for start in (0..self.len).step_by(BUFFER_BYTES) {
            let bytes = self.source.bytes(start as u64, BUFFER_BYTES + 1)?;
            for (at, &byte) in bytes.iter().enumerate().take(BUFFER_BYTES.min(self.len - start)) {
                let ends_line = byte == b'\n' || (byte == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
                if ends_line && visit(start + at + 1).is_break() {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The offset of a 1-based line, if there is such a line.
    pub fn line_start(&self, line: usize) -> Result<Option<usize>> {
        let (mut reached, mut offset) = (1, 0);
        self.each_line(|start| {
            if reached >= line {
                return ControlFlow::Break(());
            }
            (reached, offset) = (reached + 1, start);
            ControlFlow::Continue(())
        })?;
        Ok((reached == line).then_some(offset))
    }

    /// The 1-based line that holds an offset. It counts from the start, so it is for messages only.
    pub fn line_at(&self, offset: usize) -> usize {
        let mut line = 1;
        // If the file can no longer be read, the message is still worth giving.
        let _ = self.each_line(|start| {
            line += usize::from(start <= offset);
            if start < offset { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        line
    }
}
