//! Writes a table: a row for each slot of each unit, and between them the rows that are no samples.

use std::fs::File;
use std::ops::Range;

use super::encoder::TableEncoder;
use super::header::Content;
use super::row::{pass, spell};
use crate::io::bytes::BUFFER_BYTES;
use crate::io::inert_cell;
use crate::io::overlay::Overlay;
use crate::io::table::store::Table;
use crate::io::table::text::Excerpts;
use crate::io::table::time::axis::Precision;
use crate::io::table::unit::{ExtraRow, Unit};
use crate::signal::{Role, SCANNED_SLOTS, parts};
use crate::{Error, Result};

/// Cells held at a time.
const BATCH_CELLS: usize = 1 << 19;

/// A unit of the table that was read; `None` for the one unit of another format.
type Member<'a> = Option<&'a Unit>;

/// What one unit has in a run of slots.
struct Batch<'a> {
    unit: Member<'a>,
    /// For each column of the output, its number in each slot.
    numbers: Vec<Vec<f64>>,
    /// Whether each slot has an estimate.
    patched: Vec<bool>,
    /// The unit's rows that are yet to be written.
    rows: Range<usize>,
    extra_rows: &'a [ExtraRow],
}

/// Which row of the output is being written.
#[derive(Clone, Copy)]
enum Row {
    /// `index` counts from the batch's first slot.
    Slot {
        slot: usize,
        index: usize,
    },
    Extra {
        elapsed: f64,
    },
}

struct Sink<'a> {
    encoder: &'a TableEncoder,
    overlay: &'a Overlay,
    table: Option<&'a Table>,
    precision: Option<Precision>,
    file: csv::Writer<&'a File>,
    text: String,
}

impl TableEncoder {
    pub fn write(&self, overlay: &Overlay, table: Option<&Table>) -> Result<()> {
        let units = table.map_or(&[][..], |table| &table.units);
        let extra_times =
            units.iter().flat_map(|unit| unit.extra_rows.iter().map(|row| row.elapsed + unit.phase));
        let times: Vec<f64> = units.iter().map(|unit| unit.phase).chain(extra_times).collect();
        let file = (csv::WriterBuilder::new().delimiter(self.separator).buffer_capacity(BUFFER_BYTES))
            .from_writer(overlay.staged.file());
        let precision = self.axis.as_ref().map(|axis| axis.precision(&times));
        let mut sink = Sink { encoder: self, overlay, table, precision, file, text: String::new() };
        let names = self.columns.iter().map(|(name, _)| inert_cell(name).into_owned());
        sink.file.write_record(names).map_err(|cause| failure(overlay, cause))?;
        let members: Vec<Member> =
            if units.is_empty() { vec![None] } else { units.iter().map(Some).collect() };
        let abreast = if table.is_some_and(|table| table.interleaved) { members.len() } else { 1 };
        for members in members.chunks(abreast) {
            let length = (BATCH_CELLS / (self.columns.len() * abreast)).clamp(1, SCANNED_SLOTS);
            parts(self.slots.clone(), length).try_for_each(|slots| sink.write_slots(members, slots))?;
        }
        sink.file.flush().map_err(|cause| overlay.staged.failure(cause))
    }
}

fn failure(overlay: &Overlay, cause: csv::Error) -> Error {
    match cause.into_kind() {
        csv::ErrorKind::Io(cause) => overlay.staged.failure(cause),
        other => overlay.staged.failure(std::io::Error::other(format!("{other:?}"))),
    }
}

fn channel_of(unit: Member, column: usize) -> usize {
    unit.map_or(column, |unit| unit.channels[column])
}

impl<'a> Sink<'a> {
    fn write_slots(&mut self, members: &[Member<'a>], slots: Range<usize>) -> Result<()> {
        let mut batches =
            members.iter().map(|&unit| self.batch(unit, slots.clone())).collect::<Result<Vec<_>>>()?;
        let offsets = batches.iter().flat_map(|batch| {
            let samples = batch.unit.map_or(&[][..], |unit| &unit.offsets[batch.rows.clone()]);
            samples.iter().copied().chain(batch.extra_rows.iter().map(|row| row.offset))
        });
        let excerpts = self.table.map(|table| table.excerpts(offsets.collect())).transpose()?;
        let mut cells = Vec::new();
        for (index, slot) in slots.enumerate() {
            for batch in &mut batches {
                self.write_extra_rows(batch, slot, excerpts.as_ref())?;
                cells.clear();
                if let Some(((table, unit), excerpts)) = self.table.zip(batch.unit).zip(excerpts.as_ref()) {
                    if !batch.rows.is_empty() && unit.slots[batch.rows.start] as usize == slot {
                        table.cells(excerpts, unit.offsets[batch.rows.start], &mut cells);
                        batch.rows.start += 1;
                    } else if unit.span().contains(&slot) || batch.patched[index] {
                        table.cells_of_absent_row(unit, &mut cells);
                    } else {
                        // The unit was not yet there, or no longer.
                        continue;
                    }
                }
                self.write_row(batch, Row::Slot { slot, index }, &cells)?;
            }
        }
        batches.iter_mut().try_for_each(|batch| self.write_extra_rows(batch, usize::MAX, excerpts.as_ref()))
    }

    /// Writes those that come before `slot`.
    fn write_extra_rows(
        &mut self,
        batch: &mut Batch,
        slot: usize,
        excerpts: Option<&Excerpts>,
    ) -> Result<()> {
        while let Some((table, excerpts)) = self.table.zip(excerpts)
            && let [row, later @ ..] = batch.extra_rows
            && row.before as usize <= slot
        {
            let mut cells = Vec::new();
            table.cells(excerpts, row.offset, &mut cells);
            self.write_row(batch, Row::Extra { elapsed: row.elapsed }, &cells)?;
            batch.extra_rows = later;
        }
        Ok(())
    }

    fn write_row(&mut self, batch: &Batch, row: Row, cells: &[&str]) -> Result<()> {
        let text = &mut self.text;
        for (&(_, content), numbers) in self.encoder.columns.iter().zip(&batch.numbers) {
            let value = match row {
                Row::Slot { index, .. } => numbers.get(index).copied().unwrap_or(f64::NAN),
                Row::Extra { .. } => f64::NAN,
            };
            text.clear();
            match content {
                Content::Time => {
                    if let Some((axis, precision)) = self.encoder.axis.as_ref().zip(self.precision) {
                        let elapsed = match row {
                            Row::Slot { slot, .. } => slot as f64 * axis.step,
                            Row::Extra { elapsed } => elapsed,
                        };
                        axis.write(elapsed + batch.unit.map_or(0.0, |unit| unit.phase), precision, text);
                    }
                }
                Content::Constant(word) => text.push_str(word),
                Content::Filled { .. } => text.push(if value == 1.0 { '1' } else { '0' }),
                Content::End { .. } => spell(value, "", text),
                Content::Values(column) => {
                    let cell = cells.get(column).copied().unwrap_or_default();
                    match self.table.zip(batch.unit).filter(|_| value.is_nan() && !cell.is_empty()) {
                        None => spell(value, cell, text),
                        Some((table, unit)) => {
                            let is_no_gap = match row {
                                Row::Slot { slot, .. } => {
                                    unit.observations[column].binary_search(&(slot as u32)).is_ok()
                                }
                                Row::Extra { .. } => true,
                            };
                            let about = &table.columns[column];
                            if is_no_gap || !self.encoder.is_patched[unit.channels[column]] {
                                pass(about, cell, is_no_gap || about.role == Role::Counter, text);
                            }
                        }
                    }
                }
            }
            self.file.write_field(&text).map_err(|cause| failure(self.overlay, cause))?;
        }
        self.file.write_record(None::<&str>).map_err(|cause| failure(self.overlay, cause))
    }

    fn batch(&self, unit: Member<'a>, slots: Range<usize>) -> Result<Batch<'a>> {
        let mut patched = vec![false; slots.len()];
        let numbers = self
            .encoder
            .columns
            .iter()
            .map(|&(_, content)| self.numbers(unit, content, slots.clone(), &mut patched));
        let numbers = numbers.collect::<Result<_>>()?;
        let extra_rows = unit.map_or(&[][..], |unit| {
            let before = |slot: usize| unit.extra_rows.partition_point(|row| (row.before as usize) < slot);
            let is_last = slots.end == self.overlay.input.recording().channels[0].samples;
            &unit.extra_rows
                [before(slots.start)..if is_last { unit.extra_rows.len() } else { before(slots.end) }]
        });
        Ok(Batch { unit, numbers, patched, rows: unit.map_or(0..0, |unit| unit.rows_in(slots)), extra_rows })
    }

    /// A column's number in each of these rows, NaN for none. It marks the rows in which the column is patched.
    fn numbers(
        &self,
        unit: Member,
        content: Content,
        rows: Range<usize>,
        patched_rows: &mut [bool],
    ) -> Result<Vec<f64>> {
        let (overlay, channel_of) = (self.overlay, |column| channel_of(unit, column));
        let (channel, earlier) = match content {
            Content::Time | Content::Constant(_) => return Ok(Vec::new()),
            Content::Values(column) => (channel_of(column), None),
            Content::Filled { column, earlier } | Content::End { column, earlier, .. } => {
                (channel_of(column), earlier.map(channel_of))
            }
        };
        let (stride, samples) =
            (self.encoder.strides[channel], overlay.input.recording().channels[channel].samples);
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
            patched_rows.iter_mut().zip(patched).for_each(|(row, patched)| *row |= patched);
            return Ok(numbers);
        }
        let mut spread = vec![f64::NAN; rows.len()];
        slots.zip(numbers).for_each(|(slot, number)| spread[slot * stride - rows.start] = number);
        Ok(spread)
    }
}
