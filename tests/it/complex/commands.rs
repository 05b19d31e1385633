//! The commands on `.npy` files.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use sigmend::operator::Complex64;
use sigmend::radar::Array;
use tempfile::tempdir;

use super::{relative_error, returns};
use crate::support::{json, near, real, refusal, sigmend};

/// 32 x 24 returns of 8 scatterers, and a file of them in which the values that `lost` picks are missing.
fn scene(path: PathBuf, lost: impl Fn(usize) -> bool) -> (Vec<Complex64>, PathBuf) {
    let truth = returns([32, 24], 8, true, 1);
    let values =
        truth.iter().enumerate().map(|(index, &value)| if lost(index) { f64::NAN.into() } else { value });
    Array::complex(&[32, 24], values.collect()).unwrap().write(&path).unwrap();
    (truth, path)
}

fn scattered(index: usize) -> bool {
    index * index % 773 % 5 > 1
}

fn fill(input: &Path, output: &Path, flags: &str) -> Command {
    let mut command = sigmend("fill", input, flags);
    command.arg("-o").arg(output);
    command
}

#[test]
fn fill_needs_no_flags_keeps_known_values_and_draws_both_images() {
    let folder = tempdir().unwrap();
    let ((truth, input), output) =
        (scene(folder.path().join("a<b>.npy"), scattered), folder.path().join("new/out.npy"));
    let missing = (0..768).filter(|&index| scattered(index)).count();
    assert_eq!(json(&mut sigmend("info", &input, ""))["missing"], missing);
    let report = json(&mut fill(&input, &output, ""));
    assert_eq!(report["filled"], missing);
    assert_eq!(report["model"], "8 bins of the DFT");
    let filled = Array::read(&output).unwrap();
    assert!(relative_error(filled.values(), &truth) < 1e-9);
    assert!((0..768).all(|index| scattered(index) || filled.values()[index] == truth[index]));
    assert!(std::fs::read(output.with_extension("png")).unwrap().starts_with(b"\x89PNG"));

    json(&mut fill(&input, &output, "--format svg"));
    let svg = std::fs::read_to_string(output.with_extension("svg")).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    for words in ["a<b>.npy", "Zero-filled", "Rebuilt", "Level (dB)"] {
        assert!(document.descendants().any(|node| node.text() == Some(words)), "{words}");
    }
}

#[test]
fn fill_refuses_what_would_destroy_a_file_or_be_ignored() {
    let folder = tempdir().unwrap();
    let (input, output) = (scene(folder.path().join("in.npy"), scattered).1, folder.path().join("out.npy"));
    for (output, flags, words) in [
        (&input, "", "will not be overwritten"),
        (&output.with_extension("csv"), "", "written as .npy"),
        (&output, "--solver wiener", "wiener is real only"),
        (&output, "--sparsity 3", "name a solver"),
        (&output, "--solver omp --basis dst", "complex DFT"),
    ] {
        let message = refusal(&mut fill(&input, output, flags), 2);
        assert!(message.contains(words), "{message}");
    }
    std::fs::write(output.with_extension("png"), "a photograph").unwrap();
    assert!(refusal(&mut fill(&input, &output, ""), 2).contains("sigmend did not write"));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_real_array_stays_real_and_takes_the_solvers_of_recordings_down_its_columns() {
    let folder = tempdir().unwrap();
    let (input, output) = (folder.path().join("in.npy"), folder.path().join("out.npy"));
    Array::real(&[3, 2], vec![1.0, 10.0, f64::NAN, f64::NAN, 3.0, 50.0]).unwrap().write(&input).unwrap();
    json(&mut fill(&input, &output, "--solver linear --format svg"));
    let filled = Array::read(&output).unwrap();
    assert!(filled.is_real());
    assert!(relative_error(filled.values(), &[1.0, 10.0, 2.0, 30.0, 3.0, 50.0].map(Complex64::from)) < 1e-15);
}

#[test]
fn reconstruct_scores_the_array_that_it_writes_and_goes_on_past_a_bad_file() {
    let folder = tempdir().unwrap();
    let ((truth, input), out) = (scene(folder.path().join("x.npy"), |_| false), folder.path().join("out"));
    let report =
        json(sigmend("reconstruct", &input, "--solver omp --sparsity 5 --format svg --out").arg(&out));
    let rebuilt = Array::read(out.join("x_omp_0.51.npy")).unwrap();
    near(&report["normalized_error"], relative_error(rebuilt.values(), &truth), 1e-12);
    near(&report["zero_filled_error"], 0.51f64.sqrt(), 0.05);
    let stored = std::fs::read(out.join("x_omp_0.51.json")).unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&stored).unwrap(), report);

    let bad = folder.path().join("bad.npy");
    std::fs::write(&bad, "1,2,3").unwrap();
    let both = sigmend("reconstruct", &bad, "--no-write --json").arg(&input).assert().code(1);
    let document: serde_json::Value = serde_json::from_slice(&both.get_output().stdout).unwrap();
    near(&document["files"][0]["normalized_error"], 0.0, 1e-9);
    assert!(document["failures"][0]["error"].as_str().unwrap().contains("numpy.save"));
    assert!(refusal(sigmend("reconstruct", &input, "").arg("wind.csv"), 2).contains("once for each kind"));
}

#[test]
fn sweep_sets_the_default_beside_zeros() {
    let folder = tempdir().unwrap();
    let input = scene(folder.path().join("x.npy"), |_| false).1;
    let document =
        json(sigmend("sweep", &input, "--ratios 0.25,0.64 --trials 3 --format svg --out").arg(folder.path()));
    let expected = [("auto", 0.0), ("auto", 0.0), ("lls", 0.5), ("lls", 0.8)];
    for (index, (solver, error)) in expected.into_iter().enumerate() {
        assert_eq!(document["rows"][index]["solver"], solver);
        near(&document["rows"][index]["normalized_error"], error, 1e-9 + 0.05 * error);
    }
    assert_eq!(std::fs::read_to_string(folder.path().join("x_sweep.csv")).unwrap().lines().count(), 5);
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn measured_returns_are_rebuilt_better_than_by_zeros_or_by_bins_of_the_grid() {
    let folder = tempdir().unwrap();
    let (whole, part) =
        (Array::read(real("radar/airplane_measured.npy")).unwrap(), folder.path().join("part.npy"));
    let corner = whole.values().chunks(300).take(48).flat_map(|row| &row[..40]);
    Array::complex(&[48, 40], corner.copied().collect()).unwrap().write(&part).unwrap();
    let snr = |solver: &str| {
        let flags = format!("--ratio 0.75 --no-write --solver {solver}");
        json(&mut sigmend("reconstruct", &part, &flags))["snr_db"].as_f64().unwrap()
    };
    let [zeros, bins, default] = ["lls", "sira", "auto"].map(snr);
    assert!(bins > zeros + 4.0, "{bins} against {zeros}");
    assert!(default > bins + 1.0, "{default} against {bins}");
}
