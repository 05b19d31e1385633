//! A headset's packet counter, whose skips show the samples that were lost.

use std::collections::BTreeMap;

use crate::io::table::layout::heading::Heading;
use crate::io::table::values::Values;
use crate::io::text::has_word;

/// What a device calls its counter. `index` alone may be a data frame's, which is believed only if it wraps.
const NAMES: &str = "counter sample samples packet package pkg seq sequence";
/// How many rows its pattern is taken from.
const SAMPLE_ROWS: usize = 20_000;

#[derive(Clone, Copy, Debug)]
pub struct Counter {
    pub column: usize,
    /// What it grows by from one packet to the next.
    stride: i64,
    rows_a_packet: usize,
    /// How many values it has before it starts again, if it does.
    modulus: Option<i64>,
}

/// The commonest item, and its share of all.
fn mode<T: Ord>(items: impl Iterator<Item = T>) -> Option<(T, f64)> {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0usize) += 1);
    let all: usize = counts.values().sum();
    counts.into_iter().max_by_key(|(_, count)| *count).map(|(item, count)| (item, count as f64 / all as f64))
}

impl Counter {
    /// `values` are those of each column.
    pub fn find(values: &[&Values], heading: &Heading) -> Option<Self> {
        (0..values.len()).filter(|_| values.len() > 1).find_map(|column| {
            let label = &heading.labels[column];
            let is_named = has_word(label, NAMES);
            let may_be =
                is_named || has_word(label, "index count cnt") || (column == 0 && heading.offset.is_none());
            let counter = Self::of(column, values[column])?;
            // Under any other name, only a count in whole bits is one; hours and days go round too.
            let is_binary =
                counter.modulus.is_some_and(|modulus| modulus >= 64 && (modulus as u64).is_power_of_two());
            (is_binary && counter.stride == 1
                || may_be
                    && (counter.wraps() || (is_named && counter.stride == 1 && counter.rows_a_packet == 1)))
                .then_some(counter)
        })
    }

    fn of(column: usize, values: &Values) -> Option<Self> {
        values.known().all(|value| value.fract() == 0.0 && value.abs() < 1e15).then_some(())?;
        let counts = || values.known().map(|value| value as i64);
        let first: Vec<i64> = counts().take(SAMPLE_ROWS).collect();
        let changes = first.windows(2).map(|pair| pair[1] - pair[0]).filter(|&change| change != 0);
        let (stride, _) = mode(changes).filter(|&(stride, share)| stride > 0 && share >= 0.85)?;
        let (rows_a_packet, _) =
            mode(first.chunk_by(|a, b| a == b).map(<[i64]>::len)).filter(|mode| mode.1 >= 0.85)?;
        let falls = || {
            counts()
                .zip(counts().skip(1))
                .map(|(earlier, later)| later - earlier)
                .filter(|&change| change < 0)
        };
        let (wraps, mut modulus) = (falls().count(), counts().max()? - counts().min()? + stride);
        // The highest count may be among the lost where there are few turns.
        let binary = (modulus as u64).next_power_of_two() as i64;
        if wraps <= 2 && modulus % 10 != 0 && 32 * (binary - modulus) < binary {
            modulus = binary;
        }
        let from_the_top = falls().filter(|&change| 4 * (change + modulus) <= modulus).count();
        let modulus = (2 * from_the_top > wraps && modulus >= 8 * stride).then_some(modulus);
        Some(Self { column, stride, rows_a_packet, modulus })
    }

    pub fn wraps(&self) -> bool {
        self.modulus.is_some()
    }

    /// The samples in one turn. The counter cannot show a loss of whole turns.
    pub fn cycle(&self) -> Option<usize> {
        Some((self.modulus? / self.stride) as usize * self.rows_a_packet)
    }

    /// The packets from one count to another. A counter that does not wrap falls when it is reset.
    fn packets(&self, from: f64, to: f64) -> u64 {
        let change = (to - from) as i64;
        (self.modulus.map_or(change.max(self.stride), |modulus| change.rem_euclid(modulus)) / self.stride)
            as u64
    }

    /// The slot of each of the `rows`; `None` if too many would be lost for that to be believed.
    pub fn slots(&self, values: &Values, rows: &[u32]) -> Option<Vec<u32>> {
        let count = |index: usize| rows.get(index).map_or(f64::NAN, |&row| values.get(row as usize));
        let (mut slots, mut lost) = (Vec::with_capacity(rows.len()), 0);
        // The last count that was believed, and the index of its row.
        let mut last: Option<(f64, usize)> = None;
        for index in 0..rows.len() {
            if let Some((earlier, at)) = last.filter(|_| !count(index).is_nan()) {
                // Rows without a count, as an earlier output has in its gaps, are not lost.
                let skipped = |index: usize| {
                    let between =
                        self.packets(earlier, count(index)).saturating_sub(1) * self.rows_a_packet as u64;
                    between.saturating_sub((index - at - 1) as u64)
                };
                // After a garbled or late count the series goes on as if nothing had happened.
                let resumes = |later: usize| {
                    !count(later).is_nan() && self.packets(earlier, count(later)) == (later - at) as u64
                };
                if skipped(index) == 0 || self.rows_a_packet > 1 || !(index + 1..index + 3).any(resumes) {
                    lost += skipped(index);
                    last = Some((count(index), index));
                }
            } else if !count(index).is_nan() {
                last = Some((count(index), index));
            }
            (lost <= rows.len() as u64 / if self.wraps() { 2 } else { 1 }).then_some(())?;
            slots.push(u32::try_from(index as u64 + lost).ok()?);
        }
        Some(slots)
    }
}
