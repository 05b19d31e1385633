//! ECG: the Hermite basis, the detector, the choice of scale and the comparison of methods.

use std::f64::consts::PI;

use sigmend::ecg::{self, Analysis, Hermite, Settings};
use sigmend::io::{self, Reader, Series, WriteOptions};
use sigmend::operator::Basis;
use sigmend::signal::{Annotation, TimeRange};
use sigmend::unmonitored;

use crate::support::{column, json, real, refusal, sigmend};

/// Twelve irregular beats, in seconds.
fn beat_times() -> Vec<f64> {
    (0..12).map(|beat| 0.5 + 0.8 * f64::from(beat) + 0.04 * f64::from(beat * beat % 7)).collect()
}

/// Gaussian complexes of this standard deviation, each with a T wave of this height.
fn beats(rate_hz: f64, width: f64, t_wave: f64) -> Vec<f64> {
    let bump = |time: f64, width: f64| (-0.5 * (time / width).powi(2)).exp();
    let times = beat_times();
    let at = |time: f64| {
        times.iter().map(|beat| bump(time - beat, width) + t_wave * bump(time - beat - 0.28, 0.045)).sum()
    };
    (0..(10.4 * rate_hz) as usize).map(|sample| at(sample as f64 / rate_hz)).collect()
}

fn mean_error(analysis: &Analysis, dropped: &str, method: &str) -> f64 {
    analysis.recoveries.iter().find(|row| (row.dropped, row.method) == (dropped, method)).unwrap().mean_error
}

#[test]
fn three_roots_and_their_weights_are_those_of_gauss_hermite_quadrature() {
    let hermite = Hermite::new(3).unwrap();
    for (n, (root, weight)) in [(-1.0, 1.0 / 6.0), (0.0, 2.0 / 3.0), (1.0, 1.0 / 6.0)].into_iter().enumerate()
    {
        let root = root * 1.5_f64.sqrt();
        assert!((hermite.roots()[n] - root).abs() < 1e-14);
        assert!((hermite.weights()[n].powi(2) - weight * PI.sqrt() * (root * root).exp()).abs() < 1e-13);
    }
    assert!(Hermite::new(0).is_err());
}

#[test]
fn the_basis_is_orthonormal_and_a_hermite_function_has_one_coefficient() {
    for size in [3, 51, 200] {
        let hermite = Hermite::new(size).unwrap();
        let (mut signal, mut found) = (vec![0.0; size], vec![0.0; size]);
        let assert_unit = |found: &[f64], order| {
            assert!(
                (0..size).all(|index| (found[index] - f64::from(index == order)).abs() < 1e-10),
                "{order} of {size}"
            );
        };
        for order in 0..size {
            hermite.synthesize(
                &(0..size).map(|index| f64::from(index == order)).collect::<Vec<_>>(),
                &mut signal,
                &mut [],
            );
            hermite.analyze(&signal, &mut found, &mut []);
            assert_unit(&found, order);
        }
        let second = |t: f64| (2.0 * t * t - 1.0) * (-t * t / 2.0).exp() / (2.0 * PI.sqrt()).sqrt();
        let values: Vec<f64> =
            hermite.roots().iter().zip(hermite.weights()).map(|(&t, weight)| weight * second(t)).collect();
        hermite.analyze(&values, &mut found, &mut []);
        assert_unit(&found, 2);
    }
}

#[test]
fn beats_are_found_at_any_rate_sign_and_unit_under_hum_wander_and_tall_t_waves() {
    for (rate_hz, gain, width) in [(128.0, 1.0, 0.012), (360.0, -1e-3, 0.01), (1000.0, 1e3, 0.025)] {
        let disturbed = |(sample, value): (usize, f64)| {
            let time = sample as f64 / rate_hz;
            let fading = if time < 5.0 { 1.0 } else { 0.5 };
            gain * (fading * value + 0.05 * (2.0 * PI * 50.0 * time).sin() + 0.6 * (1.7 * time).sin() + 40.0)
        };
        let mut samples: Vec<f64> =
            beats(rate_hz, width, 0.6).into_iter().enumerate().map(disturbed).collect();
        samples.iter_mut().step_by(17).for_each(|sample| *sample = f64::NAN);
        let found = ecg::detect_qrs(&samples, rate_hz).unwrap();
        assert_eq!(found.len(), 12, "at {rate_hz} Hz: {found:?}");
        for (sample, time) in found.into_iter().zip(beat_times()) {
            assert!((sample as f64 / rate_hz - time).abs() < 0.015, "at {rate_hz} Hz: {sample} for {time} s");
        }
    }
    for flat in [&[][..], &[3.7; 900], &[f64::NAN; 900]] {
        assert!(ecg::detect_qrs(flat, 250.0).unwrap().is_empty());
    }
    assert!(ecg::detect_qrs(&[1.0], 1.0).is_err());
}

#[test]
fn the_scale_of_a_gaussian_complex_is_its_width_and_hermite_functions_recover_it() {
    for width in [0.008, 0.013] {
        let mut options = WriteOptions::default();
        options.annotations = beat_times()[1..].iter().map(|&time| Annotation::new(time, 0.0, "N")).collect();
        options.annotations.extend([Annotation::new(0.1, 0.0, "V"), Annotation::new(0.5, 0.0, "+ (N")]);
        let series = vec![
            Series::new("Fp1", "uV", 400.0, vec![0.0; 4160]),
            Series::new("EKG II", "mV", 400.0, beats(400.0, width, 0.0)),
        ];
        let analysis =
            ecg::analyze(&Reader::from_series(series, &options).unwrap(), &Settings::default(), &unmonitored)
                .unwrap();
        assert!((analysis.scale_s / width - 1.0).abs() < 0.03, "{} for {width}", analysis.scale_s);
        assert_eq!(
            analysis.agreement.map(|found| (found.matched, found.missed, found.extra)),
            Some((11, 1, 1))
        );
        for dropped in ["roots", "samples"] {
            assert!(mean_error(&analysis, dropped, "hermite-weighted") < 0.02, "{:?}", analysis.recoveries);
        }
        // The gradient method is exact unless a mask takes most of a complex's few large samples.
        let is_gradient = |row: &&ecg::Recovery| (row.dropped, row.method) == ("roots", "hermite-gradient");
        assert!(
            analysis.recoveries.iter().find(is_gradient).unwrap().median_error < 1e-3,
            "{:?}",
            analysis.recoveries
        );
        let [linear, hermite] =
            ["linear", "hermite-weighted"].map(|method| mean_error(&analysis, "samples", method));
        assert!(linear > 10.0 * hermite, "{:?}", analysis.recoveries);
    }
}

#[test]
fn the_command_lists_the_beats_of_a_table_and_says_what_it_lacks() {
    let folder = tempfile::tempdir().unwrap();
    let run = |file: &std::path::Path, flags: &str| {
        let mut command = sigmend("ecg", file, flags);
        command.current_dir(&folder);
        command
    };
    let table = column(folder.path(), "lead.csv", &beats(200.0, 0.012, 0.3));
    assert!(refusal(&mut run(&table, ""), 2).contains("--rate"));
    let report = json(&mut run(&table, "--rate 200 --start 1 --duration 3 --format svg"));
    assert_eq!(report["compared"], 4);
    assert!(report["agreement"].is_null());
    let list = std::fs::read_to_string(folder.path().join("out/lead_beats.csv")).unwrap();
    assert!(list.starts_with("sample,seconds,scale_s,annotation,synthetic\n268,1.34,0.01"), "{list}");
    let flat = column(folder.path(), "flat.csv", &[1.5; 500]);
    assert!(refusal(&mut run(&flat, "--rate 200 --channel x"), 1).contains("no whole QRS complex"));
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn the_cardiologists_beats_are_found_and_wiener_beats_the_tutorials_method() {
    let reader = io::open(real("ecg/100.hea"), &Default::default()).unwrap();
    let annotations = reader.annotations().unwrap();
    let annotated: Vec<f64> =
        annotations.iter().filter(|note| !note.text.starts_with('+')).map(|note| note.onset).collect();
    let found = ecg::detect_qrs(&reader.read(0, 0..650_000).unwrap(), 360.0).unwrap();
    assert_eq!((found.len(), annotated.len()), (2273, 2273));
    assert!(found.iter().zip(annotated).all(|(&sample, time)| (sample as f64 / 360.0 - time).abs() < 0.05));

    let mut settings = Settings::default();
    settings.excerpt = TimeRange::new(60.0, 100.0);
    let analysis = ecg::analyze(&reader, &settings, &unmonitored).unwrap();
    assert_eq!(analysis.agreement.map(|found| (found.missed, found.extra)), Some((0, 0)));
    assert!(mean_error(&analysis, "samples", "wiener") < mean_error(&analysis, "roots", "hermite-gradient"));
}

#[test]
fn peaks_of_noise_are_not_passed_off_as_beats() {
    use rand::{RngExt, SeedableRng};
    let (folder, mut random) = (tempfile::tempdir().unwrap(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
    let noise: Vec<f64> = (0..5000).map(|_| random.random_range(-1.0..1.0)).collect();
    let noise: Vec<f64> = noise.windows(8).map(|window| window.iter().sum()).collect();
    for (values, is_suspect) in [(beats(250.0, 0.012, 0.3), false), (noise, true)] {
        let file = column(folder.path(), "lead.csv", &values);
        let run = sigmend("ecg", file, "--rate 250 --no-write").assert().success();
        assert_eq!(String::from_utf8_lossy(&run.get_output().stderr).contains("no ECG"), is_suspect);
    }
}
