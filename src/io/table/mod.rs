//! Text tables. Nothing in one says how it is laid out, so each step here is a guess by a general rule,
//! which is reported and can be overridden.

mod axis;
mod clean;
mod column;
mod decode;
mod encoder;
mod grid;
mod heading;
mod layout;
mod load;
mod number;
mod observation;
mod place;
mod report;
mod sample;
mod sentinel;
mod split;
mod stamp;
mod time_columns;
mod times;
mod write;

use super::ReadOptions;
use super::bytes::ByteSource;
use super::metadata::Metadata;
use super::text::{quoted, says_synthetic};
use crate::signal::{Channel, Format, Recording, Role};
use crate::{Error, Result};
use axis::Axis;
pub(crate) use column::FLAG;
pub(super) use encoder::TableEncoder;
use layout::Layout;
use load::{Loaded, Loader};
use report::Report;
use split::Separator;
use time_columns::TimeColumns;

/// A table in memory. Only its rows take room, however long its gaps.
#[derive(Debug)]
pub(super) struct Table {
    /// Kept so that an output can pass cells through.
    text: String,
    separator: Separator,
    /// Where each row starts in the text, in the order of the slots.
    offsets: Vec<u32>,
    slots: Vec<u32>,
    /// For each column a value a row, or none at all if it has no numbers.
    values: Vec<Vec<f64>>,
    /// `None` where rows are taken as consecutive.
    axis: Option<Axis>,
    spellings: Vec<Spelling>,
    observations: Vec<Vec<u32>>,
    /// Whether only the lines above the header, which an output leaves out, say that the data is made up.
    synthetic_by_preamble: bool,
}

/// How a column's cells were read.
#[derive(Debug)]
struct Spelling {
    decimal_comma: bool,
    /// The numbers that were taken for "missing".
    sentinels: Vec<f64>,
}

pub(super) fn open(source: &ByteSource, options: &ReadOptions) -> Result<(Metadata, Table)> {
    if [options.time_step, options.time_unit].iter().flatten().any(|seconds| !(1e-9..=1e9).contains(seconds))
    {
        return Err(Error::invalid(
            "--time-step and --time-unit must be from 1e-9 to 1e9 seconds, and --rate as many Hz",
        ));
    }
    let (text, encoding) = decode::text(source, options.encoding.as_deref())?;
    let mut report = Report { source, text: &text, warnings: Vec::new(), guesses: Vec::new() };
    report.guess("encoding", encoding, "--encoding");
    let layout = Layout::find(source, &text, options)?;
    let (mut table, roles) = load(&layout, options, &mut report)?;
    let in_cells = (layout.heading.labels.iter().map(String::as_str))
        .chain(layout.rows.iter().take(1).flat_map(|row| row.cells.iter().copied()))
        .any(says_synthetic);
    table.synthetic_by_preamble = !in_cells && says_synthetic(&text[..layout.start]);
    let step = table.axis.map(|axis| axis.step).or(options.time_step);
    let samples = table.slots.last().map_or(0, |&last| last as usize + 1);
    let (labels, units) = (&layout.heading.labels, &layout.heading.units);
    let channel = |(index, &role): (usize, &Role)| {
        let name = format!("{}{FLAG}", labels[index]);
        let mut channel = Channel::new(&labels[index], &units[index], step.map(rate_of), samples, role);
        channel.filled_flag =
            (0..roles.len()).find(|&other| roles[other] == Role::Flag && labels[other] == name);
        channel
    };
    let channels = roles.iter().enumerate().map(channel).collect();
    let recording = Recording {
        format: Format::Csv,
        channels,
        synthetic: in_cells || table.synthetic_by_preamble,
        start: table.axis.and_then(|axis| axis.start()),
        utc_offset: table.axis.and_then(|axis| axis.utc_offset()),
    };
    let Report { warnings, guesses, .. } = report;
    table.text = text;
    Ok((Metadata { recording, warnings, guesses }, table))
}

/// One over the step, but whole where it is so within rounding.
fn rate_of(step: f64) -> f64 {
    let rate = 1.0 / step;
    if (rate.round() - rate).abs() < 4.0 * f64::EPSILON * rate { rate.round() } else { rate }
}

fn load(layout: &Layout, options: &ReadOptions, report: &mut Report) -> Result<(Table, Vec<Role>)> {
    let labels = &layout.heading.labels;
    let marks = clean::decimal_marks(layout, options);
    let decimal_commas: Vec<bool> = marks.iter().map(|mark| mark.unwrap_or(false)).collect();
    let time = TimeColumns::find(layout, &decimal_commas, options)?;
    report.guess_layout(layout, &decimal_commas, time.as_ref());
    let columns = clean::missing_words(labels, options)?;
    let Loaded { offsets, mut columns, times } =
        Loader::new(layout, time.as_ref(), &decimal_commas, columns, options).load(report)?;
    let role = |index: usize| match &time {
        Some(time) if time.has(index) => Role::Time,
        _ => columns[index].role(labels, index, layout.heading.offset.is_some()),
    };
    let roles: Vec<Role> = (0..labels.len()).map(role).collect();
    if offsets.is_empty() {
        return Err(layout::no_data(report.source));
    } else if !roles.iter().any(|role| role.has_values()) {
        return Err(report.fault(
            layout.start,
            "starts rows that hold only times and text, so there are no data rows with numbers",
        ));
    }
    for index in (0..labels.len()).filter(|&index| roles[index] == Role::Text) {
        clean::check_text(&columns[index], index, time.is_none() && !options.ignore_time, layout, report);
    }
    for index in (0..labels.len()).filter(|&index| roles[index].has_values()) {
        clean::check(&columns[index], index, marks[index], layout, report)?;
    }
    clean::erase_sentinels(&mut columns, &roles, layout, options, report);
    let spelling = |(column, &decimal_comma): (&column::Column, _)| Spelling {
        decimal_comma,
        sentinels: column.sentinels.clone(),
    };
    let spellings = columns.iter().zip(&decimal_commas).map(spelling).collect();
    let observed: Vec<Vec<u32>> = columns.iter().map(|column| column.observed.clone()).collect();
    let values = columns.into_iter().zip(&roles).map(|(mut column, role)| {
        column
            .values
            .resize(if role.has_values() && column.numbers > 0 { offsets.len() } else { 0 }, f64::NAN);
        column.values.shrink_to_fit();
        column.values
    });
    let values = values.collect();
    let mut table = Table {
        text: String::new(),
        separator: layout.separator,
        slots: Vec::new(),
        offsets,
        values,
        axis: None,
        spellings,
        observations: Vec::new(),
        synthetic_by_preamble: false,
    };
    if let Some((times, columns)) = times.zip(time.as_ref()) {
        table.place(times, columns, options, report)?;
        table.merge_duplicates(&roles, options.duplicates, report)?;
    } else {
        table.slots = (0..table.offsets.len() as u32).collect();
    }
    let slots = |offsets: &Vec<u32>| {
        let rows = table.offsets.iter().zip(&table.slots);
        rows.filter(|(offset, _)| offsets.binary_search(offset).is_ok()).map(|(_, &slot)| slot).collect()
    };
    table.observations = observed.iter().map(slots).collect();
    Ok((table, roles))
}

/// The column with this label, in any letter case, or at this 1-based position.
fn column_named(labels: &[String], name: &str, flag: &str) -> Result<usize> {
    let by_label = labels.iter().position(|label| label.to_lowercase() == name.to_lowercase());
    let by_position = name
        .parse()
        .ok()
        .filter(|position| (1..=labels.len()).contains(position))
        .map(|position| position - 1);
    by_label.or(by_position).ok_or_else(|| {
        let known: Vec<String> = labels.iter().take(20).map(|label| quoted(label)).collect();
        Error::invalid(format!(
            "{flag} names no column in {}; give a position or one of {}",
            quoted(name),
            known.join(", ")
        ))
    })
}

impl Table {
    /// The rows whose slots are in a range.
    fn rows_in(&self, slots: std::ops::Range<usize>) -> std::ops::Range<usize> {
        let before = |bound: usize| self.slots.partition_point(|&slot| (slot as usize) < bound);
        before(slots.start)..before(slots.end)
    }

    /// Copies the slots from `start` on into `values`, leaving alone those that have no row.
    pub fn read(&self, column: usize, start: usize, values: &mut [f64]) {
        let rows = self.rows_in(start..start + values.len());
        for (&slot, &value) in
            self.slots[rows.clone()].iter().zip(self.values[column].get(rows).unwrap_or_default())
        {
            values[slot as usize - start] = value;
        }
    }

    pub fn observations(&self, column: usize) -> &[u32] {
        &self.observations[column]
    }

    pub fn rows(&self) -> usize {
        self.slots.len()
    }
}
