//! What a channel is, what `fill` then puts in it, and its suspect stretches. The inputs in fixtures/loggers are
//! made up, in the layouts of real exports.

mod detectors;
mod fills;
mod info;
mod recordings;

use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::support::{json, local, sigmend};

fn case(name: &str) -> PathBuf {
    local("fixtures/loggers").join(name)
}

fn info(file: impl AsRef<Path>, flags: &str) -> Value {
    json(&mut sigmend("info", file, flags))
}

#[track_caller]
fn channel<'a>(document: &'a Value, label: &str) -> &'a Value {
    let found = document["channels"].as_array().unwrap().iter().find(|channel| channel["label"] == label);
    found.unwrap_or_else(|| panic!("no channel {label}"))
}

/// The report of a `fill`, and the table that it wrote.
struct Filled {
    report: Value,
    header: csv::StringRecord,
    rows: Vec<csv::StringRecord>,
}

impl Filled {
    fn of(file: impl AsRef<Path>, flags: &[&str]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("o.csv");
        let report = json(sigmend("fill", file, "--format svg -o").arg(&output).args(flags));
        let mut table = csv::Reader::from_path(output).unwrap();
        let header = table.headers().unwrap().clone();
        Self { report, header, rows: table.records().map(Result::unwrap).collect() }
    }

    #[track_caller]
    fn cells(&self, label: &str) -> Vec<&str> {
        let column = self.header.iter().position(|own| own == label);
        let column = column.unwrap_or_else(|| panic!("no {label} in {:?}", self.header));
        self.rows.iter().map(|row| &row[column]).collect()
    }

    /// NaN where a cell is no number.
    #[track_caller]
    fn values(&self, label: &str) -> Vec<f64> {
        self.cells(label).iter().map(|cell| cell.parse().unwrap_or(f64::NAN)).collect()
    }

    /// The values of a column, or with `suffix` of its `_low` or `_high`, in the rows that are flagged.
    #[track_caller]
    fn flagged(&self, label: &str, suffix: &str) -> Vec<f64> {
        let pairs =
            self.values(&format!("{label}{suffix}")).into_iter().zip(self.cells(&format!("{label}_filled")));
        pairs.filter(|&(_, flag)| flag == "1").map(|(value, _)| value).collect()
    }

    #[track_caller]
    fn estimates(&self, label: &str) -> Vec<f64> {
        self.flagged(label, "")
    }

    fn warnings(&self) -> String {
        self.report["warnings"].to_string()
    }
}

#[track_caller]
fn assert_within(values: &[f64], count: usize, range: std::ops::RangeInclusive<f64>) {
    assert_eq!(values.len(), count, "{values:?}");
    assert!(values.iter().all(|value| range.contains(value)), "{values:?} leaves {range:?}");
}
