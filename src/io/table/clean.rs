//! Decides how each column's numbers are spelled, and which of them are no measurements.

use super::column::Column;
use super::heading::TIME_WORDS;
use super::layout::Layout;
use super::report::Report;
use super::split::{Rows, Separator};
use super::{column_named, number, sentinel};
use crate::Result;
use crate::io::text::{counted, has_word, quoted};
use crate::io::{ReadOptions, limits};
use crate::signal::Role;

/// For each column, whether a comma marks decimals; `None` where neither it nor the file shows.
pub(super) fn decimal_marks(layout: &Layout, options: &ReadOptions) -> Vec<Option<bool>> {
    let own = |column| number::shown_mark(layout.rows.iter().map(|row| row.cell(column)));
    let shown: Vec<Option<bool>> = (0..layout.kinds.len()).map(own).collect();
    let mut cells = layout.rows.iter().flat_map(|row| &row.cells);
    // Semicolons are used because commas are taken. Nobody groups thousands by points in a table with no commas.
    let of_file = (shown.iter().flatten().copied().max()).or_else(|| {
        (layout.separator == Separator::Mark(b';') && cells.any(|cell| cell.contains(','))).then_some(true)
    });
    shown.into_iter().map(|own| options.decimal_comma.or(own).or(of_file)).collect()
}

/// What the user calls missing in each column.
pub(super) fn missing_words(labels: &[String], options: &ReadOptions) -> Result<Vec<Column>> {
    let mut columns: Vec<Column> = labels.iter().map(|_| Column::default()).collect();
    for entry in &options.missing {
        match entry.rsplit_once('=') {
            Some((name, word)) => {
                columns[column_named(labels, name, "--missing")?].missing_words.push(word.to_owned())
            }
            None => columns.iter_mut().for_each(|column| column.missing_words.push(entry.clone())),
        }
    }
    Ok(columns)
}

/// A cell of the row at `offset`, as a message cites it.
fn cell_at(offset: usize, column: usize, layout: &Layout, report: &Report) -> String {
    let mut cells = Vec::new();
    Rows::new(report.text, offset, layout.separator).next(&mut cells);
    quoted(cells.get(column).copied().unwrap_or_default())
}

/// Warns of a column of text that was perhaps meant as measurements, or as the time that the table lacks.
pub(super) fn check_text(
    column: &Column,
    index: usize,
    lacks_time: bool,
    layout: &Layout,
    report: &mut Report,
) {
    let label = &layout.heading.labels[index];
    let such = || cell_at(column.words.first, index, layout, report);
    let consequence = if lacks_time && has_word(label, TIME_WORDS) {
        "which is no time that can be read, so rows are taken as consecutive; write times in ISO 8601"
    } else if column.numbers > 0 {
        "and fewer with numbers, so it is taken for text; --missing names a word that means no value"
    } else if column.words.count > 0 && is_quantity(&such()) {
        "so it is taken for text; move the unit into the heading"
    } else {
        return;
    };
    let such = such();
    report.tell(
        column.words,
        "cell",
        &format!("of {} with text such as {such}, {consequence}", quoted(label)),
    );
}

/// Whether a quoted cell is a number and a unit, such as `7.03 m/s`.
fn is_quantity(cell: &str) -> bool {
    let cell = cell.trim_matches('"');
    let unit =
        cell.trim_start_matches(|character: char| character.is_ascii_digit() || "+-.,".contains(character));
    cell.contains(|character: char| character.is_ascii_digit())
        && unit.len() < cell.len()
        && unit.trim_start().starts_with(|first: char| first.is_alphabetic() || "%°".contains(first))
        && !unit.contains(|character: char| character.is_ascii_digit())
}

/// Reports what a measured column holds besides numbers, and refuses numbers that have two readings.
pub(super) fn check(
    column: &Column,
    index: usize,
    mark: Option<bool>,
    layout: &Layout,
    report: &mut Report,
) -> Result<()> {
    let label = quoted(&layout.heading.labels[index]);
    if column.ambiguous.count > 0 && mark.is_none() && column.mark_shown != Some(false) {
        let cell = cell_at(column.ambiguous.first, index, layout, report);
        let cause = format!(
            "has {cell} in {label}, where the comma may mark decimals or thousands; give --decimal comma or point"
        );
        return Err(report.fault(column.ambiguous.first, cause));
    }
    if column.words.count > 0 {
        let such = cell_at(column.words.first, index, layout, report);
        report.tell(column.words, "cell", &format!("of {label} with text such as {such}; read as missing"));
    }
    report.tell(
        column.unusable,
        "cell",
        &format!(
            "of {label} with a number that is infinite or beyond {:e}; read as missing",
            limits::MAGNITUDE
        ),
    );
    Ok(())
}

/// Turns sentinels into missing values, and says which they were.
pub(super) fn erase_sentinels(
    columns: &mut [Column],
    roles: &[Role],
    layout: &Layout,
    options: &ReadOptions,
    report: &mut Report,
) {
    let mut found = Vec::new();
    for (index, column) in columns.iter_mut().enumerate().filter(|(index, _)| roles[*index] == Role::Measured)
    {
        let (label, unit) = (&layout.heading.labels[index], &layout.heading.units[index]);
        let mut erase = |values: &mut [f64], code: f64| {
            let count =
                values.iter_mut().filter(|value| **value == code).map(|value| *value = f64::NAN).count();
            column.sentinels.push(code);
            let code = if code.abs() < 1e15 { code.to_string() } else { format!("{code:e}") };
            found.extend(
                (count > 0).then(|| format!("{code} in {} ({})", quoted(label), counted(count, "cell"))),
            );
        };
        for code in column.missing_words.iter().filter_map(|word| number::value(word, false)) {
            erase(&mut column.values, code);
        }
        if !options.keep_sentinels {
            for code in sentinel::find(&column.values, label, unit) {
                erase(&mut column.values, code);
            }
        }
    }
    if !found.is_empty() {
        let more = if found.len() > 6 { format!(" and {} more", found.len() - 6) } else { String::new() };
        let listed = found[..found.len().min(6)].join(", ");
        report.warnings.push(format!("read as missing: {listed}{more}; --missing none keeps such numbers"));
    }
    report.guess(
        "sentinels",
        if found.is_empty() { "none".to_owned() } else { found.join(", ") },
        "--missing",
    );
}
