//! Writes a table, a row for every slot. What was not patched keeps its spelling wherever that is plain.

use std::fmt::Write;
use std::ops::Range;

use super::encoder::{Content, TableEncoder};
use super::number::{self, is_marker};
use super::split::{Rows, unescaped};
use super::{Spelling, Table};
use crate::Result;
use crate::io::bytes::BUFFER_BYTES;
use crate::io::inert_cell;
use crate::io::overlay::Overlay;
use crate::io::text::SYNTHETIC;
use crate::signal::{Role, SCANNED_SLOTS, parts};

/// Cells held at a time.
const BATCH_CELLS: usize = 1 << 19;

impl TableEncoder {
    pub fn write(&self, overlay: &Overlay, table: Option<&Table>) -> Result<()> {
        let failed = |cause: csv::Error| match cause.into_kind() {
            csv::ErrorKind::Io(cause) => overlay.staged.failure(cause),
            other => overlay.staged.failure(std::io::Error::other(format!("{other:?}"))),
        };
        let mut file = (csv::WriterBuilder::new().delimiter(self.separator).buffer_capacity(BUFFER_BYTES))
            .from_writer(overlay.staged.file());
        file.write_record(self.columns.iter().map(|(name, _)| inert_cell(name).into_owned()))
            .map_err(failed)?;
        let decimals = self.columns.iter().find_map(|(_, content)| match content {
            Content::Time(axis) => Some(axis.decimals()),
            _ => None,
        });
        let (mut cells, mut text) = (Vec::new(), String::new());
        for slots in parts(self.slots.clone(), (BATCH_CELLS / self.columns.len()).clamp(1, SCANNED_SLOTS)) {
            let numbers =
                self.columns.iter().map(|&(_, content)| self.numbers(overlay, content, slots.clone()));
            let numbers = numbers.collect::<Result<Vec<_>>>()?;
            let mut rows = table.map_or(0..0, |table| table.rows_in(slots.clone())).peekable();
            for (index, slot) in slots.enumerate() {
                cells.clear();
                if let Some(table) = table
                    && let Some(row) = rows.next_if(|&row| table.slots[row] as usize == slot)
                {
                    Rows::new(&table.text, table.offsets[row] as usize, table.separator).next(&mut cells);
                }
                let cell = |column: usize| cells.get(column).copied().unwrap_or_default();
                for ((_, content), numbers) in self.columns.iter().zip(&numbers) {
                    let value = numbers.get(index).copied().unwrap_or(f64::NAN);
                    text.clear();
                    match (*content, table) {
                        (Content::Time(axis), _) => axis.write(slot, decimals.unwrap_or(0), &mut text),
                        (Content::Synthetic, _) => text.push_str(SYNTHETIC),
                        (Content::Filled { .. }, _) => text.push(if value == 1.0 { '1' } else { '0' }),
                        (Content::Passed(column), Some(table)) if value.is_nan() => {
                            table.pass(column, overlay.input.role(column), cell(column), &mut text);
                        }
                        (Content::Passed(column) | Content::Values(column), _) => {
                            spell(value, cell(column), &mut text)
                        }
                        (Content::End { .. }, _) => spell(value, "", &mut text),
                    }
                    file.write_field(&text).map_err(failed)?;
                }
                file.write_record(None::<&str>).map_err(failed)?;
            }
        }
        file.flush().map_err(|cause| overlay.staged.failure(cause))
    }

    /// A column's number in each of these rows, NaN for none.
    fn numbers(&self, overlay: &Overlay, content: Content, rows: Range<usize>) -> Result<Vec<f64>> {
        let (channel, earlier) = match content {
            Content::Time(_) | Content::Synthetic => return Ok(Vec::new()),
            Content::Passed(channel) | Content::Values(channel) => (channel, None),
            Content::Filled { channel, earlier } | Content::End { channel, earlier, .. } => {
                (channel, earlier)
            }
        };
        let (stride, samples) = (self.strides[channel], overlay.input.recording().channels[channel].samples);
        let slots = rows.start.div_ceil(stride).min(samples)..rows.end.div_ceil(stride).min(samples);
        let (mut numbers, patched) = overlay.read_flagged(channel, slots.clone())?;
        let new = match content {
            Content::Filled { .. } => Some(vec![1.0; slots.len()]),
            Content::End { layer, .. } => Some(overlay.layer(channel, layer, slots.clone())?),
            _ => None,
        };
        if let Some(new) = new {
            let old = earlier.map(|column| overlay.input.read(column, slots.clone())).transpose()?;
            for (index, number) in numbers.iter_mut().enumerate().filter(|(_, value)| !value.is_nan()) {
                *number =
                    if patched[index] { new[index] } else { old.as_ref().map_or(f64::NAN, |old| old[index]) };
            }
        }
        if stride == 1 {
            return Ok(numbers);
        }
        let mut spread = vec![f64::NAN; rows.len()];
        slots.zip(numbers).for_each(|(slot, number)| spread[slot * stride - rows.start] = number);
        Ok(spread)
    }
}

/// Appends a value as the input spelled it, or else in the fewest digits that give it back exactly.
fn spell(value: f64, cell: &str, text: &mut String) {
    if value.is_nan() {
        // Missing is an empty cell.
    } else if cell.parse() == Ok(value) {
        text.push_str(cell.trim_start_matches('+'));
    } else {
        // Writing to a `String` cannot fail. `Debug` turns to an exponent where `Display` would not.
        let _ = write!(text, "{value:?}");
    }
}

impl Table {
    /// Appends a cell that gave no value, in a column that nobody asked to change. Words stay, and so do
    /// sentinels, since calling them missing was a guess.
    fn pass(&self, column: usize, role: Role, cell: &str, text: &mut String) {
        let Spelling { decimal_comma, sentinels } = &self.spellings[column];
        match number::value(cell, *decimal_comma) {
            Some(value) if role == Role::Time && value.is_finite() => spell(value, cell, text),
            Some(value) if role.has_values() && sentinels.contains(&value) => spell(value, cell, text),
            Some(_) if role.has_values() => {}
            None if role.has_values() && is_marker(cell) => {}
            _ => text.push_str(&inert_cell(&unescaped(cell))),
        }
    }
}
