//! Finds the separator, and where the rows of data begin.

mod extent;
pub mod heading;
pub mod packed;
pub mod preamble;
pub mod sample;

use std::collections::BTreeMap;

use super::cells::split::Separator;
use super::text::Text;
use crate::io::options::SEPARATORS;
use crate::io::text::{has_word, quoted};
use crate::io::{ReadOptions, limits};
use crate::{Error, Result};
use heading::Heading;
use packed::Packing;
use sample::{Kind, Row, is_comment};

/// The layout is worked out from this much text.
const HEAD_BYTES: usize = 4 * limits::LINE_BYTES;
/// Marks that part cells too seldom to be taken for the separator unasked.
const RARE_SEPARATORS: &str = "~^:!&$*/";
/// A row counts for this much of the next, so that the data, which comes last, outweighs any preamble.
const FADING: f64 = 0.9;
/// Coverages within this factor are equal: the difference may be a number in a title.
const MARGIN: f64 = 1.05;
/// A preamble may have this many rows of numbers, such as a site's coordinates.
const PREAMBLE_DATA_ROWS: usize = 20;

pub struct Layout<'a> {
    pub separator: Separator,
    pub heading: Heading,
    pub packing: Packing,
    /// What most cells of each of the file's columns are.
    pub kinds: Vec<Kind>,
    /// The rows above the data.
    pub preamble: Vec<Row<'a>>,
    /// The offset of the first row of data.
    pub start: usize,
    /// The first rows of data.
    pub rows: Vec<Row<'a>>,
    /// The offset of a row of heights.
    pub heights: Option<usize>,
    /// The digits that this reading accounts for, with the rows' weights.
    coverage: f64,
}

/// The start of a table's text, and where in it the user says that the header and the data are.
pub struct Head {
    pub text: String,
    header: usize,
    data: Option<usize>,
}

impl Head {
    pub fn of(text: &Text, options: &ReadOptions) -> Result<Self> {
        let start = |line: usize, flag: &str| {
            (text.line_start(line)?)
                .ok_or_else(|| Error::invalid(format!("{flag} {line} is no line of the file")))
        };
        let header = options
            .header_line
            .filter(|&line| line > 0)
            .map(|line| start(line, "--header-line"))
            .transpose()?;
        let data = options.data_line.map(|line| start(line, "--data-line")).transpose()?;
        if header.zip(data).is_some_and(|(header, data)| data <= header) {
            return Err(Error::invalid("--data-line must come after --header-line"));
        }
        Ok(Self {
            text: text.window(0, data.or(header).unwrap_or(0) + HEAD_BYTES)?,
            header: header.unwrap_or(0),
            data,
        })
    }
}

impl<'a> Layout<'a> {
    /// Tries each separator. The right one leaves the most digits in numbers and times; between equals,
    /// the header decides.
    pub fn find(text: &Text, head: &'a Head, options: &ReadOptions) -> Result<Self> {
        if options
            .separator
            .is_some_and(|mark| !mark.is_ascii() || mark.is_ascii_alphanumeric() || "\"\n\r".contains(mark))
        {
            return Err(Error::invalid(
                "--separator takes tab, semicolon, bar, comma, space or one ASCII mark",
            ));
        }
        let marks = options.separator.map_or(SEPARATORS.map(|(_, mark)| mark).to_vec(), |mark| vec![mark]);
        let separators = marks.into_iter().flat_map(|mark| match mark {
            ' ' => vec![Separator::Spaces { joined: false }, Separator::Spaces { joined: true }],
            _ => vec![Separator::Mark(mark as u8)],
        });
        let rank = |layout: &Self| (layout.heading.agreement, layout.kinds.len() > 1);
        let beats = |other: &Self, best: &Self| {
            other.coverage > MARGIN * best.coverage
                || (MARGIN * other.coverage > best.coverage && rank(other) > rank(best))
        };
        let best = (separators.filter_map(|separator| Self::with(head, separator, options)))
            .reduce(|best, other| if beats(&other, &best) { other } else { best });
        let mut layout =
            best.filter(|layout| !layout.is_all_preamble()).ok_or_else(|| no_data(text, head, options))?;
        if layout.kinds.len() > limits::CHANNELS {
            return Err(text.fault(format!(
                "line {} has more than the limit of {} columns; a table needs a row for each time, so transpose it",
                text.line_at(layout.start),
                limits::CHANNELS
            )));
        }
        if options.separator.is_none() && layout.may_be_decimal_commas() {
            let padded =
                |row: &Row| row.cell(0) == "-0" || (row.cell(1).len() > 1 && row.cell(1).starts_with('0'));
            if options.decimal_comma == Some(true) || layout.rows.iter().any(padded) {
                return Self::with(head, Separator::Mark(b';'), options)
                    .ok_or_else(|| no_data(text, head, options));
            }
            return Err(text.fault(format!(
                "line {}: {} is one number or two; say --decimal comma, or --separator comma",
                text.line_at(layout.start),
                quoted(&layout.rows[0].cells.join(","))
            )));
        }
        layout.heading.take_listed_units();
        if options.decimal_comma != Some(true) {
            layout.packing = Packing::find(&layout.rows, layout.separator, &mut layout.heading);
        }
        Ok(layout)
    }

    fn with(head: &'a Head, separator: Separator, options: &ReadOptions) -> Option<Self> {
        let named = usize::from(options.header_line.is_some_and(|line| line > 0));
        let mut preamble = sample::take(&head.text, head.header, separator);
        let mut skipped = named;
        if let Some(data) = head.data {
            preamble.retain(|row| row.offset < data);
            skipped = preamble.len();
            preamble.extend(sample::take(&head.text, data, separator));
        }
        preamble.truncate(extent::first_table(&preamble, skipped));
        let (width, coverage) = usual_width(preamble.get(skipped..)?, separator)?;
        let mut kinds = usual_kinds(&preamble[skipped..], width);
        let first = match options.header_line {
            _ if head.data.is_some() => skipped,
            None => first_data_row(&preamble, &kinds)?,
            Some(_) => named + preamble[named..].iter().position(|row| is_data(row, &kinds))?,
        };
        let mut rows = preamble.split_off(first);
        // Empty cells below the header are missing samples.
        let empty =
            preamble.iter().rev().take_while(|row| row.used() == 0 && row.cells.len() == width).last();
        let mut start = empty.filter(|_| head.data.is_none()).unwrap_or(&rows[0]).offset;
        rows.retain(|row| is_data(row, &kinds) || is_mostly_numbers(row));
        // A row of totals says nothing of what the columns hold.
        rows.truncate(rows.iter().rposition(|row| is_data(row, &kinds)).map_or(rows.len(), |last| last + 1));
        let mut heading = heading::find(&head.text, &preamble, &kinds, separator, options.header_line);
        let mut heights = None;
        if head.data.is_none() && extent::starts_with_heights(&rows, &kinds, &heading) {
            let row = rows.remove(0);
            heading
                .heights
                .iter_mut()
                .zip(&row.cells)
                .for_each(|(height, cell)| *height = (*cell).to_owned());
            (heights, start) = (Some(row.offset), rows[0].offset);
            preamble.push(row);
        }
        kinds.resize(heading.labels.len(), Kind::Empty);
        let packing = Packing::default();
        (!rows.is_empty()).then_some(Self {
            separator,
            heading,
            packing,
            kinds,
            preamble,
            start,
            rows,
            heights,
            coverage,
        })
    }

    /// Lines of a name and a value, with no header above them, are a preamble and not a table.
    fn is_all_preamble(&self) -> bool {
        let names: std::collections::BTreeSet<_> = self.rows.iter().map(|row| row.cell(0)).collect();
        let keyed = self.kinds[0] == Kind::Text && names.len() == self.rows.len() && self.rows.len() < 200;
        keyed && self.heading.offset.is_none() && self.kinds.iter().filter(|kind| kind.is_value()).count() < 2
    }

    /// Whether, with no header to tell, `7,5` could as well be one number.
    fn may_be_decimal_commas(&self) -> bool {
        let whole = |row: &Row| row.cell(0).parse::<i64>().ok();
        let split = |row: &Row| whole(row).is_some() && row.cell(1).parse::<u64>().is_ok();
        self.separator == Separator::Mark(b',')
            && self.heading.offset.is_none()
            && self.kinds.len() == 2
            && self.rows.iter().all(split)
            && !self.rows.is_sorted_by(|earlier, later| whole(earlier) < whole(later))
    }
}

/// The refusal of a text in which no rows of numbers were found, with the separator that would show some.
pub fn no_data(text: &Text, head: &Head, options: &ReadOptions) -> Error {
    let shows_data = |&mark: &u8| {
        Layout::with(head, Separator::Mark(mark), options).is_some_and(|layout| {
            layout.kinds.len() > 1 && layout.rows.len() > 1 && !layout.is_all_preamble()
        })
    };
    let fix = match RARE_SEPARATORS.bytes().filter(|_| options.separator.is_none()).find(shows_data) {
        Some(mark) => format!("give --separator '{}'", char::from(mark)),
        None => "a table needs a column of plain numbers, one row for each time".to_owned(),
    };
    text.fault(format!("no data rows: found no rows of numbers; {fix}"))
}

/// Whether a row is prose, a comment or a `name: value` line, whatever numbers it holds.
fn is_remark(row: &Row, separator: Separator) -> bool {
    let prose =
        matches!(separator, Separator::Spaces { .. }) && 3 * row.count(Kind::Text) > 2 * row.cells.len();
    prose
        || is_comment(row.cell(0))
        || row.cells.iter().take(3).any(|cell| cell.ends_with([':', '='])) && row.kind(0) == Kind::Text
}

/// The number of cells in the rows that hold the most digits, and the weight of those digits.
fn usual_width(rows: &[Row], separator: Separator) -> Option<(usize, f64)> {
    let (mut weights, mut weight) = (BTreeMap::new(), 1.0);
    for row in rows.iter().rev() {
        let values = row.cells.iter().zip(&row.kinds).filter(|(_, kind)| kind.is_value());
        let digits = values.flat_map(|(cell, _)| cell.bytes()).filter(u8::is_ascii_digit).count();
        if digits > 0 && !is_remark(row, separator) {
            *weights.entry(row.cells.len()).or_insert(0.0) += weight * digits as f64;
        }
        weight *= FADING;
    }
    weights.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))
}

fn usual_kinds(rows: &[Row], width: usize) -> Vec<Kind> {
    let alike: Vec<&Row> = rows
        .iter()
        .filter(|row| row.cells.len() == width && row.kinds.iter().any(|kind| kind.is_value()))
        .collect();
    let later = &alike[alike.len() / 2..];
    let usual = |column: usize| {
        let count = |kind: &Kind| later.iter().filter(|row| row.kinds[column] == *kind).count();
        [Kind::Text, Kind::Stamp, Kind::Number].into_iter().max_by_key(count).filter(|kind| count(kind) > 0)
    };
    (0..width).map(|column| usual(column).unwrap_or(Kind::Empty)).collect()
}

/// Whether a row has a time where the table has, and no words where the table has numbers.
fn is_data(row: &Row, kinds: &[Kind]) -> bool {
    let pairs = || kinds.iter().enumerate().map(|(column, &usual)| (usual, row.kind(column)));
    let fits = match pairs().find(|&(usual, _)| usual == Kind::Stamp) {
        Some((_, found)) => found == Kind::Stamp,
        None => {
            pairs().all(|(usual, found)| usual != Kind::Number || !matches!(found, Kind::Text | Kind::Stamp))
                && (pairs().any(|(usual, found)| usual == Kind::Number && found != Kind::Empty)
                    || (kinds.len() == 1 && row.used() == 0))
        }
    };
    fits && !is_comment(row.cell(0)) && (row.cells.len() > 1 || kinds.len() == 1)
}

fn is_mostly_numbers(row: &Row) -> bool {
    row.count(Kind::Number) >= row.count(Kind::Text).max(1) && !is_comment(row.cell(0))
}

fn first_data_row(rows: &[Row], kinds: &[Kind]) -> Option<usize> {
    let width = kinds.iter().rposition(|&kind| kind != Kind::Empty)? + 1;
    let is_names = |row: &Row| {
        row.count(Kind::Text) >= width.max(3) - 1 && row.cell(0) != row.cell(1) && !is_data(row, kinds)
    };
    let data_from = |from: usize| (from..rows.len()).find(|&index| is_data(&rows[index], kinds));
    let mut first = data_from(0)?;
    // Numbers above a header that is not the repeat of an earlier one are part of the preamble.
    while let Some(names) =
        (first..rows.len()).find(|&index| is_names(&rows[index]) && !is_comment(rows[index].cell(0)))
    {
        let above = rows[first..names].iter().filter(|row| is_data(row, kinds));
        let few = above.clone().count()
            <= if above.clone().all(|row| row.used() >= width) { 1 } else { PREAMBLE_DATA_ROWS };
        match data_from(names) {
            _ if rows[..first].iter().any(|row| row.cells == rows[names].cells) => break,
            Some(next) if few => first = next,
            None if !kinds.contains(&Kind::Stamp) && has_word(rows[names].cell(0), heading::TIME_WORDS) => {
                return None;
            }
            _ => break,
        }
    }
    // A flawed row just below the header is data all the same, but not one with a name or nothing for its time.
    let time = kinds.iter().position(|&kind| kind == Kind::Stamp);
    let is_flawed = |row: &&Row| {
        is_mostly_numbers(row)
            && time.is_none_or(|time| row.cell(time).contains(|mark: char| mark.is_ascii_digit()))
    };
    let mostly_numbers = rows[..first].iter().rev().take_while(is_flawed).count();
    if mostly_numbers < first && is_names(&rows[first - mostly_numbers - 1]) {
        first -= mostly_numbers;
    }
    Some(first + usize::from(first == 0 && is_numbered_header(rows)))
}

/// Whether the first row is `0,1,2` or `,0,1`, which is how pandas names columns that have no names.
fn is_numbered_header(rows: &[Row]) -> bool {
    let [first, second, ..] = rows else { return false };
    let indexed = first.cell(0).is_empty();
    let numbered = first.cells[usize::from(indexed)..]
        .iter()
        .enumerate()
        .all(|(index, cell)| *cell == index.to_string());
    let whole = |cell: &&str| cell.parse::<i64>().is_ok();
    first.cells.len() > 1
        && numbered
        && if indexed { second.cell(0) == "0" } else { !second.cells.iter().any(whole) }
}
