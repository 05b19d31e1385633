//! The errors and the coverage on real recordings.

use sigmend::io::{ReadOptions, open};

use super::{error, in_runs, rebuild};
use crate::support::{json, real, sigmend};

const HOUR: &str = "eeg/chb01_01_fp1-f7.edf";
const WIND: &str = "wind/Wind Time Series Dataset(hourly).csv";

/// The normalized error and the coverage.
fn scores(file: &str, flags: &str) -> [f64; 2] {
    let report = json(sigmend("reconstruct", real(file), flags).arg("--no-write"));
    ["normalized_error", "coverage"].map(|key| report[key].as_f64().unwrap())
}

/// The solver, ratio and error of each row of a sweep.
fn sweep(file: &str, flags: &str) -> Vec<(String, f64, f64)> {
    let report = json(sigmend("sweep", real(file), flags).arg("--no-write"));
    let row = |row: &serde_json::Value| {
        let [ratio, error] = ["ratio", "normalized_error"].map(|key| row[key].as_f64().unwrap());
        (row["solver"].as_str().unwrap().to_owned(), ratio, error)
    };
    report["rows"].as_array().unwrap().iter().map(row).collect()
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn eeg_and_speech_meet_their_errors_with_honest_intervals() {
    for (file, flags, most) in [
        (HOUR, "", 0.205),
        ("eeg/eegmat_subject00_2.edf", "--channel 1", 0.005),
        ("audio/voice.wav", "", 0.116),
        ("eeg/chb01_03_seizure.edf", "--solver wiener-joint", 0.112),
    ] {
        let [error, coverage] = scores(file, flags);
        assert!(error <= most, "{file}: {error}");
        assert!((0.93..=0.97).contains(&coverage), "{file}: {coverage}");
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn hourly_wind_meets_its_error_with_honest_intervals() {
    let rows = sweep(WIND, "--channel WindSpeed --ignore-time --ratios 0.8 --trials 20 --solvers wiener");
    assert!(rows.iter().any(|(solver, _, error)| solver == "wiener" && *error <= 0.179), "{rows:?}");
    let [_, coverage] = scores(WIND, "--channel WindSpeed --ignore-time --ratio 0.8");
    assert!((0.93..=0.97).contains(&coverage), "{coverage}");
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn no_ratio_puts_it_a_percent_behind_interpolation() {
    for (file, selection) in [
        ("wind/ndbc_42a01c2003.txt", "--channel SPD --trials 4"),
        ("wind/ndbc_46097_realtime.txt", "--channel WSPD --trials 2"),
        ("wind/dwd_02667_hourly.txt", "--channel F --trials 1"),
        ("eeg/sleep_sc4001_5min.edf", "--channel 1 --duration 140 --trials 1"),
        ("eeg/sleep_sc4001_5min.edf", "--channel 5 --channel 6 --trials 10"),
    ] {
        let rows = sweep(file, &format!("{selection} --ratios 0.1,0.5,0.9 --solvers wiener,cubic"));
        assert_eq!(rows.len(), 9);
        for (_, ratio, error) in rows.iter().filter(|row| row.0 == "wiener") {
            assert!(rows.iter().all(|row| row.1 != *ratio || *error <= 1.01 * row.2), "{file}: {rows:?}");
        }
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn runs_of_missing_samples_beat_straight_lines() {
    for (file, label, length, masks, most) in [(HOUR, "FP1-F7", 8, 1, 0.85), (WIND, "WindSpeed", 6, 10, 1.0)]
    {
        let reader = open(real(file), &ReadOptions::default()).unwrap();
        let channels = &reader.recording().channels;
        let index = channels.iter().position(|channel| channel.label == label).unwrap();
        let samples = reader.read(index, 0..channels[index].samples).unwrap();
        let [wiener, linear] = ["wiener", "linear"].map(|solver| {
            let blocks = (0..).zip((0..masks).flat_map(|_| samples.chunks(9600)));
            blocks
                .map(|(seed, block)| error(&rebuild(solver, &in_runs(block, length, seed)), block).powi(2))
                .sum::<f64>()
        });
        assert!((wiener / linear).sqrt() < most, "{file}: {}", (wiener / linear).sqrt());
    }
}
