//! A Cholesky factor that gains and loses rows in O(K²), where a fresh one would take O(K³).

use crate::vector::{add_scaled, dot, vectorised};

/// L, with LLᵀ = H for a K × K positive definite H.
#[derive(Default)]
pub(super) struct Cholesky {
    size: usize,
    /// The rows of the lower triangle, one after another.
    packed: Vec<f64>,
}

#[inline(always)]
fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl Cholesky {
    /// A row's entries left of the diagonal, and its diagonal entry.
    #[inline(always)]
    fn row(&self, row: usize) -> (&[f64], f64) {
        (&self.packed[start(row)..][..row], self.packed[start(row) + row])
    }

    /// Extends H by a row: `products` left of the diagonal, then `diagonal`. Returns false and
    /// changes nothing if the squared pivot would not be above `least`.
    pub fn push(&mut self, mut products: Vec<f64>, diagonal: f64, least: f64) -> bool {
        self.forward(&mut products, 0);
        let pivot = diagonal - dot(&products, &products);
        let independent = pivot > least;
        if independent {
            self.packed.extend(products.into_iter().chain([pivot.sqrt()]));
            self.size += 1;
        }
        independent
    }

    /// Removes a row and its column from H. Each later row then has one entry too many, which plane
    /// rotations fold into its diagonal.
    pub fn remove(&mut self, index: usize) {
        let mut rotations: Vec<(f64, f64)> = Vec::new();
        for row in index + 1..self.size {
            let (from, to) = (start(row), start(row - 1));
            self.packed.copy_within(from..from + index, to);
            let mut carried = self.packed[from + index];
            for (column, (cosine, sine)) in (index..).zip(&rotations) {
                let next = self.packed[from + column + 1];
                self.packed[to + column] = cosine * carried + sine * next;
                carried = cosine * next - sine * carried;
            }
            let last = self.packed[from + row];
            let length = carried.hypot(last);
            self.packed[to + row - 1] = length;
            rotations.push((carried / length, last / length));
        }
        self.size -= 1;
        self.packed.truncate(start(self.size));
    }

    /// v ← L⁻¹v, where the first `solved` entries are that already.
    pub fn forward(&self, values: &mut [f64], solved: usize) {
        vectorised!(for index in solved..self.size {
            let (left, diagonal) = self.row(index);
            values[index] = (values[index] - dot(left, &values[..index])) / diagonal;
        });
    }

    /// v ← L⁻ᵀv.
    pub fn backward(&self, values: &mut [f64]) {
        vectorised!(for index in (0..self.size).rev() {
            let (left, diagonal) = self.row(index);
            let value = values[index] / diagonal;
            values[index] = value;
            add_scaled(&mut values[..index], -value, left);
        });
    }

    /// ln det H.
    pub fn log_determinant(&self) -> f64 {
        (0..self.size).map(|row| 2.0 * self.row(row).1.ln()).sum()
    }

    /// The diagonal of H⁻¹: the energies of the columns of L⁻¹.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let mut inverse = vec![0.0; self.packed.len()];
        let mut energies = vec![0.0; self.size];
        vectorised!(for index in 0..self.size {
            let (left, diagonal) = self.row(index);
            let (above, row) = inverse[..start(index + 1)].split_at_mut(start(index));
            row[index] = 1.0;
            for (earlier, entry) in left.iter().enumerate() {
                add_scaled(row, -entry, &above[start(earlier)..=start(earlier) + earlier]);
            }
            let reciprocal = diagonal.recip();
            for (entry, energy) in row.iter_mut().zip(&mut energies) {
                *entry *= reciprocal;
                *energy += *entry * *entry;
            }
        });
        energies
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::vector::distance;

    #[test]
    fn equals_a_fresh_inverse_after_pushes_and_removals() {
        let columns =
            DMatrix::from_fn(30, 12, |row, column| ((row * row + 1) as f64 * (column + 1) as f64).sin());
        let mut matrix = columns.tr_mul(&columns);
        let mut factor = Cholesky::default();
        for row in 0..12 {
            assert!(factor.push(
                (0..row).map(|column| matrix[(row, column)]).collect(),
                matrix[(row, row)],
                0.0
            ));
        }
        for index in [4, 0, 9, 7] {
            factor.remove(index);
            matrix = matrix.remove_row(index).remove_column(index);
            let inverse = matrix.clone().try_inverse().unwrap();
            let target = DVector::from_fn(matrix.nrows(), |row, _| row as f64 - 2.5);
            let mut solved = target.as_slice().to_vec();
            factor.forward(&mut solved, 0);
            factor.backward(&mut solved);
            assert!(distance(&solved, (&inverse * target).as_slice()) < 1e-12);
            assert!(distance(&factor.inverse_diagonal(), inverse.diagonal().as_slice()) < 1e-12);
        }
    }

    #[test]
    fn refuses_a_dependent_row() {
        let mut factor = Cholesky::default();
        assert!(factor.push(vec![], 4.0, 1e-9));
        assert!(!factor.push(vec![2.0], 1.0, 1e-9));
        assert_eq!(factor.inverse_diagonal(), [0.25]);
    }
}
