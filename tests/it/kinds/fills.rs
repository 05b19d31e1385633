use super::*;
use crate::support::refusal;

#[test]
fn a_direction_under_any_name_is_filled_through_north() {
    let filled = Filled::of(case("direction-under-other-names.csv"), &[]);
    for label in ["Wa_avg", "Ya_avg", "drct", "Azim1", "Yaw", "Nacelle position", "WindDir"] {
        assert_eq!(channel(&filled.report, label)["circular"], true, "{label}");
        assert_within(&filled.estimates(label), 1, 358.0..=360.0);
    }
    let straight = Filled::of(
        case("direction-under-other-names.csv"),
        &["--kind", "Yaw=continuous", "--solver", "linear"],
    );
    assert_within(&straight.estimates("Yaw"), 1, 178.9..=179.1);
    assert_within(&straight.estimates("drct"), 1, 358.9..=359.1);
}

#[test]
fn the_code_for_a_variable_wind_is_neither_used_nor_replaced() {
    let file = case("direction-990-is-variable.txt");
    let (document, filled) = (info(&file, ""), Filled::of(&file, &[]));
    let keys = ["kind", "max", "samples", "missing", "observations"];
    assert_eq!(
        serde_json::json!(keys.map(|key| &channel(&document, "DD")[key])),
        serde_json::json!(["angle", 360.0, 48, 4, 2])
    );
    let row = filled
        .rows
        .iter()
        .position(|row| row.iter().any(|cell| cell.starts_with("2024-03-15T08:00")))
        .unwrap();
    assert_within(&filled.values("DD")[row..=row], 1, 320.0..=330.0);
    assert_eq!(filled.cells("DD").iter().filter(|&&cell| cell == "990").count(), 2);
}

#[test]
fn the_zero_of_a_calm_does_not_pull_a_direction_north() {
    let filled = Filled::of(case("direction-0-is-calm.csv"), &[]);
    assert_within(&filled.estimates("wind_direction"), 2, 152.0..=172.0);
    assert_eq!(filled.cells("wind_direction").iter().filter(|&&cell| cell == "0").count(), 2);
}

#[test]
fn estimates_intervals_and_draws_keep_to_each_channels_own_bounds() {
    for flags in [&["--intervals", "--solver", "cubic"][..], &["--intervals", "--draw"]] {
        let filled = Filled::of(case("power-and-humidity-at-their-limits.csv"), flags);
        for suffix in ["", "_low", "_high"] {
            assert_within(&filled.flagged("RH (%)", suffix), 19, 0.0..=100.0);
            assert_within(&filled.flagged("Power (kW)", suffix), 19, -2.0..=2000.0);
        }
    }
}

#[test]
fn a_bound_can_be_given_for_one_column() {
    let file = case("power-and-humidity-at-their-limits.csv");
    let filled = Filled::of(&file, &["--max", "RH=90", "--min", "Power=500", "--solver", "linear"]);
    assert_within(&filled.estimates("RH (%)"), 19, 0.0..=90.0);
    assert_within(&filled.estimates("Power (kW)"), 19, 500.0..=2000.0);
    assert!(filled.estimates("Power (kW)").iter().any(|&power| power > 1000.0));
    assert!(refusal(&mut sigmend("info", &file, "--kind RH=wet"), 2).contains("intermittent"));
}

#[test]
fn a_minimum_a_mean_and_a_maximum_keep_their_order() {
    for flags in [&[][..], &["--solver", "cubic"]] {
        let filled = Filled::of(case("mean-min-max-filled-apart.csv"), flags);
        let [least, mean, most] =
            ["Speed Min", "Speed Avg", "Speed Max"].map(|label| filled.estimates(label));
        assert_eq!(mean.len(), 24);
        for row in 0..24 {
            assert!(
                [least[row], mean[row], most[row]].is_sorted(),
                "{flags:?}: {} {} {}",
                least[row],
                mean[row],
                most[row]
            );
        }
    }
}

#[test]
fn codes_and_rain_are_left_open_with_a_reason() {
    let filled = Filled::of(case("codes-and-rain-in-a-gap.csv"), &[]);
    assert_eq!(filled.estimates("wspd").len(), 3);
    for (label, reason) in [("prcp", "intermittent"), ("coco", "code"), ("turbine_state", "code")] {
        let report = channel(&filled.report, label);
        assert_eq!(report["unfilled"][0]["reason"], reason);
        assert_eq!(report["estimated_rmse"], Value::Null);
        assert_eq!(filled.cells(label)[20..23], [""; 3]);
        assert!(filled.estimates(label).is_empty());
    }
}

#[test]
fn a_code_that_is_asked_for_gets_its_own_values() {
    let filled = Filled::of(
        case("codes-and-rain-in-a-gap.csv"),
        &["--channel", "coco", "--channel", "turbine_state", "--channel", "prcp"],
    );
    assert_eq!(filled.estimates("coco"), [8.0, 8.0, 2.0]);
    assert_eq!(filled.estimates("turbine_state"), [100.0, 100.0, 300.0]);
    assert_within(&filled.estimates("prcp"), 3, 0.0..=6.0);
}

#[test]
fn the_rows_between_the_values_of_a_slower_series_are_no_gaps() {
    let file = case("hourly-column-in-ten-minute-table.csv");
    let (document, filled) = (info(&file, ""), Filled::of(&file, &[]));
    for label in ["GST", "GTIME"] {
        assert_eq!(filled.values(label).iter().filter(|value| !value.is_nan()).count(), 16);
        assert_eq!([&channel(&document, label)["every"], &channel(&document, label)["gaps"]], [6, 0]);
    }
    assert!(filled.warnings().contains("GST (every 1 h)"), "{}", filled.warnings());
    assert_eq!(
        Filled::of(&file, &["--kind", "GST=continuous", "--solver", "linear"]).estimates("GST").len(),
        75
    );
}

#[test]
fn observations_that_are_no_numbers_stay_as_they_are() {
    let filled = Filled::of(case("suspect-suffix-and-trace.csv"), &[]);
    for (label, cell) in
        [("HourlyPrecipitation", "T"), ("HourlyWindSpeed", "31s"), ("HourlyWindDirection", "VRB")]
    {
        let row = filled.cells(label).iter().position(|&own| own == cell).unwrap();
        assert_eq!(filled.cells(&format!("{label}_filled"))[row], "0", "{cell}");
    }
}

#[test]
fn a_meter_never_runs_backward_in_a_gap_but_may_hide_a_reset() {
    let folder = tempfile::tempdir().unwrap();
    let gain = |slot: usize| (0.26 * slot as f64).sin().max(0.0) * (1 + slot * slot % 5) as f64;
    let mut meter: Vec<f64> = (0..900).map(|slot| (slot / 600 * 600..=slot).map(gain).sum()).collect();
    [200..230, 590..610].into_iter().for_each(|gap| meter[gap].fill(f64::NAN));
    let file = crate::support::column(folder.path(), "meter.csv", &meter);
    for flags in [&["--max-gap", "all"][..], &["--max-gap", "all", "--draw"]] {
        let values = Filled::of(&file, flags).values("x");
        assert!(values[199..=230].is_sorted(), "{:?}", &values[199..=230]);
        assert!(values[609] < values[589]);
    }
}
