//! The only view of an array that a method gets.

use bytemuck::cast_slice;
use num_complex::Complex64;

use super::Array;
use super::lanes::Lanes;
use crate::Result;
use crate::operator::PartialFourier;
use crate::signal::Kept;
use crate::solver::{ComplexSolution, Options, Solver};
use crate::vector::{dot, peak};

/// The known values of an array.
pub(super) struct Samples {
    /// Rows and columns.
    pub shape: [usize; 2],
    /// Rising, and counted row after row.
    pub positions: Vec<usize>,
    pub values: Vec<Complex64>,
}

pub(super) fn energy(values: &[Complex64]) -> f64 {
    dot(cast_slice(values), cast_slice(values))
}

impl Samples {
    pub fn of(array: &Array) -> Self {
        let (positions, values) =
            array.values().iter().enumerate().filter(|(_, value)| value.is_finite()).unzip();
        Self { shape: array.plane(), positions, values }
    }

    pub fn size(&self) -> usize {
        self.shape[0] * self.shape[1]
    }

    /// Divides the values by their peak, so that no square leaves the range of a float, and returns it.
    pub fn normalise(&mut self) -> f64 {
        let scale = peak(cast_slice(&self.values)).max(f64::MIN_POSITIVE);
        self.values.iter_mut().for_each(|value| *value /= scale);
        scale
    }

    /// Those at the positions that pass.
    pub fn filtered(&self, passes: impl Fn(usize) -> bool) -> Self {
        let (positions, values) =
            self.positions.iter().zip(&self.values).filter(|(at, _)| passes(**at)).unzip();
        Self { shape: self.shape, positions, values }
    }

    /// Where each lies in a larger array of this many columns, whose first rows and columns are ours.
    pub fn positions_in(&self, columns: usize) -> impl Iterator<Item = usize> {
        self.positions
            .iter()
            .map(move |position| position / self.shape[1] * columns + position % self.shape[1])
    }

    /// A sparse solver's DFT, and the array that it describes.
    pub fn solve(&self, solver: &Solver, options: &Options) -> Result<(ComplexSolution, Vec<Complex64>)> {
        let operator = PartialFourier::new(&self.shape, &self.positions)?;
        let solution = solver.solve_complex(&operator, &self.values, options)?;
        let signal = operator.signal(&solution.coefficients);
        Ok((solution, signal))
    }

    /// The real array that a solver of recordings makes of them.
    pub fn rebuild(&self, solver: &Solver, options: &Options) -> Result<Vec<Complex64>> {
        let lanes = Lanes(self.shape);
        let channels =
            lanes.channels(self.positions.iter().zip(&self.values).map(|(&at, value)| (at, value.re)));
        let kept: Vec<Kept> = channels.iter().map(|samples| Kept::from_samples(samples)).collect();
        let estimates = solver.rebuild_channels(&kept, options)?;
        let places = (0..self.size()).map(|position| lanes.place(position));
        Ok(places.map(|(channel, slot)| estimates[channel].samples[slot].into()).collect())
    }

    /// ‖estimate − values‖ / ‖values‖, over these samples.
    pub fn error_of(&self, estimate: &[Complex64]) -> f64 {
        let misses =
            self.positions.iter().zip(&self.values).map(|(&at, value)| (estimate[at] - value).norm_sqr());
        (misses.sum::<f64>() / energy(&self.values).max(f64::MIN_POSITIVE)).sqrt()
    }
}
