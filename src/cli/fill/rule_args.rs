//! The flags that say what is missing and what may be put there.

use anyhow::Result;

use super::gap_list;
use crate::Error;
use crate::cli::console::Console;
use crate::cli::earlier::{is_stand_in, marked_channel};
use crate::fill::{Damage, Rules};
use crate::io::Reader;
use crate::pipeline::select_channels;
use crate::signal::{Annotation, Length, TimeRange};

#[derive(clap::Args)]
#[command(next_help_heading = "What is missing, besides empty slots")]
pub(in crate::cli) struct RuleArgs {
    /// Stretches: a file with an onset and a duration on each line, or a list such as 12.5:0.2,80:1
    #[arg(long, value_name = "FILE|LIST")]
    pub gaps: Vec<String>,
    /// Stretches whose EDF annotation contains TEXT, or starts with BAD if none is given
    #[arg(long, value_name = "TEXT", num_args = 0..=1, default_missing_value = "")]
    bad_annotations: Vec<String>,
    /// Samples stuck at a channel's highest or lowest value
    #[arg(long)]
    clipped: bool,
    /// Runs of equal samples at least this long [if bare: 8 samples]
    #[arg(long, value_name = "N|DURATION", num_args = 0..=1, default_missing_value = "8")]
    flat: Option<Length>,
    /// Impulsive clicks and spikes
    #[arg(long)]
    clicks: bool,
    /// The longest gap to fill, in samples or as a duration such as 6h
    #[arg(
        long,
        default_value = "256",
        value_name = "N|DURATION",
        allow_negative_numbers = true,
        help_heading = "What is filled in"
    )]
    max_gap: Length,
    /// The lowest value to fill in, angles excepted [default: 0 for a channel that is never negative]
    #[arg(long, allow_negative_numbers = true, help_heading = "What is filled in")]
    min: Option<f64>,
    /// The highest value to fill in, angles excepted
    #[arg(long, allow_negative_numbers = true, help_heading = "What is filled in")]
    max: Option<f64>,
    /// Fill this channel, or if bare every selected one, as an angle [default: by name and unit]
    #[arg(long, value_name = "LABEL|N", num_args = 0..=1, default_missing_value = "", help_heading = "What is filled in")]
    circular: Vec<String>,
    /// Fill no channel as an angle
    #[arg(long, conflicts_with = "circular", help_heading = "What is filled in")]
    no_circular: bool,
}

impl RuleArgs {
    /// The rules for these selected channels of this file.
    pub fn rules(&self, reader: &Reader, channels: &[usize], console: &Console) -> Result<Rules> {
        let recording = reader.recording();
        let (min, max) = (self.min.unwrap_or(f64::MIN), self.max.unwrap_or(f64::MAX));
        if !(min.is_finite() && max.is_finite() && min <= max) {
            return Err(Error::invalid(
                "--min and --max must be finite numbers, with --min no greater than --max",
            )
            .into());
        }
        let mut stretches = self.annotated(reader, console)?;
        for list in &self.gaps {
            let listed = gap_list::read(list, recording, &recording.channels[channels[0]])?;
            let holds_nothing = |(stretch, _): &&(TimeRange, _)| {
                channels.iter().all(|&index| recording.channels[index].slots(*stretch).is_empty())
            };
            if let Some((empty, _)) = listed.iter().find(holds_nothing) {
                console.warn(&format!(
                    "--gaps: the stretch from {} to {} holds no sample; bare numbers are seconds, and units such as 6h are understood",
                    empty.start, empty.end
                ));
            }
            stretches.extend(listed);
        }
        let circular = if self.circular.iter().any(String::is_empty) {
            Some(channels.to_vec())
        } else {
            (self.no_circular || !self.circular.is_empty())
                .then(|| select_channels(recording, &self.circular))
                .transpose()?
        };
        let damage = Damage {
            stretches,
            clipped: self.clipped,
            flat: self.flat,
            clicks: self.clicks,
            ..Damage::default()
        };
        let [min, max] =
            [self.min, self.max].map(|limit| limit.map(|limit| (None, limit)).into_iter().collect());
        let overrides = crate::kind::Overrides { kinds: Vec::new(), min, max, circular };
        Ok(Rules { damage, max_gap: self.max_gap, ends: false, overrides, asked: Vec::new() })
    }

    fn annotated(&self, reader: &Reader, console: &Console) -> Result<Vec<(TimeRange, Option<usize>)>> {
        let is_bad = |text: &str| {
            let text = text.trim().to_lowercase();
            let matches = |wanted: &String| {
                if wanted.is_empty() {
                    text.starts_with("bad")
                } else {
                    text.contains(&wanted.to_lowercase())
                }
            };
            self.bad_annotations.iter().any(matches)
        };
        let mut annotations = reader.annotations()?;
        annotations.retain(|annotation| annotation.duration > 0.0);
        let missing =
            annotations.iter().filter(|annotation| is_bad(&annotation.text) || is_stand_in(annotation));
        let stretch = |bad: &Annotation| {
            (
                TimeRange { start: bad.onset, end: bad.onset + bad.duration },
                marked_channel(&bad.text, reader.recording()),
            )
        };
        let stretches: Vec<_> = missing.map(stretch).collect();
        if stretches.is_empty() && !self.bad_annotations.is_empty() {
            let example = annotations.first().map_or(String::new(), |first| {
                format!("; name their text, as in --bad-annotations {:?}", first.text)
            });
            console.warn(&format!(
                "{}: none of the {} annotations with a duration matches{example}",
                reader.path().display(),
                annotations.len()
            ));
        }
        Ok(stretches)
    }
}
