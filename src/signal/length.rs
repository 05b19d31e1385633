//! Lengths as people type them: `256`, `0.5s`, `6h`.

use std::str::FromStr;

use super::Channel;
use crate::{Error, Result};

const UNITS: [(&[&str], f64); 5] = [
    (&["ms"], 1e-3),
    (&["s", "sec"], 1.0),
    (&["m", "min"], 60.0),
    (&["h", "hr"], 3600.0),
    (&["d", "day", "days"], 86400.0),
];

/// A length that is not negative. What a bare number counts depends on where it is used.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Length {
    Bare(f64),
    Seconds(f64),
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim();
        let number = text.trim_end_matches(|character: char| character.is_ascii_alphabetic());
        let unit = text[number.len()..].to_ascii_lowercase();
        let value = number.trim().parse::<f64>().ok().filter(|value| value.is_finite() && *value >= 0.0);
        match (value, UNITS.iter().find(|(names, _)| names.contains(&unit.as_str()))) {
            (Some(value), None) if unit.is_empty() => Ok(Self::Bare(value)),
            (Some(value), Some((_, seconds))) => Ok(Self::Seconds(value * seconds)),
            _ => Err(Error::invalid(format!(
                "{text:?} is not a length; write a number from 0 up, bare or with ms, s, min, h or d"
            ))),
        }
    }
}

impl Length {
    /// On a channel's time axis, where a bare number is seconds, or rows if there is no time.
    pub fn on_axis(self, channel: &Channel) -> Result<f64> {
        match self {
            Self::Seconds(seconds) if channel.rate_hz.is_none() => Err(Error::invalid(format!(
                "{seconds} s has no meaning without a time axis; give a bare number of rows"
            ))),
            Self::Bare(value) | Self::Seconds(value) => Ok(value),
        }
    }

    /// The whole slots that fit, where a bare number is slots.
    pub fn slots(self, channel: &Channel) -> Result<usize> {
        match self {
            Self::Bare(slots) => Ok(slots as usize),
            // An hourly rate is not exact in binary, and 6 h must still be 6 slots.
            Self::Seconds(_) => Ok((self.on_axis(channel)? * channel.slots_per_unit() + 1e-6) as usize),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_bare_numbers_and_units_and_refuses_the_rest() {
        for (text, extent) in
            [("256", Length::Bare(256.0)), ("6H", Length::Seconds(21600.0)), ("1e3 ms", Length::Seconds(1.0))]
        {
            assert_eq!(text.parse::<Length>().unwrap(), extent);
        }
        for text in ["", "h", "-1", "inf", "3 weeks", "1,5s"] {
            assert!(text.parse::<Length>().is_err(), "{text}");
        }
    }
}
