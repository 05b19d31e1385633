//! The solvers on complex operators.

use std::f64::consts::TAU;

use rand::seq::index::sample;
use sigmend::operator::{Complex64, ComplexDense, ComplexOperator, PartialFourier};
use sigmend::solver::{Options, Solver};

use super::{normal, relative_error, stream};

fn complex_solvers() -> impl Iterator<Item = &'static Solver> {
    Solver::all().iter().filter(|solver| solver.takes_complex())
}

fn subset(size: usize, count: usize, seed: u64) -> Vec<usize> {
    let mut indices = sample(&mut stream(seed), size, count).into_vec();
    indices.sort_unstable();
    indices
}

/// Four coefficients of magnitude 1 to 2, one of them real and one imaginary.
fn sparse(size: usize) -> Vec<Complex64> {
    let mut truth = vec![Complex64::ZERO; size];
    for (index, (real, imaginary)) in
        subset(size, 4, 9).into_iter().zip([(2.0, 0.0), (0.0, -1.0), (1.0, 1.0), (-1.5, 0.01)])
    {
        truth[index] = Complex64::new(real, imaginary);
    }
    truth
}

fn measured(operator: &dyn ComplexOperator, truth: &[Complex64]) -> Vec<Complex64> {
    let mut measurements = vec![Complex64::ZERO; operator.rows()];
    operator.apply(truth, &mut measurements);
    measurements
}

fn gaussian(rows: usize, columns: usize) -> ComplexDense {
    let stream = &mut stream(3);
    let entries: Vec<_> = (0..rows * columns).map(|_| normal(stream) / (2.0 * rows as f64).sqrt()).collect();
    ComplexDense::from_rows(rows, columns, &entries).unwrap()
}

/// An operator that tells a solver nothing beyond its products.
struct Opaque<'a>(&'a dyn ComplexOperator);

impl ComplexOperator for Opaque<'_> {
    fn rows(&self) -> usize {
        self.0.rows()
    }
    fn columns(&self) -> usize {
        self.0.columns()
    }
    fn apply(&self, coefficients: &[Complex64], measurements: &mut [Complex64]) {
        self.0.apply(coefficients, measurements);
    }
    fn apply_adjoint(&self, measurements: &[Complex64], coefficients: &mut [Complex64]) {
        self.0.apply_adjoint(measurements, coefficients);
    }
}

#[test]
fn the_partial_fourier_operator_is_its_matrix() {
    for [rows, columns] in [[1, 17], [6, 11], [9, 1]] {
        let (size, kept) = (rows * columns, subset(rows * columns, 7, 1));
        let entry = |at: usize, bin: usize| {
            let turns = ((at / columns) * (bin / columns)) as f64 / rows as f64
                + ((at % columns) * (bin % columns)) as f64 / columns as f64;
            Complex64::cis(TAU * turns) / (size as f64).sqrt()
        };
        let entries: Vec<_> = kept.iter().flat_map(|&at| (0..size).map(move |bin| entry(at, bin))).collect();
        let stream = &mut stream(2);
        let [x, b] = [size, 7].map(|count| (0..count).map(|_| normal(stream)).collect::<Vec<_>>());
        let product: Vec<Complex64> =
            entries.chunks(size).map(|row| row.iter().zip(&x).map(|(a, x)| a * x).sum()).collect();
        let adjoint: Vec<Complex64> = (0..size)
            .map(|bin| kept.iter().zip(&b).map(|(&at, b)| entry(at, bin).conj() * b).sum())
            .collect();
        let (fast, dense) = (
            PartialFourier::new(&[rows, columns], &kept).unwrap(),
            ComplexDense::from_rows(7, size, &entries).unwrap(),
        );
        for operator in [&fast as &dyn ComplexOperator, &dense] {
            assert!(relative_error(&measured(operator, &x), &product) < 1e-13);
            let mut back = vec![Complex64::from(f64::NAN); size];
            operator.apply_adjoint(&b, &mut back);
            assert!(relative_error(&back, &adjoint) < 1e-13);
        }
    }
}

#[test]
fn every_complex_solver_recovers_a_sparse_vector_under_every_operator() {
    let (fourier, dense, truth) =
        (PartialFourier::new(&[8, 12], &subset(96, 48, 4)).unwrap(), gaussian(48, 96), sparse(96));
    for (kind, operator) in
        [&fourier as &dyn ComplexOperator, &dense, &Opaque(&fourier)].into_iter().enumerate()
    {
        for solver in complex_solvers().filter(|solver| solver.name() != "lls") {
            let mut options = Options::default();
            // Soft thresholds leave a bias, and sha's unit step is too long for a Gaussian matrix at its full depth.
            let bound = if matches!(solver.family(), "Soft thresholding" | "Convex") { 0.03 } else { 1e-7 };
            options.sparsity = Some(4);
            let solution = solver.solve_complex(operator, &measured(operator, &truth), &options).unwrap();
            let error = relative_error(&solution.coefficients, &truth);
            assert!(error < bound, "{} on operator {kind}: {error}", solver.name());
        }
    }
}

/// Thresholds on the real and imaginary parts apart would fail this.
#[test]
fn turning_the_phase_of_the_measurements_turns_the_solution_alike() {
    let (operator, stream) = (PartialFourier::new(&[96], &subset(96, 40, 5)).unwrap(), &mut stream(6));
    let noisy: Vec<_> =
        measured(&operator, &sparse(96)).iter().map(|value| value + 0.02 * normal(stream)).collect();
    let turn = Complex64::from_polar(1e-7, 0.7);
    let turned = |values: &[Complex64]| values.iter().map(|value| value * turn).collect::<Vec<_>>();
    for solver in complex_solvers() {
        let solve =
            |b: &[Complex64]| solver.solve_complex(&operator, b, &Options::default()).unwrap().coefficients;
        let error = relative_error(&solve(&turned(&noisy)), &turned(&solve(&noisy)));
        assert!(error < 1e-6, "{}: {error}", solver.name());
    }
}

#[test]
fn fista_meets_the_optimality_conditions_of_the_complex_lasso() {
    let (operator, mut options) = (gaussian(30, 60), Options::default());
    let measurements = measured(&operator, &sparse(60));
    (options.lambda, options.tolerance) = (Some(0.4), Some(1e-12));
    let x = Solver::named("fista")
        .unwrap()
        .solve_complex(&operator, &measurements, &options)
        .unwrap()
        .coefficients;
    let residual: Vec<_> =
        measurements.iter().zip(measured(&operator, &x)).map(|(b, fitted)| b - fitted).collect();
    let mut gradient = vec![Complex64::ZERO; 60];
    operator.apply_adjoint(&residual, &mut gradient);
    for (x, gradient) in x.iter().zip(gradient) {
        let miss =
            if x.norm() > 0.0 { (gradient - 0.2 * x / x.norm()).norm() } else { gradient.norm() - 0.2 };
        assert!(miss < 1e-8, "{x} {gradient}");
    }
}

#[test]
fn one_step_of_sira_takes_the_bins_above_the_tutorials_threshold() {
    let (kept, stream) = (subset(256, 100, 7), &mut stream(8));
    let operator = PartialFourier::new(&[256], &kept).unwrap();
    let mut options = Options::default();
    (options.single_step, options.probability) = (true, Some(1e-6));
    let samples: Vec<_> = kept.iter().map(|_| normal(stream)).collect();
    let variance = samples.iter().map(Complex64::norm_sqr).sum::<f64>() * 156.0 / 255.0;
    let threshold = (-variance * (1.0 - 1e-6f64.powf(1.0 / 256.0)).ln()).sqrt();
    let level = |bin: usize| -> Complex64 {
        kept.iter().zip(&samples).map(|(&n, b)| b * Complex64::cis(-TAU * (n * bin) as f64 / 256.0)).sum()
    };
    let found =
        Solver::named("sira").unwrap().solve_complex(&operator, &samples, &options).unwrap().coefficients;
    let expected: Vec<usize> = (0..256).filter(|&bin| level(bin).norm() > threshold).collect();
    assert!(expected.len() > 10, "{expected:?}");
    assert_eq!((0..256).filter(|&bin| found[bin] != Complex64::ZERO).collect::<Vec<_>>(), expected);
}

#[test]
fn a_real_solver_says_so_and_sizes_count_complex_numbers() {
    let operator = gaussian(3, 5);
    let refusal = |name: &str, b: &[Complex64]| {
        Solver::named(name).unwrap().solve_complex(&operator, b, &Options::default()).unwrap_err().to_string()
    };
    assert!(refusal("wiener", &[Complex64::ONE; 3]).starts_with("wiener is real only"));
    assert!(refusal("omp", &[Complex64::ONE; 2]).starts_with("2 measurements for an operator of 3 rows"));
    assert!(
        refusal("omp", &[Complex64::ONE, Complex64::new(0.0, f64::NAN), Complex64::ONE])
            .starts_with("measurement 1 ")
    );
    for name in [
        "omp", "sira", "iht", "knockout", "inpmat", "fista", "sha", "sha-mpi", "smha-mpi", "sta-mpi",
        "smta-mpi",
    ] {
        assert!(Solver::named(name).unwrap().takes_complex(), "{name}");
    }
}
