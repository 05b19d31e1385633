//! The flags that choose channels, a stretch of time, and blocks.

use anyhow::Result;
use jiff::civil::DateTime;

use super::console::Console;
use crate::Error;
use crate::io::Reader;
use crate::kind::is_angle;
use crate::pipeline::{Settings, select_channels};
use crate::signal::{Channel, Length, Recording, TimeRange};
use crate::solver::{Options, Solver};

#[derive(clap::Args, Clone, Debug)]
#[command(next_help_heading = "Selection")]
pub(super) struct SelectionArgs {
    /// A label or a 1-based position; repeat for more [default: every measured channel]
    #[arg(long, value_name = "LABEL|N", allow_hyphen_values = true)]
    pub channel: Vec<String>,
    /// Where to begin: seconds, a duration such as 10min, or a date and time; rows if there is no time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub start: Option<TimePoint>,
    /// How much to take: seconds or a duration such as 2h; rows if there is no time
    #[arg(long, value_name = "TIME", allow_negative_numbers = true)]
    pub duration: Option<Length>,
    /// Samples in a block [default: 7000; 2048 for WAV; less for sbl and gradient]
    #[arg(long, value_name = "N")]
    pub block: Option<usize>,
    /// Cross-fade this share of each block with the next, 0 to 0.5 [default: 0; 0.5 for WAV or if bare]
    #[arg(long, value_name = "SHARE", num_args = 0..=1, default_missing_value = "0.5")]
    pub overlap: Option<f64>,
    /// Seed of the random masks
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

/// A place on the time axis.
#[derive(Clone, Copy, Debug)]
pub(super) enum TimePoint {
    After(Length),
    At(DateTime),
}

impl std::str::FromStr for TimePoint {
    type Err = Error;

    fn from_str(text: &str) -> crate::Result<Self> {
        text.parse().map(Self::After).or_else(|error| text.parse().map(Self::At).map_err(|_| error))
    }
}

impl TimePoint {
    /// Seconds from the recording's start, or rows if `channel` has no time axis.
    pub fn on_axis(self, recording: &Recording, channel: &Channel) -> crate::Result<f64> {
        match (self, recording.start.filter(|_| channel.rate_hz.is_some())) {
            (Self::After(extent), _) => extent.on_axis(channel),
            (Self::At(time), Some(origin)) => Ok(time.duration_since(origin).as_secs_f64()),
            (Self::At(time), None) => {
                Err(Error::invalid(format!("the recording has no dates to find {time} in; give a number")))
            }
        }
    }
}

impl SelectionArgs {
    /// The settings that hold for any file, checked for each solver.
    pub fn settings(&self, options: Options, solvers: &[&Solver]) -> Result<Settings> {
        let settings = Settings {
            block: self.block,
            overlap: self.overlap,
            seed: self.seed,
            options,
            ..Settings::default()
        };
        solvers.iter().try_for_each(|solver| settings.check(solver))?;
        Ok(settings)
    }

    /// `settings` with the channels and the excerpt of this recording.
    pub fn narrow(&self, settings: &Settings, recording: &Recording) -> Result<Settings> {
        let mut settings =
            Settings { channels: select_channels(recording, &self.channel)?, ..settings.clone() };
        let first = &recording.channels[settings.selected(recording)?[0]];
        let start = self.start.map_or(Ok(0.0), |moment| moment.on_axis(recording, first))?;
        let duration = self.duration.map_or(Ok(f64::INFINITY), |extent| extent.on_axis(first))?;
        settings.excerpt = TimeRange { start: start.max(0.0), end: (start + duration).max(0.0) };
        settings.channels = settings.selected(recording)?;
        Ok(settings)
    }
}

/// Simulated losses are rebuilt and scored on a line, which wrongs a direction near north.
pub(super) fn warn_of_angles(reader: &Reader, settings: &Settings, console: &Console) -> Result<()> {
    for &index in &settings.channels {
        if is_angle(reader, index)? {
            console.warn(&format!(
                "{}: {} looks like an angle, which only `fill` treats on the circle; --channel can leave it out",
                reader.path().display(),
                reader.recording().channels[index].label
            ));
        }
    }
    Ok(())
}
