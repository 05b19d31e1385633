//! `sigmend info`.

use std::path::PathBuf;

use anyhow::Result;
use rayon::prelude::*;
use serde::Serialize;

use super::console::{Console, number, table};
use super::read_args::ReadArgs;
use crate::io::{ChannelStats, Guess, Reader};
use crate::signal::Role;

/// Show a file's channels and gaps, and what was guessed in reading it
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  What a recording holds:
    sigmend info night.edf
  A logger's table whose dates have the day first, and in which -1 means no reading:
    sigmend info mast.csv --date-order dmy --missing -1
  The number of missing samples in each channel:
    sigmend info mast.csv --json | jq '.channels[] | [.label, .missing]'")]
pub(super) struct Arguments {
    /// An EDF, BDF or WAV recording, or a text table
    file: PathBuf,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Serialize)]
struct Document<'a> {
    format: &'static str,
    synthetic: bool,
    start: Option<String>,
    rows: Option<usize>,
    annotations: usize,
    channels: Vec<ChannelInfo<'a>>,
    guesses: &'a [Guess],
    warnings: &'a [String],
}

#[derive(Serialize)]
struct ChannelInfo<'a> {
    position: usize,
    label: &'a str,
    unit: &'a str,
    rate_hz: Option<f64>,
    samples: usize,
    missing: usize,
    min: Option<f64>,
    max: Option<f64>,
    mean: Option<f64>,
    measured: bool,
    role: Role,
    gaps: usize,
    longest_gap: usize,
    gap_lengths: Vec<GapLength>,
}

#[derive(Serialize)]
struct GapLength {
    samples: usize,
    count: usize,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let reader = arguments.read.open(&arguments.file, console)?;
    let recording = reader.recording();
    let progress = console.progress("reading", recording.channels.len() as u64);
    let channels = (0..recording.channels.len()).into_par_iter().map(|index| describe(&reader, index));
    let document = Document {
        format: recording.format.name(),
        synthetic: recording.synthetic,
        start: recording.start.map(|start| start.to_string()),
        rows: reader.rows(),
        annotations: reader.annotations()?.len(),
        channels: channels.inspect(|_| progress.inc(1)).collect::<Result<_>>()?,
        guesses: reader.guesses(),
        warnings: reader.warnings(),
    };
    progress.finish_and_clear();
    console.result(&document, || {
        let title = vec![format!("{}: {}", arguments.file.display(), document.summary())];
        let sections = [title, document.channel_table(), document.gap_table(), document.guess_table()];
        sections.into_iter().filter(|lines| !lines.is_empty()).collect::<Vec<_>>().join(&String::new())
    })
}

fn describe(reader: &Reader, index: usize) -> Result<ChannelInfo<'_>> {
    let (channel, survey) = (&reader.recording().channels[index], ChannelStats::of(reader, index)?);
    Ok(ChannelInfo {
        position: index + 1,
        label: &channel.label,
        unit: &channel.unit,
        rate_hz: channel.rate_hz,
        samples: channel.samples,
        missing: survey.missing,
        min: survey.range.map(|(low, _)| low),
        max: survey.range.map(|(_, high)| high),
        mean: survey.mean,
        measured: channel.measured,
        role: reader.role(index),
        gaps: survey.gaps.values().sum(),
        longest_gap: survey.gaps.keys().copied().max().unwrap_or(0),
        gap_lengths: survey.gaps.iter().map(|(&samples, &count)| GapLength { samples, count }).collect(),
    })
}

impl Document<'_> {
    fn summary(&self) -> String {
        let measured = self.channels.iter().filter(|channel| channel.measured).count();
        let seconds =
            self.channels.iter().filter_map(|channel| Some(channel.samples as f64 / channel.rate_hz?));
        let facts = [
            Some(self.format.to_uppercase()),
            self.synthetic.then(|| "synthetic data".to_owned()),
            self.rows.map(|rows| format!("{rows} rows")),
            Some(format!("{measured} of {} channels measured", self.channels.len())),
            seconds.reduce(f64::max).map(duration),
            self.start.as_ref().map(|start| format!("from {start}")),
            (self.annotations > 0).then(|| format!("{} annotations", self.annotations)),
        ];
        facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    fn channel_table(&self) -> Vec<String> {
        let row = |channel: &ChannelInfo| {
            let mut cells =
                vec![channel.position.to_string(), channel.label.to_owned(), channel.unit.to_owned()];
            cells.push(
                channel
                    .rate_hz
                    .filter(|rate| rate.fract() == 0.0)
                    .map_or_else(|| number(channel.rate_hz), |rate| rate.to_string()),
            );
            cells.extend([channel.samples, channel.missing].map(|count| count.to_string()));
            cells.extend([channel.min, channel.max, channel.mean].map(number));
            cells.push(format!("{:?}", channel.role).to_lowercase());
            cells
        };
        let header = ["#", "label", "unit", "rate (Hz)", "samples", "missing", "min", "max", "mean", "role"];
        table(&header, &self.channels.iter().map(row).collect::<Vec<_>>())
    }

    /// How many gaps of each order of length the measured channels have.
    fn gap_table(&self) -> Vec<String> {
        const CLASSES: [std::ops::RangeInclusive<usize>; 5] =
            [1..=1, 2..=4, 5..=16, 17..=256, 257..=usize::MAX];
        let row = |channel: &ChannelInfo| {
            let within = |class: std::ops::RangeInclusive<usize>| -> usize {
                channel
                    .gap_lengths
                    .iter()
                    .filter(|length| class.contains(&length.samples))
                    .map(|length| length.count)
                    .sum()
            };
            let counts = [channel.gaps].into_iter().chain(CLASSES.map(within)).chain([channel.longest_gap]);
            let longest =
                channel.rate_hz.map_or(String::new(), |rate| duration(channel.longest_gap as f64 / rate));
            let name = [channel.position.to_string(), channel.label.to_owned()];
            name.into_iter().chain(counts.map(|count| count.to_string())).chain([longest]).collect()
        };
        let rows: Vec<_> =
            self.channels.iter().filter(|channel| channel.measured && channel.gaps > 0).map(row).collect();
        let header = ["#", "label", "gaps", "of 1 sample", "2-4", "5-16", "17-256", "more", "longest", ""];
        if rows.is_empty() { Vec::new() } else { table(&header, &rows) }
    }

    fn guess_table(&self) -> Vec<String> {
        let row = |guess: &Guess| vec![guess.name.to_owned(), guess.flag.to_owned(), guess.value.clone()];
        let rows: Vec<_> = self.guesses.iter().map(row).collect();
        if rows.is_empty() { Vec::new() } else { table(&["guess", "override with", "taken as"], &rows) }
    }
}

fn duration(seconds: f64) -> String {
    let units = [("days", 86_400.0), ("h", 3600.0), ("min", 60.0)];
    let (name, unit) = units.into_iter().find(|(_, unit)| seconds >= 2.0 * unit).unwrap_or(("s", 1.0));
    let digits = number(seconds / unit);
    let plain = digits.parse::<f64>().map_or(digits, |value| value.to_string());
    format!("{plain} {name}")
}
