//! Agreement with scikit-learn and with SciPy's linear programming, whose answers
//! `fixtures/solvers/make.py` wrote down.

use serde::Deserialize;
use sigmend::solver::Stop;

use super::*;
use crate::support::local;

#[derive(Deserialize)]
struct Case {
    matrix: Option<Vec<f64>>,
    positions: Option<Vec<usize>>,
    measurements: Vec<f64>,
    lambda: f64,
    lasso: Vec<f64>,
    atoms: usize,
    omp: Vec<f64>,
    bp: Vec<f64>,
    tv: Option<Vec<f64>>,
}

impl Case {
    /// One case on a dense matrix and one on kept samples.
    fn both() -> [Self; 2] {
        serde_json::from_slice(&std::fs::read(local("fixtures/solvers/expected.json")).unwrap()).unwrap()
    }

    fn operator(&self) -> Box<dyn Operator> {
        let (rows, columns) = (self.measurements.len(), self.bp.len());
        match (&self.matrix, &self.positions) {
            (Some(entries), _) => Box::new(Dense::from_rows(rows, columns, entries).unwrap()),
            (None, positions) => {
                Box::new(Sampled::new(BasisKind::Dct.plan(columns), positions.as_ref().unwrap()).unwrap())
            }
        }
    }

    fn solve(&self, name: &str, set: impl FnOnce(&mut Options)) -> Solution {
        solve(name, &*self.operator(), &self.measurements, &options(set))
    }
}

fn tight(options: &mut Options) {
    (options.tolerance, options.iterations) = (Some(1e-11), Some(200_000));
}

fn l1(values: &[f64]) -> f64 {
    values.iter().map(|value| value.abs()).sum()
}

#[test]
fn all_four_lasso_solvers_agree_with_scikit_learn() {
    for case in Case::both() {
        // Only l1rls has a half before the squared residual.
        for (name, factor) in [("l1rls", 1.0), ("ls-l1r", 2.0), ("ista", 2.0), ("fista", 2.0)] {
            let solution = case.solve(name, |options| {
                tight(options);
                options.lambda = Some(factor * case.lambda);
            });
            assert_eq!(solution.stop, Stop::Converged, "{name}");
            assert_close(&solution.coefficients, &case.lasso, 1e-6, name);
        }
    }
}

#[test]
fn omp_agrees_with_scikit_learn() {
    for case in Case::both() {
        let solution = case.solve("omp", |options| options.sparsity = Some(case.atoms));
        assert_eq!((solution.iterations, solution.stop), (case.atoms, Stop::SupportLimit));
        assert_close(&solution.coefficients, &case.omp, 1e-10, "omp");
    }
}

#[test]
fn bp_and_tv_agree_with_linear_programming() {
    let cases = Case::both();
    for case in &cases {
        assert_close(&case.solve("bp", tight).coefficients, &case.bp, 1e-6, "bp");
    }
    assert_close(&cases[0].solve("tv", tight).coefficients, cases[0].tv.as_ref().unwrap(), 1e-6, "tv");
}

#[test]
fn a_duality_gap_bounds_the_distance_from_the_true_minimum() {
    for case in Case::both() {
        let (matrix, target) =
            (written_out(&*case.operator()), DVector::from_column_slice(&case.measurements));
        let lasso = |x: &[f64]| {
            (&matrix * DVector::from_column_slice(x) - &target).norm_squared() / 2.0 + case.lambda * l1(x)
        };
        // With no tolerance, the manual promises half a percent.
        for (tolerance, gap) in [(None, 5e-3), (Some(0.1), 0.1), (Some(1e-3), 1e-3), (Some(1e-5), 1e-5)] {
            let pursuit = case
                .solve("bp", |options| (options.tolerance, options.iterations) = (tolerance, Some(200_000)));
            assert_eq!(pursuit.stop, Stop::Converged);
            assert!(pursuit.residual < 1e-9, "{}", pursuit.residual);
            assert!(l1(&pursuit.coefficients) * (1.0 - gap) <= l1(&case.bp), "bp at {gap}");

            let fit = case.solve("l1rls", |options| {
                (options.tolerance, options.lambda) = (tolerance, Some(case.lambda))
            });
            assert_eq!(fit.stop, Stop::Converged);
            assert!(lasso(&fit.coefficients) * (1.0 - gap) <= lasso(&case.lasso), "l1rls at {gap}");
        }
        let cut_short = case.solve("bp", |options| options.iterations = Some(3));
        assert_eq!((cut_short.iterations, cut_short.stop), (3, Stop::IterationLimit));
    }
}

#[test]
fn a_relative_lambda_is_a_share_of_the_least_one_that_gives_zero() {
    for case in Case::both() {
        let least = (written_out(&*case.operator()).transpose()
            * DVector::from_column_slice(&case.measurements))
        .amax();
        for name in ["l1rls", "ls-l1r", "ista", "fista"] {
            let solution = case.solve(name, |options| {
                tight(options);
                options.relative_lambda = Some(case.lambda / least);
            });
            assert_close(&solution.coefficients, &case.lasso, 1e-6, name);
            assert_eq!(
                l1(&case.solve(name, |options| options.lambda = Some(2.01 * least)).coefficients),
                0.0,
                "{name}"
            );
        }
    }
}
