//! `sigmend sweep`.

use std::fs;
use std::path::Path;
use std::time::Duration;

use serde_json::Value;
use tempfile::tempdir;

use crate::support::{column, json, local, near, real, refusal, sigmend, wavy};

const WIND: &str = "data/synthetic_wind.csv";

fn sweep(flags: &str, out: &Path) -> assert_cmd::Command {
    let mut command = sigmend("sweep", local(WIND), &format!("--channel 2 --format svg {flags} --out"));
    command.arg(out);
    command
}

fn errors(document: &Value) -> Vec<(String, Value, Value)> {
    let rows = document["rows"].as_array().unwrap().iter();
    rows.map(|row| (row["solver"].to_string(), row["ratio"].clone(), row["normalized_error"].clone()))
        .collect()
}

#[test]
fn writes_a_row_for_each_solver_and_ratio_with_linear_always_there() {
    let out = tempdir().unwrap();
    let document = json(&mut sweep("--ratios 0.2:0.6:0.2 --solvers cubic,lls --trials 2", out.path()));
    let table = fs::read_to_string(document["outputs"][0].as_str().unwrap()).unwrap();
    let cells: Vec<String> =
        table.lines().map(|line| line.split(',').take(3).collect::<Vec<_>>().join(" ")).collect();
    assert_eq!(cells.len(), 10);
    assert_eq!([&cells[0], &cells[3], &cells[7]], ["solver ratio trials", "cubic 0.6 2", "linear 0.2 2"]);
    for figure in [2, 3] {
        assert!(
            fs::read_to_string(document["outputs"][figure].as_str().unwrap()).unwrap().contains("synthetic")
        );
    }
}

#[test]
fn trials_start_from_the_mask_of_reconstruct_and_combine_as_a_root_mean_square() {
    let first = json(&mut sigmend(
        "reconstruct",
        local(WIND),
        "--channel 2 --no-write --solver sha --ratio 0.7 --seed 5",
    ));
    let rows = |trials: usize| {
        json(&mut sigmend(
            "sweep",
            local(WIND),
            &format!("--channel 2 --no-write --solvers sha --ratios 0.7 --seed 5 --trials {trials}"),
        ))["rows"]
            .clone()
    };
    let (one, two) = (rows(1), rows(2));
    let a = first["normalized_error"].as_f64().unwrap();
    near(&one[0]["normalized_error"], a, 1e-15);
    near(&one[1]["normalized_error"], first["linear_error"].as_f64().unwrap(), 1e-15);
    assert!(one[0]["error_std"].is_null());
    let b = (2.0 * two[0]["normalized_error"].as_f64().unwrap().powi(2) - a * a).sqrt();
    assert!((a - b).abs() > 1e-6);
    near(&two[0]["error_std"], (a - b).abs() / 2f64.sqrt(), 1e-9);
}

#[test]
fn a_killed_sweep_keeps_its_rows_and_resumes_to_the_same_result() {
    let (out, whole) = (tempdir().unwrap(), tempdir().unwrap());
    let stored = out.path().join("synthetic_wind_sweep.json");
    let mut child = std::process::Command::new(env!("CARGO_BIN_EXE_sigmend"))
        .args("sweep --channel 2 --solvers sha --trials 2 --ratios 0.1:0.9:0.0001 --quiet --out".split(' '))
        .args([out.path(), &local(WIND)])
        .spawn()
        .unwrap();
    while !stored.exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(5));
    }
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
    let before: Value = serde_json::from_slice(&fs::read(&stored).unwrap()).unwrap();

    let flags = "--solvers sha --trials 2 --ratios 0.1,0.9";
    let resumed = json(sweep(flags, out.path()).arg("--resume"));
    assert_eq!(
        resumed["rows"][0]["seconds"], before["rows"][0]["seconds"],
        "a finished row is not run again"
    );
    let expected = [errors(&before), errors(&json(&mut sweep(flags, whole.path())))].concat();
    assert!(expected.iter().all(|row| errors(&resumed).contains(row)));
}

#[test]
fn a_sweep_stored_in_format_1_resumes() {
    let out = tempdir().unwrap();
    fs::copy(local("fixtures/sweep/format_1.json"), out.path().join("ramp_sweep.json")).unwrap();
    let file = column(out.path(), "ramp.csv", &[1.0, 2.0, 4.0, 8.0, 4.0, 2.0, 1.0, 3.0]);
    let resumed = json(
        sigmend(
            "sweep",
            file,
            "--solvers sha --gamma 0.5 --ratios 0.5 --trials 2 --resume --format svg --out",
        )
        .arg(out.path()),
    );
    let stored: Value =
        serde_json::from_slice(&fs::read(local("fixtures/sweep/format_1.json")).unwrap()).unwrap();
    assert_eq!(resumed["rows"][0]["seconds"], stored["rows"][0]["seconds"]);
}

#[test]
fn a_stored_sweep_that_scored_an_angle_on_a_line_goes_on_alike_and_says_so() {
    let out = tempdir().unwrap();
    let path = local("fixtures/sweep/format_1_angle.json");
    let stored: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    let mut shortened = stored.clone();
    shortened["rows"].as_array_mut().unwrap().truncate(1);
    fs::write(out.path().join("vane_sweep.json"), shortened.to_string()).unwrap();
    let run = |flags: &str| {
        let flags = format!("--solvers cubic --ratios 0.5 --trials 2 --format svg --json {flags} --out");
        let output =
            sigmend("sweep", local("fixtures/sweep/vane.csv"), &flags).arg(out.path()).output().unwrap();
        (serde_json::from_slice::<Value>(&output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap())
    };
    for _ in 0..2 {
        let (resumed, warnings) = run("--resume");
        assert_eq!(errors(&resumed), errors(&stored));
        assert!(warnings.contains("without --resume"), "{warnings}");
    }
    let (anew, _) = run("");
    assert!(anew["rows"][1]["normalized_error"].as_f64() < stored["rows"][1]["normalized_error"].as_f64());
    assert_eq!(run("--resume"), (anew, String::new()));
}

#[test]
fn resuming_with_other_settings_or_samples_is_refused() {
    let out = tempdir().unwrap();
    let run = |length: usize, flags: &str| {
        let mut command = sigmend(
            "sweep",
            column(out.path(), "a.csv", &wavy(length)),
            &format!("--solvers sha --ratios 0.5 --format svg {flags} --out"),
        );
        command.arg(out.path());
        command
    };
    run(100, "--gamma 0.9").assert().success();
    assert!(refusal(&mut run(100, "--resume --gamma 0.8"), 2).contains("with --gamma 0.9"));
    assert!(refusal(&mut run(100, "--resume --gamma 0.9 --seed 1"), 2).contains("with --seed 0"));
    assert!(refusal(&mut run(101, "--resume --gamma 0.9"), 2).contains("other samples"));
}

#[test]
fn a_bad_list_or_folder_fails_before_the_file_is_read() {
    let out = tempdir().unwrap();
    for (flags, expected) in [
        ("--ratios 0.1:0.9", "FROM:TO:STEP"),
        ("--solvers sha,nope", "choose one of"),
        ("--trials 0", "1 to"),
    ] {
        assert!(refusal(&mut sigmend("sweep", "absent.edf", flags), 2).contains(expected));
    }
    let below_a_file = column(out.path(), "file", &[1.0]).join("out");
    assert!(refusal(sigmend("sweep", "absent.edf", "--out").arg(below_a_file), 1).contains("--out"));
}

#[test]
fn several_files_make_one_summary() {
    let (folder, out) = (tempdir().unwrap(), tempdir().unwrap());
    column(folder.path(), "a.csv", &wavy(100));
    fs::write(folder.path().join("b.edf"), "").unwrap();
    column(folder.path(), "c.csv", &wavy(120));
    sigmend("sweep", folder.path(), "--solvers cubic --ratios 0.5 --format svg --out")
        .arg(out.path())
        .assert()
        .code(1);
    let summary = fs::read_to_string(out.path().join("sweep_summary.csv")).unwrap();
    assert_eq!(
        ["a.csv", "b.edf", "c.csv"].map(|name| summary.lines().filter(|line| line.contains(name)).count()),
        [2, 1, 2]
    );
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn the_wind_sweep_gives_table_two() {
    let flags = "--channel WindSpeed --ignore-time --ratios 0.8 --trials 100 --solvers lls,sha,sha-mpi,smha-mpi,sta-mpi,smta-mpi --no-write";
    let document = json(&mut sigmend("sweep", real("wind/Wind Time Series Dataset(hourly).csv"), flags));
    for (row, printed) in [0.8943, 0.2426, 0.2417, 0.2418, 0.2413, 0.2409].into_iter().enumerate() {
        near(&document["rows"][row]["normalized_error"], printed, 0.004);
    }
}

#[test]
fn a_time_column_is_no_signal_and_the_pooling_of_a_tables_columns_is_said() {
    use crate::support::{local, refusal, sigmend};
    let file = local("data/synthetic_mast.csv");
    for command in ["sweep", "reconstruct"] {
        let message = refusal(&mut sigmend(command, &file, "--channel 1 --no-write"), 2);
        assert!(
            message.contains("\"Time\", holds no signal") && message.contains("--channel 2"),
            "{message}"
        );
    }
    for (channels, is_pooled) in [("", true), ("--channel 2", false)] {
        let flags = format!("{channels} --solvers linear --ratios 0.5 --trials 1 --no-write");
        let run = sigmend("sweep", &file, &flags).assert().success();
        assert_eq!(String::from_utf8_lossy(&run.get_output().stdout).contains("pooled"), is_pooled);
    }
}
