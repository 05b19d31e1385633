//! Cross-validation within a block: copies of its real gaps, placed among its known samples.

use std::ops::Range;

/// The share of the slots that one split holds out. More would thin the context of each copy.
const HELD: f64 = 0.14;

/// How many known samples are tried as the left end of a copy.
const ATTEMPTS: usize = 48;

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
    let positions: Vec<usize> = (0..slots).filter(|&slot| !samples[slot].is_nan()).collect();
    let exposed: usize = gaps.iter().map(|gap| gap.len().min(longest)).sum();
    let copies = HELD * slots as f64 / exposed.max(1) as f64;
    // The sides of a copy stay known, so that no later copy makes it harder.
    let mut taken = vec![false; slots];
    let mut hidden = Vec::new();
    for (index, gap) in gaps.iter().enumerate() {
        let before = index.checked_sub(1).map_or(clearance, |index| gap.start - gaps[index].end);
        let after = gaps.get(index + 1).map_or(clearance, |next| next.start - gap.end);
        let clear = before.min(after).min(clearance).min(longest);
        let length = gap.len().min(longest);
        let mut random = Uniform(number ^ (gap.start as u64) << 8 ^ (gap.end as u64) << 36);
        for _ in 0..(copies + random.next()) as usize {
            let from = (random.next() * slots as f64) as usize;
            let lefts = positions[positions.partition_point(|&slot| slot < from)..].iter().take(ATTEMPTS);
            let fits = |copy: &Range<usize>| {
                let known =
                    |side: Option<&[f64]>| side.is_some_and(|side| !side.iter().any(|value| value.is_nan()));
                known(samples.get(copy.end..copy.end + clear))
                    && known(samples.get(copy.start.wrapping_sub(clear)..copy.start))
                    && !taken[copy.clone()].contains(&true)
            };
            let Some(copy) = lefts.map(|left| left + 1..left + 1 + length).find(fits) else { continue };
            taken[copy.start - clear..copy.end + clear].fill(true);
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
