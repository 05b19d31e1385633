//! The flags that choose channels, a stretch of time, and blocks.

use anyhow::Result;

use crate::pipeline::{Settings, TimePoint, Unresolved};
use crate::signal::Length;
use crate::solver::{Options, Solver};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Selection")]
pub(super) struct SelectionArgs {
    /// A label or a position from 1; repeat for more [default: all measured]
    #[arg(long, value_name = "LABEL|N", allow_hyphen_values = true)]
    pub channel: Vec<String>,
    /// Where to begin: seconds or rows, 10min, or a date and time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub start: Option<TimePoint>,
    /// How much to take: seconds or rows, or a duration such as 2h
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub duration: Option<Length>,
    /// Samples in a block [default: 7000; 2048 for WAV; less for sbl and gradient]
    #[arg(long, value_name = "N", hide_short_help = true)]
    pub block: Option<usize>,
    /// Cross-fade this share of each block with the next, 0 to 0.5 [default: 0; 0.5 for WAV or if bare]
    #[arg(long, value_name = "SHARE", num_args = 0..=1, default_missing_value = "0.5", hide_short_help = true)]
    pub overlap: Option<f64>,
    /// Seed of the random masks
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

impl SelectionArgs {
    /// The settings that hold for any file, checked for each solver.
    pub fn settings(&self, options: Options, solvers: &[&Solver]) -> Result<Settings> {
        let settings = Settings {
            block: self.block,
            overlap: self.overlap,
            seed: self.seed,
            options,
            unresolved: Unresolved {
                channels: self.channel.clone(),
                start: self.start,
                duration: self.duration,
                kinds: Vec::new(),
            },
            ..Settings::default()
        };
        settings.check_for(solvers)?;
        Ok(settings)
    }
}

/// The flags that `reconstruct` and `sweep` have besides.
#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Selection")]
pub(super) struct LossArgs {
    /// Drop the same samples from every channel
    #[arg(long)]
    pub same_mask: bool,
    /// Say what a channel is: an angle is scored on the circle, a flag is left out, continuous is neither
    #[arg(long, value_name = "CHANNEL=KIND", allow_hyphen_values = true)]
    pub kind: Vec<String>,
}

impl LossArgs {
    pub fn add_to(&self, mut settings: Settings) -> crate::Result<Settings> {
        self.kind.iter().try_for_each(|kind| settings.set("kind", kind))?;
        Ok(Settings { same_mask: self.same_mask, ..settings })
    }
}
