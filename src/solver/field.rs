//! Real or complex coefficients. Complex ones reach a method as (real, imaginary) pairs, and all that it
//! must do differently is here: a threshold applies to a pair's modulus, never to its parts.

use std::borrow::Cow;

use crate::operator::Operator;
use crate::vector::{peak, vectorised};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Real,
    Complex,
}

/// The soft threshold: shrinks toward zero by `threshold`.
#[inline]
pub(super) fn shrink(value: f64, threshold: f64) -> f64 {
    value - value.max(-threshold).min(threshold)
}

/// Measurements peak at 1, so the squares stay in range and the slower `hypot` is not needed.
#[inline(always)]
fn modulus(&[real, imaginary]: &[f64; 2]) -> f64 {
    (real * real + imaginary * imaginary).sqrt()
}

impl Field {
    pub fn of(operator: &dyn Operator) -> Self {
        if operator.is_complex() { Self::Complex } else { Self::Real }
    }

    /// The entries that one coefficient takes.
    pub fn width(self) -> usize {
        match self {
            Self::Real => 1,
            Self::Complex => 2,
        }
    }

    /// The entries of the coefficient to which `entry` belongs.
    pub fn entries(self, entry: usize) -> std::ops::Range<usize> {
        let first = entry - entry % self.width();
        first..first + self.width()
    }

    /// Values whose magnitudes rank the coefficients: real ones as they are, and a modulus in both places
    /// of its pair, so that whatever selects by magnitude takes a pair whole.
    pub fn scores<'a>(self, values: impl Into<Cow<'a, [f64]>>) -> Cow<'a, [f64]> {
        let mut values = values.into();
        if self == Self::Complex {
            values.to_mut().as_chunks_mut().0.iter_mut().for_each(|pair| *pair = [modulus(pair); 2]);
        }
        values
    }

    /// The largest magnitude of a coefficient.
    pub fn peak(self, values: &[f64]) -> f64 {
        peak(&self.scores(values))
    }

    /// Sets the coefficients below `threshold` to zero.
    pub fn hard_threshold(self, values: &mut [f64], threshold: f64) {
        match self {
            Self::Real => vectorised!(for value in values {
                *value = if value.abs() < threshold { 0.0 } else { *value };
            }),
            Self::Complex => vectorised!(for pair in values.as_chunks_mut().0 {
                *pair = if modulus(pair) < threshold { [0.0; 2] } else { *pair };
            }),
        }
    }

    /// Shrinks each magnitude by `threshold` and keeps its sign or phase. Returns how many stay nonzero.
    #[inline(always)]
    pub fn soft_threshold(self, values: &mut [f64], threshold: f64) -> usize {
        let mut support = 0;
        match self {
            Self::Real => {
                for value in values {
                    *value = shrink(*value, threshold);
                    support += usize::from(*value != 0.0);
                }
            }
            Self::Complex => {
                for pair in values.as_chunks_mut().0 {
                    let gain = (1.0 - threshold / modulus(pair)).max(0.0);
                    *pair = pair.map(|part| gain * part);
                    support += usize::from(gain != 0.0);
                }
            }
        }
        support
    }
}
