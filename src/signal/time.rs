//! Stretches of a recording's time axis.

/// A stretch of the time axis: seconds from the start, or rows where there is no time.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TimeRange {
    /// The first instant that is in it.
    pub start: f64,
    /// The first instant after it.
    pub end: f64,
}

impl TimeRange {
    /// All of any recording.
    pub const WHOLE: Self = Self { start: 0.0, end: f64::INFINITY };

    /// From `start` up to, but without, `end`.
    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }
}

/// A text on an instant or a stretch of a recording.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Annotation {
    /// Seconds from slot 0, or rows where there is no time.
    pub onset: f64,
    /// In the same unit; 0 for an instant.
    pub duration: f64,
    /// What it says.
    pub text: String,
}

impl Annotation {
    /// A text on the `duration` seconds from `onset`.
    pub fn new(onset: f64, duration: f64, text: impl Into<String>) -> Self {
        Self { onset, duration, text: text.into() }
    }

    /// The stretch that it is about.
    pub fn range(&self) -> TimeRange {
        TimeRange::new(self.onset, self.onset + self.duration)
    }
}
