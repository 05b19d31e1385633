//! Operators, solvers and matrix completion, on seeded synthetic problems unless a test says otherwise.

mod completion;
mod fixtures;
mod limits;
mod noise;
mod operators;
mod printed;
mod registry;

use nalgebra::{DMatrix, DVector};
use rand::seq::index::sample;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sigmend::operator::{BasisKind, Dense, Operator, Sampled};
use sigmend::solver::{Options, Solution, Solver};

fn seeded(seed: u64) -> ChaCha8Rng {
    ChaCha8Rng::seed_from_u64(seed)
}

fn normals(count: usize, seed: u64) -> Vec<f64> {
    seeded(seed).sample_iter(StandardNormal).take(count).collect()
}

/// `count` of the positions below `size`, in rising order.
fn positions(size: usize, count: usize, seed: u64) -> Vec<usize> {
    let mut positions = sample(&mut seeded(seed), size, count).into_vec();
    positions.sort_unstable();
    positions
}

/// `count` entries of either sign and of magnitudes from 1 to 2.
fn sparse(size: usize, count: usize, seed: u64) -> Vec<f64> {
    let (mut vector, mut random) = (vec![0.0; size], seeded(seed));
    for index in sample(&mut random, size, count) {
        vector[index] = random.random_range(1.0..2.0) * if random.random() { 1.0 } else { -1.0 };
    }
    vector
}

fn sampled(basis: BasisKind, size: usize, count: usize, seed: u64) -> Sampled {
    Sampled::new(basis.plan(size), &positions(size, count, seed)).unwrap()
}

fn measure(operator: &dyn Operator, vector: &[f64]) -> Vec<f64> {
    let mut measurements = vec![f64::NAN; operator.rows()];
    operator.apply(vector, &mut measurements);
    measurements
}

fn written_out(operator: &dyn Operator) -> DMatrix<f64> {
    let units = DMatrix::<f64>::identity(operator.columns(), operator.columns());
    let entries = units.as_slice().chunks(operator.columns()).flat_map(|unit| measure(operator, unit));
    DMatrix::from_iterator(operator.rows(), operator.columns(), entries)
}

fn dense(matrix: &DMatrix<f64>) -> Dense {
    Dense::from_rows(matrix.nrows(), matrix.ncols(), matrix.transpose().as_slice()).unwrap()
}

/// An operator of which solvers know the two products alone, as a user's own would be.
struct Opaque<'a>(&'a dyn Operator);

impl Operator for Opaque<'_> {
    fn rows(&self) -> usize {
        self.0.rows()
    }

    fn columns(&self) -> usize {
        self.0.columns()
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        self.0.apply(coefficients, measurements);
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        self.0.apply_transpose(measurements, coefficients);
    }
}

fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

fn solve(name: &str, operator: &dyn Operator, measurements: &[f64], options: &Options) -> Solution {
    let solution = Solver::named(name).unwrap().solve(operator, measurements, options);
    solution.unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn relative_error(estimate: &[f64], truth: &[f64]) -> f64 {
    let truth = DVector::from_column_slice(truth);
    (DVector::from_column_slice(estimate) - &truth).norm() / truth.norm()
}

#[track_caller]
fn assert_close(estimate: &[f64], truth: &[f64], tolerance: f64, what: impl std::fmt::Display) {
    let error = relative_error(estimate, truth);
    assert!(error <= tolerance, "{what}: relative error {error:e}");
}
