//! The precision matrix of the missing samples: symmetric, positive definite and banded.

use super::lanes::{LANES, Lanes, add_scaled, chunk_at};
use crate::vector::{self, dot, vectorised};

/// Rows are worked on this many entries at a time, or the fewer where that holds nearly all of each.
const WIDE: usize = 16;
const NARROW: usize = 8;

/// From this mean width on, the rows that reach one row outgrow the first cache. A panel of so many rows then
/// shares each pass over them.
const VERY_WIDE: usize = 32;
const PANEL: usize = 4;

/// For each row r of a panel, Σₖ multipliers[k][r] · chunk(k).
#[inline(always)]
fn combine<'a, const CHUNK: usize, const ROWS: usize>(
    multipliers: &[[f64; ROWS]],
    chunk: impl Fn(usize) -> &'a [f64; CHUNK],
) -> [[f64; CHUNK]; ROWS] {
    let mut sums = [[0.0; CHUNK]; ROWS];
    for (index, multipliers) in multipliers.iter().enumerate() {
        let chunk = chunk(index);
        for row in 0..ROWS {
            add_scaled(&mut sums[row], multipliers[row], chunk);
        }
    }
    sums
}

/// The upper triangle by rows; after [`Banded::factor`], the rows of DLᵀ in Q = LDLᵀ.
#[derive(Default)]
pub(super) struct Banded {
    /// Row i starts at its diagonal, and zeros pad it so that whole chunks can be read anywhere.
    entries: Vec<f64>,
    stride: usize,
    mean_width: usize,
    /// How many entries each row has right of the diagonal. No row ends before the one above it.
    widths: Vec<usize>,
    /// The first row that reaches each column.
    tops: Vec<usize>,
}

impl Banded {
    /// Becomes a zero matrix with a row for each position, in which those within `reach` interact.
    /// Positions never fall, but may repeat.
    pub fn reset(&mut self, positions: &[usize], reach: usize) {
        let Some(&last) = positions.last() else { return self.widths.clear() };
        let mut rank = vec![0; last + 1];
        positions.iter().for_each(|&position| rank[position] += 1);
        (1..=last).for_each(|slot| rank[slot] += rank[slot - 1]);
        self.widths.clear();
        self.widths.extend((1..).zip(positions).map(|(rows, slot)| rank[(slot + reach).min(last)] - rows));
        self.tops.clear();
        self.tops.extend(positions.iter().map(|slot| slot.checked_sub(reach + 1).map_or(0, |far| rank[far])));
        self.mean_width = self.widths.iter().sum::<usize>() / positions.len();
        self.stride = self.widest() + if self.is_narrow() { NARROW } else { WIDE };
        self.entries.clear();
        self.entries.resize(self.stride * positions.len(), 0.0);
    }

    fn is_narrow(&self) -> bool {
        self.mean_width + 2 < NARROW
    }

    fn widest(&self) -> usize {
        self.widths.iter().copied().max().unwrap_or(0)
    }

    /// The diagonal entry of a row and those right of it.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.stride..][..=self.widths[row]]
    }

    /// The same, with the zeros that make up its last chunk.
    #[inline(always)]
    pub fn row_chunks_mut(&mut self, row: usize) -> &mut [[f64; NARROW]] {
        &mut self.entries[row * self.stride..].as_chunks_mut().0[..=self.widths[row] / NARROW]
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.stride..][..=self.widths[row]]
    }

    /// Factors in place and turns `right` into L⁻¹·right. Returns ln det Q, or `None` if rounding
    /// has left Q indefinite.
    pub fn factor(&mut self, right: &mut [f64]) -> Option<f64> {
        if self.is_narrow() { self.factor_by::<NARROW>(right) } else { self.factor_by::<WIDE>(right) }
    }

    fn factor_by<const CHUNK: usize>(&mut self, right: &mut [f64]) -> Option<f64> {
        let stride = self.stride;
        let mut inverses = vec![0.0; right.len()];
        // Left-looking: each row gathers its updates from those above it, so that the sums stay in registers.
        vectorised!({
            let mut multipliers = vec![0.0; stride];
            // Rows above this one have been applied to the present panel.
            let (mut applied, mut panel) = (0, Vec::new());
            for index in 0..right.len() {
                if CHUNK == WIDE && self.mean_width >= VERY_WIDE && index % PANEL == 0 {
                    applied = self.update_panel(index, &inverses, right, &mut panel);
                }
                let (width, top) = (self.widths[index], self.tops[index].max(applied));
                let (above, row) = self.entries.split_at_mut(index * stride);
                let (mut sum, mut solved) = (*chunk_at::<CHUNK>(row, 0), right[index]);
                let earlier = inverses[top..index].iter().zip(&right[top..index]).zip(&mut multipliers);
                let mut place = top * stride + index - top;
                for ((inverse, known), multiplier) in earlier {
                    let chunk = chunk_at(above, place);
                    *multiplier = -chunk[0] * inverse;
                    add_scaled(&mut sum, *multiplier, chunk);
                    solved += *multiplier * known;
                    place += stride - 1;
                }
                row[..CHUNK].copy_from_slice(&sum);
                (inverses[index], right[index]) = (sum[0].recip(), solved);
                for start in (CHUNK..width + 1).step_by(CHUNK) {
                    let first = self.tops[index + start].max(applied);
                    let mut sum = *chunk_at::<CHUNK>(row, start);
                    let mut place = first * stride + index + start - first;
                    for multiplier in &multipliers[first - top..index - top] {
                        add_scaled(&mut sum, *multiplier, chunk_at(above, place));
                        place += stride - 1;
                    }
                    row[start..start + CHUNK].copy_from_slice(&sum);
                }
            }
        });
        let pivots = (0..self.widths.len()).map(|row| self.entries[row * stride]);
        pivots.clone().all(|pivot| pivot > 0.0).then(|| log_product(pivots))
    }

    /// Applies the rows above `index` to the panel that starts there, and returns `index`; 0 if no whole panel does.
    #[inline(always)]
    fn update_panel(
        &mut self,
        index: usize,
        inverses: &[f64],
        right: &mut [f64],
        multipliers: &mut Vec<[f64; PANEL]>,
    ) -> usize {
        if index == 0 || index + PANEL > right.len() {
            return 0;
        }
        let (stride, top, mut solved) = (self.stride, self.tops[index], *chunk_at::<PANEL>(right, index));
        let (above, panel) = self.entries.split_at_mut(index * stride);
        // Where a row above has the panel's first column.
        let place = |row: usize| row * stride + index - row;
        multipliers.clear();
        for row in top..index {
            let mut multiplier = [0.0; PANEL];
            add_scaled(&mut multiplier, -inverses[row], chunk_at(above, place(row)));
            add_scaled(&mut solved, right[row], &multiplier);
            multipliers.push(multiplier);
        }
        right[index..index + PANEL].copy_from_slice(&solved);
        for start in (0..self.widths[index - 1]).step_by(WIDE) {
            let first = self.tops[index + start];
            let sums = combine::<WIDE, PANEL>(&multipliers[first - top..], |row| {
                chunk_at(above, place(first + row) + start)
            });
            for (row, sum) in sums.iter().enumerate() {
                // What lies left of a row's diagonal is not stored.
                let skipped = row.saturating_sub(start);
                vector::add_scaled(&mut panel[row * stride + start + skipped - row..], 1.0, &sum[skipped..]);
            }
        }
        index
    }

    /// Finishes the solve in lane 0. Each other lane turns its white `noise` into a draw from N(0, Q⁻¹).
    pub fn solve_and_draw(&self, right: &[f64], noise: impl Fn(usize) -> Lanes, solved: &mut Vec<Lanes>) {
        solved.resize(right.len(), [0.0; LANES]);
        vectorised!(for index in (0..right.len()).rev() {
            let row = self.row(index);
            let mut sum = [right[index], 0.0, 0.0, 0.0];
            add_scaled(&mut sum, row[0].sqrt(), &noise(index));
            // The newest value comes last, so that the rest need not wait for it.
            for (entry, later) in row[1..].iter().zip(&solved[index + 1..index + row.len()]).rev() {
                add_scaled(&mut sum, -entry, later);
            }
            let mut value = [0.0; LANES];
            add_scaled(&mut value, row[0].recip(), &sum);
            solved[index] = value;
        });
    }

    /// The diagonal of Q⁻¹, by Takahashi's recursion: within the band, each row of the inverse follows
    /// from those below it. A ring holds these, each with its diagonal entry at `middle`.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        match self.mean_width {
            VERY_WIDE.. => self.inverse_diagonal_by::<WIDE, PANEL>(),
            _ if self.is_narrow() => self.inverse_diagonal_by::<NARROW, 1>(),
            _ => self.inverse_diagonal_by::<WIDE, 1>(),
        }
    }

    fn inverse_diagonal_by<const CHUNK: usize, const ROWS: usize>(&self) -> Vec<f64> {
        let middle = self.widest() + ROWS;
        let (lines, length) = (middle.next_power_of_two(), 2 * middle + CHUNK);
        let centre = move |row: usize| (row & (lines - 1)) * length + middle;
        let mut ring = vec![0.0; lines * length];
        let (mut diagonal, mut multipliers) = (vec![0.0; self.widths.len()], vec![[0.0; ROWS]; middle]);
        vectorised!(for last in (0..diagonal.len()).rev().step_by(ROWS) {
            // What the rows below the panel add to its rows, which are counted upward.
            let (ring, width, rows) = (&mut ring[..], self.widths[last], ROWS.min(last + 1));
            for up in 0..rows {
                let row = &self.entries[(last - up) * self.stride..];
                let inverse = row[0].recip();
                for (multipliers, entry) in multipliers[..width].iter_mut().zip(&row[up + 1..]) {
                    multipliers[up] = -entry * inverse;
                }
            }
            for start in (0..width).step_by(CHUNK) {
                let below = |down: usize| chunk_at(ring, centre(last + 1 + down) + start - down);
                let sums = combine::<CHUNK, ROWS>(&multipliers[..width], below);
                for (up, sum) in sums.iter().enumerate().take(rows) {
                    ring[centre(last - up) + up + 1 + start..][..CHUNK].copy_from_slice(sum);
                }
            }
            for up in 0..rows {
                let (index, row) = (last - up, self.row(last - up));
                let (inverse, entries) = (row[0].recip(), &row[1..]);
                // What the panel's own rows below it add.
                for down in 1..=up.min(entries.len()) {
                    let line = |row: usize, back: usize| {
                        centre(row) + 1 - back..centre(row) + 1 + entries.len() - back
                    };
                    let [own, lower] = ring
                        .get_disjoint_mut([line(index, 0), line(index + down, down)])
                        .expect("two lines of the ring");
                    let beyond = up.min(entries.len());
                    vector::add_scaled(&mut own[beyond..], -row[down] * inverse, &lower[beyond..]);
                    own[down - 1] = -inverse * dot(entries, lower);
                }
                let mut explained = 0.0;
                for (offset, entry) in (1..).zip(entries) {
                    let covariance = ring[centre(index) + offset];
                    ring[centre(index + offset) - offset] = covariance;
                    explained -= entry * covariance;
                }
                diagonal[index] = inverse * (1.0 + explained.max(0.0));
                ring[centre(index)] = diagonal[index];
            }
        });
        diagonal
    }
}

/// Σ ln vᵢ for positive values, with a logarithm only when the running product nears overflow.
pub(super) fn log_product(values: impl Iterator<Item = f64>) -> f64 {
    let (mut sum, mut product) = (0.0, 1.0_f64);
    for value in values {
        product *= value;
        if !(1e-150..1e150).contains(&product) {
            sum += product.ln();
            product = 1.0;
        }
    }
    sum + product.ln()
}
