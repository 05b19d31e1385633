//! The five soft-thresholding solvers against a naive dense version of the printed algorithms.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use sigmend::operator::{BasisKind, Dense, Sampled};
use sigmend::signal::Kept;
use sigmend::solver::{Options, Solver};

/// Name, A⁺ in the step, A⁺ in the first threshold, the cap in units of K, and γ.
const PRINTED: [(&str, bool, bool, usize, f64); 5] = [
    ("sha", false, false, 2, 0.95),
    ("sha-mpi", true, false, 2, 0.90),
    ("smha-mpi", true, false, 1, 0.91),
    ("sta-mpi", true, true, 2, 0.88),
    ("smta-mpi", true, true, 1, 0.93),
];

fn printed(algorithm: usize, a: &DMatrix<f64>, b: &[f64], k: usize) -> (DVector<f64>, usize) {
    let (_, inverse_step, inverse_start, cap, gamma) = PRINTED[algorithm];
    let back = |inverse| {
        if inverse { a.transpose() * (a * a.transpose()).try_inverse().unwrap() } else { a.transpose() }
    };
    let (b, step) = (DVector::from_column_slice(b), back(inverse_step));
    let (mut x, mut lambda, mut i) = (DVector::zeros(a.ncols()), (back(inverse_start) * &b).amax(), 0);
    while x.iter().filter(|value| **value != 0.0).count() <= cap * k && i <= 100 {
        i += 1;
        x = (&x + &step * (&b - a * &x)).map(|value: f64| value.signum() * (value.abs() - lambda).max(0.0));
        lambda *= gamma;
    }
    (x, i)
}

fn inverse_dct(size: usize) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |n, k| {
        (if k == 0 { 1.0 } else { 2.0 } / size as f64).sqrt()
            * (PI * ((2 * n + 1) * k) as f64 / (2 * size) as f64).cos()
    })
}

#[test]
fn both_fast_paths_agree_with_the_print_at_even_odd_and_prime_sizes() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    // These use each radix of the lane FFT. The odd ones and 74 are padded, and 92 gets no lanes.
    for size in [3, 4, 6, 64, 74, 92, 97, 105, 140, 420] {
        let mut level = 0.0;
        let samples: Vec<f64> = (0..size)
            .map(|slot| {
                level += random.sample::<f64, _>(StandardNormal);
                if slot == 1 || random.random_bool(0.5) { level } else { f64::NAN }
            })
            .collect();
        let (kept, basis) = (Kept::from_samples(&samples), inverse_dct(size));
        let operator = Sampled::new(BasisKind::Dct.plan(size), kept.positions()).unwrap();
        for (algorithm, (name, ..)) in PRINTED.into_iter().enumerate() {
            let (expected, iterations) =
                printed(algorithm, &basis.select_rows(kept.positions()), kept.values(), kept.values().len());
            let solver = Solver::named(name).unwrap();

            let double = solver.solve(&operator, kept.values(), &Options::default()).unwrap();
            assert_eq!(double.iterations, iterations, "{name}, N = {size}");
            assert!(
                (DVector::from_vec(double.coefficients) - &expected).norm() < 1e-11 * expected.norm(),
                "{name}, N = {size}"
            );

            let single = solver.rebuild(&kept, &Options::default()).unwrap();
            assert_eq!(single.iterations, iterations, "{name}, N = {size}");
            let miss = (DVector::from_vec(single.samples) - &basis * &expected).norm() / expected.norm();
            assert!(miss < 3e-5, "{name}, N = {size}: {miss}");
        }
    }
}

#[test]
fn a_dense_matrix_gets_a_real_pseudo_inverse() {
    let (rows, columns, sparsity) = (64, 128, 4);
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let a = DMatrix::from_fn(rows, columns, |_, _| {
        random.sample::<f64, _>(StandardNormal) / (rows as f64).sqrt()
    });
    let truth =
        DVector::from_fn(columns, |index, _| if index % 32 == 5 { 1.0 + index as f64 / 50.0 } else { 0.0 });
    let measurements = &a * &truth;
    let operator = Dense::from_rows(rows, columns, a.transpose().as_slice()).unwrap();
    let mut options = Options::default();
    options.sparsity = Some(sparsity);
    for (algorithm, (name, ..)) in PRINTED.into_iter().enumerate() {
        let (expected, iterations) = printed(algorithm, &a, measurements.as_slice(), sparsity);
        let solution =
            Solver::named(name).unwrap().solve(&operator, measurements.as_slice(), &options).unwrap();
        assert_eq!(solution.iterations, iterations, "{name}");
        assert!((DVector::from_vec(solution.coefficients) - expected).norm() < 1e-10, "{name}");
    }
}
