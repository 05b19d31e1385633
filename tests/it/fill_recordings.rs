//! `sigmend fill` on EDF and WAV.

use std::fs;
use std::path::Path;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tempfile::tempdir;

use crate::support::{json, local, real, samples, sigmend, wavy};

const EEG: &str = "data/synthetic_eeg.edf";

fn fill(file: impl AsRef<Path>, flags: &str, output: &Path) -> Value {
    json(sigmend("fill", file, &format!("{flags} --format svg -o")).arg(output))
}

fn entries(report: &Value) -> Vec<String> {
    let text = fs::read_to_string(report["outputs"][1].as_str().unwrap()).unwrap();
    text.lines().filter(|line| !line.starts_with('#')).map(str::to_owned).collect()
}

fn write_wav(path: &Path, values: &[f64]) {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: 48_000,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut writer = hound::WavWriter::create(path, spec).unwrap();
    values.iter().for_each(|value| writer.write_sample((value * 32768.0).round() as i16).unwrap());
    writer.finalize().unwrap();
}

/// The gain in decibels from `--clicks`, and the share of clean samples that it changed.
fn declick(truth: &[f64], share: f64, width: usize) -> (f64, f64) {
    let (folder, mut random) = (tempdir().unwrap(), ChaCha8Rng::seed_from_u64(7));
    let mut noisy = truth.to_vec();
    for burst in noisy.chunks_mut(width) {
        if random.random_bool(share) {
            let impulse = random.random_range(0.4..0.9) * if random.random() { 1.0 } else { -1.0 };
            burst.iter_mut().for_each(|sample| *sample += impulse);
        }
    }
    let (input, output) = (folder.path().join("noisy.wav"), folder.path().join("clean.wav"));
    write_wav(&input, &noisy);
    fill(&input, "--clicks", &output);
    let (before, after) = (samples(&input, 0), samples(&output, 0));
    let squares = |values: &[f64]| values.iter().zip(truth).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
    let harmed =
        (0..truth.len()).filter(|&slot| noisy[slot] == truth[slot] && before[slot] != after[slot]).count();
    (10.0 * (squares(&before) / squares(&after)).log10(), harmed as f64 / truth.len() as f64)
}

#[test]
fn with_nothing_to_fill_a_file_comes_back_byte_identical() {
    let folder = tempdir().unwrap();
    let wav = folder.path().join("tones.wav");
    write_wav(&wav, &wavy(5000).iter().map(|value| value / 4.0).collect::<Vec<_>>());
    for (file, flags, name) in [(local(EEG), "", "a.edf"), (wav, "--clicks --flat", "a.wav")] {
        let report = fill(&file, flags, &folder.path().join(name));
        assert!(fs::read(file).unwrap() == fs::read(folder.path().join(name)).unwrap(), "{name}");
        assert!(entries(&report).is_empty(), "{name}");
    }
}

#[test]
fn only_the_named_samples_change_and_the_side_files_say_which() {
    let folder = tempdir().unwrap();
    let output = folder.path().join("a.edf");
    let report = fill(local(EEG), "--channel 2 --gaps 10:0.0625,20:2 --intervals", &output);
    assert_eq!(entries(&report), ["10,0.0625,filled/2/F7-T7", "20,2,BAD_missing/2/F7-T7"]);
    let (before, after) = (fs::read(local(EEG)).unwrap(), fs::read(&output).unwrap());
    let changed: Vec<usize> = (0..before.len()).filter(|&byte| before[byte] != after[byte]).collect();
    assert!(before.len() == after.len());
    assert!(changed.len() >= 14);
    assert!(changed[changed.len() - 1] - changed[0] < 32);
    let intervals = fs::read_to_string(report["outputs"][2].as_str().unwrap()).unwrap();
    assert!(intervals.lines().count() == 17);
    assert!(intervals.lines().nth(1).unwrap().starts_with("2,F7-T7,2560,10.0,"));
}

#[test]
fn an_output_that_is_fed_back_keeps_its_gaps_and_estimates_apart_from_measurements() {
    let folder = tempdir().unwrap();
    let (edf, csv) = (folder.path().join("a.edf"), folder.path().join("b.csv"));
    let count = |report: &Value, key: &str| report["channels"][0][key].as_u64().unwrap();
    let first = fill(local("data/synthetic_wind.csv"), "--max-gap 6h --solver linear", &edf);
    assert!(count(&first, "filled") > 0);
    assert!(count(&first, "left_missing") > 0);

    let second = fill(&edf, "--solver linear", &csv);
    assert_eq!(count(&second, "filled"), count(&first, "left_missing"));
    assert_eq!(json(&mut sigmend("info", &csv, ""))["synthetic"], true);
    for (file, expected) in [(&edf, "a_annotations.txt"), (&edf, "BAD_missing"), (&csv, "WindSpeed_filled")] {
        let run = sigmend("reconstruct", file, "--no-write --solver linear").assert().success();
        assert!(String::from_utf8_lossy(&run.get_output().stderr).contains(expected), "{expected}");
    }

    let anew = fill(&edf, &format!("--solver linear --gaps {}", first["outputs"][1].as_str().unwrap()), &csv);
    assert_eq!(count(&anew, "filled"), count(&first, "filled") + count(&first, "left_missing"));
}

#[test]
fn clicks_and_bursts_go_and_clean_samples_stay() {
    let truth: Vec<f64> = wavy(12_000).iter().map(|value| value / 20.0).collect();
    for (share, width) in [(0.15, 1), (0.01, 6)] {
        let (gain, harmed) = declick(&truth, share, width);
        assert!(gain > 30.0, "width {width}: {gain} dB, {harmed} harmed");
        assert!(harmed < 1e-3, "width {width}: {gain} dB, {harmed} harmed");
    }
}

#[cfg(unix)]
#[test]
fn a_run_that_cannot_finish_its_output_leaves_the_folder_as_it_was() {
    let folder = tempdir().unwrap();
    let output = folder.path().join("a.edf");
    // A limit on file size makes writes fail as on a full disk or, unless it is trapped, kills.
    for trap in ["trap '' XFSZ;", ""] {
        fs::write(&output, "earlier").unwrap();
        let mut shell = assert_cmd::Command::new("sh");
        shell.args([
            "-c",
            &format!("{trap} ulimit -c 0; ulimit -f 20; exec \"$0\" fill \"$1\" --gaps 10:0.1 -o \"$2\""),
            env!("CARGO_BIN_EXE_sigmend"),
        ]);
        shell.args([&local(EEG), &output]).assert().failure();
        assert_eq!(fs::read_to_string(&output).unwrap(), "earlier");
        if cfg!(target_os = "linux") {
            assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1, "{trap}");
        }
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn speech_under_heavy_impulses_gains_twenty_decibels_and_clean_speech_is_spared() {
    let voice = samples(real("audio/voice.wav"), 0);
    assert!(declick(&voice, 0.15, 1).0 >= 20.0);
    assert!(declick(&voice, 0.0, 1).1 < 1e-4);
}
