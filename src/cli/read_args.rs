//! The flags that say how to read a file.

use std::path::Path;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::console::Console;
use crate::io::options::{DECIMAL_MARKS, TIME_UNITS, choice, seconds, separator};
use crate::io::{self, DateOrder, Duplicates, ReadOptions, Reader};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Reading tables")]
pub(super) struct ReadArgs {
    /// Treat rows as consecutive samples, whatever their times
    #[arg(long)]
    pub ignore_time: bool,
    /// Text encoding, such as windows-1250 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// What parts the cells: comma, semicolon, tab, space, bar, or the mark itself
    #[arg(long, value_name = "MARK", value_parser = separator)]
    separator: Option<char>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = one_of(&DECIMAL_MARKS))]
    decimal: Option<bool>,
    /// The line that names the columns; 0 if none does
    #[arg(long, value_name = "N")]
    header_line: Option<usize>,
    /// The line of the first row of data
    #[arg(long, value_name = "N")]
    data_line: Option<usize>,
    /// Name or position of a workbook's sheet
    #[arg(long, value_name = "SHEET")]
    sheet: Option<String>,
    /// Label or position of a column that names each row's turbine, station or other unit; `none` if none does
    #[arg(long, value_name = "COLUMN")]
    group: Vec<String>,
    /// Label or position of a column that gives the time; repeat it for a date and a clock time
    #[arg(long, value_name = "COLUMN")]
    time_column: Vec<String>,
    /// How to read a date such as 01/02/03
    #[arg(long, value_name = "ORDER", value_parser = one_of(&DateOrder::NAMES))]
    date_order: Option<DateOrder>,
    /// What a time column of plain numbers counts
    #[arg(long, value_name = "UNIT", value_parser = one_of(&TIME_UNITS))]
    time_unit: Option<f64>,
    /// Step of the time grid, such as 10min or 0.5s
    #[arg(long, value_name = "DURATION", value_parser = seconds)]
    time_step: Option<f64>,
    /// The same as a rate, also for a table without times
    #[arg(long, value_name = "HZ", conflicts_with = "time_step")]
    rate: Option<f64>,
    /// More numbers or words that mean missing, as VALUE or COLUMN=VALUE; `none` turns off the rule for
    /// sentinels such as -999
    #[arg(long, value_name = "VALUE", value_delimiter = ',', allow_hyphen_values = true)]
    missing: Vec<String>,
    /// More numbers or words that are neither a measurement nor a gap, as VALUE or COLUMN=VALUE
    #[arg(long, value_name = "VALUE", value_delimiter = ',', allow_hyphen_values = true)]
    observed: Vec<String>,
    /// What to keep of rows with the same time and different values
    #[arg(long, value_name = "RULE", value_parser = one_of(&Duplicates::NAMES))]
    duplicates: Option<Duplicates>,
}

impl ReadArgs {
    /// Opens a file and passes its warnings on.
    pub fn open(&self, path: &Path, console: &Console) -> Result<Reader> {
        let reader = io::open(path, &self.options())?;
        for warning in reader.warnings().iter().chain(&crate::fill::provenance::warnings(&reader)) {
            console.warn(&format!("{}: {warning}", path.display()));
        }
        Ok(reader)
    }

    /// These flags with `--ignore-time`.
    pub fn ignoring_time(&self) -> Self {
        Self { ignore_time: true, ..self.clone() }
    }

    pub fn options(&self) -> ReadOptions {
        let (off, missing): (Vec<String>, _) =
            self.missing.iter().cloned().partition(|word| word == "none" || word == "off");
        ReadOptions {
            ignore_time: self.ignore_time,
            encoding: self.encoding.clone(),
            separator: self.separator,
            decimal_comma: self.decimal,
            header_line: self.header_line,
            time_columns: self.time_column.clone(),
            date_order: self.date_order,
            time_unit: self.time_unit,
            time_step: self.time_step.or(self.rate.map(f64::recip)),
            missing,
            keep_sentinels: !off.is_empty(),
            duplicates: self.duplicates,
            sheet: self.sheet.clone(),
            data_line: self.data_line,
            group: (!self.group.is_empty())
                .then(|| self.group.iter().filter(|name| *name != "none").cloned().collect()),
            observed: self.observed.clone(),
        }
    }
}

fn one_of<T: Copy + Send + Sync>(choices: &'static [(&'static str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).try_map(|name| choice(choices, &name))
}
