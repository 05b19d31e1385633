//! Loggers' and headsets' tables. All are made up: those in fixtures/, whose counts and means come from pandas, and
//! those that the tests write.

mod advice;
mod headsets;
mod layouts;
mod long;
mod outputs;
mod times;

use sigmend::io::{ReadOptions, Reader};
use sigmend::signal::Channel;

use crate::support::{local, sigmend};

/// The options for flags such as `--ignore-time --rate 256`.
fn options(flags: &str) -> ReadOptions {
    let mut options = ReadOptions::default();
    for flag in flags.split("--").skip(1).map(str::trim) {
        let (name, value) = flag.split_once(' ').unwrap_or((flag, "true"));
        options.set(name, value).unwrap();
    }
    options
}

fn try_read(text: &str, flags: &str) -> sigmend::Result<Reader> {
    Reader::from_bytes("table.csv", text.into(), &options(flags))
}

#[track_caller]
fn read(text: &str, flags: &str) -> Reader {
    try_read(text, flags).unwrap()
}

/// The text of a file in fixtures/.
fn fixture(name: &str) -> String {
    std::fs::read_to_string(local("fixtures").join(name)).unwrap()
}

/// A header and a row for each item.
fn table<T>(header: &str, items: impl IntoIterator<Item = T>, row: impl FnMut(T) -> String) -> String {
    let lines =
        [header.to_owned()].into_iter().filter(|line| !line.is_empty()).chain(items.into_iter().map(row));
    lines.map(|line| line + "\n").collect()
}

/// The time that lies these minutes after 2024-03-14 00:00.
fn minute(minutes: usize) -> String {
    (jiff::civil::datetime(2024, 3, 14, 0, 0, 0, 0) + jiff::SignedDuration::from_mins(minutes as i64))
        .to_string()
}

/// A smooth series with two decimals.
fn speed(slot: usize) -> f64 {
    (700.0 + 200.0 * (slot as f64 / 7.0).sin()).round() / 100.0
}

fn measured(reader: &Reader) -> Vec<&str> {
    let channels = reader.recording().channels.iter();
    channels.filter(|channel| channel.measured).map(|channel| channel.label.as_str()).collect()
}

#[track_caller]
fn channel<'a>(reader: &'a Reader, label: &str) -> (usize, &'a Channel) {
    let found = reader.recording().channels.iter().enumerate().find(|(_, channel)| channel.label == label);
    found.unwrap_or_else(|| panic!("no {label} beside {:?}", measured(reader)))
}

/// A channel's samples, `None` where missing.
#[track_caller]
fn values(reader: &Reader, label: &str) -> Vec<Option<f64>> {
    let (index, channel) = channel(reader, label);
    reader
        .read(index, 0..channel.samples)
        .unwrap()
        .into_iter()
        .map(|value| (!value.is_nan()).then_some(value))
        .collect()
}

#[track_caller]
fn missing(reader: &Reader, label: &str) -> Vec<usize> {
    values(reader, label)
        .iter()
        .enumerate()
        .filter(|(_, value)| value.is_none())
        .map(|(slot, _)| slot)
        .collect()
}

#[track_caller]
fn step(reader: &Reader, label: &str) -> f64 {
    (1e9 / channel(reader, label).1.rate_hz.unwrap()).round() / 1e9
}

#[track_caller]
fn assert_summary(reader: &Reader, label: &str, (samples, missing, mean): (usize, usize, f64)) {
    let values = values(reader, label);
    let known: Vec<f64> = values.iter().flatten().copied().collect();
    assert_eq!((values.len(), values.len() - known.len()), (samples, missing), "{label}");
    let found = known.iter().sum::<f64>() / known.len() as f64;
    assert!((found - mean).abs() < 1e-6, "the mean of {label} is {found}, not {mean}");
}

/// Checks that a channel is [`speed`] in each of its `samples` slots but the `absent`.
#[track_caller]
fn assert_speeds(reader: &Reader, label: &str, samples: usize, absent: impl Fn(usize) -> bool) {
    let expected: Vec<_> = (0..samples).map(|slot| (!absent(slot)).then(|| speed(slot))).collect();
    let found = values(reader, label);
    let first = found.iter().zip(&expected).position(|(found, expected)| found != expected);
    assert_eq!((found.len(), first), (samples, None), "{label}: {:?}", reader.warnings());
}

#[track_caller]
fn assert_warns(reader: &Reader, phrase: &str) {
    assert!(
        reader.warnings().iter().any(|warning| warning.contains(phrase)),
        "{phrase}: {:?}",
        reader.warnings()
    );
}

/// What `fill` writes for a table, with straight lines in its gaps.
fn filled(text: &str, flags: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let [input, output] = ["in.csv", "out.csv"].map(|name| folder.path().join(name));
    std::fs::write(&input, text).unwrap();
    sigmend("fill", &input, &format!("--solver linear --format svg {flags} -o"))
        .arg(&output)
        .assert()
        .success();
    std::fs::read_to_string(output).unwrap()
}

/// The cells of a written table's column.
#[track_caller]
fn cells(text: &str, label: &str) -> Vec<String> {
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let column = table.headers().unwrap().iter().position(|name| name == label).expect(label);
    table.records().map(|row| row.unwrap()[column].to_owned()).collect()
}

/// The rows of a written table in which a column was filled.
#[track_caller]
fn flagged(text: &str, label: &str) -> Vec<usize> {
    let flags = cells(text, &format!("{label}_filled"));
    (0..flags.len()).filter(|&row| flags[row] == "1").collect()
}
