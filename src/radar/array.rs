//! An array with missing values.

use std::path::Path;

use bytemuck::cast_slice;
use num_complex::Complex64;

use crate::io::{NpyFile, NpyHeader, Staged};
use crate::operator::{Fourier, plane};
use crate::{Error, Result};

/// The most values of an array, such as 2048 × 2048. The default method then takes about 1 GB.
const MOST_VALUES: usize = 1 << 22;

/// A 1-D or 2-D array of real or complex numbers, row after row. A value is missing if either of its
/// parts is NaN or infinite.
#[derive(Clone, Debug)]
pub struct Array {
    /// The shape, and the type in which it is written.
    header: NpyHeader,
    values: Vec<Complex64>,
}

fn count(shape: &[usize]) -> Result<usize> {
    let [rows, columns] = plane(shape)?;
    rows.checked_mul(columns).filter(|&count| count <= MOST_VALUES).ok_or_else(|| {
        Error::invalid(format!(
            "the shape is {shape:?}; split it into arrays of at most {MOST_VALUES} values"
        ))
    })
}

impl Array {
    /// A complex array of shape `[n]` or `[rows, columns]`.
    ///
    /// # Errors
    /// Unless the shape holds just these values, from 1 to 2²² of them.
    pub fn complex(shape: &[usize], values: Vec<Complex64>) -> Result<Self> {
        if count(shape)? != values.len() {
            return Err(Error::invalid(format!(
                "{} values do not make an array of shape {shape:?}",
                values.len()
            )));
        }
        Ok(Self { header: NpyHeader::new(shape, true), values })
    }

    /// A real array, which is also rebuilt as a real one.
    ///
    /// # Errors
    /// As [`Array::complex`].
    pub fn real(shape: &[usize], values: Vec<f64>) -> Result<Self> {
        let array = Self::complex(shape, values.into_iter().map(Complex64::from).collect())?;
        Ok(Self { header: NpyHeader::new(shape, false), ..array })
    }

    /// Reads a `.npy` file of floats, complex numbers or integers, in any byte or memory order.
    ///
    /// # Errors
    /// If the file is damaged, or its array is of another type, has over two sides or over 2²² values.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let file = NpyFile::open(path.as_ref())?;
        let header = file.header.clone();
        count(&header.shape).map_err(|fault| Error::format(path.as_ref(), fault.to_string()))?;
        let numbers = file.numbers()?;
        let values = if header.is_complex() {
            cast_slice(&numbers).to_vec()
        } else {
            numbers.into_iter().map(Complex64::from).collect()
        };
        Ok(Self { header, values })
    }

    /// Writes a `.npy` file, whole or not at all. An array that was read in single precision stays so.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.stage(path.as_ref())?.commit().map(drop)
    }

    pub(crate) fn stage(&self, path: &Path) -> Result<Staged> {
        let numbers: &[f64] = cast_slice(&self.values);
        self.header.stage(path, numbers.iter().copied().step_by(1 + usize::from(self.is_real())))
    }

    /// `[n]` or `[rows, columns]`.
    pub fn shape(&self) -> &[usize] {
        &self.header.shape
    }

    /// The values, row after row.
    pub fn values(&self) -> &[Complex64] {
        &self.values
    }

    /// Whether it was given as real numbers.
    pub fn is_real(&self) -> bool {
        !self.header.is_complex()
    }

    /// NumPy's name for the type in which it was given.
    pub(crate) fn type_name(&self) -> String {
        self.header.type_name()
    }

    /// The unitary DFT, with zeros for missing values: NumPy's `fftn(values, norm="ortho")`. Of radar
    /// returns, its modulus is the image.
    pub fn image(&self) -> Vec<Complex64> {
        let known = |value: &Complex64| if value.is_finite() { *value } else { Complex64::ZERO };
        let mut image: Vec<Complex64> = self.values.iter().map(known).collect();
        Fourier::new(self.plane()).forward(&mut image);
        image
    }

    /// Rows and columns. A 1-D array is one row.
    pub(super) fn plane(&self) -> [usize; 2] {
        let columns = self.shape()[self.shape().len() - 1];
        [self.values.len() / columns, columns]
    }

    /// An array of the same shape and type.
    pub(super) fn with_values(&self, mut values: Vec<Complex64>) -> Self {
        if self.is_real() {
            values.iter_mut().for_each(|value| value.im = 0.0);
        }
        Self { header: self.header.clone(), values }
    }

    /// The same array with the `marked` values missing.
    pub(crate) fn without(&self, marked: &[bool]) -> Self {
        let value = |(&value, &marked): (&Complex64, &bool)| if marked { f64::NAN.into() } else { value };
        self.with_values(self.values.iter().zip(marked).map(value).collect())
    }
}
