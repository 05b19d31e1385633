//! Finds the columns' names and units among the rows above the data.

use std::collections::BTreeSet;

use super::sample::{Kind, Row};
use crate::io::table::cells::split::{Separator, unescaped};
use crate::io::text::{has_word, is_one_of, quoted};
use crate::{Error, Result};

/// Words in the name of a column of times.
pub const TIME_WORDS: &str = "time times timestamp timestamps datetime date datum zeit fecha temps epoch unix unixtime elapsed seconds secs";
/// What the units of long tables are called.
pub const GROUP_WORDS: &str = "turbine turbines turb wtg wec wea station stations stn site device sensor node logger \
    meter asset plant mast buoy location subject patient participant inverter anlage estacion";
/// Units without a sign that gives them away, and what loggers write in the rows below the names.
const UNITS: &str = "s sec ms us min mn h hr d dy mo yr m cm mm km ft nmi v mv uv µv μv volts a ma w kw mw kwh k c f deg degc \
    degf degt degrees pa hpa kpa mb mbar millibars bar hz rpm kn kt kts knots mph kph g db utc ts rn smp avg std max tot";
/// How the name of the last column starts in a table that we wrote, if it lists the others' units.
pub const UNITS_COLUMN: &str = "units: ";
/// How far above the data the names can be.
const REACH: usize = 12;

#[derive(Default)]
pub struct Heading {
    pub labels: Vec<String>,
    pub units: Vec<String>,
    /// From a row of heights; empty without one.
    pub heights: Vec<String>,
    pub has_unit_row: bool,
    /// Where the row of names is, if there is one.
    pub offset: Option<usize>,
    /// 2 if it has a cell for each column, 1 if it nearly does, 0 if there is none.
    pub agreement: u8,
}

impl Heading {
    /// The column with this label, in any letter case and with or without its unit, or at this 1-based position.
    pub fn column_named(&self, name: &str, flag: &str) -> Result<usize> {
        let (labels, wanted) = (&self.labels, name.to_lowercase());
        let by_label = labels.iter().position(|label| label.to_lowercase() == wanted);
        let by_position = name.parse().ok().filter(|position| (1..=labels.len()).contains(position));
        let bare = |label: &String| label.rsplit_once(['(', '[']).map(|(bare, _)| bare.trim().to_lowercase());
        let by_name = || labels.iter().position(|label| bare(label).is_some_and(|bare| bare == wanted));
        by_label.or(by_position.map(|position| position - 1)).or_else(by_name).ok_or_else(|| {
            let known: Vec<String> = labels.iter().take(20).map(|label| quoted(label)).collect();
            Error::invalid(format!(
                "{flag} names no column in {}; give a position or one of {}",
                quoted(name),
                known.join(", ")
            ))
        })
    }

    /// Takes the units from a last column such as `units: Speed=m/s @80; Vane=deg`, and drops that column.
    pub fn take_listed_units(&mut self) {
        let Some(list) = self.labels.last().and_then(|last| last.strip_prefix(UNITS_COLUMN)) else { return };
        let (mut rest, columns) = (list, self.labels.len() - 1);
        for (index, label) in self.labels[..columns].iter().enumerate() {
            // A label that looked like a formula has gained an apostrophe.
            let Some(entry) = rest.trim_start_matches('\'').strip_prefix(label.trim_start_matches('\''))
            else {
                continue;
            };
            let Some(entry) = entry.strip_prefix('=') else { continue };
            let (entry, later) = entry.split_once("; ").unwrap_or((entry, ""));
            let (unit, height) = entry.split_once(" @").unwrap_or((entry, ""));
            (self.units[index], self.heights[index], rest) = (unit.to_owned(), height.to_owned(), later);
        }
        if rest.len() < list.len() {
            [&mut self.labels, &mut self.units, &mut self.heights]
                .into_iter()
                .for_each(|list| list.truncate(columns));
        }
    }
}

/// A row that could be the names, with a cell for each column.
struct Candidate {
    index: usize,
    cells: Vec<String>,
    exact: bool,
}

pub fn find(text: &str, above: &[Row], kinds: &[Kind], separator: Separator, line: Option<usize>) -> Heading {
    let width = kinds.len();
    let candidate = |index: usize| {
        let mut cells = cells_of(text, &above[index], width, separator);
        let exact = cells.len() == width;
        // R, and pandas in aligned text, give the column of row names no cell in the header.
        if cells.len() + 1 == width
            && kinds[width - 1] != Kind::Empty
            && (!has_word(cells.first()?, TIME_WORDS) || kinds[..2] == [Kind::Number, Kind::Stamp])
        {
            cells.insert(0, String::new());
        }
        let fits = cells.len() == width || matches!(separator, Separator::Mark(_));
        cells.resize(cells.len().max(width), String::new());
        (fits || line.is_some()).then_some(Candidate { index, cells, exact })
    };
    let best = match line {
        Some(0) => None,
        Some(_) => candidate(0),
        None => (above.len().saturating_sub(REACH)..above.len())
            .filter_map(candidate)
            .filter(|candidate| names_most_columns(&candidate.cells, kinds))
            .map(|candidate| (merit(&candidate.cells, kinds), candidate))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, candidate)| candidate),
    };
    let Some(Candidate { index, cells: labels, exact }) = best else {
        let labels = (0..width).map(stand_in).collect();
        let none = vec![String::new(); width];
        return Heading {
            labels,
            units: none.clone(),
            heights: none,
            has_unit_row: false,
            offset: None,
            agreement: 0,
        };
    };
    let below = above[index + 1..].iter().map(|row| cells_of(text, row, width, separator));
    let unit_row = (below.filter(|cells| {
        cells.len() == width || (cells.len() > 1 && matches!(separator, Separator::Mark(_)))
    }))
    .filter(|cells| !is_numeric(cells))
    .find(|cells| cells.iter().any(|cell| cell.contains(char::is_alphabetic) || is_unit(cell)))
    .unwrap_or_default();
    let unit = |(column, label): (usize, &String)| {
        let stated = unit_row.get(column).filter(|cell| !cell.is_empty() && *cell != "-");
        stated.map_or(bracketed(label).unwrap_or_default(), |cell| bracketed(cell).unwrap_or(cell)).to_owned()
    };
    let units = labels.iter().enumerate().map(unit).collect();
    Heading {
        heights: vec![String::new(); labels.len()],
        labels,
        units,
        has_unit_row: !unit_row.is_empty(),
        offset: Some(above[index].offset),
        agreement: 1 + u8::from(exact),
    }
}

/// Whether all cells but the first start with a digit, as heights, serial numbers and widths such as `14n` do.
fn is_numeric(cells: &[String]) -> bool {
    let mut used = cells.iter().skip(1).filter(|cell| !cell.is_empty()).peekable();
    used.peek().is_some()
        && used
            .all(|cell| cell.starts_with(|first: char| first.is_ascii_digit()) && !cell.contains(['/', ' ']))
}

/// The name of the column with this index in a table that has no header.
pub fn stand_in(column: usize) -> String {
    format!("column{}", column + 1)
}

/// A row's cells without a comment sign and, if need be, with names of several words put back together.
fn cells_of(text: &str, row: &Row, width: usize, separator: Separator) -> Vec<String> {
    let mut cells: Vec<String> = row.cells.iter().map(|cell| unescaped(cell)).collect();
    if let Some(first) = cells.first_mut() {
        *first = first.trim_start_matches(['#', ' ']).to_owned();
    }
    if matches!(separator, Separator::Mark(_)) {
        cells.truncate(row.used().max(width));
        return cells;
    }
    cells.retain(|cell| !cell.is_empty());
    if cells.len() > width {
        let line = text[row.offset..].split(['\n', '\r']).next().unwrap_or_default().trim_start_matches('#');
        let apart: Vec<&str> = line
            .split('\t')
            .flat_map(|part| part.split("  "))
            .map(str::trim)
            .filter(|cell| !cell.is_empty())
            .collect();
        if apart.len() == width {
            return apart.into_iter().map(str::to_owned).collect();
        }
        cells.dedup_by(|unit, name| {
            let belongs = unit.starts_with(['(', '[']);
            name.extend(belongs.then(|| format!(" {unit}")));
            belongs
        });
    }
    cells
}

/// A title fills one cell. Names fill most, though an index may have none.
fn names_most_columns(cells: &[String], kinds: &[Kind]) -> bool {
    let used = || {
        cells.iter().zip(kinds).skip(usize::from(kinds.len() > 1)).filter(|(_, kind)| **kind != Kind::Empty)
    };
    let named = used().filter(|(cell, _)| cell.contains(|mark: char| !"-=_*".contains(mark))).count();
    2 * named >= used().count() && cells.iter().any(|cell| !cell.is_empty())
}

/// How much a row looks like names: they differ, are no units or numbers, and call a time a time.
fn merit(cells: &[String], kinds: &[Kind]) -> f64 {
    let distinct: BTreeSet<&String> = cells[..kinds.len()].iter().collect();
    let worth = |cell: &String| match Kind::of(cell) {
        Kind::Empty => 0.0,
        _ if is_unit(cell) => 0.5,
        Kind::Text if cell.split(' ').count() > 5 || cell.ends_with(':') => 0.6,
        Kind::Text => 1.0,
        _ => 0.3,
    };
    let timed = cells.iter().zip(kinds).any(|(cell, kind)| kind.is_value() && has_word(cell, TIME_WORDS));
    let surplus = (cells.len() - kinds.len()).min(kinds.len());
    distinct.into_iter().map(worth).sum::<f64>() + f64::from(timed) - 0.5 * surplus as f64
}

fn is_unit(cell: &str) -> bool {
    let spelled =
        cell.contains(['/', '%', '°']) && !cell.contains([' ', '(', '[', '_']) && !has_word(cell, TIME_WORDS);
    spelled || cell.starts_with(['(', '[']) || is_one_of(cell, UNITS)
}

/// What the brackets at the end of a name hold, as in `Speed (m/s)`. Whole numbers, as in `WS(1)`, are an index.
pub fn bracketed(label: &str) -> Option<&str> {
    let inside = label.strip_suffix([')', ']'])?;
    let inside = inside[inside.rfind(['(', '['])? + 1..].trim();
    let is_index = !inside.is_empty() && inside.bytes().all(|byte| byte.is_ascii_digit() || byte == b',');
    (!is_index).then_some(inside)
}
