//! Puts the rows of all units on one grid, and tells the user what that took.

use super::axis::{Axis, Origin};
use super::columns::Part;
use super::fit::{Basis, Fitter, Placement};
use super::grid::{Misfit, after_longest_gap, duration, most_absent, step_flag};
use super::times::Reading;
use super::{off_grid, typical_year};
use crate::io::limits;
use crate::io::table::report::{Occurrences, Report};
use crate::io::table::unit::{ExtraRow, Unit, in_order, select};
use crate::io::text::{counted, decimal};
use crate::{Error, Result};

/// Gives each row the slot after the last, but for what a counter shows to be lost. `seconds` are each unit's times,
/// which may be empty.
pub fn in_sequence(units: &mut [Unit], seconds: &[Vec<f64>], fitter: &Fitter, report: &mut Report) {
    let (mut remarks, mut is_doubted) = (Remarks::default(), false);
    for (unit, seconds) in units.iter_mut().zip(seconds) {
        let placement = fitter.by_order(unit, seconds);
        is_doubted |=
            placement.basis == Basis::Order && fitter.counter.is_some() && !fitter.options.ignore_time;
        remarks.apply(placement, unit, &[], fitter);
    }
    if is_doubted {
        report
            .warnings
            .push("the counter skips too much to be believed; rows are taken as consecutive".to_owned());
    }
    remarks.tell(1.0, report);
}

/// Gives each row its slot by its time. `first_part` is what the first column of the time gives.
pub fn by_time(
    units: &mut [Unit],
    mut seconds: Vec<Vec<f64>>,
    (reading, first_part): (&Reading, Part),
    fitter: &Fitter,
    report: &mut Report,
) -> Result<Axis> {
    let year_changes = match &mut seconds[..] {
        [only] => typical_year::stitch(only, reading),
        _ => Vec::new(),
    };
    if !year_changes.is_empty() {
        report
            .warnings
            .push("the months are from different years, so they are read as one typical year".to_owned());
    }
    let mut placements = common_step(units, &seconds, fitter, report)?;
    let first_row = units[0].offsets[0] as usize;
    let (start, step) = (align(units, &mut placements, fitter, report)?, placements[0].grid.step);
    let slots = placements.iter().map(|placement| placement.grid.len()).max().unwrap_or(0);
    let mut remarks = Remarks::default();
    for ((unit, placement), seconds) in units.iter_mut().zip(placements).zip(seconds) {
        remarks.apply(placement, unit, &seconds, fitter);
    }
    report.guess("time step", duration(step), "--time-step");
    remarks.tell(step, report);
    let within = |time| {
        let civil = reading.civil(time);
        civil.ok_or_else(|| {
            report.fault(first_row, "starts times beyond the calendar; correct them, or give --ignore-time")
        })
    };
    let origin = match (reading.first_day, first_part) {
        (Some(_), _) => {
            within(start + slots as f64 * step)?;
            Origin::Calendar { start: within(start)?, offset: reading.offset }
        }
        (None, Part::Seconds(unit)) => Origin::Elapsed { first: start, unit },
        (None, _) => Origin::Clock { first: start },
    };
    let year_changes = year_changes.into_iter().map(|(time, shift)| (time - start, shift)).collect();
    Ok(Axis { origin, step, year_changes })
}

/// Places each unit by the finest step that a unit of some size has.
fn common_step(
    units: &[Unit],
    seconds: &[Vec<f64>],
    fitter: &Fitter,
    report: &Report,
) -> Result<Vec<Placement>> {
    let fit = |index: usize, step| fitter.by_time(&units[index], &seconds[index], step);
    let own: Vec<_> = (0..units.len()).map(|index| fit(index, fitter.options.time_step)).collect();
    let fitted = || own.iter().flatten().map(|placement| &placement.grid).filter(|grid| grid.len() > 1);
    let most = fitted().map(|grid| grid.slots.len()).max().unwrap_or(0);
    let finest = fitted().filter(|grid| 10 * grid.slots.len() >= most).map(|grid| grid.step).reduce(f64::min);
    let settle = |(index, own): (usize, std::result::Result<Placement, Misfit>)| {
        let is_done = match (&own, finest) {
            (_, None) | (Err(Misfit::Vast { .. }), _) => true,
            (own, Some(step)) => own.as_ref().is_ok_and(|placement| placement.grid.step == step),
        };
        let placement = if is_done { own } else { fit(index, finest) };
        placement.map_err(|misfit| refusal(misfit, &units[index], &seconds[index], fitter, report))
    };
    own.into_iter().enumerate().map(settle).collect()
}

/// Counts the slots of all units from the earliest, and returns its time. The largest unit's times are the grid's.
fn align(units: &mut [Unit], placements: &mut [Placement], fitter: &Fitter, report: &Report) -> Result<f64> {
    let grids = || placements.iter().map(|placement| &placement.grid);
    let (reference, step) =
        grids().max_by_key(|grid| grid.slots.len()).map_or((0.0, 1.0), |grid| (grid.origin, grid.step));
    let shifts: Vec<f64> = grids().map(|grid| ((grid.origin - reference) / step).round()).collect();
    let first = shifts.iter().copied().fold(0.0, f64::min);
    let rows: usize = grids().map(|grid| grid.slots.len()).sum();
    let most = if fitter.options.time_step.is_some() {
        limits::ABSENT_SLOTS / units.len()
    } else {
        most_absent(rows)
    };
    let is_long = units.len() > 1;
    for ((unit, Placement { grid, .. }), shift) in units.iter_mut().zip(placements).zip(shifts) {
        if is_long && shift - first + grid.len() as f64 > (rows + most) as f64 {
            let cause =
                "starts a unit that is far in time from the others; correct its times, or split the file";
            return Err(report.fault(unit.offsets[0] as usize, cause));
        }
        grid.slots.iter_mut().for_each(|slot| *slot += (shift - first) as u32);
        unit.phase = grid.origin - reference - shift * step;
        grid.origin = reference + first * step + unit.phase;
    }
    Ok(reference + first * step)
}

fn refusal(misfit: Misfit, unit: &Unit, seconds: &[f64], fitter: &Fitter, report: &Report) -> Error {
    let order = in_order(seconds);
    let at = |row: usize| unit.offsets[order[row] as usize] as usize;
    match misfit {
        Misfit::Irregular { row, step } => report.fault(at(row), format!(
            "is off the grid of {}: the times are irregular; give --ignore-time to take the rows as consecutive, or --time-step",
            duration(step)
        )),
        Misfit::Vast { row, slots } => {
            // Many rows on both sides of the gap are no slip of the pen.
            let is_outage = row.min(order.len() - row) > 3 && slots < limits::ABSENT_SLOTS as f64 && fitter.options.time_step.is_none();
            let step = off_grid::usual_gap(&select(seconds, &order)).filter(|_| is_outage);
            let fix = step.map_or("correct its time, or give --ignore-time".to_owned(), |step| {
                format!("give {} if the gap is real, or correct the times", step_flag(step))
            });
            report.fault(at(stray(row, order.len())), format!(
                "is so far in time from the rest that {} would need a grid of {} slots; {fix}",
                counted(order.len(), "row"),
                if slots < 1e15 { decimal(slots, 0) } else { format!("{slots:.1e}") }
            ))
        }
        Misfit::Calendar => {
            report.fault(at(0), "starts rows that are months or years apart, but not all in turn; add an empty row for each that is absent, or give --ignore-time to close them up")
        }
    }
}

/// Of the rows on either side of the gap before `row`, a mistyped one has fewer beside it.
fn stray(row: usize, rows: usize) -> usize {
    if 2 * row > rows { row } else { row.saturating_sub(1) }
}

/// What there is to say of all units' placements.
#[derive(Default)]
struct Remarks {
    misplaced: Occurrences,
    events: Occurrences,
    off_grid: Occurrences,
    /// Where a counter or the times of arrival show a loss, and the samples lost in all.
    skips: Occurrences,
    lost: usize,
    /// The farthest that a time is from its slot, and whether a clock was set.
    jitter: f64,
    shifted: bool,
    /// What gave the slots, where times of arrival did not.
    stream: Option<Basis>,
    /// The offset of a row that is far from the rest, and the slots between.
    outlier: Option<(usize, usize)>,
}

impl Remarks {
    /// Gives a unit its slots and its extra rows. `seconds` is empty where rows are not placed by time.
    fn apply(
        &mut self,
        Placement { grid, rows, basis }: Placement,
        unit: &mut Unit,
        seconds: &[f64],
        fitter: &Fitter,
    ) {
        let follows_times = matches!(basis, Basis::Times | Basis::ShiftedTimes);
        if let Some(rows) = &rows {
            let mut is_sample = vec![false; unit.offsets.len()];
            rows.iter().for_each(|&row| is_sample[row as usize] = true);
            for row in (0..is_sample.len()).filter(|&row| !is_sample[row]) {
                let (offset, elapsed) =
                    (unit.offsets[row], seconds.get(row).map_or(0.0, |time| time - grid.origin));
                let before = if follows_times {
                    ((elapsed / grid.step + 1e-6).floor() + 1.0) as u32
                } else {
                    rows.partition_point(|&sample| (sample as usize) < row)
                        .checked_sub(1)
                        .map_or(0, |last| grid.slots[last] + 1)
                };
                unit.extra_rows.push(ExtraRow { offset, before, elapsed });
                if fitter.is_blank(unit, row as u32) { &mut self.events } else { &mut self.off_grid }
                    .add(offset as usize);
            }
            unit.extra_rows.sort_by(|a, b| a.before.cmp(&b.before).then(a.elapsed.total_cmp(&b.elapsed)));
            if follows_times {
                self.count_misplaced(unit, seconds);
            }
            unit.select_rows(rows);
        }
        if follows_times {
            (self.jitter, self.shifted) =
                (self.jitter.max(grid.jitter), self.shifted || basis == Basis::ShiftedTimes);
            let row = after_longest_gap(grid.slots.windows(2).map(|pair| f64::from(pair[1] - pair[0])));
            let absent = (grid.slots[row] - grid.slots[row.saturating_sub(1)]).saturating_sub(1) as usize;
            if absent > 3 * grid.slots.len() {
                self.outlier.get_or_insert((unit.offsets[stray(row, grid.slots.len())] as usize, absent));
            }
        } else {
            self.stream = self.stream.or((!seconds.is_empty()).then_some(basis));
            for (pair, &offset) in
                grid.slots.windows(2).zip(&unit.offsets[1..]).filter(|(pair, _)| pair[1] - pair[0] > 1)
            {
                self.skips.add(offset as usize);
                self.lost += (pair[1] - pair[0] - 1) as usize;
            }
        }
        unit.slots = grid.slots;
    }

    fn count_misplaced(&mut self, unit: &Unit, seconds: &[f64]) {
        let newest_first = 2 * seconds.windows(2).filter(|pair| pair[1] < pair[0]).count() >= seconds.len();
        for row in (1..seconds.len()).filter(|&row| seconds[row] != seconds[row - 1]) {
            if (seconds[row] < seconds[row - 1]) != newest_first {
                self.misplaced.add(unit.offsets[row] as usize);
            }
        }
    }

    fn tell(self, step: f64, report: &mut Report) {
        let grid = duration(step);
        report.tell(self.misplaced, "row", "out of order; placed by time");
        if self.jitter > 0.01 * step {
            let jitter = duration(format!("{:.1e}", self.jitter).parse().unwrap_or(self.jitter));
            let cause = if self.shifted { "the clock was set, so " } else { "" };
            report.warnings.push(format!(
                "{cause}times are up to {jitter} off the grid of {grid}; each row takes its nearest slot"
            ));
        }
        if let Some((offset, absent)) = self.outlier {
            let line = report.line(offset);
            report
                .warnings
                .push(format!("line {line} is {absent} slots away from the rest; is its time mistyped?"));
        }
        if let Some(basis) = self.stream {
            let rule = match basis {
                Basis::Counter => "the counter places the samples",
                _ => "a short loss goes unseen, as rows are taken as consecutive",
            };
            report.warnings.push(format!(
                "the times are those of arrival, not of sampling; {rule} at {} Hz; --rate gives another",
                decimal(1.0 / step, 3)
            ));
        }
        let witness = if self.stream == Some(Basis::Arrival) { "the times" } else { "the counter" };
        let lost = counted(self.lost, "lost sample");
        report.tell(
            self.skips,
            "jump",
            &format!("in {witness}, for {lost}; --ignore-time takes the rows as consecutive"),
        );
        const FATE: &str = "passed over, and kept in a table that is written";
        report.tell(self.events, "row", &format!("with no measurement between the samples; {FATE}"));
        report.tell(self.off_grid, "row", &format!("off the grid of {grid}; {FATE}"));
    }
}
