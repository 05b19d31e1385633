//! Clipped peaks.

use tempfile::tempdir;

use super::{Recording, chord, gain};
use crate::support::{column, json, real, samples, sigmend};

fn clipped(truth: &[f64], low: f64, high: f64) -> Vec<f64> {
    truth.iter().map(|sample| sample.clamp(low, high)).collect()
}

#[test]
fn peaks_come_back_beyond_the_clip_and_measured_samples_stay() {
    let truth = chord(20, 14_000, 1);
    for (flags, low) in [("--clipped", -0.25), ("--clipped --solver social", -1.0)] {
        let (report, before, after) = Recording::new(&[&clipped(&truth, low, 0.25)]).fill(flags);
        assert_eq!(report["channels"][0]["left_missing"], 0, "{flags}");
        assert!(gain(&truth, &before, &after) > 25.0, "{flags}: {}", gain(&truth, &before, &after));
        for (&before, &after) in before.iter().zip(&after) {
            let is_clipped = before == low || before == 0.25;
            assert!(
                if is_clipped { after / before >= 1.0 } else { after == before },
                "{before} became {after}"
            );
        }
    }
}

#[test]
fn the_result_is_the_same_on_any_number_of_threads_and_says_why_it_has_no_error_estimate() {
    let recording = Recording::new(&[&clipped(&chord(5, 3000, 2), -0.3, 0.3)]);
    let [(report, _, one), (_, _, three)] =
        [1, 3].map(|threads| recording.fill(&format!("--clipped --threads {threads}")));
    assert!(one == three);
    assert!(report["channels"][0]["estimated_rmse"].is_null());
    assert!(report["warnings"].to_string().contains("no interval"), "{}", report["warnings"]);
}

#[test]
fn peaks_beyond_full_scale_are_announced_and_survive_as_floats_or_under_a_gain() {
    let truth: Vec<f64> = chord(5, 6000, 3).iter().map(|sample| 2.5 * sample).collect();
    let recording = Recording::new(&[&clipped(&truth, -1.0, 1.0)]);
    let (report, before, after) = recording.fill("--clipped");
    assert!(before == after);
    for flag in ["--float", "--gain"] {
        assert!(report["warnings"].to_string().contains(flag), "{}", report["warnings"]);
    }
    for (flags, factor) in [("--clipped --float", 1.0), ("--clipped --gain=-20", 10.0)] {
        let after: Vec<f64> = recording.fill(flags).2.iter().map(|sample| factor * sample).collect();
        assert!(gain(&truth, &before, &after) > 25.0, "{flags}: {}", gain(&truth, &before, &after));
    }
}

#[test]
fn a_clipped_noise_is_restored_from_the_intact_channel() {
    let intact = chord(3000, 3000, 4);
    let truth: Vec<f64> = intact.iter().map(|sample| 1.1 * sample).collect();
    let (report, before, after) = Recording::new(&[&clipped(&truth, -0.2, 0.2), &intact]).fill("--clipped");
    assert_eq!(report["channels"][0]["method"], "wiener-joint");
    assert!(gain(&truth, &before, &after) > 30.0, "{}", gain(&truth, &before, &after));
}

#[test]
fn a_rhythm_in_a_table_is_restored_about_its_offset() {
    let folder = tempdir().unwrap();
    let truth: Vec<f64> = chord(6, 3000, 5).iter().map(|sample| 5000.0 + 100.0 * sample).collect();
    let before = clipped(&truth, 4975.0, 5025.0);
    let (input, output) = (column(folder.path(), "clipped.csv", &before), folder.path().join("mended.csv"));
    json(sigmend("fill", input, "--clipped -o").arg(&output));
    assert!(gain(&truth, &before, &samples(&output, 0)) > 25.0);
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn a_synthesizer_gains_thirty_decibels() {
    let truth = &samples(real("audio/synth.wav"), 0)[20_000..45_000];
    let (_, before, after) = Recording::new(&[&clipped(truth, -0.25, 0.25)]).fill("--clipped");
    assert!(gain(truth, &before, &after) > 30.0, "{}", gain(truth, &before, &after));
}
