//! A = ΦΨ: some samples of a signal, as a function of its coefficients.

use std::cell::RefCell;
use std::sync::Arc;

use super::{Basis, Operator, Structure, check_lengths};
use crate::Result;
use crate::signal::check_positions;

/// The rows of an orthonormal basis at the kept positions: a transform and an index list.
///
/// It owns its work space, so each thread needs its own. The basis is shared.
#[derive(Clone, Debug)]
pub struct Sampled {
    basis: Arc<dyn Basis>,
    positions: Vec<usize>,
    /// A whole signal, then the basis's scratch.
    work: RefCell<Vec<f64>>,
}

impl Sampled {
    /// Selects the rows of `basis` at `positions`.
    ///
    /// # Errors
    /// Unless the positions rise strictly and lie within the basis.
    pub fn new(basis: Arc<dyn Basis>, positions: &[usize]) -> Result<Self> {
        check_positions(basis.size(), positions)?;
        let work = RefCell::new(vec![0.0; basis.size() + basis.scratch_len()]);
        Ok(Self { basis, positions: positions.to_vec(), work })
    }

    pub(super) fn basis(&self) -> &dyn Basis {
        &*self.basis
    }

    /// The kept positions.
    pub(crate) fn positions(&self) -> &[usize] {
        &self.positions
    }

    /// The whole signal Ψx that these coefficients describe.
    ///
    /// # Panics
    /// Unless there is one coefficient for each column.
    pub fn signal(&self, coefficients: &[f64]) -> Vec<f64> {
        self.basis.signal(coefficients)
    }

    /// The coefficients Ψᵀy of a whole signal.
    pub(crate) fn coefficients(&self, signal: &[f64]) -> Vec<f64> {
        self.basis.coefficients(signal)
    }
}

impl Operator for Sampled {
    fn rows(&self) -> usize {
        self.positions.len()
    }

    fn columns(&self) -> usize {
        self.basis.size()
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        check_lengths(self, measurements, coefficients);
        let mut work = self.work.borrow_mut();
        let (signal, scratch) = work.split_at_mut(self.columns());
        self.basis.synthesize(coefficients, signal, scratch);
        for (measurement, &position) in measurements.iter_mut().zip(&self.positions) {
            *measurement = signal[position];
        }
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        check_lengths(self, measurements, coefficients);
        let mut work = self.work.borrow_mut();
        let (signal, scratch) = work.split_at_mut(self.columns());
        signal.fill(0.0);
        for (&measurement, &position) in measurements.iter().zip(&self.positions) {
            signal[position] = measurement;
        }
        self.basis.analyze(signal, coefficients, scratch);
    }

    fn structure(&self) -> Structure<'_> {
        Structure::Sampled(self)
    }
}
