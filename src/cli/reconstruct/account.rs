//! What `reconstruct` says of one file, as JSON and as text.

use serde_json::{Value, json};

use crate::cli::console::{number, table};
use crate::cli::record;
use crate::figures::{Subject, percent};
use crate::pipeline::{ChannelReport, Report, Settings};

pub(super) struct Account<'a> {
    pub subject: Subject<'a>,
    pub solver: &'a str,
    pub ratio: f64,
    pub settings: &'a Settings,
    pub report: &'a Report,
    pub joint_would_help: bool,
}

impl Account<'_> {
    pub fn document(&self) -> Value {
        let Self { subject, solver, ratio, settings, report, joint_would_help } = *self;
        let recording = subject.recording;
        let channel = |result: &ChannelReport| {
            let stops: serde_json::Map<_, _> =
                result.stops.iter().map(|(stop, count)| (stop.name().to_owned(), json!(count))).collect();
            json!({
                "position": result.index + 1,
                "label": recording.channels[result.index].label,
                "unit": recording.channels[result.index].unit,
                "samples": result.samples,
                "kept": result.kept,
                "normalized_error": result.normalized_error,
                "centered_error": result.centered_error,
                "rmse": result.rmse,
                "snr_db": result.snr_db,
                "linear_error": result.linear_error,
                "coverage": result.coverage,
                "iterations": result.iterations,
                "stops": stops,
            })
        };
        json!({
            "file": subject.path.to_string_lossy(),
            "synthetic": recording.synthetic,
            "solver": solver,
            "ratio": ratio,
            "seed": settings.seed,
            "settings": record::settings(settings),
            "seconds": report.seconds,
            "normalized_error": report.normalized_error,
            "linear_error": report.linear_error,
            "coverage": report.coverage,
            "joint_would_help": joint_would_help,
            "outputs": [],
            "channels": report.channels.iter().map(channel).collect::<Vec<_>>(),
        })
    }

    pub fn lines(&self) -> Vec<String> {
        let Self { subject, solver, ratio, report, joint_would_help, .. } = *self;
        let recording = subject.recording;
        let mut lines = vec![format!(
            "{}: {} of the samples dropped, rebuilt in {:.2} s",
            subject.name(),
            percent(ratio),
            report.seconds
        )];
        let row = |result: &ChannelReport| {
            let channel = &recording.channels[result.index];
            let counts = [result.index + 1, result.samples, result.kept].map(|count| count.to_string());
            let [position, samples, kept] = counts;
            let figures =
                [result.normalized_error, result.linear_error, result.snr_db, result.rmse].map(number);
            [position, channel.label.clone(), samples, kept]
                .into_iter()
                .chain(figures)
                .chain([channel.unit.clone()])
                .collect()
        };
        let header = [
            "#",
            "channel",
            "samples",
            "kept",
            &format!("{solver} error"),
            "linear error",
            "SNR (dB)",
            "RMSE",
            "unit",
        ];
        lines.extend(table(&header, &report.channels.iter().map(row).collect::<Vec<_>>()));
        let unit = |result: &ChannelReport| &recording.channels[result.index].unit;
        if report.channels.len() > 1 {
            let mixed = report.channels.iter().any(|result| unit(result) != unit(&report.channels[0]));
            lines.push(format!(
                "All channels{}: {solver} error {}, linear error {}.",
                if mixed { ", pooled across their units" } else { "" },
                number(report.normalized_error),
                number(report.linear_error)
            ));
        }
        if let Some(coverage) = report.coverage {
            lines.push(format!("The 95% intervals hold {} of the dropped samples.", percent(coverage)));
        }
        if report.linear_error < report.normalized_error && solver != "linear" {
            let advice = if solver.starts_with("wiener") { "" } else { "; try --solver wiener" };
            lines.push(format!("Straight lines between the kept samples do better here{advice}."));
        }
        if joint_would_help {
            lines.push(
                "These channels predict one another, so --solver wiener-joint should do better.".to_owned(),
            );
        }
        lines
    }
}
