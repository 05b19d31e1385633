//! `sigmend fill` on tables: what is filled, and with what.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tempfile::tempdir;

use crate::support::{column, json, near, real, refusal, samples, sigmend, wavy};

type Columns = HashMap<String, Vec<f64>>;

/// The report, and the output's columns as the `csv` crate reads them, with NaN for what is no number.
fn fill(file: &Path, flags: &str) -> (Value, Columns) {
    let folder = tempdir().unwrap();
    let output = folder.path().join("filled.csv");
    let report = json(sigmend("fill", file, &format!("{flags} --format svg -o")).arg(&output));
    let mut reader = csv::Reader::from_path(&output).unwrap();
    let names = reader.headers().unwrap().clone();
    let mut columns = Columns::new();
    for row in reader.records() {
        for (name, cell) in names.iter().zip(&row.unwrap()) {
            columns.entry(name.to_owned()).or_default().push(cell.parse().unwrap_or(f64::NAN));
        }
    }
    (report, columns)
}

/// Fills a table of hourly values; NaN is an empty cell.
fn fill_hourly(label: &str, values: &[f64], flags: &str) -> (Value, Columns) {
    let folder = tempdir().unwrap();
    let row = |(hour, value): (usize, &f64)| {
        let time =
            jiff::civil::date(2020, 1, 1).at(0, 0, 0, 0) + jiff::SignedDuration::from_hours(hour as i64);
        format!("{time},{}\n", if value.is_nan() { String::new() } else { value.to_string() })
    };
    fs::write(
        folder.path().join("a.csv"),
        format!("time,{label}\n") + &values.iter().enumerate().map(row).collect::<String>(),
    )
    .unwrap();
    fill(&folder.path().join("a.csv"), flags)
}

fn with_gaps(values: &[f64], gaps: impl IntoIterator<Item = std::ops::Range<usize>>) -> Vec<f64> {
    let mut values = values.to_vec();
    gaps.into_iter().for_each(|gap| values[gap].fill(f64::NAN));
    values
}

fn flagged(columns: &Columns, label: &str) -> Vec<usize> {
    (0..columns[label].len()).filter(|&row| columns[&format!("{label}_filled")][row] == 1.0).collect()
}

fn rmse(columns: &Columns, label: &str, truth: &[f64]) -> f64 {
    let rows: Vec<usize> =
        flagged(columns, label).into_iter().filter(|&row| truth[row].is_finite()).collect();
    (rows.iter().map(|&row| (columns[label][row] - truth[row]).powi(2)).sum::<f64>() / rows.len() as f64)
        .sqrt()
}

#[test]
fn a_gap_is_filled_wholly_or_not_at_all_and_measured_values_stay() {
    let values = with_gaps(&wavy(400), [0..2, 50..56, 100..107, 200..201, 397..400]);
    for flags in ["--max-gap 6", "--max-gap 6h", "--max-gap 6h --solver smta-mpi", "--max-gap 6 --solver sbl"]
    {
        let (report, columns) = fill_hourly("x", &values, flags);
        assert_eq!(flagged(&columns, "x"), [50, 51, 52, 53, 54, 55, 200], "{flags}");
        for (row, (before, after)) in values.iter().zip(&columns["x"]).enumerate() {
            assert!(if before.is_nan() {
                after.is_finite() == (columns["x_filled"][row] == 1.0)
            } else {
                before == after
            });
        }
        let channel = &report["channels"][0];
        assert_eq!([&channel["filled"], &channel["left_missing"], &channel["gaps"]], [7, 12, 5]);
        let reasons: Vec<&Value> =
            channel["unfilled"].as_array().unwrap().iter().map(|gap| &gap["reason"]).collect();
        assert_eq!(reasons, ["at_end", "too_long", "at_end"]);
        assert_eq!(channel["unfilled"][1]["time"], "2020-01-05T04:00:00");
    }
}

#[test]
fn a_gap_across_a_block_boundary_has_context_on_both_sides() {
    let ramp: Vec<f64> = (0..3000).map(|hour| 0.5 * f64::from(hour)).collect();
    let (_, columns) = fill_hourly(
        "x",
        &with_gaps(&ramp, [990..1600, 2000..2005]),
        "--solver linear --block 1000 --max-gap 700",
    );
    assert!(flagged(&columns, "x").len() == 615);
    assert!(rmse(&columns, "x", &ramp) < 1e-9);
}

#[test]
fn filled_values_respect_bounds_and_never_turn_a_column_negative() {
    // A spline across the calm between two gusts dips below zero.
    let gusts: Vec<f64> =
        (0..200).map(|hour| (f64::from(hour % 20) - 10.0).abs() - 3.0).map(|speed| speed.max(0.0)).collect();
    let values = with_gaps(&gusts, [67..74, 118..123]);
    let extremes = |flags: &str| {
        let (_, columns) = fill_hourly("speed", &values, &format!("--solver cubic --intervals {flags}"));
        let all = flagged(&columns, "speed")
            .into_iter()
            .flat_map(|row| ["speed", "speed_low", "speed_high"].map(|name| columns[name][row]));
        all.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
    };
    assert!(extremes("--min -100").0 < 0.0);
    assert_eq!(extremes("").0, 0.0);
    assert_eq!(extremes("--min 0.5 --max 2"), (0.5, 2.0));
}

#[test]
fn a_direction_passes_through_north() {
    let values =
        with_gaps(&(0..300).map(|hour| f64::from(hour * 10 % 360)).collect::<Vec<_>>(), [36..37, 107..110]);
    for (label, flags) in
        [("WindDir", ""), ("vane", "--circular"), ("vane", "--circular vane --solver linear")]
    {
        let (report, columns) = fill_hourly(label, &values, flags);
        assert_eq!(report["channels"][0]["circular"], true);
        for (row, expected) in [(36, 0.0), (107, 350.0), (109, 10.0)] {
            let value = columns[label][row];
            assert!((0.0..360.0).contains(&value), "{value}");
            assert!((value - expected).to_radians().cos() > 0.999, "{label}: {value}");
        }
    }
    near(
        &fill_hourly("WindDir", &values, "--no-circular --solver linear").1["WindDir"][36].into(),
        180.0,
        1e-9,
    );
}

#[test]
fn north_is_neither_a_clip_nor_a_click() {
    let directions: Vec<f64> = (0..600)
        .map(|hour| {
            if hour < 100 {
                f64::from(hour) * 3.6
            } else if hour % 50 == 0 {
                2.0
            } else {
                360.0 - f64::from(hour / 4 % 3)
            }
        })
        .collect();
    assert!(flagged(&fill_hourly("WindDir", &directions, "--clipped --clicks").1, "WindDir").is_empty());
    let as_level = "--clipped --clicks --kind level=continuous";
    assert!(!flagged(&fill_hourly("level", &directions, as_level).1, "level").is_empty());
}

#[test]
fn the_estimated_error_and_the_intervals_match_the_real_error() {
    let (mut random, mut level) = (ChaCha8Rng::seed_from_u64(4), 0.0);
    let mut step = || {
        level = 0.95 * level + random.sample::<f64, _>(rand_distr::StandardNormal);
        level
    };
    let truth: Vec<f64> = (0..12_000).map(|_| step()).collect();
    let values = with_gaps(&truth, (1..290).map(|gap| 41 * gap..41 * gap + 1 + gap % 8));
    let linear = rmse(&fill_hourly("x", &values, "--solver linear").1, "x", &truth);
    for solver in ["wiener", "cubic"] {
        let (report, columns) = fill_hourly("x", &values, &format!("--intervals --solver {solver}"));
        let actual = rmse(&columns, "x", &truth);
        near(&report["channels"][0]["estimated_rmse"], actual, 0.12 * actual);
        near(&report["channels"][0]["linear_rmse"], linear, 0.12 * linear);
        let rows = flagged(&columns, "x");
        let held = rows
            .iter()
            .filter(|&&row| (columns["x_low"][row]..=columns["x_high"][row]).contains(&truth[row]))
            .count();
        near(&(held as f64 / rows.len() as f64).into(), 0.95, 0.03);
    }
}

#[test]
fn a_channel_with_nothing_known_is_reported_and_left_alone() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("a.csv");
    fs::write(&file, "time,a,b\n0,1.5,NA\n1,NA,NA\n2,2.5,NA\n3,2.25,NA\n").unwrap();
    let (report, columns) = fill(&file, "--channel a --channel b --solver wiener-joint");
    assert_eq!(report["channels"][1]["unfilled"][0]["reason"], "nothing_known");
    assert!(columns["b"].iter().all(|value| value.is_nan()));
    assert!(flagged(&columns, "a") == [1]);
}

#[test]
fn clipped_peaks_are_rebuilt_beyond_the_clip_and_flat_dropouts_are_found() {
    let truth = wavy(2000);
    let clipped: Vec<f64> = truth.iter().map(|value| value.clamp(-1.3, 1.3)).collect();
    let (_, columns) = fill_hourly("x", &clipped, "--clipped");
    assert_eq!(flagged(&columns, "x"), (0..2000).filter(|&row| truth[row].abs() >= 1.3).collect::<Vec<_>>());
    assert!(columns["x"].iter().zip(&clipped).all(|(after, before)| after.abs() >= before.abs()));
    assert!(rmse(&columns, "x", &truth) < 0.02);

    let mut dropped = truth.clone();
    dropped[500..512].fill(0.0);
    dropped[900..904].fill(0.25);
    assert_eq!(flagged(&fill_hourly("x", &dropped, "--flat").1, "x"), (500..512).collect::<Vec<_>>());
    assert_eq!(flagged(&fill_hourly("x", &dropped, "--flat 4").1, "x").len(), 16);
}

#[test]
fn named_stretches_come_from_a_list_or_a_file_and_too_long_ones_are_emptied() {
    let folder = tempdir().unwrap();
    let list = folder.path().join("gaps.csv");
    fs::write(&list, "\u{feff}# outages\nnote;Duration;Onset\nicing;2h;2020-01-01 10:00\nwork;0,5d;108000\n")
        .unwrap();
    for gaps in [list.to_str().unwrap(), "10h:2h,30h:12h"] {
        let (_, columns) = fill_hourly("x", &wavy(100), &format!("--max-gap 5 --gaps {gaps}"));
        assert_eq!(flagged(&columns, "x"), [10, 11]);
        assert_eq!(
            (0..100).filter(|&row| columns["x"][row].is_nan()).collect::<Vec<_>>(),
            (30..42).collect::<Vec<_>>()
        );
    }
    fs::write(&list, "1,1\n500,1\n").unwrap();
    let mut command =
        sigmend("fill", column(folder.path(), "a.csv", &wavy(100)), &format!("--gaps {} -o", list.display()));
    assert!(refusal(command.arg(folder.path().join("b.csv")), 1).contains("gaps.csv: line 2"));
}

#[test]
fn the_output_may_not_be_the_input_a_folder_or_an_unknown_format() {
    let folder = tempdir().unwrap();
    let file = column(folder.path(), "a.csv", &wavy(20));
    let before = fs::read(&file).unwrap();
    assert!(
        refusal(sigmend("fill", &file, "-o").arg(folder.path().join("./a.csv")), 2).contains("is an input")
    );
    assert!(refusal(sigmend("fill", &file, "-o").arg(folder.path()), 2).contains("but a folder"));
    assert!(refusal(sigmend("fill", &file, "-o").arg(folder.path().join("b.xlsx")), 2).contains(".csv"));
    assert_eq!((fs::read(&file).unwrap(), fs::read_dir(folder.path()).unwrap().count()), (before, 1));
}

const HOURLY: &str = "wind/Wind Time Series Dataset(hourly).csv";

#[test_with::env(SIGMEND_DATA)]
#[test]
fn the_hourly_wind_file_is_made_whole() {
    let measured = samples(real(HOURLY), 1);
    let (report, columns) = fill(&real(HOURLY), "--channel WindSpeed");
    assert_eq!((columns["WindSpeed"].len(), flagged(&columns, "WindSpeed").len()), (8759, 1494));
    assert_eq!(
        measured.iter().zip(&columns["WindSpeed"]).filter(|(before, after)| before == after).count(),
        7265
    );
    assert_eq!(report["channels"][0]["gaps"], 377);

    let (_, columns) = fill(&real(HOURLY), "--channel WindSpeed --max-gap 6h");
    let rows: Vec<usize> = (0..8759).collect();
    for gap in rows
        .chunk_by(|&a, &b| measured[a].is_nan() && measured[b].is_nan())
        .filter(|run| measured[run[0]].is_nan())
    {
        assert!(gap.iter().all(|&row| columns["WindSpeed"][row].is_nan() == (gap.len() > 6)));
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn real_signals_hidden_in_runs_are_rebuilt_better_than_by_straight_lines() {
    for (truth, run, gain) in [
        (samples(real("eeg/chb01_01_fp1-f7.edf"), 0)[..42_000].to_vec(), 8, 0.85),
        (samples(real(HOURLY), 1), 6, 1.0),
    ] {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let starts =
            (0..truth.len() / (10 * run)).map(|cell| 10 * run * cell + random.random_range(1..9 * run));
        let values = with_gaps(&truth, starts.map(|start| start..start + run));
        let [wiener, linear] = ["wiener", "linear"]
            .map(|solver| rmse(&fill_hourly("x", &values, &format!("--solver {solver}")).1, "x", &truth));
        assert!(wiener < gain * linear, "runs of {run}: {wiener} against {linear}");
    }
}
