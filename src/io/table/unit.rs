//! The rows of one turbine, station or other unit. A table that is not long is one unit.

use std::ops::Range;

use super::values::Values;

/// A row that is no sample, such as an event or a reading off the grid. An output keeps it.
#[derive(Clone, Copy, Debug)]
pub struct ExtraRow {
    pub offset: u32,
    /// The slot that comes next.
    pub before: u32,
    /// Seconds from the time of the unit's slot 0.
    pub elapsed: f64,
}

#[derive(Debug, Default)]
pub struct Unit {
    /// Empty if the table is not long.
    pub name: String,
    /// The cells that are the same in all its rows, such as its name, by their columns.
    pub constants: Vec<(usize, String)>,
    /// Where each row starts in the text. The rows are in the file's order until they have their slots.
    pub offsets: Vec<u32>,
    pub slots: Vec<u32>,
    /// For each column.
    pub values: Vec<Values>,
    /// For each column, the slots of the observations that are no numbers.
    pub observations: Vec<Vec<u32>>,
    /// For each column, its channel in the recording.
    pub channels: Vec<usize>,
    /// In order.
    pub extra_rows: Vec<ExtraRow>,
    /// Seconds by which its times are later than those of the table's slots.
    pub phase: f64,
}

impl Unit {
    /// Keeps these rows, in this order.
    pub fn select_rows(&mut self, rows: &[u32]) {
        self.offsets = select(&self.offsets, rows);
        self.values.iter_mut().for_each(|values| *values = values.select(rows));
    }

    /// The rows whose slots are in a range.
    pub fn rows_in(&self, slots: Range<usize>) -> Range<usize> {
        let before = |bound: usize| self.slots.partition_point(|&slot| (slot as usize) < bound);
        before(slots.start)..before(slots.end)
    }

    /// The slots of the rows with these rising offsets, where a column has no value.
    pub fn slots_among(&self, column: usize, offsets: &[u32]) -> Vec<u32> {
        let rows = 0..if offsets.is_empty() { 0 } else { self.slots.len() };
        let is_among = |&row: &usize| {
            self.values[column].get(row).is_nan() && offsets.binary_search(&self.offsets[row]).is_ok()
        };
        rows.filter(is_among).map(|row| self.slots[row]).collect()
    }

    /// The slots from its first row to its last.
    pub fn span(&self) -> Range<usize> {
        self.slots
            .first()
            .zip(self.slots.last())
            .map_or(0..0, |(&first, &last)| first as usize..last as usize + 1)
    }
}

/// The items of these rows, in this order.
pub fn select<T: Copy>(items: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter().map(|&row| items[row as usize]).collect()
}

/// The rows in order of time, and in the file's order where times are equal.
pub fn in_order(seconds: &[f64]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..seconds.len() as u32).collect();
    order.sort_by(|&a, &b| seconds[a as usize].total_cmp(&seconds[b as usize]));
    order
}

/// The value that has this share of the others below it. It reorders them.
pub fn quantile(values: &mut [f64], share: f64) -> Option<f64> {
    let rank = (values.len().checked_sub(1)? as f64 * share) as usize;
    Some(*values.select_nth_unstable_by(rank, f64::total_cmp).1)
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    quantile(&mut values.collect::<Vec<_>>(), 0.5)
}
