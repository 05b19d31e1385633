//! Overrides for what would otherwise be guessed about a table.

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

/// The units that a column of plain numbers can count time in, and the seconds in each.
pub(crate) const TIME_UNITS: [(&str, f64); 7] =
    [("ns", 1e-9), ("us", 1e-6), ("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("h", 3600.0), ("d", 86400.0)];

/// Separators by name, the likeliest first where several fit.
pub(crate) const SEPARATORS: [(&str, char); 5] =
    [("tab", '\t'), ("semicolon", ';'), ("bar", '|'), ("comma", ','), ("space", ' ')];
