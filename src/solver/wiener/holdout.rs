//! Hold-out splits of the kept samples, in gaps like the real ones.

use std::ops::Range;

use crate::signal::Kept;

/// The share of the kept samples that one split holds out. More would thin the context of each.
const HELD: f64 = 0.14;

/// Longer gaps are tried at this length.
const LONGEST: usize = 256;

/// The most kept samples that a copy needs on each side.
const CLEARANCE: usize = 12;

/// How many kept samples are tried as the left end of a gap.
const ATTEMPTS: usize = 48;

/// A block split into what an estimate may see and what it is judged on.
#[derive(Clone)]
pub(super) struct Holdout {
    pub training: Kept,
    /// The slots and values that were held out, gap by gap.
    pub gaps: Vec<Vec<(usize, f64)>>,
}

impl Holdout {
    /// Copies real gaps to random places that have as many kept samples on both sides.
    ///
    /// The places follow from `number` and the gap alone. A dropout that hit all channels is thus
    /// copied to one place in all, and a joint model gets no help that it will lack in the real gap.
    pub fn new(kept: &Kept, number: u64) -> Self {
        let (slots, positions) = (kept.slots(), kept.positions());
        let mut samples = vec![f64::NAN; slots];
        kept.put_back(&mut samples);
        let longest = LONGEST.min(slots / 8).max(1);
        let exposed: usize = real_gaps(kept).map(|gap| gap.len().min(longest)).sum();
        let copies = HELD * slots as f64 / exposed.max(1) as f64;
        // The sides of a copy stay known, so that no later copy makes it harder.
        let mut taken = vec![false; slots];
        let mut gaps = Vec::new();
        let real: Vec<Range<usize>> = real_gaps(kept).collect();
        for (index, gap) in real.iter().enumerate() {
            let before = index.checked_sub(1).map_or(CLEARANCE, |index| gap.start - real[index].end);
            let after = real.get(index + 1).map_or(CLEARANCE, |next| next.start - gap.end);
            let clear = before.min(after).min(CLEARANCE).min(longest);
            let length = gap.len().min(longest);
            let mut random = Uniform(number ^ (gap.start as u64) << 8 ^ (gap.end as u64) << 36);
            for _ in 0..(copies + random.next()) as usize {
                let from = (random.next() * slots as f64) as usize;
                let lefts = positions[positions.partition_point(|&slot| slot < from)..].iter().take(ATTEMPTS);
                let fits = |copy: &Range<usize>| {
                    let known = |side: Option<&[f64]>| {
                        side.is_some_and(|side| !side.iter().any(|value| value.is_nan()))
                    };
                    known(samples.get(copy.end..copy.end + clear))
                        && known(samples.get(copy.start.wrapping_sub(clear)..copy.start))
                        && !taken[copy.clone()].contains(&true)
                };
                let Some(copy) = lefts.map(|left| left + 1..left + 1 + length).find(fits) else { continue };
                taken[copy.start - clear..copy.end + clear].fill(true);
                let held = copy.map(|slot| (slot, std::mem::replace(&mut samples[slot], f64::NAN)));
                let held: Vec<(usize, f64)> = held.filter(|(_, value)| !value.is_nan()).collect();
                gaps.extend((!held.is_empty()).then_some(held));
            }
        }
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

/// SplitMix64, in [0, 1). Every gap needs a stream of its own, and ChaCha is too slow to start.
struct Uniform(u64);

impl Uniform {
    fn next(&mut self) -> f64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((bits ^ bits >> 31) >> 11) as f64 / (1_u64 << 53) as f64
    }
}
