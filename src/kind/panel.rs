//! The same few rows of several series of readings, for comparing them.

use super::Profile;
use crate::Result;
use crate::parallel;

/// The most pieces, the most slots that one spans, and the most rows taken from it.
const PIECES: usize = 16;
const PIECE_SPAN: usize = 2048;
const PIECE_ROWS: usize = 128;

/// For each channel, evenly spaced values from pieces all over the recording, NaN where they are suspect.
pub(super) struct Panel(pub Vec<Vec<Vec<f64>>>);

impl Panel {
    /// `members` have one rate.
    pub fn of(members: &[&Profile]) -> Result<Self> {
        let samples = &members[0].samples;
        let places = samples.places((samples.stored_slots() / 32).clamp(4, PIECES), PIECE_SPAN);
        let pieces = |profile: &&Profile| {
            let piece = |slots: &std::ops::Range<usize>| {
                let stride = slots.len().div_ceil(PIECE_ROWS).max(1);
                Ok(profile.sound(slots.clone())?.into_iter().step_by(stride).collect())
            };
            places.iter().map(piece).collect()
        };
        parallel::try_map(members.iter(), pieces).map(Self)
    }

    pub fn rows(&self, member: usize) -> impl Iterator<Item = f64> + Clone {
        self.0[member].iter().flatten().copied()
    }

    /// The rows in which both channels have a value.
    pub fn pairs(&self, a: usize, b: usize) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.rows(a).zip(self.rows(b)).filter(|(a, b)| !a.is_nan() && !b.is_nan())
    }
}
