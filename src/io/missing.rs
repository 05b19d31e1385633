//! The values that the user calls missing in a format that stores numbers: EDF, BDF, WAV and WFDB.

use super::binary::Quantisation;
use super::metadata::Metadata;
use super::text::{listed, quoted};
use crate::signal::Channel;
use crate::{Error, Result};

/// For each channel that has any, the stretches of values that stand for no sample.
#[derive(Debug, Default)]
pub(super) struct MissingCodes(Vec<Vec<(f64, f64)>>);

impl MissingCodes {
    /// From entries `VALUE`, for every measured channel, and `LABEL=VALUE`. A value stands for the stored number
    /// that is nearest to it, since a scale seldom gives back a round one.
    pub fn new(
        entries: &[String],
        metadata: &mut Metadata,
        quantisation: impl Fn(usize) -> Option<Quantisation>,
    ) -> Result<Self> {
        let channels = &metadata.recording.channels;
        let mut codes = vec![Vec::new(); channels.len()];
        for entry in entries {
            let (chosen, word) = match entry.rsplit_once('=') {
                Some((name, word)) => (named(channels, name)?, word),
                None => {
                    ((0..channels.len()).filter(|&index| channels[index].measured).collect(), entry.as_str())
                }
            };
            let Some(value) = word.trim().parse().ok().filter(|value: &f64| value.is_finite()) else {
                metadata.warnings.push(format!(
                    "--missing {} has no effect, since this format holds only numbers",
                    quoted(word)
                ));
                continue;
            };
            for channel in chosen {
                let step = quantisation(channel).map_or(f64::from(f32::EPSILON) * value, |grid| grid.step);
                codes[channel].push((value - step.abs() / 2.0, value + step.abs() / 2.0));
            }
        }
        Ok(Self(codes))
    }

    pub fn erase(&self, channel: usize, values: &mut [f64]) {
        for &(low, high) in self.0.get(channel).into_iter().flatten() {
            values
                .iter_mut()
                .filter(|value| (low..=high).contains(&**value))
                .for_each(|value| *value = f64::NAN);
        }
    }
}

/// The channels with this label, in any letter case, or else the one at this 1-based position.
fn named(channels: &[Channel], name: &str) -> Result<Vec<usize>> {
    let mut found: Vec<usize> = (0..channels.len())
        .filter(|&index| channels[index].label.to_lowercase() == name.to_lowercase())
        .collect();
    if found.is_empty() {
        found.extend(
            name.parse::<usize>()
                .ok()
                .and_then(|position| position.checked_sub(1))
                .filter(|&index| index < channels.len()),
        );
    }
    if found.is_empty() {
        let labels = listed(channels.iter().map(|channel| channel.label.as_str()));
        return Err(Error::invalid(format!(
            "--missing names no channel in {}; give a position or one of {labels}",
            quoted(name)
        )));
    }
    Ok(found)
}
