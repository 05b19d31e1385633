//! The steps of reading a table, in their order.

use std::collections::{BTreeSet, HashMap};

use super::cells::split::Separator;
use super::column::Column;
use super::groups::{self, Grouping};
use super::layout::{self, Head, Layout, preamble};
use super::load::{Loaded, Loader};
use super::report::Report;
use super::role::{self, FLAG};
use super::store::{Table, TableColumn};
use super::time::axis::{Axis, Origin};
use super::time::columns::{Part, TimeColumns};
use super::time::counter::Counter;
use super::time::fit::Fitter;
use super::time::times::Reading;
use super::time::{self, duplicates, place};
use super::unit::Unit;
use super::values::Values;
use super::{clean, decode};
use crate::io::ReadOptions;
use crate::io::bytes::ByteSource;
use crate::io::metadata::Metadata;
use crate::io::options::{SEPARATORS, TIME_UNITS};
use crate::io::text::{counted, decimal, is_one_of, quoted, says_synthetic};
use crate::signal::{Channel, Format, Recording, Role};
use crate::{Error, Result};

pub fn open(source: &ByteSource, options: &ReadOptions) -> Result<(Metadata, Table)> {
    if [options.time_step, options.time_unit].iter().flatten().any(|seconds| !(1e-9..=1e9).contains(seconds))
    {
        return Err(Error::invalid(
            "--time-step and --time-unit must be from 1e-9 to 1e9 seconds, and --rate as many Hz",
        ));
    }
    let (text, encoding) = decode::text(source, options.encoding.as_deref())?;
    let mut report = Report { text: &text, warnings: Vec::new(), guesses: Vec::new() };
    report.guess("encoding", encoding, "--encoding");
    let head = Head::of(&text, options)?;
    let layout = Layout::find(&text, &head, options)?;
    let marks = clean::decimal_marks(&layout, options);
    let decimal_commas: Vec<bool> = marks.iter().map(|mark| mark.unwrap_or(false)).collect();
    let time = time::find_columns(&layout, &decimal_commas, options)?;
    report_layout(&layout, &decimal_commas, time.as_ref(), &mut report);

    let columns = clean::empty_columns(&layout, &marks, options)?;
    let loaded = Loader::new(&layout, time.as_ref(), columns, options).load(&mut report)?;
    if loaded.offsets.is_empty() {
        return Err(layout::no_data(&text, &head, options));
    }
    let longest_row = loaded.longest_row;
    let steps = Steps { layout: &layout, time: time.as_ref(), options };
    let mut rows = steps.group(loaded, &mut report)?;
    let counter = Counter::find(&rows.units[0].values.iter().collect::<Vec<_>>(), &layout.heading)
        .filter(|counter| !rows.keys.contains(&counter.column));
    let roles = steps.roles(&rows, counter, &report)?;
    steps.clean(&mut rows, &roles, &marks, &mut report)?;
    let above_header = &head.text[..layout.heading.offset.unwrap_or(layout.start)];
    let axis = steps.place(&mut rows, &roles, counter, preamble::stated_step(above_header), &mut report)?;

    let first_cells = layout.rows.iter().take(1).flat_map(|row| row.cells.iter().copied());
    let in_cells = layout.heading.labels.iter().map(String::as_str).chain(first_cells).any(says_synthetic);
    let Report { warnings, guesses, .. } = report;
    let mut table = Table {
        text,
        separator: layout.separator,
        longest_row,
        columns: steps.columns(&rows.columns, &roles),
        packing: layout.packing,
        units: rows.units,
        channels: Vec::new(),
        is_long: !rows.keys.is_empty(),
        interleaved: rows.interleaved,
        axis,
        synthetic_by_preamble: !in_cells && says_synthetic(&head.text[..layout.start]),
    };
    table.number_channels();
    let recording = Recording {
        synthetic: in_cells || table.synthetic_by_preamble,
        start: table.axis.as_ref().and_then(Axis::start),
        utc_offset: table.axis.as_ref().and_then(Axis::utc_offset),
        ..Recording::new(Format::Csv, channels(&table, options.time_step))
    };
    Ok((Metadata { recording, warnings, guesses }, table))
}

/// What all steps after the loading go by.
struct Steps<'a> {
    layout: &'a Layout<'a>,
    time: Option<&'a TimeColumns>,
    options: &'a ReadOptions,
}

/// The rows, dealt out to their units.
struct Rows {
    units: Vec<Unit>,
    /// Each unit's times; empty where there are none.
    seconds: Vec<Vec<f64>>,
    /// What the times mean, if they place the rows.
    reading: Option<Reading>,
    columns: Vec<Column>,
    with_note: Vec<u32>,
    /// The columns that name the units.
    keys: Vec<usize>,
    interleaved: bool,
}

impl Steps<'_> {
    fn group(&self, mut loaded: Loaded, report: &mut Report) -> Result<Rows> {
        let wrapped = loaded.times.as_ref().is_some_and(|times| times.are_clock_times());
        let (seconds, reading) = match loaded.times.take() {
            None => (Vec::new(), None),
            Some(times) if self.options.ignore_time => (times.into_seconds(), None),
            Some(times) => {
                let mut reading = times.settle(loaded.offsets[0] as usize, report)?;
                (std::mem::take(&mut reading.seconds), Some(reading))
            }
        };
        let times = ((!seconds.is_empty()).then_some(&seconds[..]), wrapped);
        let grouping = Grouping::find(&loaded, times, self.time, self.layout, self.options, report)?;
        let Loaded { offsets, mut columns, with_note, .. } = loaded;
        let values = columns.iter_mut().map(|column| std::mem::take(&mut column.values)).collect();
        let all = Unit { offsets, values, ..Unit::default() };
        let Some(grouping) = grouping else {
            let (units, seconds) = (vec![all], vec![seconds]);
            return Ok(Rows {
                units,
                seconds,
                reading,
                columns,
                with_note,
                keys: Vec::new(),
                interleaved: false,
            });
        };
        groups::check_size(grouping.units(), columns.len(), report)?;
        let labels: Vec<String> =
            grouping.columns.iter().map(|&key| quoted(&self.layout.heading.labels[key])).collect();
        report.guess(
            "group",
            format!("{} ({})", labels.join(", "), counted(grouping.units(), "unit")),
            "--group",
        );
        let (units, seconds) = grouping.split(all, &seconds, wrapped).into_iter().unzip();
        let interleaved = grouping.is_interleaved();
        Ok(Rows { units, seconds, reading, columns, with_note, keys: grouping.columns, interleaved })
    }

    fn roles(&self, rows: &Rows, counter: Option<Counter>, report: &Report) -> Result<Vec<Role>> {
        let heading = &self.layout.heading;
        let labels: BTreeSet<&str> = heading.labels.iter().map(String::as_str).collect();
        let role = |index: usize| {
            if self.time.is_some_and(|time| time.has(index)) {
                Role::Time
            } else if rows.keys.contains(&index) {
                Role::Text
            } else if counter.is_some_and(|counter| counter.column == index) {
                Role::Counter
            } else {
                let values: Vec<&Values> = rows.units.iter().map(|unit| &unit.values[index]).collect();
                role::of(&rows.columns[index], &values, index, heading, &labels)
            }
        };
        let roles: Vec<Role> = (0..rows.columns.len()).map(role).collect();
        if !roles.iter().any(|role| role.has_values()) {
            let cause = "starts rows that hold only times and text, so there are no data rows with numbers";
            return Err(report.fault(self.layout.start, cause));
        }
        Ok(roles)
    }

    fn clean(
        &self,
        rows: &mut Rows,
        roles: &[Role],
        marks: &[Option<bool>],
        report: &mut Report,
    ) -> Result<()> {
        let lacks_time = self.time.is_none() && !self.options.ignore_time;
        for index in
            (0..roles.len()).filter(|&index| roles[index] == Role::Text && !rows.keys.contains(&index))
        {
            clean::check_text(&rows.columns[index], index, lacks_time, self.layout, report);
        }
        for (index, role) in roles.iter().enumerate() {
            if role.has_values() {
                clean::check(&rows.columns[index], index, marks[index], self.layout, report)?;
            } else {
                rows.units.iter_mut().for_each(|unit| unit.values[index] = Values::default());
                rows.columns[index].observed.clear();
            }
        }
        clean::erase_codes(&mut rows.units, &mut rows.columns, roles, self.layout, self.options, report);
        Ok(())
    }

    /// Gives each row its slot. There is an axis if the file gives times or a rate.
    fn place(
        &self,
        rows: &mut Rows,
        roles: &[Role],
        counter: Option<Counter>,
        stated_step: Option<f64>,
        report: &mut Report,
    ) -> Result<Option<Axis>> {
        let (options, seconds) = (self.options, std::mem::take(&mut rows.seconds));
        let measured: Vec<usize> = (0..roles.len()).filter(|&index| roles[index] == Role::Measured).collect();
        let is_monthly = |reading: &mut Reading| {
            options.time_step.is_none()
                && seconds.iter().all(|own| own[..1] == seconds[0][..1] && reading.is_monthly(own))
        };
        if rows.reading.take_if(is_monthly).is_some() {
            report.guess(
                "time step",
                "calendar months, none absent; lengths count rows".to_owned(),
                "--time-step",
            );
        }
        let dated = rows.reading.as_ref().is_some_and(|reading| reading.first_day.is_some());
        let fitter =
            Fitter { options, measured: &measured, with_note: &rows.with_note, counter, stated_step, dated };
        let axis = if let Some((reading, time)) = rows.reading.as_ref().zip(self.time) {
            let axis = place::by_time(&mut rows.units, seconds, (reading, time.parts[0].1), &fitter, report)?;
            duplicates::merge(&mut rows.units, &measured, axis.step, options.duplicates, report)?;
            Some(axis)
        } else {
            place::in_sequence(&mut rows.units, &seconds, &fitter, report);
            stated_step.filter(|_| options.time_step.is_none() && !options.ignore_time).map(|step| {
                report.guess("rate", format!("{} Hz, from the preamble", decimal(1.0 / step, 6)), "--rate");
                Axis::new(Origin::Elapsed { first: 0.0, unit: 1.0 }, step)
            })
        };
        for unit in &mut rows.units {
            unit.observations = (0..roles.len())
                .map(|index| unit.slots_among(index, &rows.columns[index].observed))
                .collect();
        }
        Ok(axis)
    }

    fn columns(&self, columns: &[Column], roles: &[Role]) -> Vec<TableColumn> {
        let heading = &self.layout.heading;
        let column = |(index, column): (usize, &Column)| TableColumn {
            label: heading.labels[index].clone(),
            unit: heading.units[index].clone(),
            height: heading.heights[index].clone(),
            role: roles[index],
            decimal_comma: column.decimal_comma,
            sentinels: column.sentinels.clone(),
        };
        columns.iter().enumerate().map(column).collect()
    }
}

fn channels(table: &Table, given_step: Option<f64>) -> Vec<Channel> {
    let rate = table.axis.as_ref().map(|axis| axis.step).or(given_step).map(rate_of);
    let samples = table.units.iter().map(|unit| unit.span().end).max().unwrap_or(0);
    let flags = table.columns.iter().enumerate().rev().filter(|(_, column)| column.role == Role::Flag);
    let flags: HashMap<&str, usize> =
        flags.filter_map(|(index, flag)| Some((flag.label.strip_suffix(FLAG)?, index))).collect();
    let channel = |&(unit, index): &(usize, usize)| {
        let (unit, column) = (&table.units[unit], &table.columns[index]);
        // With a row for each quantity, a column of its own gives the unit of measurement.
        let listed = unit.constants.iter().find(|(other, cell)| {
            is_one_of(&table.columns[*other].label, "unit units uom")
                && !unit.name.split('/').any(|part| part == cell)
        });
        let listed = listed.filter(|_| column.unit.is_empty() && is_one_of(&column.label, "value values"));
        let mut channel = Channel::new(
            &column.label,
            listed.map_or(&column.unit, |(_, cell)| cell),
            rate,
            samples,
            column.role,
        );
        channel.filled_flag = flags.get(column.label.as_str()).map(|&flag| unit.channels[flag]);
        if table.is_long && column.role.has_values() { channel.in_group(&unit.name) } else { channel }
    };
    table.channels.iter().map(channel).collect()
}

/// One over the step, but whole where it is so within rounding.
fn rate_of(step: f64) -> f64 {
    let rate = 1.0 / step;
    if (rate.round() - rate).abs() < 4.0 * f64::EPSILON * rate { rate.round() } else { rate }
}

fn report_layout(layout: &Layout, decimal_commas: &[bool], time: Option<&TimeColumns>, report: &mut Report) {
    let listed = |columns: Vec<usize>| match &columns[..] {
        [] => "none".to_owned(),
        _ => columns
            .iter()
            .map(|&column| quoted(&layout.heading.labels[column]))
            .collect::<Vec<_>>()
            .join(", "),
    };
    let mark = if let Separator::Mark(mark) = layout.separator { char::from(mark) } else { ' ' };
    let name = SEPARATORS
        .iter()
        .find(|(_, other)| *other == mark)
        .map_or(mark.to_string(), |(name, _)| (*name).to_owned());
    report.guess("separator", if layout.kinds.len() > 1 { &name } else { "none" }, "--separator");
    report.guess("decimal mark", if decimal_commas.contains(&true) { "comma" } else { "point" }, "--decimal");
    let header = layout.heading.offset.map_or("none".to_owned(), |offset| report.line(offset).to_string());
    report.guess("header line", header, "--header-line");
    if let Some(line) = layout.heights.map(|offset| report.line(offset)) {
        report.guess("data line", report.line(layout.start).to_string(), "--data-line");
        report.warnings.push(format!(
            "line {line} is taken for the sensors' heights; --data-line {line} reads it as data"
        ));
    }
    let packed = layout.packing.columns();
    if !packed.is_empty() {
        report.guess("packed with codes", listed(packed), "--decimal");
    }
    let parts = time.map_or(&[][..], |time| &time.parts);
    report.guess("time columns", listed(parts.iter().map(|&(column, _)| column).collect()), "--time-column");
    if let [(_, part @ (Part::Seconds(unit) | Part::Since(unit, _)))] = parts {
        let name = TIME_UNITS
            .iter()
            .find(|(_, other)| other == unit)
            .map_or(format!("{unit} s"), |(name, _)| (*name).to_owned());
        let since = match part {
            Part::Since(_, 0) => "since 1970",
            Part::Since(..) => "as a spreadsheet counts them",
            _ => "elapsed",
        };
        report.guess("time unit", format!("{name}, {since}"), "--time-unit");
    }
}
