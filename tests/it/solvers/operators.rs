//! Bases, sensing matrices and diagnostics against their definitions.

use std::f64::consts::{PI, TAU};

use sigmend::operator::{
    Indirect, coherence, direct_search, guaranteed_sparsity, rip_constant, spark, welch_bound,
};

use super::*;

/// Ψ from its textbook formula, with the columns brought to unit norm.
fn definition(basis: BasisKind, size: usize) -> DMatrix<f64> {
    let mut matrix = DMatrix::from_fn(size, size, |n, k| {
        let (middle, turn) =
            (PI * (n as f64 + 0.5) / size as f64, TAU * (n * k.div_ceil(2)) as f64 / size as f64);
        match basis {
            BasisKind::Dct => (middle * k as f64).cos(),
            BasisKind::Dst => (middle * (k + 1) as f64).sin(),
            _ if k == 0 || k % 2 == 1 => turn.cos(),
            _ => turn.sin(),
        }
    });
    matrix.column_iter_mut().for_each(|mut column| column /= column.norm());
    matrix
}

fn bases() -> [BasisKind; 3] {
    ["dct", "DST", "dft"].map(|name| name.parse().unwrap())
}

fn naive_coherence(mut matrix: DMatrix<f64>) -> f64 {
    matrix.column_iter_mut().for_each(|mut column| column /= column.norm());
    (matrix.tr_mul(&matrix) - DMatrix::identity(matrix.ncols(), matrix.ncols())).amax()
}

/// The identity beside a Hadamard matrix: coherence 1/√N, and spark 2√N if N is a square.
fn spikes_and_squares(size: usize) -> Dense {
    dense(&DMatrix::from_fn(size, 2 * size, |row, column| match column.checked_sub(size) {
        None => f64::from(row == column),
        Some(wave) => (-1_f64).powi((row & wave).count_ones() as i32),
    }))
}

/// The four vertices of a tetrahedron, whose cosines are all −1/3.
fn tetrahedron() -> Dense {
    Dense::from_rows(3, 4, &[1.0, 1.0, -1.0, -1.0, 1.0, -1.0, 1.0, -1.0, 1.0, -1.0, -1.0, 1.0]).unwrap()
}

#[test]
fn each_basis_equals_its_orthonormal_definition_in_both_directions() {
    for (basis, size) in
        bases().into_iter().flat_map(|basis| (1..=12).chain([97, 128, 210]).map(move |size| (basis, size)))
    {
        let (matrix, plan, input) =
            (definition(basis, size), basis.plan(size), DVector::from_vec(normals(size, 0)));
        assert!(matrix.tr_mul(&matrix).is_identity(1e-12));
        let (mut output, mut scratch) = (vec![f64::NAN; size], vec![f64::NAN; plan.scratch_len()]);
        plan.synthesize(input.as_slice(), &mut output, &mut scratch);
        assert_close(&output, (&matrix * &input).as_slice(), 1e-12, format!("{basis:?} {size}"));
        plan.analyze(input.as_slice(), &mut output, &mut scratch);
        assert_close(&output, matrix.tr_mul(&input).as_slice(), 1e-12, format!("{basis:?} {size}"));
    }
    assert!("haar".parse::<BasisKind>().unwrap_err().to_string().contains("dct, dst, dft"));
}

#[test]
fn sampled_and_indirect_operators_equal_their_matrices_and_transposes() {
    let sensing = Dense::gaussian(11, 30, 1).unwrap();
    for basis in bases() {
        let psi = definition(basis, 30);
        let cases: [(&dyn Operator, _); 3] = [
            (&sampled(basis, 30, 11, 1), psi.select_rows(&positions(30, 11, 1))),
            (&Indirect::new(&sensing, basis.plan(30)).unwrap(), written_out(&sensing) * &psi),
            (
                &Dense::partial_transform(&*basis.plan(30), &positions(30, 11, 1)).unwrap(),
                psi.transpose().select_rows(&positions(30, 11, 1)),
            ),
        ];
        for (operator, expected) in cases {
            assert!((written_out(operator) - &expected).amax() < 1e-12, "{basis:?}");
            let (input, mut output) = (DVector::from_vec(normals(11, 1)), vec![f64::NAN; 30]);
            operator.apply_transpose(input.as_slice(), &mut output);
            assert_close(&output, expected.tr_mul(&input).as_slice(), 1e-12, basis.name());
        }
    }
}

#[test]
fn closed_form_inner_products_agree_with_the_written_out_matrix() {
    for (basis, size) in bases().into_iter().flat_map(|basis| [(basis, 24), (basis, 25)]) {
        let operator = sampled(basis, size, 18, 2);
        let matrix = written_out(&operator);
        for twin in [&operator as &dyn Operator, &dense(&matrix), &Opaque(&operator)] {
            assert!((coherence(twin) - naive_coherence(matrix.clone())).abs() < 1e-12, "{basis:?} {size}");
        }
        // A fit of many atoms uses many of the products, the constant's and the last vector's among them.
        let mut truth = sparse(size, 9, 2);
        (truth[0], truth[size - 1]) = (5.0, -4.0);
        let (measurements, deep) =
            (measure(&operator, &truth), options(|options| options.sparsity = Some(10)));
        let [fast, slow] =
            [&operator as &dyn Operator, &dense(&matrix)].map(|a| solve("omp", a, &measurements, &deep));
        assert_close(&fast.coefficients, &slow.coefficients, 1e-9, basis.name());
    }
}

#[test]
fn random_matrices_have_the_stated_moments_and_follow_their_seed() {
    let gaussian = written_out(&Dense::gaussian(100, 400, 3).unwrap()) * 10.0;
    let moment = |power| gaussian.map(|entry| entry.powi(power)).mean();
    for (order, expected, tolerance) in [(1, 0.0, 0.02), (2, 1.0, 0.03), (4, 3.0, 0.2)] {
        assert!((moment(order) - expected).abs() < tolerance, "moment {order} is {}", moment(order));
    }
    let bernoulli = written_out(&Dense::bernoulli(100, 400, 3).unwrap());
    assert!(bernoulli.iter().all(|entry| entry.abs() == 0.1));
    assert!(bernoulli.mean().abs() < 0.002);
    assert_eq!(Dense::gaussian(3, 4, 1).unwrap(), Dense::gaussian(3, 4, 1).unwrap());
    assert_ne!(Dense::gaussian(3, 4, 1).unwrap(), Dense::gaussian(3, 4, 2).unwrap());
}

#[test]
fn an_equiangular_frame_meets_the_welch_bound() {
    assert!((coherence(&tetrahedron()) - 1.0 / 3.0).abs() < 1e-15);
    assert!((welch_bound(3, 4) - 1.0 / 3.0).abs() < 1e-15);
    assert_eq!([welch_bound(4, 4), welch_bound(1, 9)], [0.0, 1.0]);
    assert_eq!(coherence(&Dense::from_rows(2, 2, &[1.0, 0.0, 1.0, 0.0]).unwrap()), 1.0);
}

#[test]
fn the_sparsity_that_coherence_guarantees_is_strictly_below_the_bound_and_is_recovered() {
    assert_eq!(
        [1.0, 0.5, 1.0 / 3.0, 0.3, 0.0, f64::NAN].map(guaranteed_sparsity),
        [0, 1, 1, 2, usize::MAX, 0]
    );
    let matrix = spikes_and_squares(64).with_unit_columns();
    assert_eq!((coherence(&matrix), guaranteed_sparsity(coherence(&matrix))), (0.125, 4));
    for (seed, name) in (0..20).flat_map(|seed| [(seed, "omp"), (seed, "bp")]) {
        let truth = sparse(128, 4, seed);
        assert_close(
            &solve(name, &matrix, &measure(&matrix, &truth), &Options::default()).coefficients,
            &truth,
            1e-6,
            name,
        );
    }
}

#[test]
fn spark_has_its_known_values() {
    let spark = |matrix: Dense| spark(&matrix).unwrap();
    assert_eq!(spark(spikes_and_squares(4)), 4);
    assert_eq!(spark(Dense::gaussian(5, 9, 0).unwrap()), 6);
    assert_eq!(spark(Dense::gaussian(5, 3, 0).unwrap()), 4);
    assert_eq!(spark(Dense::from_rows(2, 3, &[1.0, 0.0, -2.0, 3.0, 1.0, -6.0]).unwrap()), 2);
    assert_eq!(spark(Dense::from_rows(2, 2, &[1.0, 0.0, 3.0, 0.0]).unwrap()), 1);
}

#[test]
fn the_rip_constant_has_its_closed_forms() {
    for sparsity in 1..=4 {
        assert!(
            (rip_constant(&tetrahedron(), sparsity).unwrap() - (sparsity - 1) as f64 / 3.0).abs() < 1e-12
        );
    }
    let matrix = Dense::gaussian(8, 14, 4).unwrap();
    assert!((rip_constant(&matrix, 2).unwrap() - naive_coherence(written_out(&matrix))).abs() < 1e-12);
}

#[test]
fn direct_search_recovers_k_entries_from_2k_measurements_and_no_sparser_vector() {
    let (matrix, truth) = (Dense::gaussian(6, 16, 5).unwrap(), sparse(16, 3, 5));
    let search = |sparsity| direct_search(&matrix, &measure(&matrix, &truth), sparsity, 1e-9).unwrap();
    assert_close(&search(5).unwrap(), &truth, 1e-10, "direct search");
    assert_eq!(search(2), None);
}

#[test]
fn exhaustive_searches_refuse_a_large_matrix_and_name_what_would_work() {
    let matrix = Dense::gaussian(30, 60, 6).unwrap();
    for (error, advice) in [
        (spark(&matrix).unwrap_err(), "1 + 1/coherence"),
        (rip_constant(&matrix, 10).unwrap_err(), "a sparsity of at most 4"),
        (direct_search(&matrix, &[1.0; 30], 10, 1e-6).unwrap_err(), "a sparsity of at most 4"),
    ] {
        assert!(error.to_string().contains("30 x 60"), "{error}");
        assert!(error.to_string().contains(advice), "{error}");
    }
}

#[test]
fn bad_shapes_and_entries_are_refused() {
    let basis = || BasisKind::Dct.plan(4);
    for (error, expected) in [
        (Dense::from_rows(2, 2, &[1.0; 3]).unwrap_err(), "3 entries do not make a 2 x 2"),
        (Dense::from_rows(1, 2, &[1.0, f64::INFINITY]).unwrap_err(), "row 0, column 1 is inf"),
        (Dense::gaussian(1 << 40, 1 << 40, 0).unwrap_err(), "between 1 and"),
        (Dense::bernoulli(0, 3, 0).unwrap_err(), "between 1 and"),
        (Sampled::new(basis(), &[2, 2]).unwrap_err(), "position 2 follows 2"),
        (Sampled::new(basis(), &[4]).unwrap_err(), "position 4 is outside"),
        (Indirect::new(&spikes_and_squares(4), basis()).unwrap_err(), "8 columns"),
        (rip_constant(&tetrahedron(), 5).unwrap_err(), "between 1 and 4"),
    ] {
        assert!(error.to_string().contains(expected), "{error}");
    }
}
