//! Inner products of DCT vectors over a mask, from one transform of that mask.
//!
//! cos a · cos b = (cos(a − b) + cos(a + b))/2, so the product of vectors i and j is made of
//! C\[i − j\] and C\[i + j\], where C\[k\] is the sum of cos(πk(2n + 1)/2N) over the kept n.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::{Basis, indicator};
use crate::operator::Gram;

pub(super) struct CosineProducts {
    /// C\[k\]/N for 0 ≤ k < 2N.
    sums: Vec<f64>,
}

impl CosineProducts {
    /// `dct` is the DCT-II of the whole block.
    pub fn new(dct: &dyn Basis, positions: &[usize]) -> Self {
        let size = dct.size();
        let mut sums = dct.coefficients(&indicator(size, positions));
        let unit = ((2 * size) as f64).sqrt().recip();
        sums.iter_mut().enumerate().for_each(|(k, sum)| *sum *= if k == 0 { unit * SQRT_2 } else { unit });
        // C[N] = 0 and C[2N − k] = −C[k].
        sums.push(0.0);
        (1..size).rev().for_each(|k| sums.push(-sums[k]));
        Self { sums }
    }
}

impl Gram for CosineProducts {
    fn entry(&self, first: usize, second: usize) -> f64 {
        let height = |k: usize| if k == 0 { FRAC_1_SQRT_2 } else { 1.0 };
        height(first) * height(second) * (self.sums[first.abs_diff(second)] + self.sums[first + second])
    }
}
