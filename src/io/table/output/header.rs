//! The columns of a table that is to be written.

use std::collections::{BTreeSet, HashMap};

use crate::io::OutputPlan;
use crate::io::overlay::Layer;
use crate::io::table::layout::heading::{UNITS_COLUMN, bracketed, stand_in};
use crate::io::table::role::{FLAG, INTERVAL};
use crate::io::text::quoted;
use crate::signal::Role;

/// A column of a table that was read, or a signal of another format.
pub struct InputColumn<'a> {
    pub index: usize,
    pub label: &'a str,
    pub unit: &'a str,
    pub height: &'a str,
    pub role: Role,
    /// Whether it will be patched, in any unit.
    pub is_patched: bool,
}

/// What a column of the output holds. Numbers are the indices of [`InputColumn`]s.
#[derive(Clone, Copy)]
pub enum Content {
    Time,
    /// A column of the input, with its patches if it has any.
    Values(usize),
    /// Whether a value was rebuilt: now, or by the `earlier` column of an input that we wrote.
    Filled {
        column: usize,
        earlier: Option<usize>,
    },
    /// One end of a rebuilt value's interval.
    End {
        column: usize,
        layer: Layer,
        earlier: Option<usize>,
    },
    /// The same in each row. It says of the whole table what a comment line would, which trips other readers.
    Constant(&'static str),
}

/// The columns so far.
pub struct Header<'a> {
    pub columns: Vec<(String, Content)>,
    taken: BTreeSet<String>,
    notes: &'a mut Vec<String>,
}

impl<'a> Header<'a> {
    /// The input's columns but for its `times`, each with those that the plan adds to it.
    pub fn new(inputs: &[&InputColumn], plan: &OutputPlan, notes: &'a mut Vec<String>) -> Self {
        let taken = inputs.iter().map(|input| input.label.to_owned()).collect();
        let mut header = Self { columns: Vec::new(), taken, notes };
        let is_ours =
            |input: &&&InputColumn| matches!(input.role, Role::Flag | Role::Interval) && !input.is_patched;
        let mut ours: HashMap<&str, usize> =
            inputs.iter().rev().filter(is_ours).map(|input| (input.label, input.index)).collect();
        let mut continued = BTreeSet::new();
        for &&InputColumn { index: column, label, is_patched, .. } in inputs {
            header.columns.push((label.to_owned(), Content::Values(column)));
            let flag = plan.flags.then_some((FLAG, None));
            let ends =
                INTERVAL.into_iter().zip([Some(Layer::Low), Some(Layer::High)]).filter(|_| plan.intervals);
            for (ending, layer) in flag.into_iter().chain(ends).filter(|_| is_patched) {
                let name = format!("{label}{ending}");
                let earlier = ours.remove(name.as_str());
                let content = layer.map_or(Content::Filled { column, earlier }, |layer| Content::End {
                    column,
                    layer,
                    earlier,
                });
                continued.extend(earlier);
                match earlier {
                    Some(_) => header.columns.push((name, content)),
                    None => header.add_new(&name, content),
                }
            }
        }
        header
            .columns
            .retain(|(_, content)| !matches!(content, Content::Values(old) if continued.contains(old)));
        header
    }

    /// Adds a column under a name that no other has.
    pub fn add_new(&mut self, name: &str, content: Content) {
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

    /// One column stands for all that gave the time, in the place of the first. With no such column it leads.
    pub fn add_time(&mut self, times: &[&InputColumn]) {
        let before = |(_, content): &&(String, Content)| match *content {
            Content::Values(column) | Content::Filled { column, .. } | Content::End { column, .. } => {
                times.first().is_some_and(|time| column < time.index)
            }
            Content::Time | Content::Constant(_) => false,
        };
        let place = self.columns.iter().take_while(before).count();
        match times {
            [time] if !time.label.is_empty() && time.label != stand_in(time.index) => {
                self.columns.push((time.label.to_owned(), Content::Time));
            }
            _ => self.add_new("time", Content::Time),
        }
        self.columns[place..].rotate_right(1);
    }

    /// Lists the units and heights that the labels do not give in the name of a last column. A row of units would
    /// trip other readers, and so would empty cells.
    pub fn add_units(&mut self, inputs: &[&InputColumn]) {
        let entry = |input: &&InputColumn| {
            let height = if input.height.is_empty() { String::new() } else { format!(" @{}", input.height) };
            let is_known = height.is_empty() && bracketed(input.label).unwrap_or_default() == input.unit;
            (input.role.has_values() && !is_known)
                .then(|| format!("{}={}{height}", input.label, input.unit.replace(';', ",")))
        };
        let entries: Vec<String> = inputs.iter().filter_map(entry).collect();
        if !entries.is_empty() {
            self.columns.push((format!("{UNITS_COLUMN}{}", entries.join("; ")), Content::Constant("0")));
        }
    }
}
