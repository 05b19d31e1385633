//! `sigmend ecg`.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::json;

use super::console::{Console, number, short_help, table};
use super::inputs::{Protected, naming};
use super::outputs::{FolderArgs, commit, stage_csv, stage_json, written};
use super::read_args::ReadArgs;
use crate::ecg::{self, Agreement, Analysis, Recovery, Settings};
use crate::figures::{Subject, percent};
use crate::io::{self, Staged, counted};
use crate::pipeline::{self, TimePoint, Unresolved, check_ratio};
use crate::plot::{Figure, render};
use crate::signal::{Length, Recording};

const SHORT_HELP: [&str; 6] = ["channel", "start", "duration", "ratio", "out", "no-write"];

const COLUMNS: [&str; 5] = ["sample", "seconds", "scale_s", "annotation", "synthetic"];

/// Find an ECG's beats, and test their recovery in the Hermite basis
///
/// Lists the QRS complexes and checks them against the record's annotations. Then it drops samples from them, and
/// compares Hermite functions with a cubic spline and `wiener`. To mend real gaps, use `sigmend fill`.
#[derive(clap::Args)]
#[command(mut_args(|flag| short_help(flag, &SHORT_HELP)), after_help = "\
Examples:
  sigmend ecg 100.hea
  sigmend ecg night.edf --channel ECG --start 2h --duration 10min")]
pub(super) struct Arguments {
    /// A WFDB record, an EDF, or another recording that `sigmend info` opens
    file: PathBuf,
    /// The lead: a label or a position from 1 [default: the one named ECG, or the first]
    #[arg(long, value_name = "LABEL|N", allow_hyphen_values = true)]
    channel: Option<String>,
    /// Where to begin: seconds, 10min, or a date and time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    start: Option<TimePoint>,
    /// How much to take: seconds, or a duration such as 2h
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    duration: Option<Length>,
    /// Share of a complex's samples to drop, 0 <= ratio < 1
    #[arg(long, default_value_t = Settings::default().ratio, allow_negative_numbers = true)]
    ratio: f64,
    /// Seed of the random masks
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    output: FolderArgs,
    #[command(flatten)]
    read: ReadArgs,
}

impl Arguments {
    fn settings(&self, recording: &Recording) -> crate::Result<Settings> {
        let Self { start, duration, ratio, seed, .. } = *self;
        let unresolved = Unresolved {
            channels: self.channel.iter().cloned().collect(),
            start,
            duration,
            ..Default::default()
        };
        let selection = pipeline::Settings { unresolved, ..Default::default() }.resolved(recording)?;
        let channel = selection.channels.first().copied().filter(|_| self.channel.is_some());
        Ok(Settings { channel, excerpt: selection.excerpt, ratio, seed })
    }
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    check_ratio(arguments.ratio)?;
    let (path, format) = (&arguments.file, arguments.output.figure.format);
    let reader = arguments.read.open(path, console)?;
    let protected = Protected::new(reader.files().iter().map(PathBuf::as_path));
    let stem = io::stem(path).to_string_lossy();
    let names = [
        format!("{stem}_beats.csv"),
        format!("{stem}_ecg.{}", format.extension()),
        format!("{stem}_ecg.json"),
    ];
    let folder = arguments.output.prepare()?;
    let paths = names
        .iter()
        .filter_map(|name| Some(protected.writable(folder?.join(name))))
        .collect::<crate::Result<Vec<_>>>()?;

    let analysis = (arguments.settings(reader.recording()))
        .and_then(|settings| ecg::analyze(&reader, &settings, &console.monitor("analysing")))
        .map_err(|error| naming(error.into(), path))?;
    if analysis.likeness < ecg::LEAST_LIKENESS {
        console.warn(&format!(
            "{}: the beats found in {} hardly resemble one another (correlation {:.2}), so it is noisy or no ECG; \
             choose a lead with --channel",
            path.display(),
            analysis.label,
            analysis.likeness
        ));
    }
    let synthetic = reader.recording().synthetic;
    let outputs: Vec<String> = paths.iter().map(|path| path.to_string_lossy().into_owned()).collect();
    let mut document = json!({"file": path.to_string_lossy(), "synthetic": synthetic, "ratio": arguments.ratio, "seed": arguments.seed});
    for (key, value) in json!(analysis).as_object().into_iter().flatten() {
        document[key] = value.clone();
    }
    document["outputs"] = json!(outputs);
    let title = format!("{}, {}", Subject { path, recording: reader.recording() }.name(), analysis.label);
    let findings = findings(&analysis, arguments.ratio);
    if let [csv, image, report] = &paths[..] {
        let mut beats: Vec<_> = analysis.beats.iter().map(|beat| json!(beat)).collect();
        beats.iter_mut().for_each(|beat| beat["synthetic"] = synthetic.into());
        let note = format!("{} {} Seed {}.", findings.join(" "), verdict(&analysis), arguments.seed);
        let figure = render(&Figure { title: title.clone(), note, rows: analysis.panels.clone() }, format)?;
        commit([
            stage_csv(csv, &COLUMNS, &beats)?,
            Staged::with_content(image, &figure)?,
            stage_json(report, &document)?,
        ])?;
    }
    console.result(&document, || {
        let cells = |row: &Recovery| {
            vec![row.dropped.into(), row.method.into(), number(row.mean_error), number(row.median_error)]
        };
        let rows = table(
            &["dropped", "method", "mean error", "median"],
            &analysis.recoveries.iter().map(cells).collect::<Vec<_>>(),
        );
        [title]
            .into_iter()
            .chain(findings)
            .chain(rows)
            .chain([verdict(&analysis)])
            .chain(written(&outputs))
            .collect()
    })
}

fn findings(analysis: &Analysis, ratio: f64) -> Vec<String> {
    let checked =
        analysis.agreement.map_or_else(String::new, |Agreement { matched, missed, extra, .. }| {
            format!(" Against the annotations: {matched} matched, {missed} missed, {extra} extra.")
        });
    vec![
        format!("{} detected.{checked}", counted(analysis.beats.len(), "beat")),
        format!(
            "Hermite scale {:.1} ms; {} dropped from each of {}.",
            1e3 * analysis.scale_s,
            percent(ratio),
            counted(analysis.compared, "beat")
        ),
    ]
}

fn verdict(analysis: &Analysis) -> String {
    let [roots, samples] =
        ["roots", "samples"].map(|dropped| Recovery::best(&analysis.recoveries, dropped).method);
    format!("The least mean error is that of {roots} at the roots, and of {samples} on the recorded samples.")
}
