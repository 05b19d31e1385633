//! Hold-out splits of the kept samples, in gaps like the real ones.

use std::ops::Range;

use crate::signal::{Kept, hide_copies};

/// Longer gaps are tried at this length.
const LONGEST: usize = 256;

/// The most kept samples that a copy needs on each side.
const CLEARANCE: usize = 12;

/// A block split into what an estimate may see and what it is judged on.
#[derive(Clone)]
pub(super) struct Holdout {
    pub training: Kept,
    /// The slots and values that were held out, gap by gap.
    pub gaps: Vec<Vec<(usize, f64)>>,
}

impl Holdout {
    /// The split with this number.
    pub fn new(kept: &Kept, number: u64) -> Self {
        let mut samples = vec![f64::NAN; kept.slots()];
        kept.put_back(&mut samples);
        let real: Vec<Range<usize>> = real_gaps(kept).collect();
        let gaps = hide_copies(&mut samples, &real, LONGEST.min(kept.slots() / 8).max(1), CLEARANCE, number);
        Self { training: Kept::from_samples(&samples), gaps }
    }

    /// The slots and values that were held out.
    pub fn held(&self) -> impl Iterator<Item = (usize, f64)> {
        self.gaps.iter().flatten().copied()
    }

    /// The sum of the squared errors of `estimate` on what was held out.
    pub fn loss(&self, estimate: &[f64]) -> f64 {
        self.held().map(|(slot, value)| (value - estimate[slot]).powi(2)).sum()
    }
}

pub(super) fn real_gaps(kept: &Kept) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(kept.positions().iter().map(|slot| slot + 1));
    let ends = kept.positions().iter().copied().chain([kept.slots()]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty())
}
