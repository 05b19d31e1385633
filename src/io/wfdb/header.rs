//! The text header of a WFDB record, after the manual page header(5).

use jiff::civil::{Date, DateTime, Time};

use super::samples::Packing;
use crate::io::limits;
use crate::io::text::quoted;

/// What to do about a record that uses more of the format than is read here.
const CONVERT: &str = "convert it with `wfdb.rdrecord(NAME).to_dataframe().to_csv(\"OUT.csv\")` in Python";
const DEFAULT_RATE_HZ: f64 = 250.0;
const DEFAULT_GAIN: f64 = 200.0;

pub(super) struct Header {
    /// Frames a second.
    pub rate_hz: f64,
    pub frames: Option<usize>,
    pub start: Option<DateTime>,
    pub signals: Vec<SignalLine>,
}

#[derive(Debug)]
pub(super) struct SignalLine {
    pub file: String,
    pub packing: Packing,
    pub per_frame: usize,
    /// Frames by which this signal's samples lie later in the file than the others'.
    pub skew: usize,
    /// Bytes before the file's first sample.
    pub offset: u64,
    /// Counts a physical unit, and the count that stands for 0.
    pub gain: f64,
    pub baseline: f64,
    /// The lowest and highest count of the converter, if its resolution is given.
    pub counts: Option<(f64, f64)>,
    pub unit: String,
    pub label: String,
}

/// The lines that are no comments, each with its 1-based number.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..)
        .zip(text.trim_start_matches('\u{feff}').lines().map(str::trim))
        .filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
}

/// The names of the files that a header's signals are in.
pub(in crate::io) fn signal_files(text: &str) -> impl Iterator<Item = &str> {
    lines(text).skip(1).filter_map(|(_, line)| line.split_whitespace().next())
}

/// Whether a text is a header, whatever its file is called: a name and a count, then a `.dat` file and a format.
pub(in crate::io) fn is_header(text: &str) -> bool {
    let mut starts =
        lines(text).map(|(_, line)| line.split_whitespace().zip(line.split_whitespace().skip(1)).next());
    let (Some(Some((record, count))), Some(Some((file, format)))) = (starts.next(), starts.next()) else {
        return false;
    };
    count.parse::<u16>().is_ok()
        && file.strip_prefix(record).is_some_and(|rest| rest.ends_with(".dat"))
        && format.starts_with(|first: char| first.is_ascii_digit())
}

impl Header {
    pub fn parse(text: &str) -> Result<Self, String> {
        let mut lines = lines(text);
        let (number, line) = lines.next().ok_or("this WFDB header has only comments")?;
        let at = |number: usize| move |fault: String| format!("line {number} of this WFDB header {fault}");
        let (count, mut header) = Self::record_line(line).map_err(at(number))?;
        for (number, line) in lines.take(count) {
            header.signals.push(SignalLine::parse(line).map_err(at(number))?);
        }
        if header.signals.len() < count {
            return Err(format!(
                "this WFDB header describes {} of its {count} signals; it was cut short",
                header.signals.len()
            ));
        }
        Ok(header)
    }

    /// `NAME[/SEGMENTS] SIGNALS [RATE[/COUNTER] [FRAMES [TIME [DATE]]]]`.
    fn record_line(line: &str) -> Result<(usize, Self), String> {
        let mut fields = line.split_whitespace();
        if fields.next().is_some_and(|name| name.contains('/')) {
            return Err(format!(
                "joins several segments, which is not read; open a segment's own header, or {CONVERT}"
            ));
        }
        let count = number(fields.next().unwrap_or_default(), "number of signals", |count| {
            (1..=limits::CHANNELS).contains(count)
        })?;
        let rate = fields
            .next()
            .map(|field| number(split(field, '/').0, "sampling rate", |rate| (1e-9..=1e9).contains(rate)));
        let frames = fields.next().map(|field| number(field, "number of samples", |_| true)).transpose()?;
        let start = fields.next().zip(fields.next()).and_then(|(time, date)| start(time, date));
        let rate_hz = rate.transpose()?.unwrap_or(DEFAULT_RATE_HZ);
        Ok((count, Self { rate_hz, frames: frames.filter(|&frames| frames > 0), start, signals: Vec::new() }))
    }
}

impl SignalLine {
    /// `FILE FORMAT[xCOUNT][:SKEW][+OFFSET] [GAIN[(BASELINE)][/UNIT] [BITS [ZERO [FIRST [CHECKSUM [BLOCK [LABEL]]]]]]]`.
    fn parse(line: &str) -> Result<Self, String> {
        let fields: Vec<&str> = line.split_whitespace().collect();
        let field = |index: usize| fields.get(index).copied();
        let (rest, offset) = split(field(1).unwrap_or_default(), '+');
        let (rest, skew) = split(rest, ':');
        let (format, per_frame) = split(rest, 'x');
        let packing = Packing::of(number(format, "format", |_| true)?)
            .ok_or_else(|| format!("has signal format {format}, which is not read; {CONVERT}"))?;
        if fields[0].contains(['/', '\\']) {
            return Err(format!("names {} in another folder; put it beside the header", quoted(fields[0])));
        }
        let (rest, unit) = split(field(2).unwrap_or("0"), '/');
        let (gain, baseline) = split(rest.trim_end_matches(')'), '(');
        let gain = number(gain, "gain", |gain: &f64| *gain == 0.0 || (1e-30..1e30).contains(&gain.abs()))?;
        let bits: i32 = number(field(3).unwrap_or("0"), "resolution", |bits| (0..=32).contains(bits))?;
        let zero: i32 = number(field(4).unwrap_or("0"), "zero of the converter", |_| true)?;
        let baseline = baseline.map_or(Ok(zero), |text| number(text, "baseline", |_| true))?;
        let half = 2f64.powi(bits - 1);
        Ok(Self {
            file: fields[0].to_owned(),
            packing,
            per_frame: number(per_frame.unwrap_or("1"), "samples a frame", |count| {
                (1..=1 << 16).contains(count)
            })?,
            skew: number::<u32>(skew.unwrap_or("0"), "skew", |_| true)? as usize,
            offset: number::<u32>(offset.unwrap_or("0"), "byte offset", |_| true)?.into(),
            // A gain of 0 means that the signal is not calibrated.
            gain: if gain == 0.0 { DEFAULT_GAIN } else { gain },
            baseline: baseline.into(),
            counts: (bits > 0).then(|| (f64::from(zero) - half, f64::from(zero) + half - 1.0)),
            unit: unit.unwrap_or("mV").to_owned(),
            label: fields.get(8..).unwrap_or_default().join(" "),
        })
    }
}

/// What stands before and after the first `mark`.
fn split(text: &str, mark: char) -> (&str, Option<&str>) {
    text.split_once(mark).map_or((text, None), |(before, after)| (before, Some(after)))
}

fn number<T: std::str::FromStr>(text: &str, name: &str, is_sound: impl Fn(&T) -> bool) -> Result<T, String> {
    text.parse()
        .ok()
        .filter(is_sound)
        .ok_or_else(|| format!("gives {} as the {name}; correct it", quoted(text)))
}

/// From `[[H:]M:]S[.F]` and `D/M/Y`.
fn start(time: &str, date: &str) -> Option<DateTime> {
    let seconds = time.split(':').try_fold(0.0, |sum, part| Some(60.0 * sum + part.parse::<f64>().ok()?))?;
    let day = Date::strptime("%d/%m/%Y", date).ok().filter(|_| (0.0..86_400.0).contains(&seconds))?;
    Some(
        day.to_datetime(Time::midnight() + jiff::SignedDuration::from_micros((seconds * 1e6).round() as i64)),
    )
}
