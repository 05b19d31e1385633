//! Rows of one unit that have the same slot.

use super::grid::step_flag;
use crate::Result;
use crate::io::Duplicates;
use crate::io::table::report::{Occurrences, Report};
use crate::io::table::unit::Unit;
use crate::io::text::{counted, quoted};

/// Leaves one row in each slot of each unit. `measured` are the columns in which rows must agree.
pub fn merge(
    units: &mut [Unit],
    measured: &[usize],
    step: f64,
    rule: Option<Duplicates>,
    report: &mut Report,
) -> Result<()> {
    let (mut identical, mut conflicting) = (Occurrences::default(), Occurrences::default());
    for unit in units.iter_mut().filter(|unit| !unit.slots.is_sorted_by(|a, b| a < b)) {
        let (mut kept, mut first, mut rivals) = (Vec::new(), 0, None);
        for group in unit.slots.chunk_by(|a, b| a == b) {
            let rows = first..first + group.len();
            first = rows.end;
            let keeper = if rule == Some(Duplicates::Last) { rows.end - 1 } else { rows.start };
            kept.push(keeper as u32);
            if rows.len() == 1 {
                continue;
            }
            let mut conflict = None;
            for &column in measured {
                let (value, differing) = merged(unit.values[column].within(rows.clone()), rule);
                unit.values[column].set(keeper, value);
                conflict = conflict.or(differing);
            }
            let occurrences = if conflict.is_some() { &mut conflicting } else { &mut identical };
            occurrences.add(unit.offsets[rows.start] as usize);
            rivals = rivals.or(conflict.map(|other| [rows.start, rows.start + other]));
        }
        if let Some(rivals) = rivals.filter(|_| rule.is_none()) {
            let [first, second] = rivals.map(|row| report.line(unit.offsets[row] as usize));
            let of_unit = if unit.name.is_empty() {
                String::new()
            } else {
                format!(", both of {},", quoted(&unit.name))
            };
            return Err(report.text.fault(format!(
                "lines {first} and {second}{of_unit} have the same time and different values ({} in all); {}",
                counted(conflicting.count, "such time"),
                advice(unit, conflicting.count, kept.len(), step)
            )));
        }
        unit.select_rows(&kept);
        unit.slots.dedup();
    }
    report.tell(identical, "time", "in several rows that agree; merged");
    report.tell(conflicting, "time", "in several rows that differ; settled by --duplicates");
    Ok(())
}

/// A rule for duplicates suits a few of them. Where most times have several rows, it would throw data away.
fn advice(unit: &Unit, conflicts: usize, slots: usize, step: f64) -> String {
    const GROUP: &str = "name the column that tells them apart with --group, or split the file";
    if 2 * conflicts <= slots {
        "after a clock change, give --duplicates first, last, mean or drop, or --ignore-time".to_owned()
    } else if unit.offsets.is_sorted() {
        let mut sizes: Vec<usize> = unit.slots.chunk_by(|a, b| a == b).map(<[u32]>::len).collect();
        let rows_a_time = *sizes.select_nth_unstable(slots / 2).1;
        let flag =
            if slots > 1 { format!(" {}", step_flag(step / rows_a_time as f64)) } else { String::new() };
        format!(
            "if the times are cut short, give --ignore-time{flag}; if the rows are of several sensors, {GROUP}"
        )
    } else {
        format!("the rows seem to be of several sensors; {GROUP}")
    }
}

/// One value for several, and the index of the first that differs from those before.
fn merged(
    values: impl DoubleEndedIterator<Item = f64> + Clone,
    rule: Option<Duplicates>,
) -> (f64, Option<usize>) {
    let known = || values.clone().filter(|value| !value.is_nan());
    let first = known().next().unwrap_or(f64::NAN);
    let differing = values.clone().position(|value| !value.is_nan() && value != first);
    let value = match rule.filter(|_| differing.is_some()) {
        None | Some(Duplicates::First) => first,
        Some(Duplicates::Last) => known().next_back().unwrap_or(first),
        Some(Duplicates::Mean) => known().sum::<f64>() / known().count() as f64,
        Some(Duplicates::Drop) => f64::NAN,
    };
    (value, differing)
}
