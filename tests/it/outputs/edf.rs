use std::ops::Range;

use super::*;
use crate::support::{refusal, samples};

const RECORDING: Range<usize> = 88..168;
const START: Range<usize> = 168..184;
const RESERVED: Range<usize> = 192..236;
const RECORDS: Range<usize> = 236..244;

fn field(bytes: &[u8], place: Range<usize>) -> &str {
    std::str::from_utf8(&bytes[place]).unwrap().trim()
}

/// The onset and duration of each annotation that starts with `BAD`, and its text.
fn marks(output: &Output) -> Vec<(f64, f64, String)> {
    let all = open(&output.path).annotations().unwrap().into_iter();
    all.filter(|own| own.text.starts_with("BAD")).map(|own| (own.onset, own.duration, own.text)).collect()
}

/// Where the low 16 bits of a trigger change, and to what.
fn events(path: &Path) -> Vec<(usize, i64)> {
    let codes: Vec<i64> = samples(path, 1).iter().map(|value| value.round() as i64 & 0xffff).collect();
    (1..codes.len()).filter(|&slot| codes[slot] != codes[slot - 1]).map(|slot| (slot, codes[slot])).collect()
}

#[test]
fn a_trigger_keeps_its_last_code_through_a_break_in_every_format() {
    for name in ["o.bdf", "o.edf"] {
        let output = fill(case("trigger_in_break.bdf"), name, "");
        assert_eq!(output.report["channels"][0]["filled"], 256, "{name}");
        let found = events(&output.path);
        assert_eq!((found.len(), found[0], found[1].1), (2, (300, 255), 254), "{name}");
    }
}

#[test]
fn biosemi_codes_survive_the_16_bits_of_edf() {
    let output = fill(case("status_to_edf.bdf"), "o.edf", "--gaps 3:0.05");
    let found = events(&output.path);
    assert_eq!(found, events(&case("status_to_edf.bdf")));
    assert_eq!(
        found.iter().map(|(_, code)| code & 255).filter(|&code| code > 0).collect::<Vec<_>>(),
        [1, 2, 3, 11, 12]
    );
    output.warning("low 16 bits");
}

#[test]
fn codes_that_edf_would_round_are_refused_with_the_format_that_holds_them() {
    use sigmend::io::{Series, write};
    let folder = tempfile::tempdir().unwrap();
    let codes = vec![0.0, 1.0, 0.0, 1_000_001.0];
    let series =
        || vec![Series::new("STI", "", 4.0, codes.clone()).with_role(sigmend::signal::Role::Trigger)];
    let error = write(folder.path().join("a.edf"), series(), &Default::default()).unwrap_err().to_string();
    assert!(error.contains("write a .bdf"), "{error}");
    write(folder.path().join("a.bdf"), series(), &Default::default()).unwrap();
    assert_eq!(samples(folder.path().join("a.bdf"), 0), codes);
}

#[test]
fn a_wrong_count_of_records_is_corrected_by_fill_and_by_reconstruct() {
    for (name, records) in [("cut_short.edf", 8), ("count_minus_one.edf", 10)] {
        let folder = tempfile::tempdir().unwrap();
        let report =
            json(sigmend("reconstruct", case(name), "--solver linear --format svg --out").arg(folder.path()));
        let rebuilt = std::fs::read(report["outputs"][0].as_str().unwrap()).unwrap();
        for bytes in [fill(case(name), "o.edf", "--gaps 3:0.05").bytes(), rebuilt] {
            assert_eq!(field(&bytes, RECORDS), records.to_string(), "{name}");
            assert_eq!(bytes.len(), 512 + records * 512, "{name}");
        }
    }
}

#[test]
fn a_discontinuous_file_without_a_break_becomes_continuous() {
    let output = fill(case("edfd_no_break.edf"), "o.edf", "--gaps 3:0.05");
    assert_eq!(field(&output.bytes(), RESERVED), "EDF+C");
    assert_eq!(samples(&output.path, 0)[..768], samples(case("edfd_no_break.edf"), 0)[..768]);
}

#[test]
fn a_break_that_stays_is_warned_of_and_the_advice_keeps_the_time() {
    let output = fill(case("break_left.edf"), "o.edf", "--gaps 12:0.1");
    assert_eq!(field(&output.bytes(), RESERVED), "EDF+D");
    assert!(output.warning("MNE closes breaks up").contains("write a .bdf"));
    let advised = fill(case("break_left.edf"), "o.bdf", "--gaps 12:0.1");
    assert_eq!(field(&advised.bytes(), RESERVED), "BDF+C");
    assert_eq!(marks(&advised), [(5.0, 5.0, "BAD_missing/1/C3".to_owned())]);
}

#[test]
fn a_mark_of_missing_samples_goes_when_they_are_filled() {
    let first = fill(case("long_labels.csv"), "h.edf", "");
    assert_eq!(marks(&first).iter().map(|mark| mark.1 / 3600.0).collect::<Vec<_>>(), [280.0; 2]);
    let partly = fill(&first.path, "h2.edf", "--max-gap 300 --channel 2");
    assert_eq!(marks(&partly), marks(&first)[..1]);
    for name in ["h2.edf", "h2.bdf"] {
        let second = fill(&first.path, name, "--max-gap 300");
        assert_eq!(second.report["channels"][0]["filled"], 280, "{name}");
        assert_eq!(marks(&second), [], "{name}");
        assert_eq!(fill(&second.path, "h3.csv", "").report["channels"][0]["gaps"], 0, "{name}");
    }
}

#[test]
fn a_channel_that_is_not_filled_is_marked_inside_the_file() {
    let output = fill(case("unselected_in_break.edf"), "o.edf", "--channel 1");
    let found = marks(&output);
    assert_eq!(
        found.iter().map(|(_, duration, text)| (*duration, text.as_str())).collect::<Vec<_>>(),
        [(1.0, "BAD_missing/2/C4")]
    );
    assert_eq!(found[0].0, open(case("unselected_in_break.edf")).breaks()[0].start);
}

#[test]
fn a_break_of_one_sample_does_not_swell_the_file() {
    let input = case("one_sample_break.edf");
    let output = fill(&input, "o.edf", "");
    assert!(output.bytes().len() < 700_000, "{} bytes", output.bytes().len());
    let (before, after) = (samples(&input, 0), samples(&output.path, 0));
    assert_eq!(before.iter().zip(&after).filter(|(before, after)| before != after).count(), 1);
    assert_eq!(marks(&output)[0].2, "BAD_padding");
}

#[test]
fn bdf_keeps_the_identification_transducer_filters_and_values_of_edf() {
    let (input, output) = (
        std::fs::read(case("annotated.edf")).unwrap(),
        fill(case("annotated.edf"), "o.bdf", "--gaps 3:0.05"),
    );
    let (transducer, filters) = (288..368, 528..608);
    for (place, text) in [(RECORDING, "PSG-12 NN Telemetry03"), (transducer, "AgAgCl"), (filters, "HP:0.1Hz")]
    {
        assert!(field(&input, place.clone()).ends_with(text));
        assert_eq!(field(&output.bytes(), place.clone()), field(&input, place));
    }
    let (before, after) = (samples(case("annotated.edf"), 0), samples(&output.path, 0));
    assert!(before[..768].iter().zip(after).all(|(before, after)| (before - after).abs() < 1e-9));
}

#[test]
fn an_unknown_date_stays_unknown_and_the_time_of_day_is_kept() {
    let bytes = fill(case("unknown_date.edf"), "o.bdf", "--gaps 3:0.05").bytes();
    assert_eq!((field(&bytes, RECORDING), field(&bytes, START)), ("Startdate X X X X", "01.01.8523.59.58"));
    let table = String::from_utf8(fill(case("unknown_date.edf"), "o.csv", "--gaps 3:0.05").bytes()).unwrap();
    assert!(!table.contains("1985-"), "{}", &table[..200]);
}

#[test]
fn long_labels_stay_distinct() {
    let reader = open(&fill(case("long_labels.csv"), "o.edf", "").path);
    let labels: Vec<&str> =
        reader.recording().channels[..2].iter().map(|channel| channel.label.as_str()).collect();
    assert_eq!(labels, ["WindSpeed_8..avg", "WindSpeed_8..max"]);
}

#[test]
fn onsets_are_whole_ticks_exactly_one_record_apart() {
    let bytes = fill(case("onset_8_decimals.edf"), "o.edf", "--max-gap 3s").bytes();
    let records: usize = field(&bytes, RECORDS).parse().unwrap();
    assert!(records > 10);
    for record in 0..records {
        let stamp = format!("+{record}.1234568\x14\x14\0");
        assert!(bytes.windows(stamp.len()).any(|window| window == stamp.as_bytes()), "record {record}");
    }
}

#[test]
fn headroom_is_refused_for_edf_before_anything_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let message =
        refusal(sigmend("fill", case("annotated.edf"), "--gain -3 -o").arg(folder.path().join("o.edf")), 2);
    assert!(message.contains(".wav"), "{message}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
