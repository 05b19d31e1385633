//! `radar::fill`, `reconstruct` and `sweep`.

use std::ops::ControlFlow;

use rand::RngExt;
use sigmend::operator::Complex64;
use sigmend::radar::{Array, Filled, Settings, fill, reconstruct, sweep};
use sigmend::solver::Solver;
use sigmend::{Error, unmonitored};

use super::{normal, relative_error, returns, stream};

fn filled(shape: &[usize], values: &[Complex64], mut lost: impl FnMut(usize) -> bool) -> Filled {
    let damaged =
        values.iter().enumerate().map(|(index, &value)| if lost(index) { f64::NAN.into() } else { value });
    fill(&Array::complex(shape, damaged.collect()).unwrap(), &Settings::default(), &unmonitored).unwrap()
}

fn at_random(share: f64) -> impl FnMut(usize) -> bool {
    let mut stream = stream(99);
    move |_| stream.random_bool(share)
}

#[test]
fn sixty_scatterers_on_the_grid_are_exact_from_a_quarter_of_the_samples() {
    for (seed, solver) in (0..).zip(["auto", "auto", "sira", "omp", "iht", "inpmat"]) {
        let truth = returns([64, 64], 60, true, seed);
        let mut settings = Settings::default();
        settings.set("solver", solver).unwrap();
        let scene = Array::complex(&[64, 64], truth.clone()).unwrap();
        let rebuilt = reconstruct(&scene, 0.75, &settings, &unmonitored).unwrap();
        assert_eq!(rebuilt.dropped.iter().filter(|dropped| **dropped).count(), 3072);
        let error = relative_error(rebuilt.array.values(), &truth);
        assert!(error < 1e-7, "{solver}: {error}");
    }
}

#[test]
fn scatterers_off_the_grid_are_exact_too_in_one_dimension_and_two() {
    for (shape, sides, count) in
        [(&[48, 40][..], [48, 40], 25), (&[500], [1, 500], 6), (&[500, 1], [500, 1], 6)]
    {
        let truth = returns(sides, count, false, 1);
        let result = filled(shape, &truth, at_random(0.7));
        let error = relative_error(result.array.values(), &truth);
        assert!(error < 1e-7, "{shape:?}: {error}, {:?}", result.report);
        assert_eq!(result.report.model, format!("{count} scatterers off the grid"));
    }
}

#[test]
fn in_noise_the_fill_nears_the_least_squares_bound_and_its_error_is_foretold() {
    for (on_grid, unknowns) in [(true, 20.0), (false, 40.0)] {
        let (truth, stream) = (returns([40, 40], 20, on_grid, 2), &mut stream(3));
        let noisy: Vec<_> = truth.iter().map(|value| value + 0.2 * normal(stream)).collect();
        let result = filled(&[40, 40], &noisy, at_random(0.5));
        let part = |values: &[Complex64], filled: bool| -> Vec<Complex64> {
            values
                .iter()
                .zip(&result.filled)
                .filter(|(_, mark)| **mark == filled)
                .map(|(value, _)| *value)
                .collect()
        };
        assert_eq!(part(result.array.values(), false), part(&noisy, false));
        let (estimate, noise) = (part(result.array.values(), true), relative_error(&noisy, &truth));
        let excess = relative_error(&estimate, &part(&truth, true)) / (noise * f64::sqrt(unknowns / 800.0));
        assert!(excess < 1.5, "{excess} {:?}", result.report);
        let foretold =
            result.report.estimated_error.unwrap() / relative_error(&estimate, &part(&noisy, true));
        assert!((foretold - 1.0).abs() < 0.25, "{foretold}");
    }
}

#[test]
fn an_extended_target_is_filled_across_lost_chirps() {
    // 100 scatterers within a fifth of each axis are too many, and too close, to resolve.
    let (stream, mut truth) = (&mut stream(4), vec![Complex64::ZERO; 400]);
    for _ in 0..100 {
        let (amplitude, [down, along]) = (normal(stream), [(); 2].map(|()| stream.random_range(0.5..1.7)));
        for (index, value) in truth.iter_mut().enumerate() {
            *value += amplitude * Complex64::cis(down * (index / 20) as f64 + along * (index % 20) as f64);
        }
    }
    // The noise is 3% of the returns.
    let noisy: Vec<_> = truth.iter().map(|value| value + 0.3 * normal(stream)).collect();
    let result = filled(&[20, 20], &noisy, |index| [3, 4, 9, 12, 16].contains(&(index / 20)));
    let error = relative_error(result.array.values(), &truth);
    assert!(error < 0.1, "{error}, where zeros give 0.5; {:?}", result.report);
}

#[test]
fn a_random_process_is_filled_nearly_as_well_as_if_its_spectrum_were_known() {
    let (stream, pole) = (&mut stream(10), Complex64::from_polar(0.95, 1.0));
    let mut truth = vec![Complex64::ZERO];
    (0..599).for_each(|index| truth.push(pole * truth[index] + normal(stream)));
    let result = filled(&[600], &truth, |index| index % 7 == 3);
    assert!(result.report.model.contains("spectrum"), "{:?}", result.report);
    let energy: f64 = result.array.values().iter().zip(&truth).map(|(a, b)| (a - b).norm_sqr()).sum();
    // Given both neighbours, a sample of this process has a variance of σ²/(1 + |pole|²). Zeros have 20 times that.
    let excess = energy / result.report.filled as f64 / (2.0 / (1.0 + pole.norm_sqr()));
    assert!(excess < 2.0, "{excess}");
}

#[test]
fn a_fill_that_cannot_be_trusted_says_so() {
    let (tones, stream) = (returns([16, 15], 3, true, 5), &mut stream(6));
    let warnings = |values: &[Complex64], lost: &mut dyn FnMut(usize) -> bool| {
        filled(&[16, 15], values, lost).report.warnings.concat()
    };
    assert_eq!(warnings(&tones, &mut at_random(0.5)), "");
    assert!(warnings(&tones, &mut |index| index / 15 % 2 == 1).contains("aliases"));
    assert!(warnings(&tones, &mut |index| (index / 15 + index % 15) % 3 > 0).contains("aliases"));
    assert!(warnings(&tones, &mut |index| ![0, 1, 15, 77].contains(&index)).contains("too few"));
    let noise: Vec<_> = (0..240).map(|_| normal(stream)).collect();
    assert!(warnings(&noise, &mut at_random(0.3)).contains("hardly better than zeros"));
}

#[test]
fn the_result_follows_the_unit_and_survives_degenerate_arrays() {
    let truth = returns([12, 12], 2, false, 7);
    for unit in [1e-200, 1e200] {
        let result =
            filled(&[12, 12], &truth.iter().map(|value| value * unit).collect::<Vec<_>>(), at_random(0.4));
        let back: Vec<_> = result.array.values().iter().map(|value| value / unit).collect();
        assert!(relative_error(&back, &truth) < 1e-7, "{unit}");
    }
    assert_eq!(
        filled(&[12, 12], &[Complex64::ZERO; 144], at_random(0.4)).array.values(),
        [Complex64::ZERO; 144]
    );
    assert_eq!(filled(&[12, 12], &truth, |_| false).array.values(), truth);
    assert!(
        (filled(&[2], &[Complex64::I; 2], |index| index == 1).array.values()[1] - Complex64::I).norm() < 1e-9
    );
    let nothing = Array::real(&[3], vec![f64::NAN; 3]).unwrap();
    assert!(
        fill(&nothing, &Settings::default(), &unmonitored).unwrap_err().to_string().contains("every value")
    );
}

#[test]
fn a_sweep_starts_with_the_mask_of_reconstruct_and_can_be_cancelled() {
    let scene = Array::complex(&[16, 16], returns([16, 16], 5, false, 8)).unwrap();
    let mut settings = Settings::default();
    settings.set("solver", "lls").unwrap();
    let single = reconstruct(&scene, 0.5, &settings, &unmonitored).unwrap().report;
    assert!((single.normalized_error.unwrap() - single.zero_filled_error.unwrap()).abs() < 1e-12);
    assert!((single.dropped_error.unwrap() - 1.0).abs() < 1e-12);
    let solvers = [None, Solver::named("lls").ok()];
    let rows = sweep(&scene, &[0.5], &solvers, 1, &settings, &unmonitored).unwrap();
    assert!(rows[0].normalized_error.unwrap() < 1e-7);
    assert_eq!(rows[1].normalized_error, single.normalized_error);
    let cancelled = sweep(&scene, &[0.5], &solvers, 1, &settings, &|_| ControlFlow::Break(()));
    assert!(matches!(cancelled, Err(Error::Cancelled)));
}

#[test]
fn a_real_recording_is_filled_along_its_longer_axis_whichever_that_is() {
    let mut stream = stream(3);
    let walk: Vec<f64> = (0..600)
        .scan(0.0, |sum, _| Some(*sum + normal(&mut stream).re).inspect(|&next| *sum = next))
        .collect();
    let value = |channel: usize, slot: usize| match channel == 1 && (300..340).contains(&slot) {
        true => f64::NAN,
        false => (1 + channel) as f64 * walk[slot],
    };
    let run = |shape: [usize; 2], values: Vec<f64>| {
        fill(&Array::real(&shape, values).unwrap(), &Settings::default(), &unmonitored).unwrap()
    };
    let tall = run([600, 3], (0..1800).map(|at| value(at % 3, at / 3)).collect());
    let wide = run([3, 600], (0..1800).map(|at| value(at / 600, at % 600)).collect());
    assert_eq!(wide.report.model, "a recording of 3 channels");
    for (slot, truth) in walk.iter().enumerate().take(340).skip(300) {
        let estimate = wide.array.values()[600 + slot];
        assert_eq!(estimate, tall.array.values()[3 * slot + 1]);
        assert!((estimate.re - 2.0 * truth).abs() < 0.5, "{estimate} at {slot}");
    }
}
