//! The flags that say what is missing and what may be put there.

use crate::Result;
use crate::fill::FillOptions;

const FILLED_IN: &str = "What is filled in";

#[derive(clap::Args)]
#[command(next_help_heading = "What is missing, besides empty slots")]
pub(in crate::cli) struct RuleArgs {
    /// Such as 12.5:0.2,80..81, or a file of them
    #[arg(long, value_name = "FILE|LIST")]
    pub gaps: Vec<String>,
    /// Stretches annotated BAD..., or with TEXT
    #[arg(long, value_name = "TEXT", num_args = 0..=1, default_missing_value = "")]
    bad_annotations: Vec<String>,
    /// The faulty stretches that `sigmend info` lists
    #[arg(long)]
    suspect: bool,
    /// Samples at a channel's rails
    #[arg(long)]
    clipped: bool,
    /// Runs of equal samples [if bare: 8 or more]
    #[arg(long, value_name = "N|DURATION", num_args = 0..=1, default_missing_value = "8")]
    flat: Option<String>,
    /// Impulsive clicks and spikes
    #[arg(long)]
    clicks: bool,
    /// Samples at which this column, a device's own flag of a loss, is not 0
    #[arg(long, value_name = "COLUMN")]
    flagged: Vec<String>,
    /// Longest gap to fill: 6h, all... [default: 256 samples]
    #[arg(long, value_name = "N|DURATION", allow_negative_numbers = true, help_heading = FILLED_IN)]
    max_gap: Option<String>,
    /// Learn from this channel and no other of the file; repeat for more
    #[arg(long, value_name = "LABEL|N", allow_hyphen_values = true, help_heading = FILLED_IN)]
    predictor: Vec<String>,
    /// One seeded draw, which keeps variance and spectrum
    #[arg(long, help_heading = FILLED_IN)]
    draw: bool,
    /// What a channel is: continuous, angle, bounded, intermittent, code or flag [default: see `sigmend info`]
    #[arg(long, value_name = "COLUMN=KIND", help_heading = FILLED_IN)]
    kind: Vec<String>,
    /// The lowest value to fill in, angles excepted [default: 0 for a channel that is never negative]
    #[arg(long, value_name = "[COLUMN=]VALUE", allow_negative_numbers = true, help_heading = FILLED_IN)]
    min: Vec<String>,
    /// The highest value to fill in, angles excepted
    #[arg(long, value_name = "[COLUMN=]VALUE", allow_negative_numbers = true, help_heading = FILLED_IN)]
    max: Vec<String>,
    /// Fill this channel, or if bare every selected one, as an angle, and no other
    #[arg(long, value_name = "LABEL|N", num_args = 0..=1, default_missing_value = "", help_heading = FILLED_IN)]
    circular: Vec<String>,
    /// Fill no channel as an angle
    #[arg(long, conflicts_with = "circular", help_heading = FILLED_IN)]
    no_circular: bool,
}

impl RuleArgs {
    pub fn apply(&self, options: &mut FillOptions) -> Result<()> {
        (options.suspect, options.clipped) = (self.suspect, self.clipped);
        (options.clicks, options.draw) = (self.clicks, self.draw);
        options.set("no-circular", self.no_circular)?;
        let texts = [
            ("gaps", &self.gaps[..]),
            ("bad-annotations", &self.bad_annotations),
            ("flat", self.flat.as_slice()),
            ("flagged", &self.flagged),
            ("max-gap", self.max_gap.as_slice()),
            ("predictor", &self.predictor),
            ("kind", &self.kind),
            ("min", &self.min),
            ("max", &self.max),
            ("circular", &self.circular),
        ];
        texts
            .into_iter()
            .try_for_each(|(name, texts)| texts.iter().try_for_each(|text| options.set(name, text)))
    }
}
