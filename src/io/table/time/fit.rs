//! Decides which of a unit's rows are samples, and what gives their slots: the times, a counter or their order.

use std::borrow::Cow;

use super::arrival::{self, Stream};
use super::counter::Counter;
use super::grid::{Grid, Misfit, most_absent};
use super::off_grid;
use crate::io::ReadOptions;
use crate::io::table::unit::{Unit, in_order, median, select};

/// What gave the slots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Basis {
    Times,
    /// The times of a clock that was set.
    ShiftedTimes,
    /// The order of the rows, with the rate and the outages that times of arrival show.
    Arrival,
    Counter,
    Order,
}

pub struct Placement {
    pub grid: Grid,
    /// The rows that are samples, in the order of their slots; `None` for all, in the file's order.
    pub rows: Option<Vec<u32>>,
    pub basis: Basis,
}

pub struct Fitter<'a> {
    pub options: &'a ReadOptions,
    /// The columns of measurements.
    pub measured: &'a [usize],
    /// The offsets of the rows with a word in a column that seldom has one.
    pub with_note: &'a [u32],
    pub counter: Option<Counter>,
    /// The step that the preamble states.
    pub stated_step: Option<f64>,
    pub dated: bool,
}

impl Fitter<'_> {
    /// For a table that has no times, or whose `seconds` are only to tell events from samples.
    pub fn by_order(&self, unit: &Unit, seconds: &[f64]) -> Placement {
        let counter = self.counter.filter(|_| !self.options.ignore_time);
        let mut rows = None;
        if !self.with_note.is_empty() && (seconds.len() > 2 || counter.is_some()) {
            let span = (seconds.len() / 4).clamp(1, 256);
            let step = median(seconds.windows(span + 1).map(|run| (run[span] - run[0]).abs() / span as f64));
            // A row with a note that has a time or a count of its own is a missing sample.
            let is_sample = |row: usize| match (step, counter) {
                (Some(step), _) => {
                    let around = &seconds[row.saturating_sub(1)..seconds.len().min(row + 2)];
                    around.windows(2).all(|pair| (pair[1] - pair[0]).abs() > 0.7 * step)
                }
                (None, counter) => {
                    counter.is_some_and(|counter| !unit.values[counter.column].get(row).is_nan())
                }
            };
            let samples = all_rows(unit).filter(|&row| !self.is_event(unit, row) || is_sample(row as usize));
            rows = Some(samples.collect::<Vec<u32>>()).filter(|rows| !rows.is_empty());
        }
        let counted = counter.and_then(|counter| {
            let rows = rows.as_ref().map_or_else(|| Cow::Owned(all_rows(unit).collect()), Cow::Borrowed);
            counter.slots(&unit.values[counter.column], &rows)
        });
        let basis = if counted.is_some() { Basis::Counter } else { Basis::Order };
        let slots = counted
            .unwrap_or_else(|| (0..rows.as_ref().map_or(unit.offsets.len(), Vec::len) as u32).collect());
        Placement { grid: Grid { origin: 0.0, step: 1.0, slots, jitter: 0.0 }, rows, basis }
    }

    /// A misfit counts the rows in order of time.
    pub fn by_time(&self, unit: &Unit, seconds: &[f64], step: Option<f64>) -> Result<Placement, Misfit> {
        let on_grid = self.on_grid(unit, seconds, step);
        if on_grid.as_ref().is_ok_and(|placement| !self.is_doubtful(unit, placement)) {
            return on_grid;
        } else if let Some(stream) = self.as_stream(unit, seconds, step) {
            return Ok(stream);
        }
        on_grid.or_else(|misfit| {
            let Misfit::Irregular { .. } = misfit else { return Err(misfit) };
            let rows = in_order(seconds);
            let times = select(seconds, &rows);
            let grid =
                step.or_else(|| off_grid::usual_gap(&times)).and_then(|step| Grid::with_shifts(&times, step));
            grid.map(|grid| Placement { grid, rows: Some(rows), basis: Basis::ShiftedTimes }).ok_or(misfit)
        })
    }

    pub fn is_blank(&self, unit: &Unit, row: u32) -> bool {
        self.measured.iter().all(|&column| unit.values[column].get(row as usize).is_nan())
    }

    fn is_event(&self, unit: &Unit, row: u32) -> bool {
        self.with_note.binary_search(&unit.offsets[row as usize]).is_ok() && self.is_blank(unit, row)
    }

    fn differ(&self, unit: &Unit, [first, second]: [u32; 2]) -> bool {
        let values = self.measured.iter().map(|&column| &unit.values[column]);
        values
            .map(|values| values.get(first as usize) - values.get(second as usize))
            .any(|change| change.abs() > 0.0)
    }

    /// `times` are in order.
    fn strict(&self, times: &[f64], step: Option<f64>) -> Result<Grid, Misfit> {
        Grid::fit(times, step.or((times[0] == times[times.len() - 1]).then_some(1.0)), self.dated)
    }

    fn on_grid(&self, unit: &Unit, seconds: &[f64], step: Option<f64>) -> Result<Placement, Misfit> {
        let order = (!seconds.is_sorted()).then(|| in_order(seconds));
        let times = order.as_ref().map_or(Cow::Borrowed(seconds), |order| select(seconds, order).into());
        let whole = self.strict(&times, step);
        let has_intruders = |grid: &Grid| {
            let is_event = |row| self.is_event(unit, row);
            self.has_near_misses(unit, seconds, grid, order.as_deref())
                || sharing(grid, order.as_deref()).flatten().any(is_event)
                || (grid.jitter > 0.01 * grid.step
                    && !self.with_note.is_empty()
                    && all_rows(unit).any(is_event))
        };
        let is_settled =
            whole.as_ref().map_or_else(|misfit| *misfit == Misfit::Calendar, |grid| !has_intruders(grid));
        match (!is_settled).then(|| self.without_strays(unit, seconds, step)).flatten() {
            Some(placement) => Ok(placement),
            None => whole.map(|grid| Placement { grid, rows: order, basis: Basis::Times }),
        }
    }

    /// Whether rows with different times and values share a slot, and no rule for duplicates settles that.
    fn has_near_misses(&self, unit: &Unit, seconds: &[f64], grid: &Grid, rows: Option<&[u32]>) -> bool {
        let misses = |pair: [u32; 2]| {
            seconds[pair[0] as usize] != seconds[pair[1] as usize] && self.differ(unit, pair)
        };
        self.options.duplicates.is_none() && sharing(grid, rows).any(misses)
    }

    /// Leaves out the rows without measurements that have no slot of their own, and a few that are off the grid.
    fn without_strays(&self, unit: &Unit, seconds: &[f64], step: Option<f64>) -> Option<Placement> {
        let (blank, mut rows): (Vec<u32>, Vec<u32>) =
            in_order(seconds).into_iter().partition(|&row| self.is_blank(unit, row));
        let times = select(seconds, &rows);
        let whole = (times.len() > 1).then(|| self.strict(&times, step))?;
        let has_strays = match &whole {
            Ok(grid) => self.has_near_misses(unit, seconds, grid, Some(&rows)),
            Err(misfit) => matches!(misfit, Misfit::Irregular { .. }),
        };
        let mut grid = match has_strays.then(|| off_grid::find(&times, step)).flatten() {
            Some((step, kept)) => {
                rows = select(&rows, &kept);
                self.strict(&select(&times, &kept), Some(step)).ok()?
            }
            None => whole.ok()?,
        };
        let slot = |&row: &u32| {
            let position = (seconds[row as usize] - grid.origin) / grid.step;
            let is_taken =
                position.round() >= 0.0 && grid.slots.binary_search(&(position.round() as u32)).is_ok();
            let is_on_grid = (position - position.round()).abs() <= (grid.jitter / grid.step).max(0.01);
            (is_on_grid && !is_taken).then_some((position.round(), row))
        };
        let mut missing_samples: Vec<(f64, u32)> = blank.iter().filter_map(slot).collect();
        missing_samples.dedup_by_key(|(slot, _)| *slot);
        if !missing_samples.is_empty() {
            rows.extend(missing_samples.iter().map(|&(_, row)| row));
            rows.sort_by(|&a, &b| seconds[a as usize].total_cmp(&seconds[b as usize]));
            grid = self.strict(&select(seconds, &rows), Some(grid.step)).ok()?;
        }
        (step.is_some() || grid.len() <= rows.len() + most_absent(rows.len())).then_some(Placement {
            grid,
            rows: Some(rows),
            basis: Basis::Times,
        })
    }

    /// Whether times that fit a grid may be those of arrival all the same.
    fn is_doubtful(&self, unit: &Unit, Placement { grid, rows, .. }: &Placement) -> bool {
        let samples = grid.slots.len();
        let conflicts = sharing(grid, rows.as_deref()).filter(|&pair| self.differ(unit, pair)).count();
        let strays = rows.as_ref().map_or(0, |rows| {
            let with_values =
                |rows: &mut dyn Iterator<Item = u32>| rows.filter(|&row| !self.is_blank(unit, row)).count();
            with_values(&mut all_rows(unit)) - with_values(&mut rows.iter().copied())
        });
        let is_crowded = self.options.duplicates.is_none() && conflicts + strays > (samples / 100).max(2);
        let is_too_fine = self.options.time_step.is_none()
            && grid.len() > 2 * samples
            && (arrival::is_bunched(grid) || self.stated_step.is_some_and(|step| step > 1.9 * grid.step));
        // Some programs number the times afterwards, as if nothing had been lost.
        let hides_losses =
            self.counter.filter(|counter| counter.wraps() && grid.len() == samples).is_some_and(|counter| {
                let slots = counter.slots(&unit.values[counter.column], &all_rows(unit).collect::<Vec<_>>());
                slots
                    .and_then(|slots| slots.last().copied())
                    .is_some_and(|last| last as usize >= unit.offsets.len())
            });
        is_crowded || is_too_fine || hides_losses
    }

    fn as_stream(&self, unit: &Unit, seconds: &[f64], step: Option<f64>) -> Option<Placement> {
        let is_uncounted = |row: u32| {
            self.counter.is_some_and(|counter| unit.values[counter.column].get(row as usize).is_nan())
        };
        let is_sample =
            |&row: &u32| !(self.is_event(unit, row) || (is_uncounted(row) && self.is_blank(unit, row)));
        let rows: Vec<u32> = all_rows(unit).filter(is_sample).collect();
        let counted = self.counter.and_then(|counter| counter.slots(&unit.values[counter.column], &rows));
        let stream = Stream {
            is_counted: counted.is_some(),
            cycle: self.counter.filter(|_| counted.is_some()).and_then(|counter| counter.cycle()),
            slots: counted.unwrap_or_else(|| (0..rows.len() as u32).collect()),
            step: step.or(self.stated_step),
        };
        let grid = arrival::fit(&select(seconds, &rows), &stream)
            .filter(|grid| step.is_none_or(|step| step == grid.step))?;
        Some(Placement {
            grid,
            rows: Some(rows),
            basis: if stream.is_counted { Basis::Counter } else { Basis::Arrival },
        })
    }
}

fn all_rows(unit: &Unit) -> std::ops::Range<u32> {
    0..unit.offsets.len() as u32
}

/// The pairs of neighbours among a grid's `rows` that have one slot.
fn sharing(grid: &Grid, rows: Option<&[u32]>) -> impl Iterator<Item = [u32; 2]> {
    let shared = (1..grid.slots.len()).filter(|&index| grid.slots[index] == grid.slots[index - 1]);
    shared.map(move |index| [index - 1, index].map(|index| rows.map_or(index as u32, |rows| rows[index])))
}
