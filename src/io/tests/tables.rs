use super::*;
use crate::io::{DateOrder, Duplicates};

const SPEEDS: [f64; 8] = [5.5, 6.25, 7.0, 6.5, NAN, 8.5, 9.75, 8.0];

/// Checks that the first measured column is the clean file's, and returns the reader.
#[track_caller]
fn speeds(name: &str) -> Reader {
    let reader = fixture(&format!("tables/{name}"));
    let index = measured(&reader)[0];
    let channel = &reader.recording().channels[index];
    assert_values(&reader, index, &SPEEDS);
    assert_eq!(channel.rate_hz, Some(1.0 / 3600.0), "{name}");
    assert_eq!(channel.label, if name.starts_with("no_header") { "column2" } else { "speed" });
    assert_eq!(
        start(&reader),
        if name.starts_with("elapsed") { "" } else { "2024-03-01T21:00:00" },
        "{name}"
    );
    reader
}

#[track_caller]
fn assert_all_clean(names: &str) {
    for name in names.split(' ') {
        let reader = speeds(name);
        assert_eq!((measured(&reader).len(), reader.warnings()), (1, &[][..]), "{name}");
    }
}

#[test]
fn separators_quotes_and_line_ends_change_nothing() {
    assert_all_clean(
        "clean.csv semicolon_decimal_comma.csv quoted_decimal_comma.csv tab.tsv aligned_spaces.txt \
         apostrophes.csv bom.csv crlf.csv cr.csv blank_lines.csv",
    );
}

#[test]
fn other_encodings_keep_their_letters() {
    for name in ["utf16.csv", "windows_1252.csv"] {
        assert_eq!(speeds(name).recording().channels[2].unit, "°C");
    }
}

#[test]
fn the_header_is_found_and_units_are_kept() {
    assert_all_clean("preamble.csv no_header.csv");
    for name in ["unit_row.csv", "hash_header.txt", "toa5.dat"] {
        let reader = speeds(name);
        assert_eq!(reader.recording().channels[measured(&reader)[0]].unit, "m/s", "{name}");
    }
}

#[test]
fn without_times_each_row_is_a_slot() {
    let bare = fixture("tables/bare_column.txt");
    assert_values(&bare, 0, &[5.5, 6.25, NAN, 7.0]);
    assert_eq!(bare.recording().channels[0].rate_hz, None);
    assert_values(&fixture("tables/empty_first_row.csv"), 1, &[NAN, 2.5, 4.5]);
    assert_says(&fixture("tables/unreadable_times.csv").warnings()[0], &["\"morning\"", "consecutive"]);
}

#[test]
fn a_long_gap_at_the_start_hides_no_data() {
    for marker in ["NA\n", "\"\"\n"] {
        let reader = from_text(&format!("speed\n{}1.5\n2.5\n", marker.repeat(1500))).unwrap();
        assert_values(&reader, 0, &[&[NAN; 1500][..], &[1.5, 2.5]].concat());
    }
}

#[test]
fn counters_and_identifiers_are_not_measured() {
    assert_all_clean("toa5.dat pandas_index.csv aligned_index.txt station_id.csv");
}

#[test]
fn every_spelling_of_time_gives_one_axis() {
    assert_all_clean(
        "date_and_time.csv five_time_columns.txt yyyymmddhh.csv yyyymmddhh_as_float.csv date_with_spaces.csv \
         epoch_seconds.csv elapsed_seconds.csv hour_24.csv am_pm.csv offsets.csv newest_first.csv",
    );
}

#[test]
fn date_order_follows_validity_then_the_step_then_the_flag() {
    assert_eq!(start(&fixture("tables/day_first_by_validity.csv")), "2024-03-12T00:00:00");
    assert_all_clean("day_first_by_step.csv month_first_by_step.csv");
    assert_refused("tables/date_order_open.csv", &["--date-order"]);
    for (order, day) in [(DateOrder::DayFirst, "2024-03-01"), (DateOrder::MonthFirst, "2024-01-03")] {
        let options = ReadOptions { date_order: Some(order), ..Default::default() };
        assert!(start(&fixture_with("tables/date_order_open.csv", options)).starts_with(day));
    }
}

#[test]
fn jitter_is_placed_and_irregular_times_are_refused() {
    assert_says(&speeds("jitter.csv").warnings()[0], &["1 min off the grid of 1 h"]);
    assert_refused("tables/irregular.csv", &["line 4", "--ignore-time"]);
    let consecutive =
        fixture_with("tables/irregular.csv", ReadOptions { ignore_time: true, ..Default::default() });
    assert_values(&consecutive, 1, &ramp(8, 1.0)[1..]);
}

#[test]
fn times_rounded_to_the_millisecond_give_the_true_rate() {
    for rate in [128.0, 256.0, 360.0] {
        let rows = (0..300).map(|row| format!("{:.3},1.5\n", f64::from(row) / rate));
        let reader = from_text(&format!("Time (s),Fz\n{}", rows.collect::<String>())).unwrap();
        let channel = &reader.recording().channels[1];
        assert_eq!((channel.rate_hz, channel.samples), (Some(rate), 300));
    }
}

#[test]
fn identical_duplicates_merge_and_a_rule_settles_conflicts() {
    assert_says(&speeds("identical_duplicate.csv").warnings()[0], &["line 3", "merged"]);
    assert_refused("tables/repeated_hour.csv", &["lines 6 and 7", "--duplicates"]);
    let rules = [Duplicates::First, Duplicates::Last, Duplicates::Mean, Duplicates::Drop];
    for (rule, value) in rules.into_iter().zip([8.5, 1.5, 5.0, NAN]) {
        let options = ReadOptions { duplicates: Some(rule), ..Default::default() };
        let expected = [&SPEEDS[..5], &[value], &SPEEDS[6..]].concat();
        assert_values(&fixture_with("tables/repeated_hour.csv", options), 1, &expected);
    }
}

#[test]
fn markers_are_missing_and_never_zero() {
    assert_values(&fixture("tables/markers.csv"), 1, &[&[1.5][..], &[NAN; 7], &[0.0]].concat());
}

#[test]
fn words_among_numbers_are_reported() {
    let few = from_text("time,speed\n0,1.5\n1,fault\n2,2.5\n").unwrap();
    assert_values(&few, 1, &[1.5, NAN, 2.5]);
    assert_says(&few.warnings()[0], &["line 3", "\"fault\"", "missing"]);
    let most = from_text("time,a,speed\n0,1.5,1.5\n1,0.5,fault\n2,2.5,fault\n").unwrap();
    assert_says(&most.warnings()[0], &["line 3", "\"fault\"", "--missing"]);
}

#[test]
fn sentinels_and_unusable_numbers_are_missing_and_reported() {
    for (name, phrase) in [
        ("sentinel_minus_999.csv", "-999 in"),
        ("sentinel_9999.csv", "9999 in"),
        ("sentinel_minus_99999.csv", "-99999 in"),
        ("infinite.csv", "line 6"),
        ("enormous.csv", "line 6"),
    ] {
        assert_says(&speeds(name).warnings()[0], &[phrase]);
    }
}

#[test]
fn sentinels_are_judged_for_each_column_and_yield_to_options() {
    let name = "tables/sentinel_by_column.txt";
    assert_values(&fixture(name), 0, &[99.0, NAN, 120.0, 80.0]);
    assert_values(&fixture(name), 1, &[5.0, 6.0, NAN, 7.5]);
    let own = ReadOptions { keep_sentinels: true, missing: vec!["spd=6".into()], ..Default::default() };
    let reader = fixture_with(name, own);
    assert_values(&reader, 0, &[99.0, 999.0, 120.0, 80.0]);
    assert_values(&reader, 1, &[5.0, NAN, 99.0, 7.5]);
}

#[test]
fn a_preamble_alone_has_no_data_rows() {
    assert_refused("tables/no_data_rows.csv", &["no data rows"]);
}

#[test]
fn two_readings_of_a_number_are_refused_with_the_flag() {
    for text in ["7,5\n6,25\n8,5\n", "n\tpower\n1\t1,234\n2\t2,345\n"] {
        assert_says(&from_text(text).unwrap_err().to_string(), &["line", "--decimal"]);
    }
}

#[test]
fn what_is_beyond_a_limit_is_refused_by_its_line() {
    assert_refused("tables/mistyped_year.csv", &["line 6", "slots"]);
    let wide = "1.5,".repeat(10_001) + "\n";
    let long = format!("a,b\n{}2.5,{}\n", "1.5,x\n".repeat(50), "x".repeat(1 << 20));
    for (text, line) in [(wide.repeat(2), "line 1 "), (long, "line 52 ")] {
        assert_says(&from_text(&text).unwrap_err().to_string(), &[line, "limit"]);
    }
}
