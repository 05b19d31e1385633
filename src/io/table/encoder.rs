//! The columns of a table that is to be written.

use std::collections::BTreeSet;
use std::ops::Range;

use super::Table;
use super::axis::{Axis, Origin};
use super::column::{FLAG, INTERVAL};
use crate::io::OutputPlan;
use crate::io::convert::{carried, whole};
use crate::io::overlay::Layer;
use crate::io::text::{names, quoted};
use crate::signal::{Role, Source};

/// What a column of the output holds. Numbers are indices of the input's channels.
#[derive(Clone, Copy)]
pub(super) enum Content {
    Time(Axis),
    /// A column of the input that is not patched.
    Passed(usize),
    Values(usize),
    /// Whether a value was rebuilt: now, or by the `earlier` column of an input that we wrote.
    Filled {
        channel: usize,
        earlier: Option<usize>,
    },
    /// One end of a rebuilt value's interval.
    End {
        channel: usize,
        layer: Layer,
        earlier: Option<usize>,
    },
    /// The word that says that the data is made up. A comment line would trip other readers.
    Synthetic,
}

pub(in crate::io) struct TableEncoder {
    pub(super) columns: Vec<(String, Content)>,
    /// For each of the input's channels, the rows from one of its samples to the next.
    pub(super) strides: Vec<usize>,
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
                names(input.recording(), &[fastest, odd])
            ));
        }
        let (axis, sources, synthetic) = match table {
            Some(table) => (table.axis, (0..recording.channels.len()).collect(), table.synthetic_by_preamble),
            None => {
                let origin = (recording.start).map_or(Origin::Elapsed { first: 0.0, unit: 1.0 }, |start| {
                    Origin::Calendar { start, offset: recording.utc_offset.map(i64::from) }
                });
                let sources = carried(input, plan, |channel| stride(channel).is_some(), notes);
                (
                    recording.channels[fastest].rate_hz.map(|rate| Axis { origin, step: 1.0 / rate }),
                    sources,
                    recording.synthetic,
                )
            }
        };
        let slower: Vec<usize> =
            sources.iter().copied().filter(|&channel| stride(channel) != Some(1)).collect();
        if !slower.is_empty() {
            notes.push(format!(
                "the rows between the samples of the slower {} are empty",
                names(input.recording(), &slower)
            ));
        }
        let taken = sources.iter().map(|&channel| recording.channels[channel].label.clone()).collect();
        let mut header = Header { input, columns: Vec::new(), taken, notes };
        header.add_all(&sources, axis, plan);
        if synthetic {
            header.add_new("origin", Content::Synthetic);
        }
        Ok(Self {
            columns: header.columns,
            strides: (0..recording.channels.len()).map(|channel| stride(channel).unwrap_or(1)).collect(),
            slots: recording.channels[fastest].slots(plan.excerpt),
            separator: if tabs { b'\t' } else { b',' },
        })
    }
}

/// The columns so far.
struct Header<'a> {
    input: &'a dyn Source,
    columns: Vec<(String, Content)>,
    taken: BTreeSet<String>,
    notes: &'a mut Vec<String>,
}

impl Header<'_> {
    fn label(&self, channel: usize) -> String {
        self.input.recording().channels[channel].label.clone()
    }

    /// Adds a column under a name that no other has.
    fn add_new(&mut self, name: &str, content: Content) {
        let numbered = (2..).map(|number| format!("{name}_{number}"));
        let free = [name.to_owned()].into_iter().chain(numbered).find(|name| !self.taken.contains(name));
        let free = free.unwrap_or_default();
        if free != name {
            self.notes.push(format!(
                "the name {} is taken; the new column is {}",
                quoted(name),
                quoted(&free)
            ));
        }
        self.taken.insert(free.clone());
        self.columns.push((free, content));
    }

    fn add_all(&mut self, sources: &[usize], axis: Option<Axis>, plan: &OutputPlan) {
        let is_time = |channel: &usize| self.input.role(*channel) == Role::Time && axis.is_some();
        let (times, others): (Vec<usize>, Vec<usize>) = sources.iter().copied().partition(is_time);
        let mut continued = BTreeSet::new();
        for &channel in &others {
            if !plan.channels.contains(&channel) {
                self.columns.push((self.label(channel), Content::Passed(channel)));
                continue;
            }
            self.columns.push((self.label(channel), Content::Values(channel)));
            let flag = plan.flags.then_some((FLAG, None));
            let ends =
                INTERVAL.into_iter().zip([Some(Layer::Low), Some(Layer::High)]).filter(|_| plan.intervals);
            for (ending, layer) in flag.into_iter().chain(ends) {
                let name = self.label(channel) + ending;
                let earlier = others.iter().copied().find(|other| {
                    matches!(self.input.role(*other), Role::Flag | Role::Interval)
                        && self.input.recording().channels[*other].label == name
                        && !plan.channels.contains(other)
                        && !continued.contains(other)
                });
                let content = layer.map_or(Content::Filled { channel, earlier }, |layer| Content::End {
                    channel,
                    layer,
                    earlier,
                });
                continued.extend(earlier);
                match earlier {
                    Some(_) => self.columns.push((name, content)),
                    None => self.add_new(&name, content),
                }
            }
        }
        self.columns
            .retain(|(_, content)| !matches!(content, Content::Passed(old) if continued.contains(old)));
        if let Some(axis) = axis {
            self.add_time(&times, axis);
        }
    }

    /// One column stands for all that gave the time, in the place of the first.
    fn add_time(&mut self, times: &[usize], axis: Axis) {
        let before = |(_, content): &(String, Content)| match *content {
            Content::Passed(channel)
            | Content::Values(channel)
            | Content::Filled { channel, .. }
            | Content::End { channel, .. } => times.first().is_some_and(|&time| channel < time),
            Content::Time(_) | Content::Synthetic => false,
        };
        let place = self.columns.iter().take_while(|column| before(column)).count();
        for &time in times {
            self.taken.remove(&self.label(time));
        }
        match *times {
            [time] if ![String::new(), super::heading::stand_in(time)].contains(&self.label(time)) => {
                self.columns.push((self.label(time), Content::Time(axis)));
            }
            _ => self.add_new("time", Content::Time(axis)),
        }
        self.columns[place..].rotate_right(1);
    }
}
