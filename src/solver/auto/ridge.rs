//! Ridge regression whose coefficients may drift in time.
//!
//! The record is cut into blocks, and only each block's Gram matrix is kept. Any weighting in time, and
//! any leaving out of blocks for cross-validation, is then a sum of these.

use std::ops::Range;

use crate::sort::SortByNumber;
use crate::vector::{add_scaled, dot, median, vectorised};

/// The penalties tried, as shares of each regressor's energy.
const PENALTIES: [f64; 7] = [1e-7, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 2.0];

/// The time constants tried, in blocks, and the weights of the whole record beside the local one.
const MEMORIES: [f64; 3] = [32.0, 8.0, 2.0];
const GLOBAL_SHARES: [f64; 2] = [1.0, 0.15];

/// The most blocks on which a setting is scored, and how many of the best settings are averaged.
const SCORED_BLOCKS: usize = 40;
const AVERAGED: usize = 3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Setting {
    penalty: f64,
    /// The time constant and the whole record's share; `None` for coefficients that never change.
    drift: Option<(f64, f64)>,
}

/// Packed lower triangles of [X y]ᵀ[X y], one for each block.
pub(super) struct Grams {
    width: usize,
    block: usize,
    blocks: Vec<Vec<f64>>,
    total: Vec<f64>,
}

fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Grams {
    /// From every `stride`-th slot whose weight is positive.
    pub fn new(regressors: &[&[f64]], target: &[f64], weights: &[f64], stride: usize) -> Self {
        let width = regressors.len();
        let count = if width > 40 { 96 } else { 192 };
        let block = target.len().div_ceil(count).max(4);
        let stride = stride.clamp(1, block / 4);
        let mut rows = Vec::new();
        let gram = |start: usize| {
            let slots = (start..(start + block).min(target.len())).step_by(stride);
            let slots: Vec<(usize, f64)> =
                slots.filter(|&slot| weights[slot] > 0.0).map(|slot| (slot, weights[slot].sqrt())).collect();
            rows.clear();
            for series in regressors.iter().chain([&target]) {
                rows.extend(slots.iter().map(|&(slot, root)| series[slot] * root));
            }
            let column = |index: usize| &rows[index * slots.len()..][..slots.len()];
            let mut gram = Vec::with_capacity(row_start(width + 1));
            vectorised!(for row in 0..=width {
                for other in 0..=row {
                    gram.push(dot(column(row), column(other)));
                }
            });
            gram
        };
        let mut blocks: Vec<Vec<f64>> = (0..target.len()).step_by(block).map(gram).collect();
        // Blocks in which the target is far more restless than usual count for less, as in a robust fit.
        let energy = |gram: &Vec<f64>| gram[gram.len() - 1];
        let usual = median(blocks.iter().map(energy).filter(|&energy| energy > 0.0));
        let mut total = vec![0.0; row_start(width + 1)];

        for gram in blocks.iter_mut().filter(|gram| energy(gram) > 0.0) {
            let weight = (2.0 * usual / (usual + energy(gram))).sqrt();
            gram.iter_mut().for_each(|entry| *entry *= weight);
        }
        blocks.iter().for_each(|gram| add_scaled(&mut total, 1.0, gram));
        Self { width, block, blocks, total }
    }

    /// The settings that predict blocks best from those more than `distance` slots away, or none if
    /// leaving the target as it is does better.
    pub fn cross_validate(&self, distance: usize, may_drift: bool) -> Vec<Setting> {
        let apart = (distance / self.block).min(self.blocks.len() / 8);
        let energy = |index: usize| self.blocks[index][self.total.len() - 1];
        let live: Vec<usize> = (0..self.blocks.len()).filter(|&index| energy(index) > 0.0).collect();
        let scored: Vec<usize> =
            live.iter().copied().step_by(live.len().div_ceil(SCORED_BLOCKS).max(1)).collect();
        let mut results: Vec<(f64, Setting)> = Vec::new();
        let mut try_all = |sums: Option<&Decayed>, share: f64, penalties: &[f64]| {
            let mut errors = vec![0.0; penalties.len()];
            for &index in &scored {
                let left_out = index.saturating_sub(apart)..(index + apart + 1).min(self.blocks.len());
                let gram = self.weighted(sums, share, index, left_out);
                for (error, &penalty) in errors.iter_mut().zip(penalties) {
                    *error += self.error(index, &self.solve(&gram, penalty));
                }
            }
            let drift = sums.map(|sums| (sums.memory, share));
            results.extend(
                errors.iter().zip(penalties).map(|(&error, &penalty)| (error, Setting { penalty, drift })),
            );
            (0..errors.len()).min_by(|&a, &b| errors[a].total_cmp(&errors[b])).unwrap_or(0)
        };
        let mut best = try_all(None, 1.0, &PENALTIES);
        for memory in MEMORIES.into_iter().filter(|&memory| may_drift && memory >= apart as f64 / 2.0) {
            let sums = Decayed::new(&self.blocks, memory);
            for share in GLOBAL_SHARES {
                let first = best.saturating_sub(1).min(PENALTIES.len() - 3);
                best = first + try_all(Some(&sums), share, &PENALTIES[first..first + 3]);
            }
        }
        let unchanged: f64 = scored.iter().map(|&index| energy(index)).sum();
        results.retain(|result| result.0 < unchanged);
        results.sort_by_number(|result| result.0);
        let least = results.first().map_or(0.0, |result| result.0);
        let close = results.into_iter().take(AVERAGED).filter(|result| result.0 <= 1.05 * least.abs());
        close.map(|result| result.1).collect()
    }

    /// The Gram matrix for the block `index`, without those `left_out`, which are none or surround it.
    fn weighted(&self, sums: Option<&Decayed>, share: f64, index: usize, left_out: Range<usize>) -> Vec<f64> {
        let mut gram = self.total.clone();
        self.blocks[left_out.clone()].iter().for_each(|block| add_scaled(&mut gram, -1.0, block));
        if let Some(sums) = sums {
            let mass = share * (2.0 * sums.memory / self.blocks.len() as f64).min(1.0);
            gram.iter_mut().for_each(|entry| *entry *= mass);
            let decay = |other: usize| (-(other.abs_diff(index) as f64) / sums.memory).exp();
            if let Some(before) = left_out.start.checked_sub(1) {
                add_scaled(&mut gram, decay(before), &sums.forward[before]);
            }
            if let Some(after) = sums.backward.get(left_out.end) {
                add_scaled(&mut gram, decay(left_out.end), after);
            }
        }
        gram
    }

    /// The coefficients, by a Cholesky factorisation whose last row is the forward substitution.
    fn solve(&self, gram: &[f64], penalty: f64) -> Vec<f64> {
        let width = self.width;
        let mut factor = gram.to_vec();
        vectorised!(for row in 0..=width {
            let (above, rest) = factor.split_at_mut(row_start(row));
            for column in 0..row {
                let earlier = &above[row_start(column)..=row_start(column) + column];
                rest[column] = (rest[column] - dot(&earlier[..column], &rest[..column])) * earlier[column];
            }
            // The diagonal holds reciprocals; zero leaves out a regressor that adds nothing.
            let pivot = rest[row] * (1.0 + penalty) - dot(&rest[..row], &rest[..row]);
            rest[row] =
                if pivot > 1e-12 * self.total[row_start(row) + row] { pivot.sqrt().recip() } else { 0.0 };
        });
        let mut slopes = factor[row_start(width)..][..width].to_vec();
        for row in (0..width).rev() {
            slopes[row] *= factor[row_start(row) + row];
            let slope = slopes[row];
            add_scaled(&mut slopes[..row], -slope, &factor[row_start(row)..][..row]);
        }
        slopes
    }

    /// The squared error of `slopes` in one block.
    fn error(&self, index: usize, slopes: &[f64]) -> f64 {
        let signed: Vec<f64> = slopes.iter().copied().chain([-1.0]).collect();
        let term = |row: usize| {
            let entries = &self.blocks[index][row_start(row)..=row_start(row) + row];
            signed[row] * (2.0 * dot(&entries[..row], &signed[..row]) + entries[row] * signed[row])
        };
        (0..=self.width).map(term).sum()
    }

    /// Adds the mean prediction of `settings` to `sum`, at least at the slots that are `needed`.
    pub fn predict(&self, settings: &[Setting], regressors: &[&[f64]], needed: &[bool], sum: &mut [f64]) {
        // Coefficients are solved at the middle of each block and interpolated between.
        let (count, half) = (self.blocks.len(), self.block / 2);
        let span = |knot: usize| {
            (knot * self.block).saturating_sub(half).min(sum.len())
                ..((knot + 1) * self.block - half).min(sum.len())
        };
        let spans: Vec<Range<usize>> = (0..=count).map(span).collect();
        let is_needed: Vec<bool> = spans.iter().map(|span| needed[span.clone()].contains(&true)).collect();
        let mut knots = vec![vec![0.0; self.width]; count];
        for setting in settings {
            let sums = setting.drift.map(|(memory, _)| Decayed::new(&self.blocks, memory));
            let (every, share) =
                setting.drift.map_or((count, 1.0), |(memory, share)| ((memory as usize / 4).max(1), share));
            let mut solved: Vec<Option<Vec<f64>>> = vec![None; count];
            for index in (0..count).filter(|&index| is_needed[index] || is_needed[index + 1]) {
                let before = index / every * every;
                let fraction = (index - before) as f64 / every as f64;
                for (at, part) in [(before, 1.0 - fraction), ((before + every).min(count - 1), fraction)] {
                    let slopes = solved[at].get_or_insert_with(|| {
                        self.solve(&self.weighted(sums.as_ref(), share, at, at..at), setting.penalty)
                    });
                    add_scaled(&mut knots[index], part / settings.len() as f64, slopes);
                }
            }
        }
        let ramp: Vec<f64> = (0..self.block).map(|step| step as f64 / self.block as f64).collect();
        for (index, span) in spans.into_iter().enumerate().filter(|(index, _)| is_needed[*index]) {
            let (before, after) = (&knots[index.saturating_sub(1)], &knots[index.min(count - 1)]);
            vectorised!(for ((series, before), after) in regressors.iter().zip(before).zip(after) {
                for ((sum, value), ramp) in sum[span.clone()].iter_mut().zip(&series[span.clone()]).zip(&ramp)
                {
                    *sum += (before + (after - before) * ramp) * value;
                }
            });
        }
    }
}

/// Exponentially weighted sums of the blocks up to each block, and from it on.
struct Decayed {
    memory: f64,
    forward: Vec<Vec<f64>>,
    backward: Vec<Vec<f64>>,
}

impl Decayed {
    fn new(blocks: &[Vec<f64>], memory: f64) -> Self {
        let decay = (-memory.recip()).exp();
        let accumulate = |sum: &mut Vec<f64>, block: &Vec<f64>| {
            sum.iter_mut().zip(block).for_each(|(sum, entry)| *sum = decay * *sum + entry);
            Some(sum.clone())
        };
        let zero = vec![0.0; blocks[0].len()];
        let mut backward: Vec<Vec<f64>> = blocks.iter().rev().scan(zero.clone(), accumulate).collect();
        backward.reverse();
        Self { memory, forward: blocks.iter().scan(zero, accumulate).collect(), backward }
    }
}
