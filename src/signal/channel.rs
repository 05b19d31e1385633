//! The description of one signal or column.

use std::ops::Range;

use super::TimeRange;

/// What a signal or a column is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Role {
    /// A sampled quantity. Only these are selected by default.
    Measured,
    /// The annotation signal of EDF+.
    Annotations,
    /// A signal that is unused or has no scale.
    Placeholder,
    /// Event codes, such as a stimulus channel or BioSemi's `Status`.
    Trigger,
    /// A column that gives the time.
    Time,
    /// A row number, a packet counter or an identifier.
    Counter,
    /// A quality code, a device's status or checksum, or one of our own `X_filled` columns.
    Flag,
    /// One of our own `X_low` and `X_high` columns.
    Interval,
    /// A column of words.
    Text,
}

impl Role {
    /// Whether reading gives numbers.
    pub fn has_values(self) -> bool {
        !matches!(self, Self::Annotations | Self::Time | Self::Text)
    }
}

/// One signal of a recording, or one column of a table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Channel {
    /// The name in the file. It may be empty or shared with another channel.
    pub label: String,
    /// The physical unit; empty if the file gives none.
    pub unit: String,
    /// Slots a second; `None` for a table without a time axis.
    pub rate_hz: Option<f64>,
    /// The number of grid slots, missing ones included.
    pub samples: usize,
    /// Whether its [role](Channel::role) is [`Role::Measured`].
    pub measured: bool,
    role: Role,
    /// The length of the `GROUP/` that the label starts with, if it does.
    group_bytes: Option<usize>,
    pub(crate) limits: Option<(f64, f64)>,
    /// The channel that is 1 where this one holds an earlier estimate: its `X_filled` column.
    pub(crate) filled_flag: Option<usize>,
}

impl Channel {
    pub(crate) fn new(label: &str, unit: &str, rate_hz: Option<f64>, samples: usize, role: Role) -> Self {
        Self {
            label: label.to_owned(),
            unit: unit.to_owned(),
            rate_hz,
            samples,
            measured: role == Role::Measured,
            role,
            group_bytes: None,
            limits: None,
            filled_flag: None,
        }
    }

    /// This column of one unit of a long table, labelled `GROUP/COLUMN`.
    pub(crate) fn in_group(self, group: &str) -> Self {
        Self { label: format!("{group}/{}", self.column()), group_bytes: Some(group.len() + 1), ..self }
    }

    pub(crate) fn with_limits(self, limits: Option<(f64, f64)>) -> Self {
        Self { limits, ..self }
    }

    pub(crate) fn set_role(&mut self, role: Role) {
        (self.role, self.measured) = (role, role == Role::Measured);
    }

    /// What it is for.
    pub fn role(&self) -> Role {
        self.role
    }

    /// The turbine, station or other unit of a long table to which it belongs.
    pub fn group(&self) -> Option<&str> {
        self.label.get(..self.group_bytes? - 1)
    }

    /// The label without its [group](Channel::group): `Power` for `T1/Power`.
    pub fn column(&self) -> &str {
        self.label.get(self.group_bytes.unwrap_or(0)..).unwrap_or(&self.label)
    }

    /// The lowest and highest physical value that the file's encoding declares, if it has limits.
    pub fn limits(&self) -> Option<(f64, f64)> {
        self.limits
    }

    /// The label without the unit that a table's heading may end in: `Speed` for `Speed (m/s)`.
    pub(crate) fn name(&self) -> &str {
        let label = self.label.trim();
        let bare = |(open, close)| {
            label.strip_suffix(close)?.trim_end().strip_suffix(&self.unit)?.trim_end().strip_suffix(open)
        };
        [('(', ')'), ('[', ']')].into_iter().find_map(bare).map_or(label, str::trim_end)
    }

    /// Slots in one unit of the time axis: a second, or a row where there is no time.
    pub(crate) fn slots_per_unit(&self) -> f64 {
        self.rate_hz.unwrap_or(1.0)
    }

    /// The slots that lie in a stretch of time.
    pub fn slots(&self, range: TimeRange) -> Range<usize> {
        let slot = |time: f64| ((time * self.slots_per_unit()).round() as usize).min(self.samples);
        slot(range.start)..slot(range.end)
    }
}
