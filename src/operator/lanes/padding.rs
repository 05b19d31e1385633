//! The iteration for a length N that the FFT cannot take, carried out at a length P ≥ 2N that it can.
//!
//! An entry of AᵀA is a sum over the kept samples of a product of two cosines, so it depends only on
//! the DCT of the mask at frequencies below 2N. Weights on P samples whose DCT has the same values
//! there give the same matrix on the first N coefficients. With x padded by zeros, x + Aᵀ(b − Ax) is
//! thus the first N coefficients of DCT((1 − weights) · IDCT(x) + IDCT(Aᵀb)).

use std::sync::Arc;

use crate::operator::{Basis, BasisKind, indicator};
use crate::signal::Kept;

/// RustFFT is fast enough by itself on half-lengths with no prime factor above this.
const EASY_FACTOR: usize = 31;

/// Beyond this length the lanes would be far larger than any cache.
const LONGEST: usize = 1 << 16;

pub(super) struct Padding {
    short: Arc<dyn Basis>,
    long: Arc<dyn Basis>,
}

fn has_no_factor_above(limit: usize, mut number: usize) -> bool {
    for factor in 2..=limit {
        while number.is_multiple_of(factor) {
            number /= factor;
        }
    }
    number == 1
}

impl Padding {
    /// `None` where an ordinary transform of `size` would be as fast.
    pub fn new(size: usize) -> Option<Self> {
        if !(3..=LONGEST).contains(&size)
            || (size.is_multiple_of(2) && has_no_factor_above(EASY_FACTOR, size))
        {
            return None;
        }
        let half = (size..).find(|&half| has_no_factor_above(7, half))?;
        Some(Self { short: BasisKind::Dct.plan(size), long: BasisKind::Dct.plan(2 * half) })
    }

    /// N.
    pub fn size(&self) -> usize {
        self.short.size()
    }

    /// P.
    pub fn padded_size(&self) -> usize {
        self.long.size()
    }

    /// 1 − weights, and IDCT(Aᵀb).
    pub fn gain_and_offset(&self, block: &Kept) -> [Vec<f64>; 2] {
        let (size, padded) = (self.size(), self.padded_size());
        let mask = self.short.coefficients(&indicator(size, block.positions()));
        let mut weights = vec![0.0; padded];
        let scale = (padded as f64 / size as f64).sqrt();
        weights[0] = scale * mask[0];
        for k in 1..size {
            // Past N, a DCT repeats backwards with the opposite sign.
            (weights[k], weights[2 * size - k]) = (scale * mask[k], -scale * mask[k]);
        }
        let mut samples = vec![0.0; size];
        block.put_back(&mut samples);
        let mut projection = self.short.coefficients(&samples);
        projection.resize(padded, 0.0);
        let gain = self.long.signal(&weights).iter().map(|weight| 1.0 - weight).collect();
        [gain, self.long.signal(&projection)]
    }

    /// The N samples that have the same coefficients as these P.
    pub fn shorten(&self, signal: &[f64]) -> Vec<f64> {
        self.short.signal(&self.long.coefficients(signal)[..self.size()])
    }
}
