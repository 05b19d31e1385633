//! The folds of the cross-validation: how many copies each class of gaps gets, and where they are sought.

use std::ops::Range;

use crate::signal::Split;
use crate::signal::series::{PrefixSums, holes, known_slots};

/// The share of the known samples that one fold hides. More would thin the context that real gaps have.
const HIDDEN: f64 = 0.16;

/// Folds are added, up to the most, while all of them together stay within this many slots.
const BUDGET: usize = 1 << 18;
const FEWEST_FOLDS: usize = 2;
const MOST_FOLDS: usize = 16;

/// The places tried for one copy.
const ATTEMPTS: usize = 24;

/// Multiples of this, modulo 1, spread evenly however many are taken (a Weyl sequence).
const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;

/// Gaps of one class, whose lengths lie within a factor of four, share their stacking weights.
pub(super) fn class_of(length: usize) -> usize {
    (length.max(1).ilog2() as usize).div_ceil(2)
}

/// A stretch to estimate: a real gap in fold 0, a hidden copy of one in any other.
#[derive(Clone, Debug)]
pub(super) struct Query {
    pub fold: usize,
    pub slots: Range<usize>,
    pub class: usize,
    /// Where its samples stand among those of all queries.
    pub cells: Range<usize>,
}

/// The queries, fold by fold. The real gaps keep their order, and the copies of a fold rise.
pub(super) struct Holdout {
    pub queries: Vec<Query>,
    pub folds: usize,
    /// How many samples of the target are known.
    pub known: usize,
}

/// The real gaps of one class, and how many copies they have and want.
struct Demand {
    class: usize,
    lengths: Vec<usize>,
    wanted: usize,
    placed: usize,
    position: f64,
}

/// Finds places for copies.
struct Places<'a> {
    /// How many samples are known.
    known: usize,
    counts: PrefixSums,
    /// The least share of a copy's samples that must be known.
    density: f64,
    suits: &'a dyn Fn(&Range<usize>) -> bool,
}

impl Places<'_> {
    /// Hides copies for `demand` while `room` lasts.
    fn place(&self, demand: &mut Demand, mut room: usize, split: &mut Split<'_>) -> Vec<Range<usize>> {
        let suits = |copy: &Range<usize>| {
            self.counts.count(copy) as f64 >= (self.density * copy.len() as f64).max(1.0)
                && (self.suits)(copy)
        };
        let (mut copies, mut failures) = (Vec::new(), 0);
        while demand.placed < demand.wanted && room > 0 && failures < 8 {
            let choice = (demand.placed + failures) as f64 * std::f64::consts::SQRT_2 % 1.0;
            let length = demand.lengths[(choice * demand.lengths.len() as f64) as usize];
            // A length that finds no place gives way to shorter ones.
            let length = (length >> (failures / 2 * usize::from(demand.placed == 0))).max(1);
            let ranks = (0..ATTEMPTS).map(|_| {
                demand.position = (demand.position + GOLDEN_RATIO) % 1.0;
                (demand.position * self.known as f64) as usize
            });
            let lengths = length..=length + length / 4 + 1;
            let Some(hole) = split.place(ranks, lengths, length.div_ceil(2).max(2), suits) else {
                failures += 1;
                continue;
            };
            room = room.saturating_sub(self.counts.count(&hole));
            (demand.placed, failures) = (demand.placed + 1, 0);
            copies.push(hole);
        }
        copies
    }
}

impl Holdout {
    /// Copies `gaps` to places where `truth` is known and that `suits` accepts.
    pub fn new(
        gaps: &[Range<usize>],
        truth: &[f64],
        effort: f64,
        suits: &dyn Fn(&Range<usize>) -> bool,
    ) -> Self {
        let known = known_slots(truth);
        let mut holdout = Self { queries: Vec::new(), folds: 1, known: known.len() };
        gaps.iter().for_each(|gap| holdout.push(0, gap.clone(), class_of(gap.len())));
        if known.len() < 3 {
            return holdout;
        }
        let scattered: usize = holes(truth).iter().map(Range::len).filter(|&length| length <= 32).sum();
        let density = 0.6 * known.len() as f64 / (known.len() + scattered) as f64;
        let mut demands = demands(gaps, known.len());
        let room = (HIDDEN * known.len() as f64).ceil() as usize;
        let places =
            Places { known: known.len(), counts: PrefixSums::new(truth.iter().copied()), density, suits };
        for _ in 0..((effort * BUDGET as f64) as usize / truth.len()).clamp(FEWEST_FOLDS, MOST_FOLDS) {
            let mut split = Split::new(&known, truth.len());
            let mut copies = Vec::new();
            // Long copies come first, since short ones, evenly spread, would leave them no place.
            for (share, demand) in shares(&demands, room).into_iter().zip(&mut demands).rev() {
                let placed = places.place(demand, share, &mut split);
                copies.extend(placed.into_iter().map(|slots| (slots, demand.class)));
            }
            if copies.is_empty() {
                break;
            }
            copies.sort_by_cached_key(|(slots, _)| slots.start);
            copies.into_iter().for_each(|(slots, class)| holdout.push(holdout.folds, slots, class));
            holdout.folds += 1;
        }
        holdout
    }

    fn push(&mut self, fold: usize, slots: Range<usize>, class: usize) {
        let cells = self.cells()..self.cells() + slots.len();
        self.queries.push(Query { fold, slots, class, cells });
    }

    /// The samples of all queries.
    pub fn cells(&self) -> usize {
        self.queries.last().map_or(0, |query| query.cells.end)
    }

    pub fn fold(&self, fold: usize) -> &[Query] {
        let start = |fold: usize| self.queries.partition_point(|query| query.fold < fold);
        &self.queries[start(fold)..start(fold + 1)]
    }

    pub fn copies(&self) -> &[Query] {
        &self.queries[self.fold(0).len()..]
    }

    /// The classes of the real gaps, rising.
    pub fn classes(&self) -> Vec<usize> {
        let mut classes: Vec<usize> = self.fold(0).iter().map(|query| query.class).collect();
        classes.sort_unstable();
        classes.dedup();
        classes
    }

    /// The length of the real gap that the median missing sample lies in.
    pub fn typical_length(&self) -> usize {
        let mut lengths: Vec<usize> = self.fold(0).iter().map(|query| query.slots.len()).collect();
        lengths.sort_unstable();
        let mut left = lengths.iter().sum::<usize>() / 2;
        lengths
            .into_iter()
            .find(|&length| left.checked_sub(length).map(|rest| left = rest).is_none())
            .unwrap_or(1)
    }

    /// What a method may see of `series` in this fold.
    pub fn shown(&self, fold: usize, series: &[f64]) -> Vec<f64> {
        let mut shown = series.to_vec();
        self.fold(fold).iter().for_each(|query| shown[query.slots.clone()].fill(f64::NAN));
        shown
    }

    /// The samples of `series` at all queries.
    pub fn gather(&self, series: &[f64]) -> Vec<f64> {
        self.queries.iter().flat_map(|query| &series[query.slots.clone()]).copied().collect()
    }
}

/// Divides `room` among `demands`, which rise in length: equally, but what one does not need goes to the later ones.
fn shares(demands: &[Demand], mut room: usize) -> Vec<usize> {
    let share = |(index, demand): (usize, &Demand)| {
        let usual = demand.lengths.iter().sum::<usize>().div_ceil(demand.lengths.len());
        let share = ((demand.wanted - demand.placed) * usual).min(room / (demands.len() - index));
        room -= share;
        share.max(1)
    };
    demands.iter().enumerate().map(share).collect()
}

fn demands(gaps: &[Range<usize>], known: usize) -> Vec<Demand> {
    let mut lengths: Vec<usize> = gaps.iter().map(Range::len).collect();
    lengths.sort_unstable();
    let demand = |lengths: &[usize]| {
        let class = class_of(lengths[0]);
        let lengths: Vec<usize> = lengths.iter().map(|&length| length.min(known.div_ceil(5))).collect();
        let typical = lengths[lengths.len() / 2];
        // Once each known sample has been hidden about once, more copies would tell nothing new.
        let wanted = (8192 / typical).clamp(96, 200 + 2 * lengths.len().min(600)).min(known / typical + 1);
        Demand { class, lengths, wanted, placed: 0, position: class as f64 * 0.37 % 1.0 }
    };
    lengths.chunk_by(|&a, &b| class_of(a) == class_of(b)).map(demand).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_copies_leave_room_for_long_ones() {
        let gaps = [100..102, 900..912, 5000..5050, 30_000..31_000, 60_000..61_000];
        let mut truth = vec![0.0; 90_000];
        gaps.iter().for_each(|gap| truth[gap.clone()].fill(f64::NAN));
        let holdout = Holdout::new(&gaps, &truth, 1.0, &|_| true);
        for gap in gaps {
            let copies = holdout.copies().iter().filter(|copy| copy.slots.len() == gap.len()).count();
            assert!(copies >= 12, "{copies} copies of {gap:?}");
        }
        for fold in 1..holdout.folds {
            assert!(holdout.fold(fold).windows(2).all(|pair| pair[0].slots.end < pair[1].slots.start));
        }
    }
}
