use super::*;

/// The lines that `info` prints, with single spaces.
fn printed(name: &str, flags: &str) -> Vec<String> {
    let output = sigmend("info", case(name), flags).output().unwrap().stdout;
    String::from_utf8(output)
        .unwrap()
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

#[track_caller]
fn assert_line(lines: &[String], start: &str, end: &str) {
    assert!(lines.iter().any(|line| line.starts_with(start) && line.ends_with(end)), "{lines:#?}");
}

#[test]
fn each_kind_is_shown_and_the_flag_overrides_it() {
    assert_line(&printed("codes-and-rain-in-a-gap.csv", ""), "3 prcp", " intermittent");
    assert_line(&printed("codes-and-rain-in-a-gap.csv", "--kind coco=bounded"), "4 coco", " bounded, 2 to 8");
    assert_line(&printed("mean-min-max-filled-apart.csv", ""), "3 Speed Min", " minimum of #2-4");
    assert_line(&printed("hourly-column-in-ten-minute-table.csv", ""), "3 GST", " every 1 h");
}

#[test]
fn channels_with_the_same_gaps_share_a_row_and_a_slow_rate_is_a_step() {
    let lines = printed("direction-under-other-names.csv", "");
    assert_line(&lines, "2 Wa_avg 10 min ", " angle");
    assert_line(&lines, "2-8 Wa_avg and 6 more 1 1 0 0 0 0 1", " 10 min");
    assert_line(&printed("rail-touched-once-or-twice.csv", ""), "2 TP9 256 Hz ", "continuous");
}

#[test]
fn a_suspect_stretch_is_listed_with_its_place_time_and_reason() {
    let name = "iced-anemometer-with-rain-and-sun.csv";
    let first = crate::support::samples(case(name), 1).iter().position(|&speed| speed == 0.0).unwrap();
    let time = format!("2024-03-{}T{:02}:00:00", 14 + first / 24, first % 24);
    let expected = serde_json::json!([{"sample": first, "samples": 12, "onset": 3600.0 * first as f64, "time": time, "reason": "stuck"}]);
    assert_eq!(channel(&info(case(name), ""), "wind_speed")["suspect"], expected);
    assert_line(&printed(name, ""), &format!("2 wind_speed stuck {time}"), " 12 12 h");
}
