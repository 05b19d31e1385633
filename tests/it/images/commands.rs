use std::path::Path;

use assert_cmd::Command;
use serde_json::json;
use tempfile::TempDir;

use super::*;
use crate::support::{self, local, near, refusal, sigmend};

/// A folder with `photo.png`, the same as `scratched.png`, and the scratch as `mask.png`.
fn folder() -> (TempDir, Picture, Mask) {
    let (folder, picture) = (tempfile::tempdir().unwrap(), drawn(40, 30, 3, scene));
    let mask = mask_of(&picture, |x, _| x / 2 == 9);
    for (name, picture) in
        [("photo", &picture), ("scratched", &damaged(&picture, &mask, 3)), ("mask", &mask.to_picture())]
    {
        picture.write(folder.path().join(format!("{name}.png"))).unwrap();
    }
    (folder, picture, mask)
}

fn run(folder: &TempDir, command: &str, file: impl AsRef<Path>, flags: &str) -> Command {
    let mut process = sigmend(command, file, flags);
    process.current_dir(folder);
    process
}

fn read(folder: &TempDir, name: &str) -> Picture {
    Picture::read(folder.path().join(name)).unwrap()
}

#[test]
fn fill_writes_what_the_library_returns_and_marks_it() {
    let (folder, picture, mask) = folder();
    // The second run replaces the side files of the first.
    for _ in 0..2 {
        let report = support::json(&mut run(
            &folder,
            "fill",
            "scratched.png",
            "-o new/x.png --mask mask.png --format svg",
        ));
        assert_eq!(report["filled"], 60);
        assert_eq!(report["outputs"], json!(["new/x.png", "new/x_gaps_mask.png", "new/x_gaps.svg"]));
    }
    assert_eq!(read(&folder, "new/x.png").samples(), filled(&picture, &mask, "").samples());
    assert_eq!(Mask::from_picture(&read(&folder, "new/x_gaps_mask.png")), mask);
}

#[test]
fn impulses_add_to_a_mask_and_info_counts_them() {
    let (folder, picture, _) = folder();
    let salt = mask_of(&picture, |x, y| (x, y) == (3, 4) || (x, y) == (30, 20));
    damaged(&read(&folder, "scratched.png"), &salt, 255).write(folder.path().join("both.png")).unwrap();
    assert_eq!(support::json(&mut run(&folder, "info", "both.png", ""))["impulses"], 2);
    let report = support::json(&mut run(
        &folder,
        "fill",
        "both.png",
        "-o x.png --mask mask.png --impulses --format svg",
    ));
    assert_eq!(report["filled"], 62);
    assert!(psnr(&read(&folder, "x.png"), &picture) > 45.0);
}

#[test]
fn reconstruct_scores_the_picture_that_it_writes_and_sweep_starts_with_its_mask() {
    let (folder, picture, _) = folder();
    let report =
        support::json(&mut run(&folder, "reconstruct", "photo.png", "--ratio 0.5 --seed 3 --format svg"));
    let (rebuilt, mask) = (
        read(&folder, "out/photo_auto_0.5.png"),
        Mask::from_picture(&read(&folder, "out/photo_auto_0.5_mask.png")),
    );
    assert_eq!((mask.count(), &report["dropped"]), (600, &json!(600)));
    assert_eq!(rebuilt.samples(), filled(&picture, &mask, "").samples());
    near(&report["psnr_db"], psnr(&rebuilt, &picture), 1e-9);
    let figure = std::fs::read_to_string(folder.path().join("out/photo_auto_0.5_figure.svg")).unwrap();
    assert_eq!(figure.matches("<image").count(), 3);

    let sweep = |flags: &str| run(&folder, "sweep", "photo.png", &format!("--trials 1 --format svg {flags}"));
    let first = support::json(&mut sweep("--ratios 0.5 --seed 3"));
    assert_eq!(first["rows"][0]["psnr_db"], report["psnr_db"]);
    let resumed = support::json(&mut sweep("--ratios 0.2,0.5 --seed 3 --resume"));
    let cells: Vec<_> =
        resumed["rows"].as_array().unwrap().iter().map(|row| json!([row["solver"], row["ratio"]])).collect();
    assert_eq!(json!(cells), json!([["auto", 0.2], ["auto", 0.5], ["linear", 0.2], ["linear", 0.5]]));
    assert_eq!(resumed["rows"][1], first["rows"][0]);
    assert!(refusal(&mut sweep("--ratios 0.5 --resume"), 2).contains("with --seed 3"));
}

#[test]
fn several_pictures_go_on_past_a_bad_one_and_made_up_ones_are_labelled() {
    let (folder, picture, _) = folder();
    std::fs::write(folder.path().join("bad.png"), "x").unwrap();
    picture.write(folder.path().join("synthetic_a.png")).unwrap();
    run(&folder, "reconstruct", "bad.png", "synthetic_a.png --solver linear --format svg").assert().code(1);
    let summary = std::fs::read_to_string(folder.path().join("out/summary_linear_0.51.csv")).unwrap();
    assert!(summary.contains("synthetic_a.png,true,linear,0.51,"), "{summary}");
    assert!(summary.contains("not a PNG"), "{summary}");
    std::fs::rename(folder.path().join("out/synthetic_a_linear_0.51.png"), folder.path().join("b.png"))
        .unwrap();
    assert_eq!(support::json(&mut run(&folder, "info", "b.png", ""))["synthetic"], true);
}

#[test]
fn misuse_is_refused_and_nothing_of_the_users_is_replaced() {
    let (folder, picture, _) = folder();
    for name in ["a_gaps.png", "b_gaps_mask.png"] {
        picture.write(folder.path().join(name)).unwrap();
    }
    drawn(3, 3, 1, scene).write(folder.path().join("small.png")).unwrap();
    let contents = || {
        let files = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
        files.map(|path| (std::fs::read(&path).unwrap(), path)).collect::<std::collections::BTreeSet<_>>()
    };
    let before = contents();
    for (flags, code, expected) in [
        ("-o x.png", 2, "--mask FILE"),
        ("-o x.jpg --impulses", 2, "ends in .png"),
        ("-o ./photo.png --impulses", 2, "is an input"),
        ("-o mask.png --mask mask.png", 2, "is an input"),
        ("-o a.png --impulses", 2, "a_gaps.png would be replaced"),
        ("-o b.png --impulses", 2, "b_gaps_mask.png would be replaced"),
        ("-o x.png --mask small.png", 1, "small.png: the mask has 3 x 3"),
        ("-o x.png --mask photo.png", 2, "every pixel"),
        ("-o x.png --impulses --max-gap 5", 2, "--max-gap does not apply to a picture"),
    ] {
        let message = refusal(&mut run(&folder, "fill", "photo.png", flags), code);
        assert!(message.contains(expected), "{flags}: {message}");
    }
    let message =
        refusal(&mut run(&folder, "fill", local("data/synthetic_wind.csv"), "-o x.csv --impulses"), 2);
    assert!(message.contains("--impulses does not apply"), "{message}");
    assert!(before == contents());
}

#[test]
fn the_experiment_runs_on_a_picture_or_on_data_labelled_synthetic() {
    let (folder, ..) = folder();
    for (input, data) in [("", "synthetic"), ("--input photo.png", "photo.png")] {
        let report = support::json(&mut run(
            &folder,
            "reproduce",
            "stankovic-image",
            &format!("--trials 1 --format svg {input}"),
        ));
        assert_eq!(report["experiments"][0]["data"], data);
        let comparisons = report["experiments"][0]["comparisons"].as_array().unwrap();
        let psnr = |of: &str| {
            comparisons.iter().find(|row| row["quantity"] == format!("PSNR of {of} (dB)")).unwrap()["ours"]
                .as_f64()
                .unwrap()
        };
        assert!(psnr("gradient") > psnr("the noisy picture") + 12.0, "{comparisons:?}");
        assert!(psnr("auto") > psnr("gradient") + 3.0, "{comparisons:?}");
    }
}

#[test]
fn an_inverted_mask_and_unused_bits_are_pointed_out() {
    let (folder, picture, _) = folder();
    mask_of(&picture, |x, _| x / 2 != 9).to_picture().write(folder.path().join("inverted.png")).unwrap();
    for (name, gain) in [("twelve.png", 16.0), ("sixteen.png", 256.0)] {
        drawn(40, 30, 1, |x, y, _| gain * scene(x, y, 0)).write(folder.path().join(name)).unwrap();
    }
    for (command, file, flags, expected) in [
        ("fill", "scratched.png", "-o x.png --mask inverted.png", "invert the mask"),
        ("fill", "scratched.png", "-o x.png --mask mask.png", ""),
        ("reconstruct", "twelve.png", "--no-write", "against 4095, PSNR is 24.1 dB lower"),
        ("reconstruct", "sixteen.png", "--no-write", ""),
    ] {
        let run = run(&folder, command, file, flags).assert().success();
        let warnings = String::from_utf8_lossy(&run.get_output().stderr).into_owned();
        assert!(warnings.contains(expected) && warnings.is_empty() == expected.is_empty(), "{warnings}");
    }
}
