//! The document of `info` as text.

use std::ops::RangeInclusive;
use std::path::Path;

use super::document::{ChannelInfo, Document};
use crate::io::{Guess, counted};
use crate::kind::{Kind, SuspectStretch};
use crate::sort::SortByNumber;
use crate::text_table::{collapse, duration, names, number, positions, table};

/// The most rows of suspect stretches. The JSON has all.
const LISTED: usize = 20;

impl Document<'_> {
    pub fn lines(&self, file: &Path) -> Vec<String> {
        let title = vec![format!("{}: {}", file.display(), self.summary())];
        let sections =
            [title, self.channel_table(), self.gap_table(), self.suspect_table(), self.guess_table()];
        sections.into_iter().filter(|lines| !lines.is_empty()).collect::<Vec<_>>().join(&String::new())
    }

    fn summary(&self) -> String {
        let measured = self.channels.iter().filter(|channel| channel.measured).count();
        let seconds = self.channels.iter().filter_map(|channel| channel.seconds(channel.samples));
        let format = match self.container {
            Some("xlsx") => "workbook".to_owned(),
            Some(container) => format!("{} in {container}", self.format.to_uppercase()),
            None => self.format.to_uppercase(),
        };
        let facts = [
            Some(format),
            self.synthetic.then(|| "synthetic data".to_owned()),
            self.rows.map(|rows| counted(rows, "row")),
            Some(format!("{measured} of {} channels measured", self.channels.len())),
            seconds.reduce(f64::max).map(duration),
            self.start.as_ref().map(|start| format!("from {start}")),
            (self.annotations > 0).then(|| counted(self.annotations, "annotation")),
        ];
        facts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    fn channel_table(&self) -> Vec<String> {
        let row = |channel: &ChannelInfo| {
            let mut cells =
                vec![channel.position.to_string(), channel.label.to_owned(), channel.unit.to_owned()];
            cells.push(channel.rate_hz.map_or("-".to_owned(), rate_or_step));
            cells.extend([channel.samples, channel.missing].map(|count| count.to_string()));
            cells.extend([channel.min, channel.max, channel.mean].map(number));
            cells.push(channel.description());
            cells
        };
        let is_slow = self.channels.iter().all(|channel| channel.rate_hz.is_some_and(|rate| rate < 1.0));
        let pace = if is_slow { "step" } else { "rate" };
        let header = ["#", "label", "unit", pace, "samples", "missing", "min", "max", "mean", "kind"];
        table(&header, &self.channels.iter().map(row).collect::<Vec<_>>())
    }

    /// How many gaps of each order of length the measured channels have. Those with the same gaps share a row.
    fn gap_table(&self) -> Vec<String> {
        const CLASSES: [RangeInclusive<usize>; 5] = [1..=1, 2..=4, 5..=16, 17..=256, 257..=usize::MAX];
        let row = |channels: &Vec<&ChannelInfo>| {
            let gaps = &channels[0].gaps;
            let within = |class: RangeInclusive<usize>| -> usize {
                let lengths = gaps.gap_lengths.iter().filter(|length| class.contains(&length.samples));
                lengths.map(|length| length.count).sum()
            };
            let counts = [gaps.gaps].into_iter().chain(CLASSES.map(within)).chain([gaps.longest_gap]);
            let longest = channels[0].seconds(gaps.longest_gap).map(duration);
            identify(channels)
                .into_iter()
                .chain(counts.map(|count| count.to_string()))
                .chain(longest)
                .collect()
        };
        let gapped = self.channels.iter().filter(|channel| channel.measured && channel.gaps.gaps > 0);
        let alike = collapse(gapped, |channel| (channel.rate_hz.map(f64::to_bits), channel.gaps.pattern));
        let header = ["#", "label", "gaps", "of 1 sample", "2-4", "5-16", "17-256", "more", "longest", ""];
        if alike.is_empty() { Vec::new() } else { table(&header, &alike.iter().map(row).collect::<Vec<_>>()) }
    }

    /// The longest suspect stretches in order of time, each with all the channels that share it.
    fn suspect_table(&self) -> Vec<String> {
        type Entry<'a> = (&'a ChannelInfo<'a>, &'a SuspectStretch);
        let entries = (self.channels.iter())
            .flat_map(|channel| channel.nature.suspect.iter().map(move |stretch| (channel, stretch)));
        let mut shared: Vec<Vec<Entry>> = collapse(entries, |(channel, stretch)| {
            (channel.rate_hz.map(f64::to_bits), stretch.sample, stretch.samples, stretch.reason)
        });
        if shared.is_empty() {
            return Vec::new();
        }
        let on_axis = |channel: &ChannelInfo, slots: usize| channel.seconds(slots).unwrap_or(slots as f64);
        let length = |group: &Vec<Entry>| on_axis(group[0].0, group[0].1.samples);
        let start = |group: &Vec<Entry>| on_axis(group[0].0, group[0].1.sample);
        shared.sort_by_number(|gaps| -length(gaps));
        let unlisted = shared.len().saturating_sub(LISTED);
        shared.truncate(LISTED);
        shared.sort_by_number(start);
        let row = |group: &Vec<Entry>| {
            let (channel, stretch) = group[0];
            // People speak of a place in a table by its date, and in a waveform by its seconds.
            let from = match (stretch.time.clone().filter(|_| self.rows.is_some()), stretch.onset) {
                (Some(time), _) => time,
                (None, Some(onset)) => format!("{onset:.3} s"),
                (None, None) => format!("data row {}", stretch.sample + 1),
            };
            let channels: Vec<&ChannelInfo> = group.iter().map(|&(channel, _)| channel).collect();
            let cells = [stretch.reason.to_owned(), from, stretch.samples.to_string()];
            identify(&channels)
                .into_iter()
                .chain(cells)
                .chain(channel.seconds(stretch.samples).map(duration))
                .collect()
        };
        let mut lines = table(
            &["#", "label", "suspect", "from", "samples", ""],
            &shared.iter().map(row).collect::<Vec<_>>(),
        );
        lines.extend((unlisted > 0).then(|| format!("...and {unlisted} shorter; --json lists all.")));
        lines.push("`sigmend fill --suspect` treats suspect stretches as missing.".to_owned());
        lines
    }

    fn guess_table(&self) -> Vec<String> {
        let row = |guess: &Guess| vec![guess.name.to_owned(), guess.flag.to_owned(), guess.value.clone()];
        let mut rows: Vec<_> = self.guesses.iter().map(row).collect();
        if self
            .channels
            .iter()
            .any(|channel| channel.measured && channel.nature.kind != Some(Kind::Continuous))
        {
            rows.push(["kinds", "--kind", "listed above"].map(str::to_owned).into());
        }
        if rows.is_empty() { Vec::new() } else { table(&["guess", "override with", "taken as"], &rows) }
    }
}

impl ChannelInfo<'_> {
    fn seconds(&self, slots: usize) -> Option<f64> {
        self.rate_hz.map(|rate| slots as f64 / rate)
    }

    /// The kind of a measured channel, and the role of any other.
    fn description(&self) -> String {
        let nature = &self.nature;
        let Some(kind) = nature.kind.filter(|_| self.measured) else {
            return format!("{:?}", self.role).to_lowercase();
        };
        let name = match (kind, nature.bounds.map(|bound| bound.map(plain))) {
            (Kind::Bounded, [Some(low), Some(high)]) => format!("bounded, {low} to {high}"),
            (Kind::Bounded, [Some(low), None]) => format!("bounded, from {low}"),
            (Kind::Bounded, [None, Some(high)]) => format!("bounded, up to {high}"),
            _ => kind.name().to_owned(),
        };
        let every = (nature.every).map(|rows| {
            format!("every {}", self.seconds(rows).map_or_else(|| counted(rows, "row"), duration))
        });
        let mut members = nature.ordered_with.clone();
        members.sort_unstable();
        let group = nature.statistic.map(|statistic| format!("{statistic} of #{}", positions(&members)));
        [Some(name), every, group].into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

/// The positions and the labels of channels that share a row.
fn identify(channels: &[&ChannelInfo]) -> [String; 2] {
    let (places, labels): (Vec<usize>, Vec<&str>) =
        channels.iter().map(|channel| (channel.position, channel.label)).unzip();
    [positions(&places), names(&labels)]
}

fn rate_or_step(rate_hz: f64) -> String {
    match rate_hz {
        ..1.0 => duration(rate_hz.recip()),
        _ if rate_hz.fract() == 0.0 => format!("{rate_hz} Hz"),
        _ => format!("{} Hz", number(rate_hz)),
    }
}

/// Four significant digits without trailing zeros.
fn plain(value: f64) -> String {
    let digits = number(value);
    if digits.contains('.') && !digits.contains('e') {
        digits.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        digits
    }
}
