//! A real array as the channels of a recording.

/// An array with more channels than this is no recording.
const MOST_CHANNELS: usize = 128;

/// Rows and columns. Time runs along the longer axis, and down a square.
#[derive(Clone, Copy)]
pub(super) struct Lanes(pub [usize; 2]);

impl Lanes {
    pub fn count(self) -> usize {
        self.0[0].min(self.0[1])
    }

    pub fn length(self) -> usize {
        self.0[0].max(self.0[1])
    }

    /// The channel and the slot of a position, which is counted row after row.
    pub fn place(self, position: usize) -> (usize, usize) {
        let (row, column) = (position / self.0[1], position % self.0[1]);
        if self.0[0] < self.0[1] { (row, column) } else { (column, row) }
    }

    /// The channels that have these values at these positions, and NaN elsewhere.
    pub fn channels(self, values: impl Iterator<Item = (usize, f64)>) -> Vec<Vec<f64>> {
        let mut channels = vec![vec![f64::NAN; self.length()]; self.count()];
        for (position, value) in values {
            let (channel, slot) = self.place(position);
            channels[channel][slot] = value;
        }
        channels
    }

    /// Whether there are few channels and far more slots.
    pub fn may_be_recording(self) -> bool {
        self.count() <= MOST_CHANNELS && self.length() >= 16 * self.count()
    }
}
