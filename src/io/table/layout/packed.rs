//! Cells that hold values together with their quality codes, such as `+0120,1`, `350,1,N,0070,1` and `0.12G`.

use super::heading::Heading;
use super::sample::Row;
use crate::io::limits;
use crate::io::table::cells::number::{Number, is_marker};
use crate::io::table::cells::split::Separator;

/// One part of a packed cell.
#[derive(Clone, Copy, Debug)]
struct Field {
    column: usize,
    /// `None` for a code that follows its value directly, after a space or in brackets.
    mark: Option<char>,
    index: usize,
    /// The digits that it always has, if it is a value of fixed width.
    digits: Option<u32>,
    is_code: bool,
}

impl Field {
    fn of<'a>(&self, cell: &'a str) -> &'a str {
        match self.mark {
            Some(mark) => cell.split(mark).nth(self.index).unwrap_or_default(),
            None => suffixed(cell).unwrap_or([cell, ""])[self.index],
        }
    }
}

/// The value and the code in `0.12G`, `7.5 V` or `7.5(1)`.
fn suffixed(cell: &str) -> Option<[&str; 2]> {
    let bracketed = cell.strip_suffix(')').and_then(|inside| inside.split_once('('));
    let lettered = || {
        cell.strip_suffix(|last: char| last.is_ascii_uppercase()).map(|value| (value, &cell[value.len()..]))
    };
    let (value, code) = bracketed.or_else(lettered)?;
    (code.len() == 1 && value.trim_end().parse().is_ok_and(f64::is_finite))
        .then_some([value.trim_end(), code])
}

/// How the file's columns become the table's. A cell with one value keeps that and gives its code to a new column.
/// A cell with several stays as text and gives each value to a new column.
#[derive(Debug, Default)]
pub struct Packing {
    /// The columns before the new ones.
    width: usize,
    /// What each new column holds.
    added: Vec<Field>,
    /// The values that take the place of their cell.
    kept: Vec<Field>,
    /// The file's columns that are packed and stay so.
    texts: Vec<usize>,
}

/// What the cells of a column show.
struct Shape {
    fields: Vec<Field>,
    /// Whether they could not as well be numbers with a decimal comma, which between semicolons `012,5` could.
    is_sure: bool,
}

impl Shape {
    /// Where few values have a code, it marks them as unusual, and they are observations. One letter throughout is a
    /// unit, and some letters change the value.
    fn with_suffix(rows: &[Row], column: usize) -> Option<Self> {
        let cells = || rows.iter().map(|row| row.cell(column)).filter(|cell| !is_marker(cell));
        let parts: Vec<[&str; 2]> = cells().filter_map(suffixed).collect();
        let has = |letter: &str| parts.iter().any(|[_, code]| *code == letter);
        let is_packed = 2 * parts.len() > cells().count()
            && parts.iter().any(|[value, _]| value.contains('.'))
            && (parts.iter().any(|[_, code]| *code != parts[0][1])
                || cells().any(|cell| cell.ends_with(')')))
            && !(has("K") || (has("N") && has("S")) || (has("E") && has("W")));
        let field = |index| Field { column, mark: None, index, digits: None, is_code: index == 1 };
        is_packed.then(|| Self { fields: vec![field(0), field(1)], is_sure: true })
    }

    fn of(rows: &[Row], column: usize, mark: char, separator: Separator) -> Option<Self> {
        let cells = || rows.iter().map(|row| row.cell(column)).filter(|cell| !is_marker(cell));
        let first: Vec<&str> = cells().next()?.split(mark).collect();
        if !(2..=32).contains(&first.len()) || cells().any(|cell| cell.split(mark).count() != first.len()) {
            return None;
        }
        let field = |index: usize| {
            let parts = || cells().filter_map(|cell| cell.split(mark).nth(index));
            let is_value = parts().all(|part| part.parse().is_ok_and(f64::is_finite))
                && (index == 0 || parts().any(|part| part.len() > 1));
            let digits = first[index].trim_start_matches(['+', '-']);
            let fixed = parts().all(|part| part.len() == first[index].len()) && !digits.contains('.');
            let is_short = parts().all(|part| part.len() <= 2 && part.chars().all(char::is_alphanumeric));
            let digits = (is_value && fixed).then_some(digits.len() as u32);
            (is_value || is_short).then_some(Field {
                column,
                mark: Some(mark),
                index,
                digits,
                is_code: !is_value,
            })
        };
        let fields: Vec<Field> = (0..first.len()).map(field).collect::<Option<_>>()?;
        let is_padded = |cell: &str| {
            cell.trim_start_matches(['+', '-']).strip_prefix('0').is_some_and(|rest| !rest.starts_with(','))
        };
        let is_sure = cells().any(|cell| Number::parse(cell).is_none())
            || (separator == Separator::Mark(b',') && fields[0].digits > Some(2) && cells().any(is_padded));
        let is_packed = fields.iter().any(|field| field.is_code) && fields.iter().any(|field| !field.is_code);
        (is_packed && (is_sure || fields[0].digits > Some(2))).then_some(Self { fields, is_sure })
    }
}

impl Packing {
    /// Adds the new columns to the heading.
    pub fn find(rows: &[Row], separator: Separator, heading: &mut Heading) -> Self {
        let width = heading.labels.len();
        let shape = |column| {
            [',', ';', '|']
                .into_iter()
                .find_map(|mark| Shape::of(rows, column, mark, separator))
                .or_else(|| Shape::with_suffix(rows, column))
        };
        let mut shapes: Vec<Shape> = (0..width).filter_map(shape).collect();
        // `10130,1` is packed only among cells that surely are.
        let has_fixed = shapes.iter().any(|shape| shape.is_sure && shape.fields[0].mark == Some(','));
        shapes.retain(|shape| shape.is_sure || has_fixed);
        let mut packing = Self { width, ..Self::default() };
        for Shape { fields, .. } in shapes {
            let (column, label) = (fields[0].column, heading.labels[fields[0].column].clone());
            let is_unpacked =
                |field: &Field| heading.labels.contains(&format!("{label}_{}", field.index + 1));
            if fields.iter().any(is_unpacked) {
                packing.texts.push(column);
                continue;
            }
            let mut add = |field: Field, label: String| {
                packing.added.push(field);
                heading.labels.push(label);
            };
            if let [value @ Field { is_code: false, .. }, code] = fields[..] {
                add(code, format!("{label}_quality"));
                packing.kept.push(value);
            } else {
                let values = fields.into_iter().filter(|field| !field.is_code);
                values.for_each(|field| add(field, format!("{label}_{}", field.index + 1)));
                packing.texts.push(column);
            }
            if heading.labels.len() >= limits::CHANNELS {
                break;
            }
        }
        if packing.has_commas() {
            // A column that is empty so far would have its `0103,1` read as one number.
            packing
                .texts
                .extend((0..width).filter(|&column| rows.iter().all(|row| row.cell(column).is_empty())));
        }
        heading.units.resize(heading.labels.len(), String::new());
        heading.heights.resize(heading.labels.len(), String::new());
        packing
    }

    /// The file's columns that were taken apart.
    pub fn columns(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = self.added.iter().map(|field| field.column).collect();
        columns.dedup();
        columns
    }

    pub fn has_commas(&self) -> bool {
        self.added.iter().any(|field| field.mark == Some(','))
    }

    fn field(&self, column: usize) -> Option<&Field> {
        let added = column.checked_sub(self.width).and_then(|index| self.added.get(index));
        added.or_else(|| self.kept.iter().find(|field| field.column == column))
    }

    /// Whether a column of the table is not to be read as numbers. Codes can be digits or letters.
    pub fn is_text(&self, column: usize) -> bool {
        self.texts.contains(&column) || self.field(column).is_some_and(|field| field.is_code)
    }

    /// A field of fixed width says "missing" by being all nines.
    pub fn missing_code(&self, column: usize) -> Option<String> {
        Some("9".repeat(self.field(column)?.digits.filter(|&digits| digits > 1)? as usize))
    }

    /// Turns a row's cells in the file into its cells in the table.
    pub fn unpack(&self, cells: &mut Vec<&str>) {
        if self.added.is_empty() {
            return;
        }
        cells.resize(self.width, "");
        for field in &self.added {
            cells.push(field.of(cells[field.column]));
        }
        for field in &self.kept {
            cells[field.column] = field.of(cells[field.column]);
        }
    }
}
