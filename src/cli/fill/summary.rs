//! What `fill` reports.

use serde_json::{Value, json};

use crate::cli::console::{number, table};
use crate::fill::{Assessment, ChannelGaps, Gap};
use crate::io::counted;
use crate::signal::{Channel, Format, Recording};

/// The most unfilled gaps shown on the terminal. The JSON has all.
const LISTED: usize = 12;

pub(super) struct Summary<'a> {
    pub recording: &'a Recording,
    pub surveys: &'a [ChannelGaps],
    pub accuracies: &'a [Assessment],
}

fn total<'a>(gaps: impl Iterator<Item = &'a Gap>) -> usize {
    gaps.map(|gap| gap.slots.len()).sum()
}

impl Summary<'_> {
    fn each(&self) -> impl Iterator<Item = (&Channel, &ChannelGaps, [Option<f64>; 2])> {
        self.surveys.iter().zip(self.accuracies).map(|(survey, accuracy)| {
            (&self.recording.channels[survey.channel], survey, [accuracy.rmse, accuracy.linear_rmse])
        })
    }

    /// A table's date and time of a slot.
    fn clock(&self, channel: &Channel, slot: usize) -> Option<String> {
        let offset = jiff::SignedDuration::from_micros((slot as f64 / channel.rate_hz? * 1e6).round() as i64);
        let start = self.recording.start.filter(|_| self.recording.format == Format::Csv)?;
        Some(start.checked_add(offset).ok()?.to_string())
    }

    pub fn channels(&self) -> Vec<Value> {
        let document = |(channel, survey, [solver, linear]): (&Channel, &ChannelGaps, [Option<f64>; 2])| {
            let unfilled = |gap: &Gap| {
                json!({
                    "sample": gap.slots.start,
                    "samples": gap.slots.len(),
                    "onset": channel.rate_hz.map(|rate| gap.slots.start as f64 / rate),
                    "duration": channel.rate_hz.map(|rate| gap.slots.len() as f64 / rate),
                    "time": self.clock(channel, gap.slots.start),
                    "reason": gap.status.name(),
                })
            };
            json!({
                "position": survey.channel + 1,
                "label": channel.label,
                "unit": channel.unit,
                "filled": total(survey.filled()),
                "left_missing": total(survey.unfilled()),
                "gaps": survey.gaps.len(),
                "estimated_rmse": solver,
                "linear_rmse": linear,
                "circular": survey.circle.is_some(),
                "unfilled": survey.unfilled().map(unfilled).collect::<Vec<_>>(),
            })
        };
        self.each().map(document).collect()
    }

    pub fn lines(&self, solver: &str) -> Vec<String> {
        let row = |(channel, survey, errors): (&Channel, &ChannelGaps, [Option<f64>; 2])| {
            let label = if survey.circle.is_some() {
                format!("{} (angle)", channel.label)
            } else {
                channel.label.clone()
            };
            let counts = [survey.gaps.len(), total(survey.filled()), total(survey.unfilled())]
                .map(|count| count.to_string());
            [(survey.channel + 1).to_string(), label]
                .into_iter()
                .chain(counts)
                .chain(errors.map(number))
                .chain([channel.unit.clone()])
                .collect()
        };
        let header = [
            "#",
            "channel",
            "gaps",
            "filled",
            "left missing",
            &format!("{solver} RMSE"),
            "linear RMSE",
            "unit",
        ];
        let mut lines = table(&header, &self.each().map(row).collect::<Vec<_>>());

        let unfilled: Vec<(&Channel, &Gap)> = self
            .each()
            .flat_map(|(channel, survey, _)| survey.unfilled().map(move |gap| (channel, gap)))
            .collect();
        lines.extend(unfilled.iter().take(LISTED).map(|(channel, gap)| self.unfilled_line(channel, gap)));
        if unfilled.len() > LISTED {
            lines.push(format!(
                "...and {} more gaps left missing; --json lists all.",
                unfilled.len() - LISTED
            ));
        }
        if self.surveys.iter().any(|survey| survey.filled().next().is_some()) {
            lines.push("Filled samples are estimates, not measurements. RMSE is measured on known samples hidden in like gaps.".to_owned());
        } else if unfilled.is_empty() {
            lines.push("Nothing is missing. To mark bad samples, see --gaps, --bad-annotations, --clipped, --flat and --clicks.".to_owned());
        }
        lines
    }

    fn unfilled_line(&self, channel: &Channel, gap: &Gap) -> String {
        let place = self.clock(channel, gap.slots.start).unwrap_or_else(|| match channel.rate_hz {
            Some(rate) => format!("{:.3} s", gap.slots.start as f64 / rate),
            None => format!("data row {}", gap.slots.start + 1),
        });
        let reason = gap.status.reason();
        format!(
            "left missing: {}, {} from {place} ({reason})",
            channel.label,
            counted(gap.slots.len(), "sample")
        )
    }
}
