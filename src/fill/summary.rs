//! The report as text: a table of the channels, and notes on what stays missing.

use std::fmt;
use std::path::Path;

use super::gaps::GapStatus;
use super::report::{ChannelReport, FillReport, OpenGap};
use crate::io::counted;
use crate::kind::Kind;
use crate::sort::SortByNumber;
use crate::text_table::{collapse, duration, names, number, positions, table};

/// The most lines on open gaps, and on those that could be filled. The JSON has all.
const LISTED: usize = 12;
const OFFERED: usize = 6;

/// Up to this many channels without a unit get a row each, since their errors may not be comparable.
const SEPARATE_ROWS: usize = 8;

const NAMED_PREDICTORS: usize = 3;

/// A method with a smaller share is left to the JSON.
const NAMED_SHARE: f64 = 0.1;

impl fmt::Display for FillReport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.lines().join("\n"))
    }
}

impl FillReport {
    pub(crate) fn lines(&self) -> Vec<String> {
        let name = Path::new(&self.file).file_name().unwrap_or_default().display();
        let mut lines = vec![format!("{name}{}", if self.synthetic { " (synthetic data)" } else { "" })];
        lines.extend(self.table());
        lines.extend(self.open_gaps());
        lines.extend(self.offers());
        if self.channels.iter().any(|channel| channel.filled > 0) {
            lines.push(if self.draw {
                format!("Filled samples are one random draw (seed {}), not measurements or best estimates.", self.seed)
            } else {
                "Filled samples are estimates, not measurements. RMSE is measured on known samples hidden in like gaps.".to_owned()
            });
        } else if self.channels.iter().all(|channel| channel.gaps == 0) {
            lines.push("Nothing is missing. To mark bad samples, see --gaps, --bad-annotations, --suspect, --clipped, --flat and --clicks.".to_owned());
        }
        lines.extend(self.outputs.iter().map(|path| format!("wrote {path}")));
        lines
    }

    /// Channels share a row if it would differ in their errors only, and those are comparable.
    fn table(&self) -> Vec<String> {
        let alike = collapse(&self.channels, |channel| {
            let unitless =
                (channel.unit.is_empty() && self.channels.len() <= SEPARATE_ROWS).then_some(channel.position);
            let work = (channel.filled > 0).then_some((
                &channel.unit,
                unitless,
                shown_kind(channel),
                channel.method,
                &channel.predictors,
            ));
            ((channel.gaps > 0).then_some(channel.pattern), work)
        });
        let row = |group: &Vec<&ChannelReport>| {
            let first = group[0];
            let is_common = |test: fn(&ChannelReport, &ChannelReport) -> bool| {
                group.iter().all(|other| test(first, other))
            };
            let label = match shown_kind(first) {
                Some(kind) if is_common(|a, b| a.kind == b.kind) => {
                    format!("{} ({})", labels(group), kind.name())
                }
                _ => labels(group),
            };
            vec![
                positions(&group.iter().map(|channel| channel.position).collect::<Vec<_>>()),
                label,
                first.gaps.to_string(),
                first.filled.to_string(),
                first.left_missing.to_string(),
                spread(group.iter().map(|channel| channel.estimated_rmse)),
                spread(group.iter().map(|channel| channel.linear_rmse)),
                if is_common(|a, b| a.unit == b.unit) { first.unit.clone() } else { String::new() },
                if group.len() == 1 { methods(first) } else { first.method.unwrap_or_default().to_owned() },
                predictors(first),
            ]
        };
        let error = format!("{} RMSE", self.solver);
        let header = [
            "#",
            "channel",
            "gaps",
            "filled",
            "left missing",
            &error,
            "linear RMSE",
            "unit",
            "method",
            "predictors",
        ];
        let rows: Vec<Vec<String>> = alike.iter().map(row).collect();
        let unused = usize::from(self.channels.iter().all(|channel| channel.predictors.is_empty()));
        table(&header[..header.len() - unused], &rows)
    }

    /// A line for each gap that stays, with all the channels that share it. The longest are listed.
    fn open_gaps(&self) -> Vec<String> {
        let mut gaps: Vec<(&ChannelReport, &OpenGap)> = self
            .channels
            .iter()
            .flat_map(|channel| channel.unfilled.iter().map(move |gap| (channel, gap)))
            .collect();
        gaps.sort_by_number(|gap| -extent(gap.1));
        let mut shared = collapse(gaps, |(channel, gap)| {
            (channel.rate_hz.map(f64::to_bits), gap.sample, gap.samples, gap.reason.name())
        });
        let unlisted = shared.len().saturating_sub(LISTED);
        shared.truncate(LISTED);
        let onset = |gap: &OpenGap| gap.onset.unwrap_or(gap.sample as f64);
        shared.sort_by_number(|gaps| onset(gaps[0].1));
        let line = |group: &Vec<(&ChannelReport, &OpenGap)>| {
            let (channel, gap) = group[0];
            let place = gap.time.clone().unwrap_or_else(|| match gap.onset {
                Some(onset) => format!("{onset:.3} s"),
                None => format!("data row {}", gap.sample + 1),
            });
            let reason = match gap.reason {
                GapStatus::TooLong => {
                    format!("too long; --max-gap {} fills it", max_gap(gap.samples, channel.rate_hz))
                }
                other => other.reason().to_owned(),
            };
            let length = gap.duration.map_or(String::new(), |seconds| format!(" ({})", duration(seconds)));
            let channels: Vec<&ChannelReport> = group.iter().map(|&(channel, _)| channel).collect();
            format!(
                "left missing: {}, {}{length} from {place} ({reason})",
                labels(&channels),
                counted(gap.samples, "sample")
            )
        };
        let more = (unlisted > 0)
            .then(|| format!("...and {} left missing; --json lists all.", counted(unlisted, "shorter gap")));
        shared.iter().map(line).chain(more).collect()
    }

    /// For each channel, the open gaps that could be filled well, and the flag that asks for them.
    fn offers(&self) -> Vec<String> {
        let offer = |channel: &ChannelReport| {
            let gaps: Vec<(&OpenGap, f64)> =
                channel.unfilled.iter().filter_map(|gap| Some((gap, gap.expected_rmse?))).collect();
            let longest = gaps.iter().map(|(gap, _)| gap.samples).max()?;
            let samples: usize = gaps.iter().map(|(gap, _)| gap.samples).sum();
            let squares: f64 = gaps.iter().map(|(gap, rmse)| gap.samples as f64 * rmse * rmse).sum();
            let at_end = gaps.iter().any(|(gap, _)| gap.reason == GapStatus::AtEnd);
            Some(format!(
                "could be filled well: {}, {} with an expected RMSE of {}; add --max-gap {}",
                channel.label,
                counted(gaps.len(), "gap"),
                format!("{} {}", number((squares / samples as f64).sqrt()), channel.unit).trim_end(),
                if at_end { "all".to_owned() } else { max_gap(longest, channel.rate_hz) }
            ))
        };
        let mut lines: Vec<String> = self.channels.iter().filter_map(offer).collect();
        if lines.len() > OFFERED {
            let more = counted(lines.split_off(OFFERED).len(), "more channel");
            lines.push(format!("...and gaps of {more}; --json gives each its expected_rmse."));
        }
        lines
    }
}

/// The kinds that change what a row's figures mean.
fn shown_kind(channel: &ChannelReport) -> Option<Kind> {
    Some(channel.kind).filter(|kind| !matches!(kind, Kind::Continuous | Kind::Bounded))
}

fn extent(gap: &OpenGap) -> f64 {
    gap.duration.unwrap_or(gap.samples as f64)
}

fn labels(channels: &[&ChannelReport]) -> String {
    names(&channels.iter().map(|channel| channel.label.as_str()).collect::<Vec<_>>())
}

/// One number, or the least and the greatest.
fn spread(values: impl Iterator<Item = Option<f64>>) -> String {
    let (low, high) =
        values.flatten().fold((f64::NAN, f64::NAN), |(low, high), value| (low.min(value), high.max(value)));
    if low < high { format!("{} to {}", number(low), number(high)) } else { number(low) }
}

fn methods(channel: &ChannelReport) -> String {
    let named: Vec<_> = channel.methods.iter().filter(|method| method.share >= NAMED_SHARE).collect();
    if named.len() < 2 {
        return channel.method.unwrap_or_default().to_owned();
    }
    named
        .iter()
        .map(|method| format!("{} {:.0}%", method.name, 100.0 * method.share))
        .collect::<Vec<_>>()
        .join(", ")
}

fn predictors(channel: &ChannelReport) -> String {
    let (named, rest) = channel.predictors.split_at(channel.predictors.len().min(NAMED_PREDICTORS));
    if rest.is_empty() { named.join(", ") } else { format!("{} and {} more", named.join(", "), rest.len()) }
}

/// A round value of `--max-gap` that admits a gap of this many samples.
fn max_gap(samples: usize, rate_hz: Option<f64>) -> String {
    let Some(seconds) = rate_hz.map(|rate| samples as f64 / rate) else { return samples.to_string() };
    let units = [("d", 86_400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0)];
    let (name, unit) = units.into_iter().find(|&(_, unit)| seconds >= 2.0 * unit).unwrap_or(("ms", 1e-3));
    // An hourly rate is not exact in binary, and 6 samples must still be 6 h.
    format!("{}{name}", (seconds / unit * (1.0 - 1e-14)).ceil())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{Channel, Length, Role};

    #[test]
    fn the_suggested_max_gap_admits_the_gap_and_less_than_half_as_much_again() {
        for rate in [44_100.0, 256.0, 1.0 / 600.0, 1.0 / 3600.0, 1.0 / 86_400.0] {
            let channel = Channel::new("x", "", Some(rate), 0, Role::Measured);
            for samples in (257..3000).chain([44_100, 1_000_003]) {
                let admitted =
                    max_gap(samples, Some(rate)).parse::<Length>().unwrap().slots(&channel).unwrap();
                assert!(
                    (samples..=samples * 3 / 2).contains(&admitted),
                    "{samples} at {rate} Hz: {admitted}"
                );
            }
        }
        assert_eq!(max_gap(441, Some(44_100.0)), "10ms");
        assert_eq!(max_gap(1008, Some(1.0 / 600.0)), "7d");
    }
}
