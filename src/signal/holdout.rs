//! Cross-validation: copies of the real gaps, hidden where the truth is known.
//!
//! Every model of a series places its copies through a [`Split`]. A block solver takes [`hide_copies`]; a model of
//! the whole record chooses its own numbers of copies.

use std::ops::{Range, RangeInclusive};

use super::series::{known_slots, widened};

/// The share of the slots that one split holds out. More would thin the context of each copy.
const HELD: f64 = 0.14;

/// How many known samples are tried as the left end of a copy.
const ATTEMPTS: usize = 48;

/// One hold-out split in the making. Like a real gap, a copy lies between two known samples.
pub(crate) struct Split<'a> {
    /// The known slots, rising.
    known: &'a [usize],
    /// The copies so far, and the margins that no later copy may take, since that would make them harder.
    taken: Vec<bool>,
}

impl<'a> Split<'a> {
    pub fn new(known: &'a [usize], slots: usize) -> Self {
        Self { known, taken: vec![false; slots] }
    }

    /// Takes the first free place that has one of these `lengths` and that `suits` accepts. The places tried
    /// follow the known samples of these `ranks`.
    pub fn place(
        &mut self,
        ranks: impl IntoIterator<Item = usize>,
        lengths: RangeInclusive<usize>,
        margin: usize,
        suits: impl Fn(&Range<usize>) -> bool,
    ) -> Option<Range<usize>> {
        let copy = ranks.into_iter().find_map(|rank| {
            let (left, later) = self.known.get(rank..)?.split_first()?;
            let near = &later[..later.len().min(*lengths.start())];
            let copy = left + 1..*later.get(near.partition_point(|slot| slot - left <= *lengths.start()))?;
            let fits =
                lengths.contains(&copy.len()) && suits(&copy) && !self.taken[copy.clone()].contains(&true);
            fits.then_some(copy)
        })?;
        let reserved = widened(&copy, margin, self.taken.len());
        self.taken[reserved].fill(true);
        Some(copy)
    }
}

/// Hides copies of the rising `gaps`, none longer than `longest`, at random places that have as many known
/// samples on both sides, up to `clearance`. Returns the slots and values that were held out, copy by copy.
///
/// The places follow from `number` and the gap alone. A dropout that hit all channels is thus copied to
/// one place in all, and a joint model gets no help that it will lack in the real gap.
pub(crate) fn hide_copies(
    samples: &mut [f64],
    gaps: &[Range<usize>],
    longest: usize,
    clearance: usize,
    number: u64,
) -> Vec<Vec<(usize, f64)>> {
    let slots = samples.len();
    let positions = known_slots(samples);
    let exposed: usize = gaps.iter().map(|gap| gap.len().min(longest)).sum();
    let copies = HELD * slots as f64 / exposed.max(1) as f64;
    let mut split = Split::new(&positions, slots);
    let mut hidden = Vec::new();
    for (index, gap) in gaps.iter().enumerate() {
        let before = index.checked_sub(1).map_or(clearance, |index| gap.start - gaps[index].end);
        let after = gaps.get(index + 1).map_or(clearance, |next| next.start - gap.end);
        let clear = before.min(after).min(clearance).min(longest);
        let length = gap.len().min(longest);
        let mut random = Uniform(number ^ (gap.start as u64) << 8 ^ (gap.end as u64) << 36);
        for _ in 0..(copies + random.next()) as usize {
            let from = (random.next() * slots as f64) as usize;
            let first = positions.partition_point(|&slot| slot < from);
            let is_clear = |copy: &Range<usize>| {
                let known =
                    |side: Option<&[f64]>| side.is_some_and(|side| !side.iter().any(|value| value.is_nan()));
                known(samples.get(copy.end..copy.end + clear))
                    && known(samples.get(copy.start.wrapping_sub(clear)..copy.start))
            };
            let Some(copy) = split.place(first..first + ATTEMPTS, length..=length, clear, is_clear) else {
                continue;
            };
            let held = copy.map(|slot| (slot, std::mem::replace(&mut samples[slot], f64::NAN)));
            let held: Vec<(usize, f64)> = held.filter(|(_, value)| !value.is_nan()).collect();
            hidden.extend((!held.is_empty()).then_some(held));
        }
    }
    hidden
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_lies_between_known_samples_and_clear_of_earlier_margins() {
        let known = [0, 1, 2, 5, 6, 7, 8, 9, 10, 11, 12];
        let mut split = Split::new(&known, 13);
        assert_eq!(split.place([0], 2..=3, 1, |_| true), None, "it would grow to four slots");
        assert_eq!(split.place([0], 2..=4, 2, |_| true), Some(1..5));
        assert_eq!(split.place(0..20, 2..=2, 0, |copy| copy.start != 7), Some(8..10));
        assert_eq!(split.place(0..20, 3..=3, 0, |_| true), None, "the last sample has nothing after it");
    }
}
