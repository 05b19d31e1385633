//! Puts the rows on their time grid: in order, and one to a slot.

use super::Table;
use super::axis::{Axis, Origin};
use super::column::Occurrences;
use super::grid::{Grid, Misfit, after_longest_gap, duration};
use super::report::Report;
use super::time_columns::{Part, TimeColumns};
use super::times::{Times, Verdict};
use crate::Result;
use crate::io::text::{counted, decimal};
use crate::io::{Duplicates, ReadOptions};
use crate::signal::Role;

impl Table {
    /// Until this is called the rows are in the file's order, in consecutive slots.
    pub(super) fn place(
        &mut self,
        times: Times,
        columns: &TimeColumns,
        options: &ReadOptions,
        report: &mut Report,
    ) -> Result<()> {
        let (offset, ambiguous, first_row) = (times.offset, times.ambiguous, self.offsets[0] as usize);
        let (mut reading, verdict) = times.settle().ok_or_else(|| report.fault(first_row, "has no date"))?;
        match verdict {
            Verdict::Sure => {}
            Verdict::Shorter => report.warnings.push(format!(
                "the dates fit more than one order; took {}, which puts the rows closest together; --date-order overrides it",
                reading.order.name()
            )),
            Verdict::Open => {
                return Err(report.fault(first_row, "and the rest do not show whether day or month comes first; give --date-order dmy, mdy or ymd"));
            }
        }
        if ambiguous {
            report.guess("date order", reading.order.name(), "--date-order");
        }
        let mut seconds = std::mem::take(&mut reading.seconds);
        self.sort(&mut seconds, report);
        let grid = self.fit(&seconds, options, reading.first_day.is_some(), report)?;
        let origin = match (reading.first_day, columns.parts[0].1) {
            (Some(_), _) => {
                let within = |time| {
                    reading.civil(time).ok_or_else(|| {
                        report.fault(first_row, "starts times beyond the calendar; give --time-unit")
                    })
                };
                within(seconds[seconds.len() - 1] + grid.step)?;
                Origin::Calendar { start: within(grid.origin)?, offset }
            }
            (None, Part::Seconds(unit)) => Origin::Elapsed { first: grid.origin, unit },
            (None, _) => Origin::Clock { first: grid.origin },
        };
        self.axis = Some(Axis { origin, step: grid.step });
        self.slots = grid.slots;
        Ok(())
    }

    fn sort(&mut self, seconds: &mut Vec<f64>, report: &mut Report) {
        if seconds.is_sorted() {
            return;
        }
        let newest_first = 2 * seconds.windows(2).filter(|pair| pair[1] < pair[0]).count() >= seconds.len();
        let mut misplaced = Occurrences::default();
        for row in (1..seconds.len()).filter(|&row| seconds[row] != seconds[row - 1]) {
            if (seconds[row] < seconds[row - 1]) != newest_first {
                misplaced.add(self.offsets[row] as usize);
            }
        }
        report.tell(misplaced, "row", "out of order; placed by time");
        let mut order: Vec<u32> = (0..seconds.len() as u32).collect();
        order.sort_by(|&a, &b| seconds[a as usize].total_cmp(&seconds[b as usize]));
        *seconds = order.iter().map(|&row| seconds[row as usize]).collect();
        self.select_rows(&order);
    }

    fn select_rows(&mut self, rows: &[u32]) {
        self.offsets = rows.iter().map(|&row| self.offsets[row as usize]).collect();
        for values in self.values.iter_mut().filter(|values| !values.is_empty()) {
            *values = rows.iter().map(|&row| values[row as usize]).collect();
        }
    }

    fn fit(&self, seconds: &[f64], options: &ReadOptions, dated: bool, report: &mut Report) -> Result<Grid> {
        let at = |row: usize| self.offsets[row] as usize;
        // Of the rows on either side of a gap, the mistyped one has fewer beside it.
        let stray = |row: usize| at(if 2 * row > seconds.len() { row } else { row.saturating_sub(1) });
        let given = options.time_step.or((seconds[0] == seconds[seconds.len() - 1]).then_some(1.0));
        let grid = Grid::fit(seconds, given, dated).map_err(|misfit| match misfit {
            Misfit::Irregular { row, step } => report.fault(at(row), format!(
                "is off the grid of {}: the times are irregular; give --ignore-time to take the rows as consecutive, or --time-step",
                duration(step)
            )),
            Misfit::Vast { row, slots } => report.fault(stray(row), format!(
                "is so far in time from the rest that {} would need a grid of {} slots; correct its time, or give --ignore-time",
                counted(seconds.len(), "row"),
                if slots < 1e15 { decimal(slots, 0) } else { format!("{slots:.1e}") }
            )),
            Misfit::Calendar => report.fault(at(0), "starts rows that are months or years apart, which is no fixed step; give --ignore-time"),
        })?;
        report.guess("time step", duration(grid.step), "--time-step");
        if grid.jitter > 0.01 * grid.step {
            let jitter = duration(format!("{:.1e}", grid.jitter).parse().unwrap_or(grid.jitter));
            report.warnings.push(format!(
                "times are up to {jitter} off the grid of {}; each row takes its nearest slot",
                duration(grid.step)
            ));
        }
        let row = after_longest_gap(seconds);
        let absent = (grid.slots[row] - grid.slots[row.saturating_sub(1)]).saturating_sub(1) as usize;
        if absent > 3 * seconds.len() {
            let line = report.line(stray(row));
            report
                .warnings
                .push(format!("line {line} is {absent} slots away from the rest; is its time mistyped?"));
        }
        Ok(grid)
    }

    /// Leaves one row in each slot.
    pub(super) fn merge_duplicates(
        &mut self,
        roles: &[Role],
        rule: Option<Duplicates>,
        report: &mut Report,
    ) -> Result<()> {
        if self.slots.is_sorted_by(|a, b| a < b) {
            return Ok(());
        }
        let (mut identical, mut conflicting) = (Occurrences::default(), Occurrences::default());
        let (mut kept, mut first, mut rival) = (Vec::new(), 0, None);
        for group in self.slots.chunk_by(|a, b| a == b) {
            let rows = first..first + group.len();
            first = rows.end;
            let keeper = if rule == Some(Duplicates::Last) { rows.end - 1 } else { rows.start };
            kept.push(keeper as u32);
            if rows.len() == 1 {
                continue;
            }
            let mut conflict = None;
            for (values, _) in self
                .values
                .iter_mut()
                .zip(roles)
                .filter(|(values, role)| **role == Role::Measured && !values.is_empty())
            {
                let (value, differing) = merge(&values[rows.clone()], rule);
                values[keeper] = value;
                conflict = conflict.or(differing);
            }
            let occurrences = if conflict.is_some() { &mut conflicting } else { &mut identical };
            occurrences.add(self.offsets[rows.start] as usize);
            rival = rival.or(conflict.map(|other| self.offsets[rows.start + other] as usize));
        }
        if let Some(rival) = rival.filter(|_| rule.is_none()) {
            return Err(report.source.fault(format!(
                "lines {} and {} have the same time and different values ({} in all); after a clock change, give \
                 --duplicates first, last, mean or drop, or --ignore-time; if rows are of several sensors, split the file",
                report.line(conflicting.first),
                report.line(rival),
                counted(conflicting.count, "such time")
            )));
        }
        report.tell(identical, "time", "in several rows that agree; merged");
        report.tell(conflicting, "time", "in several rows that differ; settled by --duplicates");
        self.select_rows(&kept);
        self.slots.dedup();
        Ok(())
    }
}

/// One value for several, and the index of the first that differs from those before.
fn merge(values: &[f64], rule: Option<Duplicates>) -> (f64, Option<usize>) {
    let known = || values.iter().copied().filter(|value| !value.is_nan());
    let first = known().next().unwrap_or(f64::NAN);
    let differing = values.iter().position(|&value| !value.is_nan() && value != first);
    let value = match rule.filter(|_| differing.is_some()) {
        None | Some(Duplicates::First) => first,
        Some(Duplicates::Last) => known().next_back().unwrap_or(first),
        Some(Duplicates::Mean) => known().sum::<f64>() / known().count() as f64,
        Some(Duplicates::Drop) => f64::NAN,
    };
    (value, differing)
}
