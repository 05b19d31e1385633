//! Options and settings by name.

use sigmend::io::{Reader, Series};
use sigmend::operator::BasisKind;
use sigmend::pipeline::{Settings, reconstruct};
use sigmend::solver::{Options, Solver};

use super::solver;
use crate::support::wavy;

#[test]
fn each_name_sets_its_own_field() {
    let mut expected = Options::default();
    (expected.basis, expected.single_step) = (BasisKind::Dst, true);
    (expected.iterations, expected.sparsity, expected.atoms, expected.projections) =
        (Some(2), Some(3), Some(4), Some(5));
    (expected.gamma, expected.tolerance, expected.lambda) = (Some(0.1), Some(0.2), Some(0.3));
    (expected.relative_lambda, expected.step, expected.alpha) = (Some(0.4), Some(0.5), Some(0.6));
    (expected.probability, expected.tikhonov, expected.prune) = (Some(0.7), Some(0.8), Some(0.9));
    let typed = "basis=DST single-step=true iterations=2 sparsity=3 atoms=4 projections=5 gamma=0.1 tolerance=0.2 \
                 lambda=0.3 relative_lambda=0.4 step=0.5 alpha=0.6 probability=0.7 tikhonov=0.8 prune=0.9";
    let mut settings = Settings::default();
    for (name, value) in typed.split(' ').filter_map(|pair| pair.split_once('=')) {
        settings.set(name, value).unwrap();
    }
    assert_eq!(settings.options, expected);
}

#[test]
fn a_bad_name_or_value_is_refused_with_what_would_do_and_changes_nothing() {
    for (name, value, expected) in [
        ("sparcity", "3", "sparsity"),
        ("sparsity", "2.5", "whole number"),
        ("sparsity", "0", "at least 1"),
        ("gamma", "1", "0 < gamma < 1"),
        ("single_step", "maybe", "true or false"),
        ("basis", "haar", "dct"),
        ("start", "noon", "2024-03-01T12:00"),
    ] {
        let mut settings = Settings::default();
        let message = settings.set(name, value).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
        assert_eq!(settings.options, Options::default());
    }
}

#[test]
fn a_solver_lists_the_options_that_it_uses() {
    assert!(solver("linear").options().is_empty());
    assert!(solver("omp").options().contains(&"basis"));
    for name in Options::names() {
        assert!(Solver::all().iter().any(|solver| solver.options().contains(&name)), "nothing uses {name}");
    }
    let mut options = Options::default();
    options.atoms = Some(2);
    options.check_for(&[solver("linear"), solver("omp")]).unwrap();
    assert!(options.check_for(&[solver("linear")]).unwrap_err().to_string().contains("applies to omp"));
}

#[test]
fn a_column_or_a_unit_of_a_long_table_selects_all_its_channels() {
    let series = |unit, column| Series::untimed(column, "kW", wavy(40)).in_group(unit);
    let series = ["T1", "T2"].into_iter().flat_map(|unit| [series(unit, "Power (kW)"), series(unit, "Loss")]);
    let reader = Reader::from_series(series.collect(), &Default::default()).unwrap();
    for (name, expected) in [("power", vec![0, 2]), ("T2", vec![2, 3]), ("T2/Loss", vec![3])] {
        let mut settings = Settings::default();
        settings.set("channel", name).unwrap();
        let channels = reconstruct(&reader, solver("linear"), 0.5, &settings).unwrap().channels;
        assert_eq!(channels.iter().map(|channel| channel.index).collect::<Vec<_>>(), expected, "{name}");
    }
}
