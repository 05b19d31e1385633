use super::*;
use crate::signal::{Format, TimeRange};

#[test]
fn harmless_quirks_read_as_the_plain_file_does() {
    let names = "plain.edf beyond_digital_range.edf latin1.edf nul_padding.edf colons_in_time.edf 24_bit.bdf \
                 upper_case_extension.EDF rec_extension.rec";
    for name in names.split(' ') {
        let reader = fixture(&format!("edf/{name}"));
        let channel = &reader.recording().channels[0];
        assert_values(&reader, 0, &ramp(8, 1.0));
        assert_eq!((channel.label.as_str(), channel.rate_hz), ("Fz", Some(4.0)), "{name}");
        assert_eq!(start(&reader), "2024-03-02T10:20:30", "{name}");
        assert_eq!(reader.recording().format == Format::Bdf, name.ends_with("bdf"));
        assert!(reader.warnings().is_empty(), "{name}");
        assert!(reader.recording().synthetic, "{name}");
    }
}

#[test]
fn whole_records_are_read_whatever_the_header_counts() {
    for (name, warning) in [
        ("longer_than_header", "gives 1 data record, but the file holds 2"),
        ("last_record_cut", "left out 3 bytes"),
        ("record_count_minus_one", "the size of the file makes it 2"),
    ] {
        let reader = fixture(&format!("edf/{name}.edf"));
        assert_values(&reader, 0, &ramp(8, 1.0));
        assert_says(&reader.warnings().concat(), &[warning]);
    }
}

#[test]
fn a_repeated_label_keeps_both_signals() {
    let reader = fixture("edf/label_twice.edf");
    assert!(reader.recording().channels.iter().all(|channel| channel.label == "T8-P8"));
    assert_values(&reader, 0, &ramp(8, 1.0));
    assert_values(&reader, 1, &ramp(8, 2.0));
}

#[test]
fn placeholders_and_triggers_are_listed_and_not_selected() {
    let reader = fixture("edf/placeholders.edf");
    assert_eq!((reader.recording().channels.len(), measured(&reader)), (5, vec![0]));
    assert_values(&reader, 1, &ramp(8, 2.0));
}

#[test]
fn each_signal_has_its_own_rate_and_scale() {
    for (name, channel, rate, expected) in [
        ("half_second_records", 0, 8.0, ramp(8, 1.0)),
        ("decimal_commas", 0, 8.0, ramp(8, 1.0)),
        ("thirty_second_records", 0, 0.1, ramp(6, 1.0)),
        ("mixed_rates", 0, 4.0, ramp(8, 1.0)),
        ("mixed_rates", 1, 1.0, ramp(2, 8.0)),
        ("inverted_physical_range", 0, 4.0, ramp(8, -1.0)),
    ] {
        let reader = fixture(&format!("edf/{name}.edf"));
        assert_values(&reader, channel, &expected);
        assert_eq!(reader.recording().channels[channel].rate_hz, Some(rate), "{name}");
    }
}

#[test]
fn discontinuous_records_sit_at_their_onsets() {
    let reader = fixture("edf/discontinuous.edf");
    let all = ramp(12, 1.0);
    assert_values(&reader, 0, &[&all[..4], &[NAN; 8], &all[4..8], &[NAN; 20], &all[8..]].concat());
    assert_eq!(reader.breaks(), [TimeRange { start: 1.0, end: 3.0 }, TimeRange { start: 4.0, end: 9.0 }]);
    assert_eq!(annotations(&reader), [(3.5, 0.25, "blink".into())]);
}

#[test]
fn annotations_count_from_the_first_sample() {
    let reader = fixture("edf/subsecond_start.edf");
    assert_eq!(start(&reader), "2024-03-02T10:20:30.25");
    assert_eq!(annotations(&reader), [(0.25, 1.5, "sleep".into())]);
}

#[test]
fn latin_1_is_decoded_in_header_and_annotations() {
    let reader = fixture("edf/latin1.edf");
    assert_eq!(reader.recording().channels[0].unit, "µV");
    assert_eq!(annotations(&reader), [(1.5, 0.0, "réveil".into())]);
}

#[test]
fn a_file_without_samples_says_so() {
    assert_refused("edf/annotations_only.edf", &["no sampled signals"]);
    assert_refused("edf/record_duration_zero.edf", &["no sampled signals"]);
}

#[test]
fn vast_promises_are_refused_by_field_or_record() {
    assert_refused("edf/promises_terabytes.edf", &["number of data records", "20000 GB"]);
    assert_refused("edf/onset_years_late.edf", &["data record 2", "limit"]);
}
