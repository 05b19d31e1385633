//! Random sparse problems, and the solvers that are set on them.

use bytemuck::cast_slice;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::Result;
use crate::operator::{
    BasisKind, Complex64, ComplexOperator, Dense, Operator, PartialFourier, Realified, Sampled,
};
use crate::plot::{Axis, Ink, Mark, Panel, Scale, Series};
use crate::random::Stream;
use crate::solver::{Options, Solution, Solver};
use crate::vector::{distance, dot, norm};

/// b = Ax, and the x to be found. Complex numbers are (real, imaginary) pairs.
pub(super) struct Problem {
    pub operator: Box<dyn Operator>,
    pub measurements: Vec<f64>,
    pub truth: Vec<f64>,
}

impl Problem {
    pub fn new(operator: impl Operator + 'static, truth: Vec<f64>) -> Self {
        let mut measurements = vec![0.0; operator.rows()];
        operator.apply(&truth, &mut measurements);
        Self { operator: Box::new(operator), measurements, truth }
    }

    pub fn complex(operator: impl ComplexOperator + 'static, truth: &[Complex64]) -> Self {
        Self::new(Realified(Box::new(operator)), cast_slice(truth).to_vec())
    }

    /// `count` samples, at random places, of the signal with this unitary DFT.
    pub fn fourier(truth: &[Complex64], count: usize, stream: &mut Stream) -> Result<Self> {
        Ok(Self::complex(PartialFourier::new(&[truth.len()], &subset(truth.len(), count, stream))?, truth))
    }

    /// The same for a DFT that is real. Solvers are not told that it is.
    pub fn real_fourier(truth: &[f64], count: usize, stream: &mut Stream) -> Result<Self> {
        Self::fourier(&truth.iter().map(Complex64::from).collect::<Vec<_>>(), count, stream)
    }

    /// Adds white noise of this standard deviation.
    pub fn with_noise(mut self, deviation: f64, stream: &mut Stream) -> Self {
        self.measurements.iter_mut().for_each(|value| *value += deviation * normal(stream));
        self
    }

    /// Adds white noise this far below the measurements' own power.
    pub fn with_snr(self, decibels: f64, stream: &mut Stream) -> Self {
        let power = dot(&self.measurements, &self.measurements) / self.measurements.len() as f64;
        self.with_noise(power.sqrt() * amplitude(-decibels), stream)
    }

    /// The true coefficients as stems, with the nonzero ones of an estimate as dots.
    pub fn panel(&self, title: impl Into<String>, estimate: &[f64]) -> Panel {
        let complex = self.operator.is_complex();
        let shown = |values: &[f64]| {
            let moduli = || cast_slice(values).iter().map(|value: &Complex64| value.norm()).collect();
            indexed(&if complex { moduli() } else { values.to_vec() })
        };
        let nonzero = |values: &[f64]| shown(values).into_iter().filter(|point| point.1 != 0.0).collect();
        Panel {
            title: title.into(),
            x: Axis::new("Coefficient index", Scale::Linear),
            y: Axis::new(if complex { "Modulus" } else { "Coefficient" }, Scale::Linear),
            series: vec![
                Series::new("true", Ink::Dark, Mark::Stems(shown(&self.truth))),
                Series::new("estimated", Ink::Palette(1), Mark::Dots(nonzero(estimate))),
            ],
        }
    }
}

/// A solver with its options.
#[derive(Clone)]
pub(super) struct Configured {
    pub solver: &'static str,
    pub options: Options,
}

impl Configured {
    pub fn new(solver: &'static str, options: Options) -> Self {
        Self { solver, options }
    }

    pub fn solution(&self, problem: &Problem) -> Result<Solution> {
        Solver::named(self.solver)?.solve(&*problem.operator, &problem.measurements, &self.options)
    }

    pub fn solve(&self, problem: &Problem) -> Result<Vec<f64>> {
        Ok(self.solution(problem)?.coefficients)
    }
}

pub(super) fn normal(stream: &mut Stream) -> f64 {
    stream.sample(StandardNormal)
}

/// Circular Gaussian, of unit variance.
pub(super) fn complex_normal(stream: &mut Stream) -> Complex64 {
    Complex64::new(normal(stream), normal(stream)) * std::f64::consts::FRAC_1_SQRT_2
}

/// The ratio of amplitudes that these decibels stand for.
pub(super) fn amplitude(decibels: f64) -> f64 {
    10f64.powf(decibels / 20.0)
}

pub(super) fn relative_error(estimate: &[f64], truth: &[f64]) -> f64 {
    distance(estimate, truth) / norm(truth)
}

pub(super) fn indexed(values: &[f64]) -> Vec<(f64, f64)> {
    values.iter().enumerate().map(|(index, &value)| (index as f64, value)).collect()
}

/// `count` of the indices below `size`, in rising order.
pub(super) fn subset(size: usize, count: usize, stream: &mut Stream) -> Vec<usize> {
    let mut indices = rand::seq::index::sample(stream, size, count).into_vec();
    indices.sort_unstable();
    indices
}

/// A vector with `count` nonzero entries at random places.
pub(super) fn sparse<T: Clone + Default>(
    size: usize,
    count: usize,
    stream: &mut Stream,
    value: impl Fn(&mut Stream) -> T,
) -> Vec<T> {
    let mut vector = vec![T::default(); size];
    subset(size, count, stream).into_iter().for_each(|index| vector[index] = value(stream));
    vector
}

/// Entries of standard deviation 1/√M.
pub(super) fn gaussian(rows: usize, columns: usize, stream: &mut Stream) -> Result<Dense> {
    Dense::gaussian(rows, columns, stream.random())
}

/// `count` samples, at random places, of a signal of `size` samples.
pub(super) fn sampled(basis: BasisKind, size: usize, count: usize, stream: &mut Stream) -> Result<Sampled> {
    Sampled::new(basis.plan(size), &subset(size, count, stream))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::stream;

    #[test]
    fn a_problem_has_the_sparsity_and_the_snr_that_were_asked_for() {
        let stream = &mut stream(0, [0; 3]);
        let truth = sparse(50, 7, stream, normal);
        assert_eq!(truth.iter().filter(|value| **value != 0.0).count(), 7);
        let clean = Problem::new(gaussian(5000, 50, stream).unwrap(), truth);
        let measurements = clean.measurements.clone();
        let error = relative_error(&clean.with_snr(40.0, stream).measurements, &measurements);
        assert!((error - 0.01).abs() < 4e-4, "{error}");
    }
}
