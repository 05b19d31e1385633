//! `sigmend reconstruct`.

use std::fs;

use serde_json::Value;
use tempfile::tempdir;

use crate::support::{column, json, local, near, real, refusal, samples, sigmend, wavy};

const EEG: &str = "data/synthetic_eeg.edf";
const WIND: &str = "data/synthetic_wind.csv";

#[test]
fn the_written_signal_has_the_error_that_is_reported() {
    let out = tempdir().unwrap();
    let report = json(sigmend("reconstruct", local(EEG), "--solver smta-mpi --out").arg(out.path()));
    let outputs: Vec<&str> =
        report["outputs"].as_array().unwrap().iter().map(|path| path.as_str().unwrap()).collect();
    let (truth, rebuilt) = (samples(local(EEG), 1), samples(outputs[0], 1));
    let squares: f64 = truth.iter().zip(&rebuilt).map(|(a, b)| (a - b).powi(2)).sum();
    let mean = truth.iter().sum::<f64>() / truth.len() as f64;
    let energy = |centre: f64| truth.iter().map(|value| (value - centre).powi(2)).sum::<f64>();
    let channel = &report["channels"][1];
    near(&channel["normalized_error"], (squares / energy(0.0)).sqrt(), 1e-4);
    near(&channel["centered_error"], (squares / energy(mean)).sqrt(), 1e-4);
    near(&channel["rmse"], (squares / truth.len() as f64).sqrt(), 1e-2);
    near(&channel["snr_db"], 10.0 * (energy(0.0) / squares).log10(), 1e-2);
    assert!(fs::read(outputs[1]).unwrap().starts_with(b"\x89PNG"));
    assert_eq!(serde_json::from_slice::<Value>(&fs::read(outputs[2]).unwrap()).unwrap(), report);
    assert_eq!(report["synthetic"], true);
}

#[test]
fn outputs_are_bit_identical_for_any_thread_count() {
    for flags in ["--solver smta-mpi --block 500 --overlap", "--block 2000 --duration 30"] {
        let runs = [1, 3].map(|threads| {
            let out = tempdir().unwrap();
            let report = json(
                sigmend("reconstruct", local(EEG), &format!("{flags} --threads {threads} --out"))
                    .arg(out.path()),
            );
            (fs::read(report["outputs"][0].as_str().unwrap()).unwrap(), report["channels"].clone())
        });
        assert!(runs[0] == runs[1], "{flags}");
    }
}

#[test]
fn a_mask_depends_on_seed_and_channel_but_not_on_solver_or_selection() {
    let run = |flags: &str| json(&mut sigmend("reconstruct", local(EEG), &format!("--no-write {flags}")));
    let alone = run("--solver linear --channel 2")["normalized_error"].clone();
    assert_eq!(run("--solver lls")["channels"][1]["linear_error"], alone);
    assert_ne!(run("--solver linear --channel 2 --seed 1")["normalized_error"], alone);
    assert_ne!(run("--solver linear --channel 2 --same-mask")["normalized_error"], alone);
}

#[test]
fn a_solver_never_sees_a_dropped_sample() {
    let folder = tempdir().unwrap();
    let rebuild = |values: &[f64], solver: &str| {
        let file = column(folder.path(), "signal.csv", values);
        let report = json(
            sigmend("reconstruct", file, &format!("--block 300 --solver {solver} --out")).arg(folder.path()),
        );
        samples(report["outputs"][0].as_str().unwrap(), 0)
    };
    // `lls` leaves zeros where samples were dropped, which shows the mask.
    let truth: Vec<f64> = wavy(700).iter().map(|value| value + 10.0).collect();
    let shown = rebuild(&truth, "lls");
    let altered: Vec<f64> = truth
        .iter()
        .zip(&shown)
        .map(|(&value, shown)| if shown.abs() < 1.0 { -3.0 * value } else { value })
        .collect();
    assert_ne!(altered, truth);
    for solver in ["smta-mpi", "wiener", "cubic"] {
        assert_eq!(rebuild(&truth, solver), rebuild(&altered, solver), "{solver}");
    }
}

#[test]
fn overlapping_blocks_add_up_to_the_signal() {
    let report = json(&mut sigmend(
        "reconstruct",
        local(EEG),
        "--no-write --ratio 0 --solver lls --block 333 --overlap",
    ));
    near(&report["normalized_error"], 0.0, 1e-12);
}

#[test]
fn absent_rows_are_on_the_grid_but_neither_kept_nor_invented() {
    let out = tempdir().unwrap();
    let truth = samples(local(WIND), 1);
    let known = truth.iter().filter(|value| value.is_finite()).count();
    let report = json(
        sigmend("reconstruct", local(WIND), "--channel 2 --ratio 0.8 --solver sha --out").arg(out.path()),
    );
    assert_eq!(report["channels"][0]["samples"], truth.len());
    assert_eq!(report["channels"][0]["kept"], (known as f64 * 0.2).round() as usize);
    let rebuilt = samples(report["outputs"][0].as_str().unwrap(), 1);
    assert!(known < truth.len());
    assert!(truth.iter().zip(&rebuilt).all(|(a, b)| a.is_nan() == b.is_nan()));
}

#[test]
fn an_excerpt_is_chosen_by_seconds_durations_or_dates() {
    let count = |file: &str, flags: &str| {
        json(&mut sigmend("reconstruct", local(file), &format!("--no-write --solver linear {flags}")))["channels"][0]["samples"].clone()
    };
    assert_eq!(count(EEG, "--start 10 --duration 1500ms"), 384);
    assert_eq!(count(WIND, "--start 2024-01-03T06:00 --duration 2d"), 48);
}

#[test]
fn a_start_with_an_offset_from_utc_is_read_as_meant() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("a.csv");
    let rows: String =
        (0..24).map(|hour| format!("2024-03-30T{hour:02}:00+01:00,{}.5\n", hour * hour % 7)).collect();
    fs::write(&file, format!("time,x\n{rows}")).unwrap();
    for (start, hours) in
        [("2024-03-30T12:00+09:00", 4.0), ("2024-03-30T12:00Z", 13.0), ("2024-03-30T12:00", 12.0)]
    {
        let report = json(&mut sigmend("reconstruct", &file, &format!("--no-write --start {start}")));
        assert_eq!(report["settings"]["start"], hours * 3600.0, "{start}");
    }
    let message =
        refusal(&mut sigmend("reconstruct", local(WIND), "--no-write --start 2024-01-03T06:00Z"), 2);
    assert!(message.contains("no offset"), "{message}");
}

#[test]
fn a_break_is_passed_over_and_the_samples_beside_it_are_scored() {
    let (file, out) = (local("fixtures/sweep/break_21_days.edf"), tempdir().unwrap());
    let flags = "--solver cubic --ratio 0.25 --overlap --block 1000 --start 20d --format svg --out";
    let report = json(sigmend("reconstruct", &file, flags).arg(out.path()));
    let channel = &report["channels"][0];
    let slots = sigmend::io::open(&file, &Default::default()).unwrap().recording().channels[0].samples;
    assert_eq!(channel["samples"], slots - 20 * 86_400 * 256);
    assert_eq!(channel["kept"], 960);
    assert!(channel["normalized_error"].as_f64().is_some_and(|error| error > 0.0), "{channel}");
}

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_other_appears() {
    for (command, flag, names) in [
        ("reconstruct", "--solver", ["a_linear_0.51.csv", "a_linear_0.51.png", "a_linear_0.51.json"]),
        ("sweep", "--solvers", ["a_sweep.json", "a_sweep_error.png", "a_sweep_time.png"]),
    ] {
        for name in names {
            let (folder, out) = (tempdir().unwrap(), tempdir().unwrap());
            fs::create_dir(out.path().join(name)).unwrap();
            let file = column(folder.path(), "a.csv", &wavy(50));
            let run =
                sigmend(command, file, &format!("{flag} linear --out")).arg(out.path()).assert().failure();
            assert!(String::from_utf8_lossy(&run.get_output().stderr).contains(name));
            assert_eq!(fs::read_dir(out.path()).unwrap().count(), 1, "{name}");
        }
    }
}

#[test]
fn short_help_fits_one_screen_and_long_help_has_the_rest() {
    for command in ["reconstruct", "sweep"] {
        let help = |flag| String::from_utf8(sigmend(command, flag, "").output().unwrap().stdout).unwrap();
        assert!(help("-h").lines().count() <= 30, "{}", help("-h"));
        assert!(help("-h").contains("--channel"));
        for flag in ["--gamma", "--block", "--separator"] {
            assert!(!help("-h").contains(flag), "{flag}");
            assert!(help("--help").contains(flag), "{flag}");
        }
    }
}

#[test]
fn constant_zero_and_very_short_signals_give_finite_output() {
    let folder = tempdir().unwrap();
    for values in [vec![4.5; 50], vec![0.0; 50], vec![2.0], vec![1.0, -2.0], vec![1.0, 5.0, 2.0]] {
        for solver in ["wiener", "smta-mpi"] {
            let file = column(folder.path(), "signal.csv", &values);
            let report = json(
                sigmend("reconstruct", file, &format!("--ratio 0.9 --format svg --solver {solver} --out"))
                    .arg(folder.path()),
            );
            let rebuilt = samples(report["outputs"][0].as_str().unwrap(), 0);
            assert_eq!(rebuilt.len(), values.len());
            assert!(rebuilt.iter().all(|value| value.is_finite()), "{values:?}");
            assert_eq!(report["normalized_error"].is_null(), values[0] == 0.0);
        }
    }
}

#[test]
fn misuse_gets_one_line_that_names_the_choices() {
    for (flags, expected) in [
        ("--ratio 1", "0 <= ratio < 1"),
        ("--ratio -0.1", "0 <= ratio < 1"),
        ("--ratio NaN", "0 <= ratio < 1"),
        ("--solver magic", "smta-mpi"),
        ("--channel nope", "1 FP1-F7"),
        ("--solver sha --gamma 1.5", "0 < gamma < 1"),
        ("--gamma 0.5", "applies to sha"),
        ("--block 0", "2 to"),
        ("--overlap 0.9", "0 to 0.5"),
        ("--start 1h", "s long"),
        ("--zoom 500:600", "within 0:"),
    ] {
        let out = tempdir().unwrap();
        let message = refusal(sigmend("reconstruct", local(EEG), flags).arg("--out").arg(out.path()), 2);
        assert!(message.contains(expected), "{flags}: {message}");
        assert_eq!(fs::read_dir(out.path()).unwrap().count(), 0);
    }
}

#[test]
fn a_heading_is_found_and_drawn_without_repeating_its_unit() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("mast.csv");
    fs::write(&file, "Gust [m/s],Speed (m/s)\n4.5,3.5\n6.5,4.25\n5.5,3.75\n").unwrap();
    let report = json(sigmend("reconstruct", file, "--channel speed --format svg --out").arg(folder.path()));
    assert_eq!(report["channels"][0]["label"], "Speed (m/s)");
    assert!(fs::read_to_string(report["outputs"][1].as_str().unwrap()).unwrap().contains(">Speed (m/s)<"));
}

#[test]
fn a_missing_or_empty_file_is_named() {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join("empty.edf"), "").unwrap();
    for name in ["absent.edf", "empty.edf"] {
        assert!(
            refusal(&mut sigmend("reconstruct", folder.path().join(name), "--no-write"), 1).contains(name)
        );
    }
}

#[test]
fn a_folder_goes_on_past_a_bad_file_and_matches_separate_runs() {
    let (folder, out) = (tempdir().unwrap(), tempdir().unwrap());
    fs::create_dir(folder.path().join("more")).unwrap();
    fs::write(folder.path().join("a_broken.wav"), "RIFF").unwrap();
    let files = [column(folder.path(), "b.csv", &wavy(300)), column(folder.path(), "more/b.csv", &wavy(400))];
    let output =
        sigmend("reconstruct", folder.path(), "--solver sha --json --out").arg(out.path()).assert().code(1);
    let summary: Value = serde_json::from_slice(&output.get_output().stdout).unwrap();
    assert!(summary["failures"][0]["file"].as_str().unwrap().ends_with("a_broken.wav"));
    for (index, file) in files.iter().enumerate() {
        let alone = json(&mut sigmend("reconstruct", file, "--solver sha --no-write"));
        assert_eq!(summary["files"][index]["channels"], alone["channels"]);
        assert_eq!(
            samples(summary["files"][index]["outputs"][0].as_str().unwrap(), 0).len(),
            300 + 100 * index
        );
    }
    assert_eq!(fs::read_to_string(summary["outputs"][0].as_str().unwrap()).unwrap().lines().count(), 4);
}

#[test]
fn earlier_results_in_a_folder_are_not_taken_for_recordings() {
    let folder = tempdir().unwrap();
    column(folder.path(), "a.csv", &wavy(50));
    for (command, out) in [("sweep", "swept"), ("reconstruct", "first"), ("reconstruct", "second")] {
        let report = json(sigmend(command, folder.path(), "--format svg --out").arg(folder.path().join(out)));
        assert!(command == "sweep" || report["files"].as_array().unwrap().len() == 1, "{report}");
    }
}

#[test]
fn a_column_of_numbers_with_units_is_not_passed_over_in_silence() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("a.csv");
    fs::write(&file, "time,speed,level\n0,7.03 m/s,1.5\n1,7.1 m/s,2.5\n2,6.9 m/s,2.25\n").unwrap();
    let run = sigmend("reconstruct", file, "--no-write").assert().success();
    assert!(String::from_utf8_lossy(&run.get_output().stderr).contains("move the unit"));
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = tempdir().unwrap();
    column(folder.path(), "a.csv", &wavy(50));
    let other = column(folder.path(), "a_linear_0.5.csv", &wavy(60));
    let before = fs::read(&other).unwrap();
    sigmend("reconstruct", folder.path(), "--solver linear --ratio 0.5 --out")
        .arg(folder.path())
        .assert()
        .code(1);
    assert_eq!(fs::read(&other).unwrap(), before);
}

#[test]
fn the_joint_solver_is_suggested_only_where_it_can_help() {
    let hint = |file: &str, flags: &str| {
        json(&mut sigmend("reconstruct", local(file), &format!("--no-write --solver linear {flags}")))["joint_would_help"].clone()
    };
    assert_eq!(hint(EEG, ""), true);
    assert_eq!(hint(EEG, "--same-mask"), false);
    assert_eq!(hint(WIND, ""), false);
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn real_recordings_give_the_reference_errors() {
    let run = |file: &str, flags: &str| {
        json(&mut sigmend("reconstruct", real(file), &format!("--no-write {flags}")))
    };
    let eeg = run("eeg/chb01_01_fp1-f7.edf", "--solver smta-mpi");
    near(&eeg["normalized_error"], 0.319, 0.006);
    near(&eeg["linear_error"], 0.244, 0.006);
    near(&run("eeg/chb01_01_fp1-f7.edf", "--solver lls")["normalized_error"], 0.714, 0.005);

    let wind = "wind/Wind Time Series Dataset(hourly).csv";
    near(
        &run(wind, "--solver smta-mpi --channel WindSpeed --ignore-time --ratio 0.8")["normalized_error"],
        0.24,
        0.015,
    );
    assert_eq!(
        run(wind, "--solver smta-mpi --channel windspeed --ratio 0.8")["channels"][0]["samples"],
        8759
    );

    let voice = |flags: &str| run("audio/voice.wav", flags)["normalized_error"].clone();
    let plain = voice("--solver smta-mpi --overlap 0");
    near(&plain, 0.190, 0.008);
    assert!(voice("--solver smta-mpi").as_f64() < plain.as_f64());
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn a_repeated_label_lists_its_positions() {
    let message = refusal(
        &mut sigmend("reconstruct", real("eeg/chb01_03_seizure.edf"), "--no-write --channel t8-p8"),
        2,
    );
    assert!(message.contains("15, 23"), "{message}");
}
