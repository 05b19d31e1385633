//! The report of a simulated loss as text.

use std::fmt;
use std::path::Path;

use super::{ChannelReport, Report};
use crate::text_table::{number, percent, table};

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.lines().join("\n"))
    }
}

impl Report {
    pub(crate) fn lines(&self) -> Vec<String> {
        let Report { solver, channels, .. } = self;
        let name = Path::new(&self.file).file_name().unwrap_or_default().display();
        let synthetic = if self.synthetic { " (synthetic data)" } else { "" };
        let mut lines = vec![format!(
            "{name}{synthetic}: {} of the samples dropped, rebuilt in {:.2} s",
            percent(self.ratio),
            self.seconds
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
                number(self.normalized_error),
                number(self.linear_error)
            ));
        }
        if let Some(coverage) = self.coverage {
            lines.push(format!("The 95% intervals hold {} of the dropped samples.", percent(coverage)));
        }
        if self.linear_error < self.normalized_error && *solver != "linear" {
            let advice =
                if solver.starts_with("wiener") || *solver == "auto" { "" } else { "; try --solver wiener" };
            lines.push(format!("Straight lines between the kept samples do better here{advice}."));
        }
        if self.joint_would_help {
            lines.push(
                "These channels predict one another, so --solver wiener-joint should do better.".to_owned(),
            );
        }
        lines
    }
}

fn row(channel: &ChannelReport) -> Vec<String> {
    let label = if channel.circular { format!("{} (angle)", channel.label) } else { channel.label.clone() };
    let [position, samples, kept] =
        [channel.index + 1, channel.samples, channel.kept].map(|count| count.to_string());
    let figures = [channel.normalized_error, channel.linear_error, channel.snr_db, channel.rmse].map(number);
    [position, label, samples, kept].into_iter().chain(figures).chain([channel.unit.clone()]).collect()
}
