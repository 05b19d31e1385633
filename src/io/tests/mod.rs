//! Tests on the files in fixtures/, which fixtures/make_formats.py writes and describes.

mod conversions;
mod copies;
mod edf;
mod exercise;
mod foreign;
mod packed;
mod properties;
mod table_outputs;
mod tables;
mod wav;
mod wfdb;
mod workbook;

use std::path::{Path, PathBuf};

use super::{Patch, ReadOptions, Reader};
use exercise::{output, plan, values};

const NAN: f64 = f64::NAN;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(name)
}

fn fixture_with(name: &str, options: ReadOptions) -> Reader {
    super::open(path(name), &options).unwrap()
}

fn fixture(name: &str) -> Reader {
    fixture_with(name, ReadOptions::default())
}

fn reopen(bytes: Vec<u8>) -> Reader {
    Reader::from_bytes("output", bytes, &ReadOptions::default()).unwrap()
}

fn from_text(text: &str) -> crate::Result<Reader> {
    Reader::from_bytes("table.csv", text.into(), &ReadOptions::default())
}

fn read(name: &str, bytes: Vec<u8>) -> crate::Result<Reader> {
    Reader::from_bytes(name, bytes, &ReadOptions::default())
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    exercise::archive(files, zip::CompressionMethod::Deflated)
}

/// A whole channel, with `None` where it is missing.
fn known(reader: &Reader, channel: usize) -> Vec<Option<f64>> {
    values(reader, channel).into_iter().map(|value| (!value.is_nan()).then_some(value)).collect()
}

#[track_caller]
fn assert_fails(outcome: crate::Result<Reader>, phrases: &[&str]) {
    assert_says(&outcome.unwrap_err().to_string(), phrases);
}

/// The indices of the channels that are selected by default.
fn measured(reader: &Reader) -> Vec<usize> {
    plan(reader, reader.recording().format).channels
}

fn start(reader: &Reader) -> String {
    reader.recording().start.map(|start| start.to_string()).unwrap_or_default()
}

/// Each annotation's onset, duration and text.
fn annotations(reader: &Reader) -> Vec<(f64, f64, String)> {
    reader
        .annotations()
        .unwrap()
        .into_iter()
        .map(|annotation| (annotation.onset, annotation.duration, annotation.text))
        .collect()
}

fn patch(channel: usize, start: usize, values: &[f64]) -> Patch<'_> {
    Patch { channel, start, values, interval: None }
}

/// 0, `step`, twice `step`, and so on.
fn ramp(count: u32, step: f64) -> Vec<f64> {
    (0..count).map(|index| step * f64::from(index)).collect()
}

#[track_caller]
fn assert_values(reader: &Reader, channel: usize, expected: &[f64]) {
    let found = values(reader, channel);
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9 || (a.is_nan() && b.is_nan());
    assert!(found.len() == expected.len(), "{}: {found:?} is not {expected:?}", reader.path().display());
    assert!(
        found.iter().zip(expected).all(agree),
        "{}: {found:?} is not {expected:?}",
        reader.path().display()
    );
}

#[track_caller]
fn assert_says(text: &str, phrases: &[&str]) {
    assert!(phrases.iter().all(|phrase| text.contains(phrase)), "{text:?} lacks one of {phrases:?}");
}

#[track_caller]
fn assert_refused(name: &str, phrases: &[&str]) {
    let message = super::open(path(name), &ReadOptions::default()).unwrap_err().to_string();
    assert_says(&message, &[name]);
    assert_says(&message, phrases);
}
