//! What must hold for any bytes at all. The property tests and the fuzz targets share it.

use std::io::{Read, Seek};

use crate::Result;
use crate::io::{ChannelStats, OutputPlan, Patch, ReadOptions, Reader};
use crate::signal::{Format, TimeRange};

/// Longer recordings are only read in part, to keep each trial quick.
const SMALL_SLOTS: usize = 2000;

/// A plan for all measured channels of the whole input.
pub fn plan(input: &Reader, format: Format) -> OutputPlan {
    let channels = &input.recording().channels;
    OutputPlan {
        format,
        channels: (0..channels.len()).filter(|&channel| channels[channel].measured).collect(),
        excerpt: TimeRange::WHOLE,
        bridged: Vec::new(),
        flags: false,
        intervals: false,
        headroom: Default::default(),
    }
}

/// The bytes of an output, and the notes on it. No file is left behind.
pub fn output(input: &Reader, plan: &OutputPlan, patches: &[Patch]) -> Result<(Vec<u8>, Vec<String>)> {
    let mut writer = input.copy_to(&std::env::temp_dir().join("sigmend-trial"), plan)?;
    patches.iter().try_for_each(|&patch| writer.patch(patch))?;
    let (staged, notes) = writer.finish()?;
    let mut bytes = Vec::new();
    staged.file().rewind().and_then(|()| staged.file().read_to_end(&mut bytes)).unwrap();
    Ok((bytes, notes))
}

/// A damaged version field is copied too, and then only the name says that a file is EDF.
pub fn reopen_as(format: Format, bytes: Vec<u8>) -> Reader {
    Reader::from_bytes(format!("output.{}", format.name()), bytes, &ReadOptions::default()).unwrap()
}

pub fn values(reader: &Reader, channel: usize) -> Vec<f64> {
    reader.read(channel, 0..reader.recording().channels[channel].samples).unwrap()
}

/// Panics unless the bytes are refused in one clean line, or give finite values that survive being written.
pub fn exercise(name: &str, bytes: &[u8], options: &ReadOptions) {
    let input = match Reader::from_bytes(name, bytes.to_vec(), options) {
        Ok(input) => input,
        Err(error) => return assert!(!error.to_string().contains(char::is_control), "{error:?}"),
    };
    let recording = input.recording();
    assert!(!input.warnings().concat().contains(char::is_control), "{:?}", input.warnings());
    input.annotations().unwrap();
    for (index, channel) in recording.channels.iter().enumerate() {
        let last = input.read(index, channel.samples.saturating_sub(SMALL_SLOTS)..channel.samples).unwrap();
        assert!(!last.iter().any(|value| value.is_infinite()));
        assert!(channel.rate_hz.is_none_or(f64::is_finite));
    }
    let same = plan(&input, recording.format);
    if same.channels.is_empty()
        || recording.channels.iter().map(|channel| channel.samples).sum::<usize>() > SMALL_SLOTS
    {
        return;
    }
    assert!(ChannelStats::of(&input, same.channels[0]).unwrap().mean.is_none_or(f64::is_finite));
    // One kind of output a trial, since each costs far more than reading does.
    match bytes.iter().fold(0u8, |sum, &byte| sum.wrapping_add(byte)) % 7 {
        0..=2 if recording.format == Format::Csv => check_table(&input),
        0 => {
            let (copy, notes) = output(&input, &same, &[]).unwrap();
            assert!(copy == bytes || notes.concat().contains("NaN"));
        }
        1 => check_rewritten(&input, &OutputPlan { bridged: input.breaks(), ..same }),
        2 => {
            let channel = &recording.channels[same.channels[0]];
            let start = (channel.samples / 2) as f64 / channel.slots_per_unit();
            check_rewritten(&input, &OutputPlan { excerpt: TimeRange { start, end: f64::INFINITY }, ..same });
        }
        3 => check_table(&input),
        other => check_converted(&input, [Format::Edf, Format::Bdf, Format::Wav][usize::from(other) - 4]),
    }
}

/// An excerpt, or a copy with bridged breaks, holds the input's last samples in their order.
fn check_rewritten(input: &Reader, plan: &OutputPlan) {
    let Ok((bytes, _)) = output(input, plan, &[]) else { return assert!(!input.breaks().is_empty()) };
    let (copy, channel) = (reopen_as(plan.format, bytes), plan.channels[0]);
    let mut written = values(&copy, channel).into_iter();
    let wanted = input.read(channel, input.recording().channels[channel].slots(plan.excerpt)).unwrap();
    // At the very start of an excerpt, rounding decides whether a sample is in it.
    for value in wanted.into_iter().skip(1).filter(|value| !value.is_nan()) {
        assert!(written.any(|other| other == value), "{value} is lost");
    }
}

/// A table has a row for each slot, cells that are no formulas, and the very values of its input.
fn check_table(input: &Reader) {
    let mut plan = OutputPlan { flags: true, intervals: true, ..plan(input, Format::Csv) };
    plan.channels.truncate(1);
    let (bytes, _) = output(input, &plan, &[]).unwrap();
    let mut table = csv::ReaderBuilder::new().has_headers(false).from_reader(&bytes[..]);
    let rows: Vec<csv::StringRecord> = table.records().map(|row| row.unwrap()).collect();
    for cell in rows.iter().flatten().filter(|cell| cell.starts_with(['=', '+', '-', '@'])) {
        assert!(cell.parse().is_ok_and(f64::is_finite), "{cell}");
    }
    let known = |value: f64| (!value.is_nan()).then_some(value);
    let wanted: Vec<_> = values(input, plan.channels[0]).into_iter().map(known).collect();
    let column = |column: usize| rows[1..].iter().map(|row| row[column].parse().ok()).collect::<Vec<_>>();
    assert!((0..rows[0].len()).any(|index| column(index) == wanted));
}

/// In another format, values are off by no more than its resolution.
fn check_converted(input: &Reader, format: Format) {
    let plan = plan(input, format);
    let Ok((bytes, _)) = output(input, &plan, &[]) else { return };
    let (copy, wanted) = (reopen_as(format, bytes), values(input, plan.channels[0]));
    let agrees = |channel: usize| {
        let limits = copy.recording().channels[channel].limits.filter(|_| format != input.recording().format);
        let step = limits.map_or(0.0, |(low, high)| (high - low) / 65_535.0 + 1e-12 * high.abs());
        let written = values(&copy, channel);
        written.len() >= wanted.len()
            && wanted.iter().zip(written).all(|(a, b)| a.is_nan() || (a - b).abs() <= step)
    };
    assert!(wanted.iter().all(|value| value.is_nan()) || (0..copy.recording().channels.len()).any(agrees));
}
