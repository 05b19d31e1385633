//! Rows that look like data and are not: a row of heights above it, and a second table below it.

use std::collections::BTreeSet;

use super::heading::Heading;
use super::sample::{Kind, Row};
use crate::io::table::cells::number;

/// More rows with times than this are no part of a preamble.
const PREAMBLE_ROWS: usize = 20;

/// How many of the rows there are before the header of a second table. The first `skipped` are known to be the
/// first table's header, if any are.
pub fn first_table(rows: &[Row], skipped: usize) -> usize {
    let is_values = |row: &Row| 2 * (row.count(Kind::Number) + row.count(Kind::Stamp)) > row.used().max(2);
    let mut run: &[Row] = &[];
    let mut start = skipped.min(rows.len());
    for alike in rows[start..].chunk_by(|a, b| is_values(a) && is_values(b) && a.cells.len() == b.cells.len())
    {
        let is_new_header =
            alike[0].is_all_words() && rows[..start].iter().all(|row| row.cells != alike[0].cells);
        let is_timed = run.len() > PREAMBLE_ROWS && run[0].count(Kind::Stamp) > 0;
        if is_new_header && run.len() > 1 && (skipped > 0 || is_timed || run.len() >= rows.len() - start) {
            return start;
        } else if is_values(&alike[0]) {
            run = alike;
        }
        start += alike.len();
    }
    rows.len()
}

/// Whether the first row gives the height or depth of each sensor: round numbers that recur or stand
/// below the units, and that are no possible values of their columns.
pub fn starts_with_heights(rows: &[Row], kinds: &[Kind], heading: &Heading) -> bool {
    let [first, later @ ..] = rows else { return false };
    let is_height = |cell: &&str| {
        let (whole, tenths) = cell.split_once('.').filter(|_| heading.has_unit_row).unwrap_or((cell, "0"));
        whole.parse().is_ok_and(|height: u32| height <= 500 && height != 99) && tenths.len() == 1
    };
    let distinct: BTreeSet<&&str> = first.cells.iter().collect();
    if heading.offset.is_none()
        || later.len() < 10
        || kinds.contains(&Kind::Stamp)
        || first.cells.len() < 2
        || !first.cells.iter().all(is_height)
        || first.cells.iter().filter(|&&cell| cell == "0").count() > first.cells.len() / 2
        || (distinct.len() == first.cells.len() && !heading.has_unit_row)
    {
        return false;
    }
    let is_outside = |&column: &usize| {
        let values = later.iter().filter_map(|row| number::value(row.cell(column), false));
        let (low, high) = values
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
        let height = number::value(first.cell(column), false).unwrap_or(0.0);
        low < high && (height - high).max(low - height) > high - low
    };
    let outside = (0..first.cells.len()).filter(is_outside).count();
    let is_whole = first.cells.iter().all(|cell| !cell.contains('.'));
    2 * outside >= first.cells.len() + usize::from(!is_whole)
        || (outside > 0 && is_whole && heading.has_unit_row && distinct.len() < first.cells.len())
}
