//! Places on the time axis as people type them: `90`, `10min`, `2024-03-30T12:00+09:00`.

use jiff::civil::DateTime;
use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use crate::signal::{Channel, Length, Recording};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
pub(crate) enum TimePoint {
    After(Length),
    /// Without an offset from UTC, it is on the recording's own clock.
    At(DateTime, Option<Offset>),
}

impl std::str::FromStr for TimePoint {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Ok(length) = text.parse() {
            return Ok(Self::After(length));
        }
        match Pieces::parse(text.trim()) {
            // A zone's name alone would have to be passed over in silence.
            Ok(pieces) if pieces.offset().is_some() || pieces.time_zone_annotation().is_none() => {
                Ok(Self::At(
                    pieces.date().to_datetime(pieces.time().unwrap_or_default()),
                    pieces.to_numeric_offset(),
                ))
            }
            _ => Err(Error::invalid(format!(
                "{text:?} is not a time; write a number from 0 up, bare or with ms, s, min, h or d, or a date \
                 and time such as 2024-03-01T12:00"
            ))),
        }
    }
}

impl TimePoint {
    /// Seconds from the recording's start, or rows if `channel` has no time axis.
    pub fn on_axis(self, recording: &Recording, channel: &Channel) -> Result<f64> {
        let (time, offset) = match self {
            Self::After(length) => return length.on_axis(channel),
            Self::At(time, offset) => (time, offset),
        };
        let origin = recording.start.filter(|_| channel.rate_hz.is_some()).ok_or_else(|| {
            Error::invalid(format!("the recording has no dates to find {time} in; give a number"))
        })?;
        let ahead = match (offset, recording.utc_offset) {
            (None, _) => 0,
            (Some(given), Some(own)) => given.seconds() - own,
            (Some(_), None) => {
                return Err(Error::invalid(format!(
                    "the recording does not say how its clock relates to UTC; give {time} on that clock, with no offset"
                )));
            }
        };
        Ok(time.duration_since(origin).as_secs_f64() - f64::from(ahead))
    }
}
