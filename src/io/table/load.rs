//! The pass over all rows of a table.

use std::ops::ControlFlow;

use super::cells::number::is_marker;
use super::cells::split::Separator;
use super::column::Column;
use super::layout::Layout;
use super::layout::heading::TIME_WORDS;
use super::layout::sample::{Kind, is_comment};
use super::report::{Occurrences, Report};
use super::text::Place;
use super::time::columns::{Part, TimeColumns};
use super::time::times::Times;
use crate::Result;
use crate::io::text::{counted, has_word, quoted};
use crate::io::{ReadOptions, limits};

/// The rows of data, in the file's order.
pub struct Loaded {
    pub offsets: Vec<u32>,
    pub columns: Vec<Column>,
    /// `None` if the table has none or, with `--ignore-time`, if some cannot be read.
    pub times: Option<Times>,
    /// The offsets of the rows with a word in a column that seldom has one.
    pub with_note: Vec<u32>,
    /// The bytes in the longest row.
    pub longest_row: usize,
}

/// What a line that is no ordinary row of data may be.
#[derive(Clone, Copy, PartialEq)]
enum Line {
    /// The header of another table.
    Header,
    /// Words, such as a logger's remark.
    Remark,
    /// Numbers with no time that can be read.
    Numbers,
}

pub struct Loader<'a> {
    layout: &'a Layout<'a>,
    time_columns: Option<&'a TimeColumns>,
    decimal_commas: Vec<bool>,
    ignore_time: bool,
    /// For each column, whether it gives the time, and whether most of its cells are words.
    is_time: Vec<bool>,
    is_wordy: Vec<bool>,
    loaded: Loaded,
    /// Lines that are a footer, unless data follows them.
    pending: Vec<(Place, Line)>,
    /// The blank lines before the last row of data.
    blank_lines: usize,
    short: Occurrences,
    untimed: Occurrences,
    broken: Occurrences,
    remarks: Occurrences,
}

impl<'a> Loader<'a> {
    pub fn new(
        layout: &'a Layout<'a>,
        time_columns: Option<&'a TimeColumns>,
        columns: Vec<Column>,
        options: &ReadOptions,
    ) -> Self {
        let decimal_commas: Vec<bool> = columns.iter().map(|column| column.decimal_comma).collect();
        let times = time_columns.map(|time| {
            let dates: Vec<_> =
                layout.rows.iter().filter_map(|row| time.read(&row.cells, &decimal_commas)?.date).collect();
            Times::new(&dates, options.date_order, time.parts[0].1 == Part::Stamp)
        });
        let is_wordy = |column: usize| {
            2 * layout.rows.iter().filter(|row| matches!(row.kind(column), Kind::Text | Kind::Stamp)).count()
                > layout.rows.len()
        };
        let [short, untimed, broken, remarks] = [Occurrences::default(); 4];
        Self {
            layout,
            time_columns,
            decimal_commas,
            ignore_time: options.ignore_time,
            is_time: (0..columns.len())
                .map(|column| time_columns.is_some_and(|time| time.has(column)))
                .collect(),
            is_wordy: (0..columns.len()).map(|column| columns[column].is_text || is_wordy(column)).collect(),
            loaded: Loaded { offsets: Vec::new(), columns, times, with_note: Vec::new(), longest_row: 0 },
            pending: Vec::new(),
            blank_lines: 0,
            short,
            untimed,
            broken,
            remarks,
        }
    }

    pub fn load(mut self, report: &mut Report) -> Result<Loaded> {
        report.text.each_row(self.layout.start, self.layout.separator, |place, cells| {
            self.take(place, cells, report)
        })?;
        self.warn(report);
        Ok(self.loaded)
    }

    fn take(&mut self, place: Place, cells: &mut Vec<&str>, report: &Report) -> Result<ControlFlow<()>> {
        if place.bytes > limits::LINE_BYTES {
            let cause = format!("is beyond the limit of {} MiB for a row", limits::LINE_BYTES >> 20);
            return Err(report.fault(place.offset, cause));
        } else if cells.first().is_none_or(|cell| is_comment(cell)) {
            return Ok(ControlFlow::Continue(()));
        }
        let stamp = self.time_columns.and_then(|time| time.read(cells, &self.decimal_commas));
        if stamp.is_none() && !self.is_data_without_time(cells) {
            self.set_aside(place, cells);
            return Ok(ControlFlow::Continue(()));
        } else if !self.pending.is_empty() {
            if self.second_table().is_some() {
                self.pending.push((place, Line::Numbers));
                return Ok(ControlFlow::Break(()));
            }
            self.take_pending(report)?;
        }
        if let Some((times, stamp)) = self.loaded.times.as_mut().zip(stamp)
            && !times.push(stamp)
        {
            let fix =
                if times.ambiguous { "in the order that the other rows have" } else { "of the calendar" };
            if !self.ignore_time {
                let cause = format!("has {}, which is no date {fix}; correct it", self.time_text(cells));
                return Err(report.fault(place.offset, cause));
            }
            self.loaded.times = None;
        }
        self.push(place, cells, report)?;
        self.blank_lines = place.blank_lines;
        Ok(ControlFlow::Continue(()))
    }

    fn time_text(&self, cells: &[&str]) -> String {
        let parts = self.time_columns.iter().flat_map(|time| &time.parts);
        quoted(&parts.filter_map(|&(column, _)| cells.get(column).copied()).collect::<Vec<_>>().join(" "))
    }

    /// What the cells are where the table has numbers.
    fn in_numeric_columns(&self, cells: &[&str]) -> impl Iterator<Item = Kind> {
        let numeric = cells.iter().zip(&self.layout.kinds).filter(|(_, kind)| **kind == Kind::Number);
        numeric.map(|(cell, _)| Kind::of(cell))
    }

    fn is_data_without_time(&self, cells: &[&str]) -> bool {
        let is_missing_value = cells == [""] && self.layout.kinds.len() == 1;
        self.time_columns.is_none()
            && (is_missing_value
                || self.in_numeric_columns(cells).any(|kind| matches!(kind, Kind::Number | Kind::Marker)))
    }

    fn set_aside(&mut self, place: Place, cells: &[&str]) {
        let empty = cells.iter().all(|cell| cell.is_empty());
        let repeated = self.layout.preamble.iter().find(|row| !empty && row.cells == cells);
        let time_cell = self.time_columns.map(|time| cells.get(time.parts[0].0).copied().unwrap_or_default());
        if let Some(repeated) = repeated {
            // Files were joined, and what came since the last row of data is the next one's preamble.
            if Some(repeated.offset) == self.layout.heading.offset && self.time_columns.is_some() {
                self.pending.drain(..).for_each(|(line, _)| self.remarks.add(line.offset));
            }
        } else if empty && time_cell.is_some() {
            // Nothing is lost.
        } else if self.is_header(place, cells) {
            self.pending.push((place, Line::Header));
        } else if !self.ignore_time && time_cell.is_some_and(is_marker) {
            self.untimed.add(place.offset);
        } else {
            let has_numbers = self.in_numeric_columns(cells).any(|kind| kind == Kind::Number)
                || (cells.len() == self.layout.kinds.len()
                    && cells.iter().any(|cell| Kind::of(cell).is_value()));
            self.pending.push((place, if has_numbers { Line::Numbers } else { Line::Remark }));
        }
    }

    /// Names that differ, after a blank line or with a name for the time among them.
    fn is_header(&self, place: Place, cells: &[&str]) -> bool {
        let names: Vec<&str> = cells.iter().copied().filter(|cell| !cell.is_empty()).collect();
        let names_time = self.time_columns.is_some_and(|time| {
            let column = time.parts[0].0;
            cells.get(column).is_some_and(|&cell| {
                cell == self.layout.heading.labels[column] || (has_word(cell, TIME_WORDS) && cell.len() < 20)
            })
        });
        let is_prose = matches!(self.layout.separator, Separator::Spaces { .. }) && !names_time;
        let stands_apart =
            place.blank_lines > self.blank_lines && self.blank_lines < self.loaded.offsets.len() / 2;
        (names_time || (stands_apart && !is_prose))
            && names.len() > 1
            && names[0] != names[1]
            && names.iter().all(|name| Kind::of(name) == Kind::Text)
    }

    /// The offset of the header of a table below this one.
    fn second_table(&self) -> Option<usize> {
        let header = self.pending.iter().find(|(_, line)| *line == Line::Header);
        header.filter(|_| !self.loaded.offsets.is_empty()).map(|(place, _)| place.offset)
    }

    /// Lines that were set aside turn out to lie among the data.
    fn take_pending(&mut self, report: &Report) -> Result<()> {
        for (place, line) in std::mem::take(&mut self.pending) {
            if self.time_columns.is_some() && line != Line::Numbers {
                self.remarks.add(place.offset);
                continue;
            }
            let excerpt =
                report.text.excerpts(vec![place.offset as u32], place.bytes, self.layout.separator)?;
            let mut cells = Vec::new();
            excerpt.row(place.offset as u32, &mut cells);
            if self.time_columns.is_some() && !self.ignore_time {
                let cause = format!(
                    "has {} where a time should be; correct it, or give --ignore-time to take the rows as consecutive",
                    self.time_text(&cells)
                );
                return Err(report.fault(place.offset, cause));
            }
            self.loaded.times = None;
            self.push(place, &mut cells, report)?;
        }
        Ok(())
    }

    fn push(&mut self, place: Place, cells: &mut Vec<&str>, report: &Report) -> Result<()> {
        let (row, offset) = (self.loaded.offsets.len(), place.offset);
        if cells.len() != self.layout.kinds.len() {
            self.check_width(place, cells, report)?;
        }
        if row == self.loaded.offsets.capacity() {
            self.check_memory(offset, report)?;
        }
        self.layout.packing.unpack(cells);
        let mut has_note = false;
        for (index, (column, cell)) in self.loaded.columns.iter_mut().zip(cells.iter()).enumerate() {
            if !self.is_time[index] {
                let words = column.words.count;
                column.push(row, offset, cell);
                if column.words.count > words {
                    has_note |= !self.is_wordy[index] && self.layout.kinds.get(index) != Some(&Kind::Number);
                    if cell.bytes().any(|byte| byte == b'\n' || byte == b'\r') {
                        self.broken.add(offset);
                    }
                }
            }
        }
        self.loaded.with_note.extend(has_note.then_some(offset as u32));
        self.loaded.offsets.push(offset as u32);
        self.loaded.longest_row = self.loaded.longest_row.max(place.bytes);
        Ok(())
    }

    fn check_width(&mut self, place: Place, cells: &[&str], report: &Report) -> Result<()> {
        let (row, width) = (self.loaded.offsets.len(), self.layout.kinds.len());
        let aligned = matches!(self.layout.separator, Separator::Spaces { .. });
        let too_many = cells.iter().skip(width).any(|cell| !cell.is_empty() && !is_comment(cell))
            && !is_comment(cells[width]);
        let end = place.offset + place.bytes;
        let ends_file = || {
            report.text.len - end < limits::LINE_BYTES
                && report.text.window(end, limits::LINE_BYTES).is_ok_and(|rest| rest.trim().is_empty())
        };
        // Between spaces there is no telling which cell is absent. Many absent cells would swell memory.
        let too_few = cells.len() < width
            && ((aligned && !ends_file()) || row * width > 16 * report.text.len + (1 << 20));
        if too_many || too_few {
            let fix = if too_few {
                "write NA for each absent value"
            } else {
                "quote a cell that holds the separator"
            };
            let cause = format!(
                "has {} where the table has {width}; {fix}, or remove the line",
                counted(cells.len(), "cell")
            );
            return Err(report.fault(place.offset, cause));
        } else if self.layout.kinds.iter().skip(cells.len()).any(|&kind| kind != Kind::Empty)
            && self.in_numeric_columns(cells).all(|kind| kind != Kind::Text)
        {
            self.short.add(place.offset);
        }
        Ok(())
    }

    /// The arrays are about to double, and a `Vec` that cannot grow ends the process, so this asks first.
    fn check_memory(&self, offset: usize, report: &Report) -> Result<()> {
        let numeric = self.loaded.columns.iter().filter(|column| column.numbers > 0).count();
        let rows = self.loaded.offsets.len();
        Vec::<u8>::new().try_reserve_exact(rows * (24 + 8 * numeric)).map_err(|_| {
            report.fault(offset, format!("is row {rows}, and there is no memory for more; split the table"))
        })
    }

    fn warn(&self, report: &mut Report) {
        report.tell(self.short, "row", "with too few cells; the absent cells are missing");
        report.tell(self.untimed, "row", "with no time; left out");
        report.tell(self.remarks, "line", "of text among the rows of data; left out");
        report.tell(
            self.broken,
            "quoted cell",
            "with a line break; if a quote is stray, rows are lost in it",
        );
        let has_rows = self.pending.iter().any(|(_, line)| *line == Line::Numbers);
        if let Some(header) = self.second_table().filter(|_| has_rows) {
            let line = report.line(header);
            report.warnings.push(format!(
                "line {line} starts a second table, which is left out; --header-line {line} reads that one"
            ));
        } else {
            let mut footer = Occurrences::default();
            self.pending.iter().for_each(|(place, _)| footer.add(place.offset));
            report.tell(footer, "line", "after the last row of data; left out");
        }
        let blank = self.blank_lines;
        if self.loaded.columns.len() == 1 && blank > 0 && blank + 1 < self.loaded.offsets.len() {
            let lines = counted(blank, "blank line");
            report
                .warnings
                .push(format!("passed over {lines}; if they stand for missing samples, write NA in them"));
        }
    }
}
