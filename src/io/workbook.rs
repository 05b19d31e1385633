//! One sheet of an .xlsx workbook, spelled as CSV for the reader of tables. Its rows keep their numbers.

use std::fmt::Write;
use std::io::BufReader;

use calamine::{DataRef, ExcelDateTime, Reader as _, SheetType, SheetVisible, Xlsx};
use jiff::SignedDuration;
use jiff::civil::{DateTime, datetime};

use super::bytes::{ByteCursor, ByteSource};
use super::metadata::Guess;
use super::packed::check_size;
use super::text::{listed, one_line, quoted};
use crate::{Error, Result};

const DAY_MILLISECONDS: i64 = 86_400_000;
const MIDNIGHT: &str = " 00:00:00";

type Workbook<'a> = Xlsx<BufReader<ByteCursor<'a>>>;

pub(super) struct SheetText {
    pub csv: ByteSource,
    pub guess: Guess,
    pub warning: Option<String>,
}

/// Whether an archive with a file of this name is a workbook.
pub(super) fn is_workbook_part(name: &str) -> bool {
    name == "[Content_Types].xml" || name.starts_with("xl/workbook")
}

/// The sheet with this name or 1-based position. By default it is the first visible one that is mostly numbers
/// and times, since a sheet of notes often comes first.
pub(super) fn read(source: &ByteSource, wanted: Option<&str>, decimal_comma: bool) -> Result<SheetText> {
    let mut workbook =
        Xlsx::new(BufReader::new(source.cursor())).map_err(|cause| unreadable(source, cause))?;
    let sheets: Vec<_> = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect();
    let names = || listed(sheets.iter().map(|sheet| sheet.name.as_str()));
    let candidates: Vec<_> = match wanted {
        Some(wanted) => {
            let by_name = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
            let by_position = || sheets.get(wanted.parse::<usize>().ok()?.checked_sub(1)?);
            vec![by_name.or_else(by_position).ok_or_else(|| {
                Error::invalid(format!(
                    "--sheet {} names no sheet; give a position or one of {}",
                    quoted(wanted),
                    names()
                ))
            })?]
        }
        None => sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible).collect(),
    };
    let mut chosen: Option<(&str, Cells)> = None;
    for sheet in &candidates {
        let cells = Cells::read(source, &mut workbook, &sheet.name, decimal_comma)?;
        let is_data = 2 * cells.numeric > cells.cells.len();
        if is_data || chosen.as_ref().is_none_or(|(_, best)| cells.numeric > best.numeric) {
            chosen = Some((&sheet.name, cells));
        }
        if is_data {
            break;
        }
    }
    let Some((name, cells)) = chosen.filter(|(_, cells)| !cells.cells.is_empty()) else {
        return Err(source.fault(format!("the sheet is empty; --sheet chooses among {}", names())));
    };
    Ok(SheetText {
        csv: ByteSource::from_bytes(source.path(), cells.csv(source)?.into_bytes()),
        guess: Guess { name: "sheet", value: quoted(name), flag: "--sheet" },
        warning: (candidates.len() > 1)
            .then(|| format!("only the sheet {} is read; --sheet chooses among {}", quoted(name), names())),
    })
}

fn unreadable(source: &ByteSource, cause: impl ToString) -> Error {
    source.fault(format!(
        "this is no .xlsx workbook that can be read ({}); save the sheet as CSV",
        one_line(&cause.to_string())
    ))
}

struct Cell {
    row: u32,
    column: u32,
    text: std::ops::Range<u32>,
    is_bare_date: bool,
}

/// The cells that are not empty. A sheet's stated dimensions are often wrong, so they are not used.
#[derive(Default)]
struct Cells {
    cells: Vec<Cell>,
    text: String,
    /// How many start like a number or a time.
    numeric: usize,
    /// The columns in which some date has a time of day.
    timed_columns: std::collections::BTreeSet<u32>,
}

impl Cells {
    fn read(source: &ByteSource, workbook: &mut Workbook, sheet: &str, decimal_comma: bool) -> Result<Self> {
        let epoch = if workbook.has_1904_epoch() {
            datetime(1904, 1, 1, 0, 0, 0, 0)
        } else {
            datetime(1899, 12, 30, 0, 0, 0, 0)
        };
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(|cause| unreadable(source, cause))?;
        let mut all = Self::default();
        while let Some(cell) = reader.next_cell().map_err(|cause| unreadable(source, cause))? {
            let ((row, column), start) = (cell.get_position(), all.text.len());
            let mut is_bare_date = false;
            match cell.get_value() {
                DataRef::Empty => {}
                DataRef::Int(value) => push_number(*value as f64, decimal_comma, &mut all.text),
                DataRef::Float(value) => push_number(*value, decimal_comma, &mut all.text),
                DataRef::Bool(value) => all.text.push(if *value { '1' } else { '0' }),
                DataRef::Error(_) => all.text.push_str("#N/A"),
                DataRef::SharedString(text) => push_text(text, &mut all.text),
                DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                    push_text(text, &mut all.text)
                }
                DataRef::DateTime(time) => {
                    is_bare_date = push_time(time, epoch, &mut all.text);
                    all.timed_columns.extend((!is_bare_date).then_some(column));
                }
            }
            // One long shared string can stand in any number of cells.
            check_size(source, source.len(), all.text.len() as u64 + 1)?;
            if all.text.len() > start {
                let bare = all.text[start..].trim_start_matches(['"', '-', '+', '.']);
                all.numeric += usize::from(bare.starts_with(|first: char| first.is_ascii_digit()));
                all.cells.push(Cell { row, column, text: start as u32..all.text.len() as u32, is_bare_date });
            }
        }
        all.cells.sort_by_key(|cell| (cell.row, cell.column));
        all.cells.dedup_by_key(|cell| (cell.row, cell.column));
        Ok(all)
    }

    /// Columns that are empty throughout are left out.
    fn csv(&self, source: &ByteSource) -> Result<String> {
        let columns: std::collections::BTreeSet<u32> = self.cells.iter().map(|cell| cell.column).collect();
        let rows = self.cells.last().map_or(0, |cell| u64::from(cell.row) + 1);
        check_size(source, source.len(), self.text.len() as u64 + rows * (columns.len() as u64 + 2))?;
        let (mut csv, mut next_row) = (String::new(), 0);
        for cells in self.cells.chunk_by(|a, b| a.row == b.row) {
            // Within a single column an empty row is a missing sample, which a blank line is not.
            let empty_row = if columns.len() == 1 && next_row > 0 { "\"\"\n" } else { "\n" };
            csv.push_str(&empty_row.repeat(cells[0].row as usize - next_row));
            next_row = cells[0].row as usize + 1;
            let mut cells = cells.iter().peekable();
            for &column in &columns {
                if let Some(cell) = cells.next_if(|cell| cell.column == column) {
                    csv.push_str(&self.text[cell.text.start as usize..cell.text.end as usize]);
                    if cell.is_bare_date && self.timed_columns.contains(&column) {
                        csv.push_str(MIDNIGHT);
                    }
                }
                csv.push(',');
            }
            csv.pop();
            csv.push('\n');
        }
        Ok(csv)
    }
}

/// The fewest digits that give the value back. Writing to a `String` cannot fail.
fn push_number(value: f64, decimal_comma: bool, text: &mut String) {
    let _ = if value.fract() == 0.0 && value.abs() < 1e21 {
        write!(text, "{value}")
    } else if decimal_comma {
        write!(text, "\"{}\"", format!("{value:?}").replace('.', ","))
    } else {
        write!(text, "{value:?}")
    };
}

fn push_text(cell: &str, text: &mut String) {
    let cell = cell.trim().replace(char::is_control, " ");
    if cell.contains([',', '"']) {
        let _ = write!(text, "\"{}\"", cell.replace('"', "\"\""));
    } else {
        text.push_str(&cell);
    }
}

/// Appends a date, a clock time or both, and says whether it was a date alone. Spreadsheets count days in
/// floating point and show milliseconds at most.
fn push_time(time: &ExcelDateTime, epoch: DateTime, text: &mut String) -> bool {
    let milliseconds = (time.as_f64() * DAY_MILLISECONDS as f64).round() as i64;
    let is_clock = milliseconds >= 0 && (time.is_duration() || milliseconds <= DAY_MILLISECONDS);
    let _ = match epoch.checked_add(SignedDuration::from_millis(milliseconds)) {
        _ if is_clock => {
            let (minutes, rest) = (milliseconds / 60_000, milliseconds % 60_000);
            let fraction = if rest % 1000 == 0 { String::new() } else { format!(".{:03}", rest % 1000) };
            write!(text, "{:02}:{:02}:{:02}{fraction}", minutes / 60, minutes % 60, rest / 1000)
        }
        Ok(moment) if milliseconds % DAY_MILLISECONDS == 0 => {
            return write!(text, "{}", moment.date()).is_ok();
        }
        Ok(moment) => write!(text, "{} {}", moment.date(), moment.time()),
        Err(_) => write!(text, "#N/A"),
    };
    false
}
