//! The pass over all rows of a table.

use super::column::{Column, Occurrences};
use super::layout::Layout;
use super::number::is_marker;
use super::report::Report;
use super::sample::{Kind, is_comment};
use super::split::{Rows, Separator};
use super::time_columns::{Part, TimeColumns};
use super::times::Times;
use crate::Result;
use crate::io::text::{counted, quoted};
use crate::io::{ReadOptions, limits};

/// The rows of data, in the file's order.
pub(super) struct Loaded {
    pub offsets: Vec<u32>,
    pub columns: Vec<Column>,
    /// `None` where rows are taken as consecutive.
    pub times: Option<Times>,
}

pub(super) struct Loader<'a> {
    layout: &'a Layout<'a>,
    time_columns: Option<&'a TimeColumns>,
    decimal_commas: &'a [bool],
    loaded: Loaded,
    /// Rows that are a footer, unless data follows them.
    pending: Vec<usize>,
    short: Occurrences,
    untimed: Occurrences,
    broken: Occurrences,
}

impl<'a> Loader<'a> {
    pub fn new(
        layout: &'a Layout<'a>,
        time_columns: Option<&'a TimeColumns>,
        decimal_commas: &'a [bool],
        columns: Vec<Column>,
        options: &ReadOptions,
    ) -> Self {
        let times = time_columns.filter(|_| !options.ignore_time).map(|time| {
            let dates: Vec<_> =
                layout.rows.iter().filter_map(|row| time.read(&row.cells, decimal_commas)?.date).collect();
            Times::new(&dates, options.date_order, time.parts[0].1 == Part::Stamp)
        });
        let loaded = Loaded { offsets: Vec::new(), columns, times };
        let [short, untimed, broken] = [Occurrences::default(); 3];
        Self { layout, time_columns, decimal_commas, loaded, pending: Vec::new(), short, untimed, broken }
    }

    pub fn load(mut self, report: &mut Report) -> Result<Loaded> {
        let text = report.text;
        let (mut rows, mut cells) = (Rows::new(text, self.layout.start, self.layout.separator), Vec::new());
        let mut blank_lines = 0;
        while let Some(offset) = rows.next(&mut cells) {
            if rows.offset() - offset > limits::LINE_BYTES {
                return Err(report.fault(
                    offset,
                    format!("is beyond the limit of {} MiB for a row", limits::LINE_BYTES >> 20),
                ));
            } else if cells.first().is_none_or(|cell| is_comment(cell)) {
                continue;
            }
            let stamp = self.time_columns.and_then(|time| time.read(&cells, self.decimal_commas));
            if stamp.is_none() && !self.is_data_without_time(&cells) {
                self.set_aside(offset, &cells);
                continue;
            }
            self.take_pending(report)?;
            if let Some((times, stamp)) = self.loaded.times.as_mut().zip(stamp)
                && !times.push(stamp)
            {
                let fix = if times.ambiguous {
                    "in the order that the other rows have; correct it, or give --date-order"
                } else {
                    "of the calendar; correct it"
                };
                return Err(
                    report.fault(offset, format!("has {}, which is no date {fix}", self.time_text(&cells)))
                );
            }
            self.push(offset, &cells, report)?;
            blank_lines = rows.blank_lines;
        }
        self.warn(blank_lines, report);
        Ok(self.loaded)
    }

    fn time_text(&self, cells: &[&str]) -> String {
        let parts = self.time_columns.iter().flat_map(|time| &time.parts);
        quoted(&parts.filter_map(|&(column, _)| cells.get(column).copied()).collect::<Vec<_>>().join(" "))
    }

    fn is_data_without_time(&self, cells: &[&str]) -> bool {
        let numeric = cells.iter().zip(&self.layout.kinds).filter(|(_, kind)| **kind == Kind::Number);
        let mut kinds = numeric.map(|(cell, _)| Kind::of(cell));
        let is_missing_value = cells == [""] && self.layout.kinds.len() == 1;
        self.time_columns.is_none()
            && (is_missing_value || kinds.any(|kind| matches!(kind, Kind::Number | Kind::Marker)))
    }

    fn set_aside(&mut self, offset: usize, cells: &[&str]) {
        let empty = cells.iter().all(|cell| cell.is_empty());
        let repeats_header = !empty && self.layout.preamble.iter().any(|row| row.cells == cells);
        let time_cell = self.time_columns.map(|time| cells.get(time.parts[0].0).copied().unwrap_or_default());
        if repeats_header || (empty && time_cell.is_some()) {
            // Nothing is lost.
        } else if self.loaded.times.is_some() && time_cell.is_some_and(is_marker) {
            self.untimed.add(offset);
        } else {
            self.pending.push(offset);
        }
    }

    /// Rows that were set aside turn out to lie among the data.
    fn take_pending(&mut self, report: &Report) -> Result<()> {
        let mut cells = Vec::new();
        for offset in std::mem::take(&mut self.pending) {
            Rows::new(report.text, offset, self.layout.separator).next(&mut cells);
            if self.loaded.times.is_some() {
                let cause = format!(
                    "has {} where a time should be; correct it, or give --ignore-time",
                    self.time_text(&cells)
                );
                return Err(report.fault(offset, cause));
            }
            self.push(offset, &cells, report)?;
        }
        Ok(())
    }

    fn push(&mut self, offset: usize, cells: &[&str], report: &Report) -> Result<()> {
        let (row, width) = (self.loaded.offsets.len(), self.loaded.columns.len());
        let aligned = matches!(self.layout.separator, Separator::Spaces { .. });
        let too_many = cells.iter().skip(width).any(|cell| !cell.is_empty() && !is_comment(cell))
            && !is_comment(cells[width]);
        // Between spaces there is no telling which cell is absent. Many absent cells would swell memory.
        let ends_file = || !report.text[offset..].trim_end().contains(['\n', '\r']);
        let too_few = cells.len() < width
            && ((aligned && !ends_file()) || row * width > 16 * report.text.len() + (1 << 20));
        if too_many || too_few {
            let cells = counted(cells.len(), "cell");
            return Err(report.fault(
                offset,
                format!("has {cells} where the table has {width}; correct it, or give --separator"),
            ));
        } else if self.layout.kinds.iter().skip(cells.len()).any(|&kind| kind != Kind::Empty) {
            self.short.add(offset);
        }
        for (index, (column, cell)) in self.loaded.columns.iter_mut().zip(cells).enumerate() {
            if !self.time_columns.is_some_and(|time| time.has(index)) {
                let words = column.words.count;
                column.push(row, offset, cell, self.decimal_commas[index]);
                if column.words.count > words && cell.contains(['\n', '\r']) {
                    self.broken.add(offset);
                }
            }
        }
        self.loaded.offsets.push(offset as u32);
        Ok(())
    }

    fn warn(&self, blank_lines: usize, report: &mut Report) {
        report.tell(self.short, "row", "with too few cells; the absent cells are missing");
        report.tell(self.untimed, "row", "with no time; left out");
        report.tell(
            self.broken,
            "quoted cell",
            "with a line break; if a quote is stray, rows are lost in it",
        );
        let mut footer = Occurrences::default();
        self.pending.iter().for_each(|&offset| footer.add(offset));
        report.tell(footer, "line", "after the last row of data; left out");
        if self.loaded.columns.len() == 1 && blank_lines > 0 && blank_lines + 1 < self.loaded.offsets.len() {
            let lines = counted(blank_lines, "blank line");
            report
                .warnings
                .push(format!("passed over {lines}; if they stand for missing samples, write NA in them"));
        }
    }
}
