//! The precision matrix of the missing samples: symmetric, positive definite and banded.

use super::lanes::{LANES, Lanes, add_scaled, lanes_at};
use crate::vector::vectorised;

/// The upper triangle by rows; after [`Banded::factor`], the rows of DLᵀ in Q = LDLᵀ.
#[derive(Default)]
pub(super) struct Banded {
    /// Row i starts at its diagonal, and zeros pad it so that whole vectors can be read anywhere.
    entries: Vec<f64>,
    stride: usize,
    /// How many entries each row has right of the diagonal. No row ends before the one above it.
    widths: Vec<usize>,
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
        self.stride = self.widest() + LANES;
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
        let stride = self.stride;
        vectorised!({
            for (index, &width) in self.widths.iter().enumerate() {
                let (row, below) = self.entries[index * stride..].split_at_mut(stride);
                let inverse = row[0].recip();
                for start in (0..width).step_by(LANES) {
                    let sources = row[start + 1..width + LANES].array_windows::<LANES>();
                    let targets = below[start..].chunks_mut(stride);
                    for ((source, target), entry) in sources.zip(targets).zip(&row[1..]) {
                        let target: &mut Lanes = target.first_chunk_mut()?;
                        let mut updated = *target;
                        add_scaled(&mut updated, -entry * inverse, source);
                        *target = updated;
                    }
                }
                let solved = right[index] * inverse;
                for (right, entry) in right[index + 1..].iter_mut().zip(&row[1..=width]) {
                    *right -= solved * entry;
                }
            }
            Some(())
        })?;
        let pivots = (0..self.widths.len()).map(|row| self.entries[row * stride]);
        pivots.clone().all(|pivot| pivot > 0.0).then(|| log_product(pivots))
    }

    /// Finishes the solve in lane 0. Each other lane turns its white `noise` into a draw from N(0, Q⁻¹).
    pub fn solve_and_draw(&self, right: &[f64], noise: impl Fn(usize) -> Lanes, solved: &mut Vec<Lanes>) {
        solved.resize(right.len(), [0.0; LANES]);
        vectorised!(for index in (0..right.len()).rev() {
            let row = self.row(index);
            let mut sum = [right[index], 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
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

    /// The diagonal of Q⁻¹, by Takahashi's recursion on a circular window of the inverse.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let size = (self.widest() + 1).next_multiple_of(LANES);
        let (mut window, mut fresh) = (vec![0.0; size * size], vec![0.0; size]);
        let mut diagonal = vec![0.0; self.widths.len()];
        vectorised!(for index in (0..diagonal.len()).rev() {
            let (row, place) = (self.row(index), index % size);
            let inverse = row[0].recip();
            let wrap =
                |offset: usize| if place + offset < size { place + offset } else { place + offset - size };
            for (chunk, fresh) in fresh.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
                let mut sum = [0.0; LANES];
                for (offset, entry) in row.iter().enumerate().skip(1) {
                    add_scaled(
                        &mut sum,
                        -entry * inverse,
                        lanes_at(&window, wrap(offset) * size + chunk * LANES),
                    );
                }
                *fresh = sum;
            }
            let explained: f64 = (1..row.len()).map(|offset| row[offset] * fresh[wrap(offset)]).sum();
            diagonal[index] = inverse * (1.0 - explained).max(1.0);
            fresh[place] = diagonal[index];
            window[place * size..][..size].copy_from_slice(&fresh);
            for (line, value) in window.chunks_exact_mut(size).zip(&fresh) {
                line[place] = *value;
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
