//! The unitary complex DFT in one and two dimensions, and some of its rows as an operator.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::complex::{ComplexGram, ComplexOperator, Shortcuts, check_lengths};
use super::plans::Plans;
use crate::signal::check_positions;
use crate::{Error, Result};

/// Columns are gathered this many at a time, so that each cache line of a row is read once.
const COLUMNS_AT_ONCE: usize = 8;

/// The most samples of a transform: 4 GiB.
const MOST_SAMPLES: usize = 1 << 28;

/// The unitary DFT of an array that is stored row after row. A 1-D signal is one row.
#[derive(Clone)]
pub(crate) struct Fourier {
    /// Rows and columns.
    pub shape: [usize; 2],
    /// Forward and inverse; down the columns and along the rows.
    plans: [[Arc<dyn Fft<f64>>; 2]; 2],
    /// Some columns, then the FFT's scratch.
    work: RefCell<Vec<Complex64>>,
}

impl Fourier {
    pub fn new(shape: [usize; 2]) -> Self {
        static PLANS: Plans<usize, [Arc<dyn Fft<f64>>; 2]> = Plans::new();
        let [down, along] = shape.map(|size| {
            PLANS.get(size, || {
                let mut planner = FftPlanner::new();
                [planner.plan_fft_forward(size), planner.plan_fft_inverse(size)]
            })
        });
        let scratch = down.iter().chain(&along).map(|plan| plan.get_inplace_scratch_len()).max().unwrap_or(0);
        Self {
            shape,
            plans: [0, 1].map(|direction| [down[direction].clone(), along[direction].clone()]),
            work: vec![Complex64::ZERO; COLUMNS_AT_ONCE.min(shape[1]) * shape[0] + scratch].into(),
        }
    }

    pub fn size(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    /// Samples to coefficients, with the kernel exp(−j2πnk/N).
    pub fn forward(&self, values: &mut [Complex64]) {
        self.transform(&self.plans[0], values);
    }

    /// Coefficients to samples.
    pub fn inverse(&self, values: &mut [Complex64]) {
        self.transform(&self.plans[1], values);
    }

    fn transform(&self, [down, along]: &[Arc<dyn Fft<f64>>; 2], values: &mut [Complex64]) {
        let ([rows, columns], gain) = (self.shape, (self.size() as f64).sqrt().recip());
        let mut work = self.work.borrow_mut();
        let (lines, scratch) = work.split_at_mut(COLUMNS_AT_ONCE.min(columns) * rows);
        along.process_with_scratch(values, scratch);
        if rows == 1 {
            return values.iter_mut().for_each(|value| *value *= gain);
        }
        for first in (0..columns).step_by(COLUMNS_AT_ONCE) {
            let count = COLUMNS_AT_ONCE.min(columns - first);
            for (row, values) in values.chunks_exact(columns).enumerate() {
                for (line, value) in values[first..][..count].iter().enumerate() {
                    lines[line * rows + row] = value * gain;
                }
            }
            down.process_with_scratch(&mut lines[..count * rows], scratch);
            for (row, values) in values.chunks_exact_mut(columns).enumerate() {
                for (line, value) in values[first..][..count].iter_mut().enumerate() {
                    *value = lines[line * rows + row];
                }
            }
        }
    }
}

/// The rows and columns of a 1-D or 2-D shape.
pub(crate) fn plane(shape: &[usize]) -> Result<[usize; 2]> {
    match *shape {
        [size @ (1..)] => Ok([1, size]),
        [rows @ (1..), columns @ (1..)] => Ok([rows, columns]),
        _ => Err(Error::invalid(format!(
            "the shape is {shape:?}; it must have one or two sides, each at least 1"
        ))),
    }
}

/// Some samples of a complex signal, as a function of its DFT: the kept rows of exp(j2πnk/N)/√N.
///
/// In two dimensions, samples and coefficients are numbered row after row. The scaling is that of
/// NumPy's `norm="ortho"`. It owns its work space, so each thread needs its own.
pub struct PartialFourier {
    fourier: Fourier,
    positions: Vec<usize>,
    signal: RefCell<Vec<Complex64>>,
    /// The inner product of two columns, by the difference of their frequencies: the mask's transform.
    products: OnceCell<Vec<Complex64>>,
}

impl std::fmt::Debug for PartialFourier {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "PartialFourier({} of {:?})", self.positions.len(), self.fourier.shape)
    }
}

impl PartialFourier {
    /// Selects the samples at `positions` of a signal of this `shape`: `[n]` or `[rows, columns]`.
    ///
    /// # Errors
    /// Unless the shape has 1 to 2²⁸ samples, and the positions rise strictly and lie within it.
    pub fn new(shape: &[usize], positions: &[usize]) -> Result<Self> {
        let [rows, columns] = plane(shape)?;
        if rows.saturating_mul(columns) > MOST_SAMPLES {
            return Err(Error::invalid(format!(
                "the shape is {shape:?}; it may have at most {MOST_SAMPLES} samples"
            )));
        }
        check_positions(rows * columns, positions)?;
        Ok(Self {
            fourier: Fourier::new([rows, columns]),
            positions: positions.to_vec(),
            signal: vec![Complex64::ZERO; rows * columns].into(),
            products: OnceCell::new(),
        })
    }

    /// The whole signal that these coefficients describe.
    ///
    /// # Panics
    /// Unless there is one coefficient for each column.
    pub fn signal(&self, coefficients: &[Complex64]) -> Vec<Complex64> {
        assert_eq!(coefficients.len(), self.columns(), "give one coefficient for each sample of the signal");
        let mut signal = coefficients.to_vec();
        self.fourier.inverse(&mut signal);
        signal
    }
}

impl ComplexOperator for PartialFourier {
    fn rows(&self) -> usize {
        self.positions.len()
    }

    fn columns(&self) -> usize {
        self.fourier.size()
    }

    fn apply(&self, coefficients: &[Complex64], measurements: &mut [Complex64]) {
        check_lengths(self, measurements, coefficients);
        let mut signal = self.signal.borrow_mut();
        signal.copy_from_slice(coefficients);
        self.fourier.inverse(&mut signal);
        for (measurement, &position) in measurements.iter_mut().zip(&self.positions) {
            *measurement = signal[position];
        }
    }

    fn apply_adjoint(&self, measurements: &[Complex64], coefficients: &mut [Complex64]) {
        check_lengths(self, measurements, coefficients);
        coefficients.fill(Complex64::ZERO);
        for (&measurement, &position) in measurements.iter().zip(&self.positions) {
            coefficients[position] = measurement;
        }
        self.fourier.forward(coefficients);
    }

    fn shortcuts(&self) -> Shortcuts<'_> {
        Shortcuts { unitary_rows: true, gram: Some(self) }
    }
}

impl ComplexGram for PartialFourier {
    fn product(&self, first: usize, second: usize) -> Complex64 {
        let products = self.products.get_or_init(|| {
            let level = Complex64::from((self.columns() as f64).sqrt().recip());
            let mut products = vec![Complex64::ZERO; self.columns()];
            self.apply_adjoint(&vec![level; self.rows()], &mut products);
            products
        });
        let [rows, columns] = self.fourier.shape;
        let row = (first / columns + rows - second / columns) % rows;
        products[row * columns + (first % columns + columns - second % columns) % columns]
    }
}
