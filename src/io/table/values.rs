//! A column's numbers, in half the memory where they have few digits, as a logger's do.

use std::ops::Range;

/// Mantissas that stand for NaN and for -0.
const NONE: i32 = i32::MIN;
const MINUS_ZERO: i32 = i32::MIN + 1;

/// A number for each row, NaN for none. Rows after the last number take no room, so a column of text costs
/// nothing.
#[derive(Clone, Debug)]
pub enum Values {
    /// Each is exactly its mantissa over `scale`, a power of ten.
    Decimal {
        mantissas: Vec<i32>,
        scale: f64,
    },
    Float(Vec<f64>),
}

impl Default for Values {
    fn default() -> Self {
        Self::Decimal { mantissas: Vec::new(), scale: 1.0 }
    }
}

fn encode(value: f64, scale: f64) -> Option<i32> {
    if value == 0.0 || value.is_nan() {
        return Some(if value.is_nan() {
            NONE
        } else if value.is_sign_negative() {
            MINUS_ZERO
        } else {
            0
        });
    }
    let mantissa = (value * scale + 0.5f64.copysign(value)) as i32;
    (mantissa > MINUS_ZERO && f64::from(mantissa) / scale == value).then_some(mantissa)
}

fn decode(mantissa: i32, scale: f64) -> f64 {
    match mantissa {
        NONE => f64::NAN,
        MINUS_ZERO => -0.0,
        _ => f64::from(mantissa) / scale,
    }
}

fn put<T: Copy>(items: &mut Vec<T>, index: usize, item: T, padding: T) {
    if let Some(place) = items.get_mut(index) {
        *place = item;
    } else {
        items.resize(index, padding);
        items.push(item);
    }
}

impl Values {
    /// The rows up to the last that was set.
    pub fn len(&self) -> usize {
        match self {
            Self::Decimal { mantissas, .. } => mantissas.len(),
            Self::Float(values) => values.len(),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> f64 {
        match self {
            Self::Decimal { mantissas, scale } => {
                mantissas.get(row).map_or(f64::NAN, |&mantissa| decode(mantissa, *scale))
            }
            Self::Float(values) => values.get(row).copied().unwrap_or(f64::NAN),
        }
    }

    pub fn within(&self, rows: Range<usize>) -> impl DoubleEndedIterator<Item = f64> + Clone {
        rows.map(|row| self.get(row))
    }

    /// The values that are not NaN.
    pub fn known(&self) -> impl Iterator<Item = f64> + Clone {
        self.within(0..self.len()).filter(|value| !value.is_nan())
    }

    #[inline]
    pub fn set(&mut self, row: usize, value: f64) {
        match self {
            Self::Float(values) => put(values, row, value, f64::NAN),
            Self::Decimal { mantissas, scale } => match encode(value, *scale) {
                Some(mantissa) => put(mantissas, row, mantissa, NONE),
                None => self.widen_and_set(row, value),
            },
        }
    }

    /// Takes more decimals if all mantissas then still fit, and else turns to floats.
    #[cold]
    fn widen_and_set(&mut self, row: usize, value: f64) {
        if let Self::Decimal { mantissas, scale } = self {
            let ordinary = |mantissa: &i32| *mantissa > MINUS_ZERO;
            let largest = mantissas.iter().copied().filter(ordinary).map(i32::abs).max().unwrap_or(0);
            let factor = (1..=9).map(|decimals| 10i32.pow(decimals)).find(|&factor| {
                let finer = *scale * f64::from(factor);
                finer <= 1e18 && largest.checked_mul(factor).is_some() && encode(value, finer).is_some()
            });
            if let Some(factor) = factor {
                mantissas
                    .iter_mut()
                    .filter(|mantissa| ordinary(mantissa))
                    .for_each(|mantissa| *mantissa *= factor);
                *scale *= f64::from(factor);
            } else {
                *self = Self::Float(self.within(0..self.len()).collect());
            }
        }
        self.set(row, value);
    }

    /// The values of these rows, in this order.
    pub fn select(&self, rows: &[u32]) -> Self {
        match self {
            _ if self.len() == 0 => Self::default(),
            Self::Decimal { mantissas, scale } => {
                let mantissa = |&row: &u32| mantissas.get(row as usize).copied().unwrap_or(NONE);
                Self::Decimal { mantissas: rows.iter().map(mantissa).collect(), scale: *scale }
            }
            Self::Float(_) => Self::Float(rows.iter().map(|&row| self.get(row as usize)).collect()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stored(numbers: &[f64]) -> Values {
        let mut values = Values::default();
        numbers.iter().enumerate().for_each(|(row, &number)| values.set(row, number));
        let bits = |number: f64| number.to_bits();
        assert!(
            values.within(0..numbers.len()).map(bits).eq(numbers.iter().copied().map(bits)),
            "{numbers:?}"
        );
        values
    }

    #[test]
    fn numbers_with_few_digits_are_compact_and_come_back_bit_for_bit() {
        let values = stored(&[7.0, -0.0, f64::NAN, 7.61, -999.0, 0.1, 0.003, 1013.2517]);
        assert!(matches!(values, Values::Decimal { .. }));
    }

    #[test]
    fn any_other_number_comes_back_too() {
        for last in [0.1 + 0.2, 1e-5, 2147483648.0, -2147483647.0, 1e120, 5e-324] {
            stored(&[-0.0, 61379.36, f64::NAN, last, 1.5]);
        }
    }
}
