//! `sigmend reproduce`.

use std::collections::HashMap;
use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;
use tempfile::tempdir;

use crate::support::{json, local, real, refusal, sigmend};

fn reproduce(name: &str, flags: &str, out: &Path) -> Command {
    let mut command = sigmend("reproduce", name, flags);
    command.arg("--out").arg(out);
    command
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

fn records(path: &Path) -> Vec<HashMap<String, String>> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

/// Our value and the paper's.
fn compared(report: &Value, quantity: &str) -> (f64, f64) {
    let row = items(&report["comparisons"]).iter().find(|row| row["quantity"] == quantity).unwrap();
    (row["ours"].as_f64().unwrap(), row["paper"].as_f64().unwrap())
}

fn holds(report: &Value, words: &str) -> bool {
    let claim =
        items(&report["claims"]).iter().find(|claim| claim["claim"].as_str().unwrap().contains(words));
    claim.unwrap()["holds"].as_bool().unwrap()
}

fn claims(document: &Value) -> impl Iterator<Item = &Value> {
    items(&document["experiments"]).iter().flat_map(|report| items(&report["claims"]))
}

/// The last cell of the claim's row in docs/reproduction.md, as JSON spells it.
fn documented_verdict(claim: &Value) -> &'static str {
    let manual = std::fs::read_to_string(local("docs/reproduction.md")).unwrap().replace('`', "");
    let start = format!("| {} |", claim["claim"].as_str().unwrap());
    let row =
        manual.lines().find(|line| line.starts_with(&start)).unwrap_or_else(|| panic!("no row {start}"));
    match row.rsplit('|').nth(1).unwrap().trim() {
        "holds" => "holds_as_printed",
        "undecided" => "undecided",
        "**fails**" => "does_not_hold",
        inferred if inferred.starts_with("inferred") => "holds_as_inferred",
        other => panic!("{other} is no verdict"),
    }
}

fn wind_table(path: PathBuf, rows: u32) -> PathBuf {
    let row = |n: u32| format!("{},{}\n", n % 7, 8.0 + 3.0 * (f64::from(n) / 9.0).sin());
    std::fs::write(&path, "Power,Speed\n".to_owned() + &(0..rows).map(row).collect::<String>()).unwrap();
    path
}

#[test]
fn every_simulation_writes_figures_and_a_table_labelled_synthetic_and_the_rest_are_skipped() {
    let out = tempdir().unwrap();
    let listed = json(&mut reproduce("all", "--list", out.path()));
    let document = json(&mut reproduce("all", "--trials 1 --format svg", out.path()));
    let names = |list: &Value, keep: fn(&&Value) -> bool| -> Vec<Value> {
        items(list).iter().filter(keep).map(|entry| entry["name"].clone()).collect()
    };
    assert_eq!(names(&document["experiments"], |_| true), names(&listed, |entry| entry["input"].is_null()));
    assert_eq!(
        names(&document["skipped"], |_| true),
        ["tausiesakul-eeg", "tausiesakul-wind", "stankovic-audio"]
    );
    for report in items(&document["experiments"]) {
        let outputs: Vec<&Path> =
            items(&report["outputs"]).iter().map(|path| path.as_str().unwrap().as_ref()).collect();
        let table = records(outputs[0]);
        assert!(table.len() > 10, "{report}");
        assert!(table.iter().all(|row| row["data"].starts_with("synthetic")), "{report}");
        assert!(outputs.len() > 1, "{report}");
        assert_ne!(items(&report["claims"]).len(), 0, "{report}");
        for figure in &outputs[1..] {
            let svg = std::fs::read_to_string(figure).unwrap();
            roxmltree::Document::parse(&svg).unwrap();
            assert!(svg.contains("(synthetic data)"), "{figure:?}");
        }
    }
    // So few trials may leave a claim undecided, but must not decide it otherwise than the full run does.
    for claim in claims(&document).filter(|claim| claim["timed"] == false) {
        let (ours, documented) = (claim["verdict"].as_str().unwrap(), documented_verdict(claim));
        assert!([documented, "undecided"].contains(&ours), "{claim}");
    }
}

#[test]
fn results_follow_the_seed_and_not_the_thread_count() {
    let table = |flags: &str| {
        let out = tempdir().unwrap();
        reproduce("stankovic-examples", &format!("--trials 3 --format svg {flags}"), out.path())
            .assert()
            .success();
        records(&out.path().join("stankovic-examples.csv"))
    };
    let first = table("--threads 1");
    assert!(first == table("--threads 3"));
    assert!(first != table("--seed 1"));
}

#[test]
fn the_least_norm_solution_keeps_half_the_energy_and_claims_are_printed_with_their_verdicts() {
    let out = tempdir().unwrap();
    let mut command = reproduce("tausiesakul-iterations", "--trials 4 --format svg", out.path());
    let text = String::from_utf8(command.assert().success().get_output().stdout.clone()).unwrap();
    assert!(text.contains("ours  paper"), "{text}");
    assert!(text.contains("0 of 3 as printed, and 0 under an inferred reading. Undecided: 3."), "{text}");
    let table = records(&out.path().join("tausiesakul-iterations.csv"));
    let row = table.iter().find(|row| row["series"] == "lls" && row["quantity"].contains("error")).unwrap();
    // A projection on M of N dimensions leaves √(1 − M/N).
    assert!((row["value"].parse::<f64>().unwrap() - 0.5f64.sqrt()).abs() < 0.05, "{row:?}");
}

#[test]
fn basis_pursuit_fails_where_donoho_and_tanner_say() {
    let out = tempdir().unwrap();
    json(&mut reproduce("esmaeili-phase", "--trials 4 --format svg", out.path()));
    let table = records(&out.path().join("esmaeili-phase.csv"));
    for (rate, sparsity) in [("0.3", 0.29), ("0.5", 0.385), ("0.7", 0.50)] {
        let row = table.iter().find(|row| row["series"] == "bp" && row["x"] == rate).unwrap();
        assert!((row["value"].parse::<f64>().unwrap() - sparsity).abs() < 0.07, "{row:?}");
    }
}

#[test]
fn tavakolis_third_table_follows_the_law_of_noise_and_quiet_prints_nothing() {
    let out = tempdir().unwrap();
    let mut command = reproduce("tavakoli-tables", "--trials 3 --format svg --quiet", out.path());
    command.assert().success().stdout("").stderr("");
    let table = records(&out.path().join("tavakoli-tables.csv"));
    // A fit of K coefficients to M measurements gains 10 log(M/K), unless it stops early, at the noise level.
    for (case, expected) in [("omp", 250.0 + 10.0 * 3f64.log10()), ("iht 200", 250.0), ("iht 300", 250.0)] {
        let quantity = format!("Table III, {case}: SNR (dB)");
        let row = table.iter().find(|row| row["quantity"] == quantity).unwrap();
        assert!((row["value"].parse::<f64>().unwrap() - expected).abs() < 2.5, "{row:?}");
    }
}

#[test]
fn the_tutorials_claims_get_the_verdicts_of_the_manual() {
    let out = tempdir().unwrap();
    let flags = "stankovic-instants stankovic-ridge stankovic-isar stankovic-impulses --format svg --seed 5";
    let mut decided = 0;
    for (names, trials) in [(("stankovic-noise", "--format svg"), 200), (("stankovic-examples", flags), 10)] {
        let document = json(&mut reproduce(names.0, &format!("{} --trials {trials}", names.1), out.path()));
        for claim in claims(&document).filter(|claim| claim["verdict"] != "undecided") {
            assert_eq!(claim["verdict"], documented_verdict(claim), "{claim}");
            assert_eq!(claim["holds"], claim["verdict"] != "does_not_hold", "{claim}");
            assert_eq!(claim["as_printed"].is_string(), claim["reading"].is_string(), "{claim}");
            decided += 1;
        }
    }
    assert!(decided >= 13, "{decided}");
}

#[test]
fn radar_returns_of_ones_own_replace_the_synthetic_ones_unless_some_are_missing() {
    use sigmend::operator::Complex64;

    let out = tempdir().unwrap();
    let (path, echo) =
        (out.path().join("own.npy"), |n: u32| Complex64::cis(TAU * f64::from(n / 16 * 3 + n) / 16.0));
    let write = |values| sigmend::radar::Array::complex(&[32, 16], values).unwrap().write(&path).unwrap();
    let isar =
        || reproduce("stankovic-isar", &format!("--format svg --input {}", path.display()), out.path());
    write((0..512).map(echo).collect());
    let document = json(&mut isar());
    assert_eq!(document["experiments"][0]["data"], "own.npy");
    assert_eq!(claims(&document).map(|claim| &claim["verdict"]).collect::<Vec<_>>(), ["holds_as_printed"; 2]);
    write((0..512).map(|n| if n == 7 { f64::NAN.into() } else { echo(n) }).collect());
    assert!(refusal(&mut isar(), 1).contains("sigmend fill"));
}

#[test]
fn another_recording_is_named_and_not_held_to_the_papers_table() {
    let out = tempdir().unwrap();
    let wind = wind_table(out.path().join("=mast.csv"), 300);
    let document = json(reproduce("tausiesakul-wind", "--trials 20", out.path()).arg("--input").arg(&wind));
    let report = &document["experiments"][0];
    assert_eq!(report["data"], "=mast.csv, channel Speed");
    assert!(report["notes"].to_string().contains("another recording"));
    assert!(!report["claims"].to_string().contains("0.004"));
    assert!((compared(report, "error of lls").0 - 0.8f64.sqrt()).abs() < 0.01);
    assert_eq!(records(&out.path().join("tausiesakul-wind.csv"))[0]["data"], "'=mast.csv, channel Speed");
}

#[test]
fn the_error_law_holds_for_a_sound_with_more_tones_than_are_fitted() {
    let out = tempdir().unwrap();
    let path = out.path().join("tones.wav");
    let format = hound::WavSpec {
        channels: 1,
        sample_rate: 8000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(&path, format).unwrap();
    for n in 0..8000 {
        let tones: f64 = (1..=40)
            .map(|k| (TAU * f64::from(n * k) * 0.011_3 + f64::from(k * k)).sin() / f64::from(k))
            .sum();
        writer.write_sample((5000.0 * tones) as i16).unwrap();
    }
    writer.finalize().unwrap();
    json(reproduce("stankovic-audio", "--trials 20 --format svg", out.path()).arg("--input").arg(&path));
    let table = records(&out.path().join("stankovic-audio.csv"));
    let level = |series: &str| -> f64 {
        table
            .iter()
            .find(|row| row["panel"].contains("given") && row["series"] == series && row["x"] == "30.0")
            .unwrap()["value"]
            .parse()
            .unwrap()
    };
    assert!((level("measured") - level("Eq. 37")).abs() < 2.0, "{} {}", level("measured"), level("Eq. 37"));
}

#[test]
fn misuse_is_refused_before_any_work() {
    let folder = tempdir().unwrap();
    let out = folder.path().join("out");
    let wind = wind_table(folder.path().join("tausiesakul-wind.csv"), 40);
    let with_wind = |name, flags, out: &Path| {
        let mut command = reproduce(name, flags, out);
        refusal(command.arg("--input").arg(&wind), 2)
    };
    assert!(refusal(&mut reproduce("song", "figure-7", &out), 2).contains("song-recovery"));
    assert!(refusal(&mut reproduce("stankovic-audio", "", &out), 2).contains("--input"));
    assert!(with_wind("song", "", &out).contains("none of the chosen experiments"));
    assert!(with_wind("all", "--channel Gust", &out).contains("2 Speed"));
    assert!(with_wind("all", "", folder.path()).contains("will not be overwritten"));
    assert!(!out.exists());
    assert!(refusal(&mut reproduce("all", "--trials 1000000", &wind.join("out")), 1).contains("--out"));
}

#[test]
fn a_recording_too_short_to_study_is_refused_before_any_work() {
    let out = tempdir().unwrap();
    let wind = wind_table(out.path().join("short.csv"), 5);
    let message = refusal(reproduce("all", "", out.path()).arg("--input").arg(&wind), 1);
    assert_eq!(std::fs::read_dir(out.path()).unwrap().count(), 1);
    assert!(message.contains("short.csv: channel 2 has fewer than 16"), "{message}");
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn the_soft_methods_give_table_two_on_the_papers_wind() {
    let out = tempdir().unwrap();
    let wind = real("wind/Wind Time Series Dataset(hourly).csv");
    let document =
        json(reproduce("tausiesakul-wind", "--trials 10 --format svg", out.path()).arg("--input").arg(wind));
    let report = &document["experiments"][0];
    assert!(report["data"].as_str().unwrap().contains("Ding"));
    assert!(holds(report, "the soft methods are within 0.004"), "{report}");
    assert!(holds(report, "l1rls are within 0.004"), "{report}");
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn another_patients_eeg_is_credited_and_not_held_to_table_one() {
    let out = tempdir().unwrap();
    let mut command = reproduce("tausiesakul-eeg", "--trials 1 --format svg --channel 2", out.path());
    let document = json(command.arg("--input").arg(real("eeg/chb01_03_seizure.edf")));
    let report = &document["experiments"][0];
    assert!(!report["claims"].to_string().contains("0.004"));
    assert!((compared(report, "error of lls").0 - 0.51f64.sqrt()).abs() < 0.02);
    let svg = std::fs::read_to_string(out.path().join("tausiesakul-eeg.svg")).unwrap();
    assert!(["another patient", "CHB-MIT", "F7-T7 (µV)"].iter().all(|words| svg.contains(words)));
}
