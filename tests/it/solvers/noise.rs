//! What `sbl`, `inpmat` and `lls` do about noise.

use super::*;

fn noisy(operator: &dyn Operator, truth: &[f64], deviation: f64, seed: u64) -> Vec<f64> {
    let noise = normals(operator.rows(), seed + 100);
    measure(operator, truth).iter().zip(noise).map(|(clean, noise)| clean + deviation * noise).collect()
}

fn support(values: &[f64]) -> Vec<usize> {
    (0..values.len()).filter(|&index| values[index] != 0.0).collect()
}

#[test]
fn sbl_ends_on_the_least_squares_fit_of_the_true_support_where_the_printed_loop_fits_noise() {
    let printed = options(|options| (options.tolerance, options.iterations) = (Some(0.0), Some(60)));
    let mut found = 0;
    for seed in 0..20 {
        let (operator, truth) = (sampled(BasisKind::Dst, 128, 64, seed), sparse(128, 10, seed + 50));
        let measurements = noisy(&operator, &truth, 0.1, seed);
        assert!(support(&solve("sbl", &operator, &measurements, &printed).coefficients).len() > 30);
        let estimate = solve("sbl", &operator, &measurements, &Options::default()).coefficients;
        if support(&estimate) == support(&truth) {
            let columns = written_out(&operator).select_columns(&support(&truth));
            let fit = columns.svd(true, true).solve(&DVector::from_vec(measurements), 0.0).unwrap();
            let values: Vec<f64> = estimate.into_iter().filter(|value| *value != 0.0).collect();
            assert_close(&values, fit.as_slice(), 1e-9, seed);
            found += 1;
        }
    }
    assert!(found >= 15, "{found} of 20");
}

#[test]
fn inpmat_returns_a_sparse_vector_as_good_as_that_of_omp_when_the_sparsity_is_unknown() {
    let (matrix, truth) = (Dense::gaussian(120, 240, 1).unwrap(), sparse(240, 12, 1));
    let measurements = noisy(&matrix, &truth, 0.005, 1);
    for tolerance in [None, Some(0.012)] {
        let options = options(|options| options.tolerance = tolerance);
        let [inpmat, omp] =
            ["inpmat", "omp"].map(|name| solve(name, &matrix, &measurements, &options).coefficients);
        assert!(support(&inpmat).len() < 20, "{tolerance:?}");
        assert!(relative_error(&inpmat, &truth) < 1.3 * relative_error(&omp, &truth), "{tolerance:?}");
    }
}

#[test]
fn a_signal_that_is_not_sparse_keeps_its_fit_to_the_samples() {
    let walk = normals(256, 2).into_iter().scan(0.0, |level, step| {
        *level = 0.9 * *level + step;
        Some(*level)
    });
    let (signal, operator) = (walk.collect::<Vec<f64>>(), sampled(BasisKind::Dct, 256, 200, 2));
    let measurements: Vec<f64> = positions(256, 200, 2).into_iter().map(|slot| signal[slot]).collect();
    for name in ["sbl", "inpmat"] {
        let residual = solve(name, &operator, &measurements, &Options::default()).residual;
        assert!(residual < 0.05 * DVector::from_column_slice(&measurements).norm(), "{name}: {residual}");
    }
}

#[test]
fn lls_with_a_tikhonov_weight_is_ridge_regression() {
    let (wide, tall) = (Dense::gaussian(20, 30, 3).unwrap(), Dense::gaussian(30, 20, 3).unwrap());
    for operator in [&wide as &dyn Operator, &tall, &sampled(BasisKind::Dct, 30, 20, 3)] {
        let (matrix, measurements) = (written_out(operator), DVector::from_vec(normals(operator.rows(), 3)));
        let normal = matrix.tr_mul(&matrix) + DMatrix::identity(matrix.ncols(), matrix.ncols()) * 0.3;
        let ridge = normal.try_inverse().unwrap() * matrix.tr_mul(&measurements);
        let found =
            solve("lls", operator, measurements.as_slice(), &options(|options| options.tikhonov = Some(0.3)));
        assert_close(&found.coefficients, ridge.as_slice(), 1e-12, operator.rows());
    }
}
