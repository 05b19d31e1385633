//! Matrix completion against known matrices, a closed form and an optimality condition.

use sigmend::completion::{Completed, Incomplete, Method, Options};
use sigmend::solver::Stop;

use super::{DMatrix, RngExt, assert_close, normals, relative_error, seeded};

const METHODS: [Method; 6] =
    [Method::Mimat, Method::HardMimat, Method::GarroteMimat, Method::Svt, Method::SoftImpute, Method::Sl0];

fn low_rank(rows: usize, columns: usize, rank: usize) -> DMatrix<f64> {
    DMatrix::from_vec(rows, rank, normals(rows * rank, 1))
        * DMatrix::from_vec(rank, columns, normals(rank * columns, 2))
}

fn entries(matrix: &DMatrix<f64>) -> Vec<f64> {
    matrix.transpose().as_slice().to_vec()
}

fn flags(matrix: &DMatrix<f64>, share: f64) -> Vec<bool> {
    let mut random = seeded(3);
    (0..matrix.len()).map(|_| random.random_bool(share)).collect()
}

/// The unknown entries are handed over as NaN, so no method can read one.
fn complete(matrix: &DMatrix<f64>, known: &[bool], method: Method, options: &Options) -> Completed {
    let given: Vec<f64> = entries(matrix)
        .iter()
        .zip(known)
        .map(|(&entry, &known)| if known { entry } else { f64::NAN })
        .collect();
    Incomplete::new(matrix.nrows(), matrix.ncols(), &given, known).unwrap().complete(method, options).unwrap()
}

#[test]
fn every_method_recovers_a_wide_and_a_tall_matrix_of_low_rank_at_any_scale() {
    for (matrix, method) in METHODS
        .into_iter()
        .flat_map(|method| [(low_rank(24, 36, 2) * 1e-6, method), (low_rank(36, 24, 2) * 1e6, method)])
    {
        let known = flags(&matrix, 0.65);
        let completed = complete(&matrix, &known, method, &Options::default());
        assert_eq!(completed.stop, Stop::Converged, "{method:?}");
        // SVT can stop with a last singular value that is tiny but not yet zero.
        assert!(completed.rank == 2 || method == Method::Svt, "{method:?}: rank {}", completed.rank);
        let tolerance = if method == Method::SoftImpute { 3e-2 } else { 1e-3 };
        assert_close(&completed.entries, &entries(&matrix), tolerance, format!("{method:?}"));
        let misses =
            entries(&matrix).into_iter().zip(&completed.entries).zip(known).filter(|(_, known)| *known);
        let residual = misses.map(|((truth, estimate), _)| (truth - estimate).powi(2)).sum::<f64>().sqrt();
        assert!((completed.residual / residual - 1.0).abs() < 1e-6, "{method:?}");
    }
}

#[test]
fn a_known_zero_is_an_entry_like_any_other() {
    // Two blocks of ones. If the zeros counted as unknown, all ones would fit, with rank 1.
    let matrix = DMatrix::from_fn(12, 12, |row, column| {
        f64::from(row < 6 && column < 6) + f64::from(row >= 6 && column >= 6)
    });
    let known: Vec<bool> = (0..144).map(|index| index % 11 != 0).collect();
    let completed = complete(&matrix, &known, Method::Mimat, &Options::default());
    assert_eq!(completed.rank, 2);
    assert_close(&completed.entries, &entries(&matrix), 1e-3, "two blocks");
}

#[test]
fn the_hard_threshold_recovers_from_entries_too_few_for_the_nuclear_norm() {
    let matrix = low_rank(30, 40, 4);
    let known = flags(&matrix, 0.38);
    let error = |method| {
        relative_error(&complete(&matrix, &known, method, &Options::default()).entries, &entries(&matrix))
    };
    let (hard, nuclear) = (error(Method::HardMimat), error(Method::SoftImpute));
    assert!(hard < 1e-3, "{hard}");
    assert!(nuclear > 0.05, "{nuclear}");
}

#[test]
fn the_garrote_is_exact_on_the_papers_matrix_with_65_percent_missing() {
    let (matrix, mut options) = (low_rank(60, 110, 10), Options::default());
    (options.iterations, options.tolerance) = (Some(500), Some(1e-3));
    let completed = complete(&matrix, &flags(&matrix, 0.35), Method::GarroteMimat, &options);
    assert_eq!((completed.method, completed.rank), (Method::GarroteMimat, 10));
    assert_close(&completed.entries, &entries(&matrix), 0.01, "65% missing");
}

#[test]
fn with_fewer_entries_than_unknowns_the_variants_fall_back_and_beat_zeros() {
    // 325 degrees of freedom, against about 240 and 144 entries.
    let (matrix, mut options) = (low_rank(30, 40, 5), Options::default());
    (options.iterations, options.tolerance) = (Some(300), Some(1e-3));
    for share in [0.2, 0.12] {
        for method in [Method::HardMimat, Method::GarroteMimat] {
            let completed = complete(&matrix, &flags(&matrix, share), method, &options);
            assert_eq!(completed.method, Method::Mimat, "{method:?} at {share}");
            let error = relative_error(&completed.entries, &entries(&matrix));
            assert!(error < 1.0, "{method:?} at {share}: {error}");
        }
    }
}

#[test]
fn a_step_of_sl0_scales_the_values_of_a_full_decomposition() {
    let (matrix, mut options) = (low_rank(9, 7, 2), Options::default());
    options.iterations = Some(1);
    let completed = complete(&matrix, &[true; 63], Method::Sl0, &options);
    let mut svd = matrix.svd(true, true);
    let width = 2.0 * svd.singular_values.max();
    svd.singular_values.apply(|value| *value *= 1.0 - (-value.powi(2) / (2.0 * width * width)).exp());
    assert_close(&completed.entries, &entries(&svd.recompose().unwrap()), 1e-8, "one step");
}

#[test]
fn soft_impute_is_a_fixed_point_of_shrinking_a_full_decomposition() {
    let matrix = low_rank(14, 20, 14);
    let mut options = Options::default();
    (options.relative_lambda, options.tolerance) = (Some(0.3), Some(1e-11));
    // With every entry known, the fixed point is the closed form.
    for share in [1.0, 0.6] {
        let known = flags(&matrix, share);
        let completed = complete(&matrix, &known, Method::SoftImpute, &options);
        let between = |fill: &[f64]| {
            DMatrix::from_fn(14, 20, |row, column| {
                if known[row * 20 + column] { matrix[(row, column)] } else { fill[row * 20 + column] }
            })
        };
        let lambda = 0.3 * between(&[0.0; 280]).singular_values().max();
        let mut svd = between(&completed.entries).svd(true, true);
        svd.singular_values.apply(|value| *value = (*value - lambda).max(0.0));
        assert_eq!(completed.rank, svd.rank(0.0));
        assert_close(&completed.entries, &entries(&svd.recompose().unwrap()), 1e-8, share);
    }
}

#[test]
fn nothing_known_gives_zeros_and_a_single_entry_comes_back() {
    let matrix = DMatrix::repeat(3, 2, 5.0);
    for method in METHODS {
        assert_eq!(complete(&matrix, &[false; 6], method, &Options::default()).entries, [0.0; 6]);
        let single =
            complete(&matrix, &[false, true, false, false, false, false], method, &Options::default());
        assert_close(&single.entries, &[0.0, 5.0, 0.0, 0.0, 0.0, 0.0], 0.011, format!("{method:?}"));
    }
}

#[test]
fn a_short_budget_is_an_outcome_and_bad_input_an_error() {
    let (matrix, mut options) = (low_rank(10, 10, 2), Options::default());
    options.iterations = Some(2);
    for method in METHODS {
        let completed = complete(&matrix, &flags(&matrix, 0.7), method, &options);
        assert_eq!((completed.iterations, completed.stop), (2, Stop::IterationLimit));
    }
    options.tolerance = Some(1.0);
    for (error, expected) in [
        (Incomplete::new(2, 2, &[1.0; 4], &[true; 3]).unwrap_err(), "4 entries and 3 flags"),
        (Incomplete::new(1, 2, &[1.0, f64::NAN], &[true; 2]).unwrap_err(), "row 0, column 1 is NaN"),
        (
            Incomplete::new(1, 1, &[1.0], &[true]).unwrap().complete(Method::Svt, &options).unwrap_err(),
            "tolerance is 1",
        ),
    ] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}
