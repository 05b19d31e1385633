//! Decides how each column's numbers are spelled, and which of them are no measurements.

use super::cells::number;
use super::cells::sentinel::{self, Codes};
use super::cells::split::Separator;
use super::column::Column;
use super::layout::Layout;
use super::layout::heading::TIME_WORDS;
use super::report::{Occurrences, Report};
use super::unit::Unit;
use crate::Result;
use crate::io::text::{counted, has_word, quoted};
use crate::io::{ReadOptions, limits};
use crate::signal::Role;

/// For each column, whether a comma marks decimals; `None` where neither it nor the file shows.
pub fn decimal_marks(layout: &Layout, options: &ReadOptions) -> Vec<Option<bool>> {
    let columns = 0..layout.heading.labels.len();
    if layout.packing.has_commas() {
        return columns.map(|_| Some(false)).collect();
    }
    let own = |column| {
        let cells = || layout.rows.iter().map(move |row| row.cell(column));
        // Whoever writes 400 with no decimals does not write 1.4 as 1.400.
        let is_grouped = || {
            layout.separator == Separator::Mark(b';')
                && cells().any(|cell| cell.len() == 3 && cell.parse().is_ok_and(|whole: u32| whole >= 100))
                && cells().any(|cell| cell.contains('.') && cell.ends_with('0'))
        };
        number::shown_mark(cells()).or_else(|| is_grouped().then_some(true))
    };
    let shown: Vec<Option<bool>> = columns.map(own).collect();
    let mut cells = layout.rows.iter().flat_map(|row| &row.cells);
    // Semicolons are used because commas are taken. Nobody groups thousands by points in a table with no commas.
    let of_file = (shown.iter().flatten().copied().max()).or_else(|| {
        (layout.separator == Separator::Mark(b';') && cells.any(|cell| cell.contains(','))).then_some(true)
    });
    shown.into_iter().map(|own| options.decimal_comma.or(own).or(of_file)).collect()
}

/// The columns, ready for their rows, with what the user calls missing or observed in each.
pub fn empty_columns(layout: &Layout, marks: &[Option<bool>], options: &ReadOptions) -> Result<Vec<Column>> {
    let mut columns: Vec<Column> = marks.iter().map(|_| Column::default()).collect();
    for (index, column) in columns.iter_mut().enumerate() {
        column.decimal_comma = marks[index].unwrap_or(false);
        column.is_text = layout.packing.is_text(index);
        column.missing_words.extend(layout.packing.missing_code(index).filter(|_| !options.keep_sentinels));
    }
    for (entries, flag) in [(&options.missing, "--missing"), (&options.observed, "--observed")] {
        for entry in entries {
            let (chosen, word) = match entry.rsplit_once('=').filter(|(name, _)| !["<", ">"].contains(name)) {
                Some((name, word)) => layout.heading.column_named(name, flag).map(|at| (at..at + 1, word))?,
                None => (0..columns.len(), entry.as_str()),
            };
            for column in &mut columns[chosen] {
                let words =
                    if flag == "--missing" { &mut column.missing_words } else { &mut column.observed_words };
                words.push(word.to_owned());
            }
        }
    }
    Ok(columns)
}

/// A cell of the row at `offset`, as a message cites it.
fn cell_at(offset: usize, column: usize, layout: &Layout, report: &Report) -> String {
    let excerpt = report.text.excerpts(vec![offset as u32], limits::LINE_BYTES, layout.separator);
    let mut cells = Vec::new();
    if let Ok(excerpt) = &excerpt {
        excerpt.row(offset as u32, &mut cells);
        layout.packing.unpack(&mut cells);
    }
    quoted(cells.get(column).copied().unwrap_or_default())
}

fn occurrences(offsets: &[u32]) -> Occurrences {
    Occurrences { count: offsets.len(), first: offsets.first().map_or(0, |&first| first as usize) }
}

/// Warns of a column of text that was perhaps meant as measurements, or as the time that the table lacks.
pub fn check_text(column: &Column, index: usize, lacks_time: bool, layout: &Layout, report: &mut Report) {
    let label = &layout.heading.labels[index];
    let words = if column.words.count > 0 { column.words } else { occurrences(&column.observed) };
    if words.count == 0 || column.is_text || report.warnings.len() >= 50 {
        return;
    }
    let such = cell_at(words.first, index, layout, report);
    let consequence = if lacks_time && has_word(label, TIME_WORDS) {
        "which is no time that can be read, so rows are taken as consecutive; write times in ISO 8601"
    } else if column.numbers > 0 {
        "and fewer with numbers, so it is taken for text; --missing names a word that means no value"
    } else if is_quantity(&such) {
        "so it is taken for text; move the unit into the heading"
    } else {
        return;
    };
    report.tell(words, "cell", &format!("of {} with text such as {such}, {consequence}", quoted(label)));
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
pub fn check(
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
    for (cells, kind, fate) in [
        (column.words, "text", "read as missing, unless --observed names it"),
        (
            occurrences(&column.observed),
            "an observation",
            "neither used nor filled, unless --missing names it",
        ),
    ] {
        if cells.count > 0 && report.warnings.len() < 50 {
            let such = cell_at(cells.first, index, layout, report);
            report.tell(cells, "cell", &format!("of {label} with {kind} such as {such}; {fate}"));
        }
    }
    let beyond = limits::MAGNITUDE;
    let what = format!("of {label} with a number that is infinite or beyond {beyond:e}; read as missing");
    report.tell(column.unusable, "cell", &what);
    Ok(())
}

/// How many cells of a column held each code.
#[derive(Default)]
struct Erased(Vec<(usize, f64, usize)>);

impl Erased {
    /// Makes the cells with this code NaN, and returns the offsets of their rows.
    fn erase(&mut self, unit: &mut Unit, column: usize, code: f64) -> Vec<u32> {
        let values = &mut unit.values[column];
        let mut offsets = Vec::new();
        for row in 0..values.len() {
            if values.get(row) == code {
                values.set(row, f64::NAN);
                offsets.push(unit.offsets[row]);
            }
        }
        match self.0.iter_mut().rev().take_while(|entry| entry.0 == column).find(|entry| entry.1 == code) {
            Some(entry) => entry.2 += offsets.len(),
            None => self.0.extend((!offsets.is_empty()).then_some((column, code, offsets.len()))),
        }
        offsets
    }

    fn listed(&self, labels: &[String], most: usize) -> String {
        let entry = |&(column, code, count): &(usize, f64, usize)| {
            let code = if code.abs() < 1e15 { code.to_string() } else { format!("{code:e}") };
            format!("{code} in {} ({})", quoted(&labels[column]), counted(count, "cell"))
        };
        let shown = self.0.iter().take(most).map(entry).collect::<Vec<_>>().join(", ");
        if self.0.len() > most { format!("{shown} and {} more", self.0.len() - most) } else { shown }
    }
}

/// Turns the numbers that are codes into missing values or observations, and says which they were.
pub fn erase_codes(
    units: &mut [Unit],
    columns: &mut [Column],
    roles: &[Role],
    layout: &Layout,
    options: &ReadOptions,
    report: &mut Report,
) {
    let (labels, quantities) = (&layout.heading.labels, &layout.heading.units);
    let numbers = |words: &[String]| words.iter().filter_map(|word| number::value(word, false)).collect();
    let measured: Vec<usize> = (0..roles.len()).filter(|&index| roles[index] == Role::Measured).collect();
    let named = |&index: &usize| Codes {
        missing: numbers(&columns[index].missing_words),
        observed: numbers(&columns[index].observed_words),
        outlier: None,
    };
    let find = |&index: &usize| {
        let of_unit = |unit: &Unit| {
            let mut codes = named(&index);
            if !options.keep_sentinels {
                sentinel::find(unit.values[index].known(), &labels[index], &quantities[index], &mut codes);
            }
            codes
        };
        units.iter().map(of_unit).collect()
    };
    let found: Vec<Vec<Codes>> = measured.iter().map(find).collect();
    let mut outliers: Vec<f64> = found.iter().flatten().filter_map(|codes| codes.outlier).collect();
    outliers.sort_by(f64::total_cmp);
    let shared: Vec<f64> =
        outliers.chunk_by(|a, b| a == b).filter(|same| same.len() > 1).map(|same| same[0]).collect();
    let (mut missing, mut observed) = (Erased::default(), Erased::default());
    for (&index, found) in measured.iter().zip(found) {
        let column = &mut columns[index];
        for (unit, codes) in units.iter_mut().zip(found) {
            for code in codes.observed {
                column.observed.extend(observed.erase(unit, index, code));
            }
            for code in codes.missing.into_iter().chain(codes.outlier.filter(|code| shared.contains(code))) {
                missing.erase(unit, index, code);
                column.sentinels.extend((!column.sentinels.contains(&code)).then_some(code));
            }
        }
        column.observed.sort_unstable();
    }
    for (erased, fate) in
        [(&missing, "read as missing"), (&observed, "observations, neither used nor filled")]
    {
        if !erased.0.is_empty() {
            report
                .warnings
                .push(format!("{fate}: {}; --missing none keeps such numbers", erased.listed(labels, 6)));
        }
    }
    let all = if missing.0.is_empty() { "none".to_owned() } else { missing.listed(labels, usize::MAX) };
    report.guess("sentinels", all, "--missing");
}
