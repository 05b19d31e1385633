//! Checks that a recording can be written as a table, and settles that table's shape.

use std::ops::Range;

use super::header::{Content, Header, InputColumn};
use crate::io::OutputPlan;
use crate::io::convert::{carried, whole};
use crate::io::table::store::{Table, TableColumn};
use crate::io::table::time::axis::{Axis, Origin};
use crate::io::text::{SYNTHETIC, names};
use crate::signal::{Role, Source};

pub struct TableEncoder {
    pub(super) columns: Vec<(String, Content)>,
    pub(super) axis: Option<Axis>,
    /// For each of the input's channels, the rows from one of its samples to the next.
    pub(super) strides: Vec<usize>,
    pub(super) is_patched: Vec<bool>,
    pub(super) slots: Range<usize>,
    pub(super) separator: u8,
}

impl TableEncoder {
    pub fn new(
        input: &dyn Source,
        table: Option<&Table>,
        plan: &OutputPlan,
        tabs: bool,
        notes: &mut Vec<String>,
    ) -> Result<Self, String> {
        let recording = input.recording();
        let rate = |channel: usize| recording.channels[channel].slots_per_unit();
        let fastest = plan.channels.iter().copied().max_by(|&a, &b| rate(a).total_cmp(&rate(b))).unwrap_or(0);
        let stride = |channel: usize| whole(rate(fastest) / rate(channel));
        if let Some(&odd) = plan.channels.iter().find(|&&channel| stride(channel).is_none()) {
            return Err(format!(
                "a table has one time axis, and the rates of {} share none; choose channels with --channel",
                names(recording, &[fastest, odd])
            ));
        }
        let mut is_patched = vec![false; recording.channels.len()];
        plan.channels.iter().for_each(|&channel| is_patched[channel] = true);
        let (axis, inputs): (_, Vec<InputColumn>) = if let Some(table) = table {
            let column = |index: usize| {
                let TableColumn { label, unit, height, role, .. } = &table.columns[index];
                let is_patched = table.units.iter().any(|unit| is_patched[unit.channels[index]]);
                InputColumn { index, label, unit, height, role: *role, is_patched }
            };
            (table.axis.clone(), (0..table.columns.len()).map(column).collect())
        } else {
            let origin = (recording.start).map_or(Origin::Elapsed { first: 0.0, unit: 1.0 }, |start| {
                Origin::Calendar { start, offset: recording.utc_offset.map(i64::from) }
            });
            let signals = carried(input, plan, |channel| stride(channel).is_some(), notes);
            let slower: Vec<usize> =
                signals.iter().copied().filter(|&channel| stride(channel) != Some(1)).collect();
            if !slower.is_empty() {
                notes.push(format!(
                    "the rows between the samples of the slower {} are empty",
                    names(recording, &slower)
                ));
            }
            let column = |index: usize| {
                let channel = &recording.channels[index];
                let (label, unit) = (&channel.label, &channel.unit);
                InputColumn {
                    index,
                    label,
                    unit,
                    height: "",
                    role: channel.role(),
                    is_patched: is_patched[index],
                }
            };
            let axis = recording.channels[fastest].rate_hz.map(|rate| Axis::new(origin, 1.0 / rate));
            (axis, signals.into_iter().map(column).collect())
        };
        let (times, others): (Vec<_>, Vec<_>) =
            inputs.iter().partition(|input| input.role == Role::Time && axis.is_some());
        let mut header = Header::new(&others, plan, notes);
        match axis {
            // Only the preamble gave the rate. The table's own columns keep their places.
            Some(_) if table.is_some() && times.is_empty() => header.add_new("time", Content::Time),
            Some(_) => header.add_time(&times),
            None => {}
        }
        if table.map_or(recording.synthetic, |table| table.synthetic_by_preamble) {
            header.add_new("origin", Content::Constant(SYNTHETIC));
        }
        if plan.flags {
            header.add_units(&others);
        }
        Ok(Self {
            columns: header.columns,
            axis,
            strides: (0..recording.channels.len()).map(|channel| stride(channel).unwrap_or(1)).collect(),
            is_patched,
            slots: recording.channels[fastest].slots(plan.excerpt),
            separator: if tabs { b'\t' } else { b',' },
        })
    }
}
