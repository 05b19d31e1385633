//! Overrides for what would otherwise be guessed about a table.

use super::text::quoted;
use crate::{Error, Result};

/// Overrides for what [`open`](super::open) would otherwise guess. Only tables need any.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Treat a table's rows as consecutive samples, whatever their times.
    pub ignore_time: bool,
    /// The text encoding, by its WHATWG label, such as `windows-1250` or `shift_jis`.
    pub encoding: Option<String>,
    /// The ASCII mark between cells. A space stands for any run of spaces and tabs.
    pub separator: Option<char>,
    /// Whether a comma, and not a point, marks decimals.
    pub decimal_comma: Option<bool>,
    /// The 1-based line that names the columns, or 0 for a table without one.
    pub header_line: Option<usize>,
    /// The labels or 1-based positions of the columns that give the time.
    pub time_columns: Vec<String>,
    /// How to read a date such as 01/02/03.
    pub date_order: Option<DateOrder>,
    /// Seconds in one unit of a time column that holds plain numbers.
    pub time_unit: Option<f64>,
    /// Seconds from one slot of the grid to the next. It also gives a rate to a table without times.
    pub time_step: Option<f64>,
    /// More numbers or words that mean "missing"; `LABEL=VALUE` for one column alone.
    pub missing: Vec<String>,
    /// Take numbers such as -999 for measurements, unless they are in `missing`.
    pub keep_sentinels: bool,
    /// What to keep of rows that have the same time and different values. `None` refuses them.
    pub duplicates: Option<Duplicates>,
    /// The name or 1-based position of a workbook's sheet.
    pub sheet: Option<String>,
    /// The 1-based line of the first row of data.
    pub data_line: Option<usize>,
    /// The labels or 1-based positions of the columns that name a row's turbine, station or other unit. `None`
    /// looks for them, and an empty list says that there are none.
    pub group: Option<Vec<String>>,
    /// More numbers or words that are observations but no measured value, and so are neither used nor filled;
    /// `LABEL=VALUE` for one column alone.
    pub observed: Vec<String>,
}

impl ReadOptions {
    /// The names that [`ReadOptions::set`] takes, which are the command's flags.
    pub const NAMES: &[&str] = &[
        "ignore-time",
        "encoding",
        "separator",
        "decimal",
        "header-line",
        "data-line",
        "sheet",
        "group",
        "time-column",
        "date-order",
        "time-unit",
        "time-step",
        "rate",
        "missing",
        "observed",
        "duplicates",
    ];

    /// Sets an option by the name of its flag, with `-` or `_`, to a value as the command line spells it. A flag
    /// that can be repeated adds one value a call, and `ignore-time` takes `true` or `false`.
    ///
    /// ```
    /// let mut options = sigmend::io::ReadOptions::default();
    /// options.set("time_step", "10min")?;
    /// options.set("missing", "Speed=-1")?;
    /// assert_eq!(options.time_step, Some(600.0));
    /// # Ok::<(), sigmend::Error>(())
    /// ```
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let name = name.replace('_', "-");
        if !Self::NAMES.contains(&name.as_str()) {
            let known = Self::NAMES.join(", ");
            return Err(Error::invalid(format!(
                "{} is no option for reading; there are {known}",
                quoted(&name)
            )));
        }
        self.assign(&name, value).map_err(|fix| Error::invalid(format!("--{name} {}: {fix}", quoted(value))))
    }

    fn assign(&mut self, name: &str, value: &str) -> std::result::Result<(), String> {
        let line = || value.parse().map_err(|_| "give the number of a line".to_owned());
        match name {
            "ignore-time" => self.ignore_time = choice(&[("true", true), ("false", false)], value)?,
            "encoding" => self.encoding = Some(value.to_owned()),
            "separator" => self.separator = Some(separator(value)?),
            "decimal" => self.decimal_comma = Some(choice(&DECIMAL_MARKS, value)?),
            "header-line" => self.header_line = Some(line()?),
            "data-line" => self.data_line = Some(line()?),
            "sheet" => self.sheet = Some(value.to_owned()),
            "group" => self.group.get_or_insert_default().extend((value != "none").then(|| value.to_owned())),
            "time-column" => self.time_columns.push(value.to_owned()),
            "date-order" => self.date_order = Some(choice(&DateOrder::NAMES, value)?),
            "time-unit" => self.time_unit = Some(choice(&TIME_UNITS, value)?),
            "time-step" => self.time_step = Some(seconds(value)?),
            "rate" => {
                self.time_step = Some(value.parse().map(f64::recip).map_err(|_| "give a number of hertz")?)
            }
            "missing" if value == "none" || value == "off" => self.keep_sentinels = true,
            "missing" => self.missing.push(value.to_owned()),
            "observed" => self.observed.push(value.to_owned()),
            _ => self.duplicates = Some(choice(&Duplicates::NAMES, value)?),
        }
        Ok(())
    }
}

/// The value of the choice with this name, or else the names to choose from.
pub(crate) fn choice<T: Copy>(choices: &[(&str, T)], name: &str) -> std::result::Result<T, String> {
    let found = choices.iter().find(|(other, _)| other.eq_ignore_ascii_case(name));
    let names = || choices.iter().map(|&(name, _)| name).collect::<Vec<_>>().join(", ");
    found.map(|&(_, value)| value).ok_or_else(|| format!("give one of {}", names()))
}

/// A separator by its name, or as itself.
pub(crate) fn separator(text: &str) -> std::result::Result<char, &'static str> {
    let escaped = (text == "\\t").then_some('\t');
    (choice(&SEPARATORS, text).ok().or(escaped).or(text.parse().ok()))
        .ok_or("give comma, semicolon, tab, space, bar or one mark")
}

/// The seconds in a duration such as `10min`.
pub(crate) fn seconds(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = if number == text { Some(1.0) } else { choice(&TIME_UNITS, &text[number.len()..]).ok() };
    let seconds = number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit);
    seconds.ok_or("give a number and one of the units ns, us, ms, s, min, h and d")
}

/// The order of the numbers in a date.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DateOrder {
    /// Day, month, year.
    DayFirst,
    /// Month, day, year.
    MonthFirst,
    /// Year, month, day.
    YearFirst,
}

impl DateOrder {
    pub(crate) const NAMES: [(&str, Self); 3] =
        [("dmy", Self::DayFirst), ("mdy", Self::MonthFirst), ("ymd", Self::YearFirst)];

    pub(super) fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

/// What to keep of rows that have the same time and different values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Duplicates {
    /// The value that comes first in the file.
    First,
    /// The value that comes last.
    Last,
    /// The arithmetic mean.
    Mean,
    /// None of them: the slot is missing.
    Drop,
}

impl Duplicates {
    pub(crate) const NAMES: [(&str, Self); 4] =
        [("first", Self::First), ("last", Self::Last), ("mean", Self::Mean), ("drop", Self::Drop)];
}

/// Whether each decimal mark is a comma.
pub(crate) const DECIMAL_MARKS: [(&str, bool); 2] = [("point", false), ("comma", true)];

/// The units that a column of plain numbers can count time in, and the seconds in each.
pub(crate) const TIME_UNITS: [(&str, f64); 7] =
    [("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)];

/// Separators by name, the likeliest first where several fit.
pub(crate) const SEPARATORS: [(&str, char); 5] =
    [("tab", '\t'), ("semicolon", ';'), ("bar", '|'), ("comma", ','), ("space", ' ')];
