//! The precision matrix of the missing samples: symmetric, positive definite and banded.

use super::lanes::{LANES, Lanes, add_scaled, chunk_at};
use crate::vector::vectorised;

/// Rows are worked on this many entries at a time, or the fewer where that holds nearly all of each.
const WIDE: usize = 16;
const NARROW: usize = 8;

/// The upper triangle by rows; after [`Banded::factor`], the rows of DLᵀ in Q = LDLᵀ.
#[derive(Default)]
pub(super) struct Banded {
    /// Row i starts at its diagonal, and zeros pad it so that whole chunks can be read anywhere.
    entries: Vec<f64>,
    stride: usize,
    is_narrow: bool,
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
        self.is_narrow = self.widths.iter().sum::<usize>() < (NARROW - 2) * positions.len();
        self.stride = self.widest() + if self.is_narrow { NARROW } else { WIDE };
        self.entries.clear();
        self.entries.resize(self.stride * positions.len(), 0.0);
    }

    fn widest(&self) -> usize {
        self.widths.iter().copied().max().unwrap_or(0)
    }

    /// The diagonal entry of a row and those right of it.
    #[inline(always)]
    pub fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.entries[row * self.stride..][..=self.widths[row]]
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.stride..][..=self.widths[row]]
    }

    /// Factors in place and turns `right` into L⁻¹·right. Returns ln det Q, or `None` if rounding
    /// has left Q indefinite.
    pub fn factor(&mut self, right: &mut [f64]) -> Option<f64> {
        if self.is_narrow { self.factor_by::<NARROW>(right) } else { self.factor_by::<WIDE>(right) }
    }

    fn factor_by<const CHUNK: usize>(&mut self, right: &mut [f64]) -> Option<f64> {
        let stride = self.stride;
        let mut inverses = vec![0.0; right.len()];
        // Left-looking: each row gathers its updates from those above it, so that the sums stay in registers.
        vectorised!({
            let mut multipliers = vec![0.0; stride];
            for (index, (&width, &top)) in self.widths.iter().zip(&self.tops).enumerate() {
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
                    let first = self.tops[index + start];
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
        if self.is_narrow { self.inverse_diagonal_by::<NARROW>() } else { self.inverse_diagonal_by::<WIDE>() }
    }

    fn inverse_diagonal_by<const CHUNK: usize>(&self) -> Vec<f64> {
        let middle = self.widest();
        let (lines, length) = ((middle + 1).next_power_of_two(), 2 * middle + 1 + CHUNK);
        let centre = move |row: usize| (row & (lines - 1)) * length + middle;
        let mut ring = vec![0.0; lines * length];
        let mut diagonal = vec![0.0; self.widths.len()];
        vectorised!(for (index, diagonal) in diagonal.iter_mut().enumerate().rev() {
            let (ring, row) = (&mut ring[..], self.row(index));
            let (inverse, entries) = (row[0].recip(), &row[1..]);
            for start in (1..row.len()).step_by(CHUNK) {
                let mut sum = [0.0; CHUNK];
                for (offset, entry) in entries.iter().enumerate().rev() {
                    add_scaled(
                        &mut sum,
                        -entry * inverse,
                        chunk_at(ring, centre(index + offset + 1) + start - offset - 1),
                    );
                }
                ring[centre(index) + start..][..CHUNK].copy_from_slice(&sum);
            }
            let mut explained = 0.0;
            for (offset, entry) in (1..).zip(entries) {
                let covariance = ring[centre(index) + offset];
                ring[centre(index + offset) - offset] = covariance;
                explained -= entry * covariance;
            }
            *diagonal = inverse * (1.0 + explained.max(0.0));
            ring[centre(index)] = *diagonal;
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
