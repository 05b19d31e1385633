use super::*;
use crate::support::{near, samples};

#[test]
fn flat_and_suspect_take_an_iced_anemometer_and_leave_dry_hours_and_nights() {
    for flag in ["--flat", "--suspect"] {
        let filled = Filled::of(case("iced-anemometer-with-rain-and-sun.csv"), &[flag]);
        assert_within(&filled.estimates("wind_speed"), 12, 2.0..=12.0);
        for (label, sum) in [("rain", 7.9), ("solar", 13_674.0)] {
            assert_eq!(channel(&filled.report, label)["gaps"], 0, "{flag} {label}");
            near(&filled.values(label).iter().sum::<f64>().into(), sum, 1e-9);
        }
    }
}

#[test]
fn without_the_flag_a_suspect_stretch_is_only_mentioned() {
    let filled = Filled::of(case("iced-anemometer-with-rain-and-sun.csv"), &[]);
    assert!(filled.estimates("wind_speed").is_empty());
    assert!(filled.warnings().contains("wind_speed (12 samples)"), "{}", filled.warnings());
    let listed = info(case("iced-anemometer-with-rain-and-sun.csv"), "");
    assert_eq!(channel(&filled.report, "wind_speed")["suspect"], channel(&listed, "wind_speed")["suspect"]);
}

#[test]
fn clipped_finds_a_rail_that_is_touched_briefly() {
    let file = case("rail-touched-once-or-twice.csv");
    let filled = Filled::of(&file, &["--clipped", "--solver", "cubic"]);
    assert_eq!(filled.estimates("TP9").len(), 168);
    for (before, after) in samples(&file, 1).into_iter().zip(filled.values("TP9")) {
        let is_right =
            if [-1000.0, 999.512].contains(&before) { after / before >= 1.0 } else { after == before };
        assert!(is_right, "{before} became {after}");
    }
}

#[test]
fn a_headsets_own_flags_are_not_filled_and_mark_its_losses() {
    let file = case("headset-interpolated-flag.csv");
    let (document, filled) = (info(&file, ""), Filled::of(&file, &["--solver", "linear"]));
    for label in ["EEG.Interpolated", "EEG.Battery", "CQ.AF3"] {
        assert_eq!([&channel(&document, label)["kind"], &channel(&document, label)["role"]], ["flag"; 2]);
    }
    assert!(filled.estimates("POW.AF3.Alpha").is_empty());
    assert_eq!(filled.cells("EEG.AF3_filled")[199..205], ["0", "1", "1", "1", "1", "0"]);
    assert_eq!(filled.estimates("EEG.AF3").len(), 4);
    assert!(Filled::of(&file, &["--kind", "EEG.Interpolated=code"]).estimates("EEG.AF3").is_empty());
}

#[test]
fn a_code_for_no_value_in_an_edf_is_warned_of_and_missing_takes_it() {
    let file = case("oximeter-off-is-minus-one.edf");
    let warning = info(&file, "")["warnings"][0].as_str().unwrap().to_owned();
    for flags in [&warning[warning.find("--missing").unwrap()..], "--missing -1", "--missing spo2=-1"] {
        let document = info(&file, flags);
        let oxygen = channel(&document, "SpO2");
        assert_eq!([&oxygen["samples"], &oxygen["missing"]], [300, 5], "{flags}");
        near(&oxygen["mean"], 95.996_61, 1e-5);
        assert_eq!(document["warnings"], serde_json::json!([]));
    }
    assert_within(&Filled::of(&file, &["--missing", "-1"]).estimates("SpO2"), 5, 94.0..=98.0);
}

#[test]
fn a_checksum_is_not_selected() {
    let file = case("oximeter-off-is-minus-one.edf");
    assert_eq!(channel(&info(&file, ""), "Crc16")["measured"], false);
    let report = json(&mut sigmend("reconstruct", &file, "--no-write --solver linear"));
    assert_eq!(
        report["channels"].as_array().unwrap().iter().map(|own| &own["label"]).collect::<Vec<_>>(),
        ["SpO2"]
    );
}
