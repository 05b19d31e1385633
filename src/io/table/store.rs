//! A table that has been read.

use super::cells::split::Separator;
use super::layout::packed::Packing;
use super::text::{Excerpts, Text};
use super::time::axis::Axis;
use super::unit::Unit;
use crate::Result;
use crate::signal::Role;

/// Its numbers are in memory, where only its rows take room, however long its gaps. Its text stays in the file, from
/// which an output takes the cells that it passes through.
#[derive(Debug)]
pub struct Table {
    pub(super) text: Text,
    pub(super) separator: Separator,
    pub(super) packing: Packing,
    /// The bytes in the longest row.
    pub(super) longest_row: usize,
    pub(super) columns: Vec<TableColumn>,
    pub(super) units: Vec<Unit>,
    /// Each channel's unit and column.
    pub(super) channels: Vec<(usize, usize)>,
    /// Whether columns name the units.
    pub(super) is_long: bool,
    /// Whether the rows of a long table go time by time, and not unit by unit.
    pub(super) interleaved: bool,
    /// `None` where rows are taken as consecutive.
    pub(super) axis: Option<Axis>,
    /// Whether only the lines above the header, which an output leaves out, say that the data is made up.
    pub(super) synthetic_by_preamble: bool,
}

/// What a column is, and how its cells were read.
#[derive(Clone, Debug)]
pub struct TableColumn {
    pub label: String,
    pub unit: String,
    /// From the row of heights; empty without one.
    pub height: String,
    pub role: Role,
    pub decimal_comma: bool,
    /// The numbers that were taken for "missing".
    pub sentinels: Vec<f64>,
}

impl Table {
    /// In a long table the times and texts come first, once for all units, and then each unit's columns of numbers.
    pub(super) fn number_channels(&mut self) {
        let (shared, own): (Vec<usize>, Vec<usize>) = (0..self.columns.len())
            .partition(|&column| !self.is_long || !self.columns[column].role.has_values());
        self.channels = shared.iter().map(|&column| (0, column)).collect();
        for (index, unit) in self.units.iter_mut().enumerate() {
            unit.channels = vec![0; self.columns.len()];
            shared.iter().enumerate().for_each(|(channel, &column)| unit.channels[column] = channel);
            for &column in &own {
                unit.channels[column] = self.channels.len();
                self.channels.push((index, column));
            }
        }
    }

    pub(super) fn excerpts(&self, offsets: Vec<u32>) -> Result<Excerpts> {
        self.text.excerpts(offsets, self.longest_row, self.separator)
    }

    /// Puts a cell for each column of the row at `offset` in `cells`.
    pub(super) fn cells<'a>(&self, excerpts: &'a Excerpts, offset: u32, cells: &mut Vec<&'a str>) {
        excerpts.row(offset, cells);
        self.packing.unpack(cells);
    }

    /// The same for a row that the file lacks. It has the cells that name and describe its unit.
    pub(super) fn cells_of_absent_row<'a>(&self, unit: &'a Unit, cells: &mut Vec<&'a str>) {
        cells.resize(self.columns.len(), "");
        for (column, cell) in &unit.constants {
            if matches!(self.columns[*column].role, Role::Text | Role::Counter) {
                cells[*column] = cell;
            }
        }
    }

    /// Copies the slots from `start` on into `values`, leaving alone those that have no row.
    pub fn read(&self, channel: usize, start: usize, values: &mut [f64]) {
        let (unit, column) = self.channels[channel];
        let unit = &self.units[unit];
        let rows = unit.rows_in(start..start + values.len());
        for (&slot, value) in unit.slots[rows.clone()].iter().zip(unit.values[column].within(rows)) {
            values[slot as usize - start] = value;
        }
    }

    pub fn observations(&self, channel: usize) -> &[u32] {
        let (unit, column) = self.channels[channel];
        &self.units[unit].observations[column]
    }

    /// The rows that are samples, of all units together.
    pub fn rows(&self) -> usize {
        self.units.iter().map(|unit| unit.slots.len()).sum()
    }
}
