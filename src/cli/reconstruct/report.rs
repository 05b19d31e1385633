//! What `reconstruct` prints of one file.

use crate::cli::console::{number, table};
use crate::figures::percent;
use crate::pipeline::{ChannelReport, Report};

/// `name` stands for the file.
pub(super) fn lines(name: &str, report: &Report) -> Vec<String> {
    let Report { solver, channels, .. } = report;
    let mut lines = vec![format!(
        "{name}: {} of the samples dropped, rebuilt in {:.2} s",
        percent(report.ratio),
        report.seconds
    )];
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
    lines.extend(table(&header, &channels.iter().map(row).collect::<Vec<_>>()));
    if channels.len() > 1 {
        let mixed = channels.iter().any(|channel| channel.unit != channels[0].unit);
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
    if report.linear_error < report.normalized_error && *solver != "linear" {
        let advice =
            if solver.starts_with("wiener") || *solver == "auto" { "" } else { "; try --solver wiener" };
        lines.push(format!("Straight lines between the kept samples do better here{advice}."));
    }
    if report.joint_would_help {
        lines.push(
            "These channels predict one another, so --solver wiener-joint should do better.".to_owned(),
        );
    }
    lines
}

fn row(channel: &ChannelReport) -> Vec<String> {
    let label = if channel.circular { format!("{} (angle)", channel.label) } else { channel.label.clone() };
    let [position, samples, kept] =
        [channel.index + 1, channel.samples, channel.kept].map(|count| count.to_string());
    let figures = [channel.normalized_error, channel.linear_error, channel.snr_db, channel.rmse].map(number);
    [position, label, samples, kept].into_iter().chain(figures).chain([channel.unit.clone()]).collect()
}
