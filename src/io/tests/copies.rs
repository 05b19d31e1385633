//! EDF and WAV written back in their own format.

use super::wav::{SOUND, SOUND_FILES};
use super::*;
use crate::io::OutputPlan;
use crate::signal::TimeRange;

fn own_plan(input: &Reader) -> OutputPlan {
    plan(input, input.recording().format)
}

fn excerpt(input: &Reader, start: f64, end: f64, patches: &[Patch]) -> Vec<u8> {
    output(input, &OutputPlan { excerpt: TimeRange { start, end }, ..own_plan(input) }, patches).unwrap().0
}

/// The file with its first `count` breaks bridged and patched.
fn bridged(name: &str, count: usize, patch: Patch) -> (Vec<u8>, String) {
    let input = fixture(name);
    let plan = OutputPlan { bridged: input.breaks()[..count].to_vec(), ..own_plan(&input) };
    let (bytes, notes) = output(&input, &plan, &[patch]).unwrap();
    (bytes, notes.concat())
}

#[test]
fn a_patch_changes_its_own_bytes_and_no_others() {
    let input = fixture("edf/placeholders.edf");
    let mut expected = std::fs::read(input.path()).unwrap();
    assert_eq!(output(&input, &own_plan(&input), &[]).unwrap().0, expected);
    // The header has 6 x 256 bytes and a record 5 x 8. Slot 3 ends the first record's first signal.
    expected[1536 + 6..][..2].copy_from_slice(&(-20i16).to_le_bytes());
    expected[1536 + 40 + 2..][..2].copy_from_slice(&41i16.to_le_bytes());
    assert_eq!(output(&input, &own_plan(&input), &[patch(0, 3, &[-10.0, NAN, 20.6])]).unwrap().0, expected);
}

#[test]
fn values_beyond_the_range_saturate() {
    for (name, low, high) in [
        ("edf/plain.edf", -50.0, 50.0),
        ("edf/inverted_physical_range.edf", -50.0, 50.0),
        ("edf/24_bit.bdf", -80.0, 80.0),
        ("edf/beyond_digital_range.edf", -16384.0, 16383.5),
        ("wav/8_bit.wav", -1.0, 127.0 / 128.0),
        ("wav/12_bit.wav", -1.0, 2047.0 / 2048.0),
        ("wav/rifx.wav", -1.0, 32767.0 / 32768.0),
        ("wav/mu_law.wav", -32124.0 / 32768.0, 32124.0 / 32768.0),
        ("wav/float_32.wav", f32::MIN.into(), f32::MAX.into()),
    ] {
        let input = fixture(name);
        let (bytes, notes) =
            output(&input, &own_plan(&input), &[patch(0, 0, &[-1e99, f64::INFINITY])]).unwrap();
        assert_values(&reopen(bytes), 0, &[&[low, high], &values(&input, 0)[2..]].concat());
        assert_says(&notes[0], &["clamped 2"]);
    }
}

#[test]
fn a_float_that_is_still_no_number_is_written_as_zero() {
    let input = fixture("wav/float_not_finite.wav");
    let (bytes, notes) = output(&input, &own_plan(&input), &[patch(0, 1, &[0.5, NAN])]).unwrap();
    assert_values(&reopen(bytes), 0, &[0.0, 0.5, 0.0, -1.0]);
    assert_says(&notes[0], &["1 sample"]);
}

#[test]
fn a_wav_excerpt_keeps_its_depth_and_takes_patches() {
    for name in SOUND_FILES.split(' ') {
        let input = fixture(&format!("wav/{name}.wav"));
        let bytes = excerpt(&input, 1.0 / 8000.0, f64::INFINITY, &[patch(0, 0, &[0.25, NAN, 0.125])]);
        assert!(bytes.len().is_multiple_of(2), "{name}");
        let copy = reopen(bytes);
        assert_values(&copy, 0, &[SOUND[1], 0.125, SOUND[3]]);
        assert_eq!(copy.recording().channels[0].limits, input.recording().channels[0].limits);
        assert!(copy.warnings().is_empty(), "{name}");
    }
}

#[test]
fn hound_reads_a_wav_excerpt() {
    let bytes = excerpt(&fixture("wav/stereo_with_tags.wav"), 0.0, 2.0 / 8000.0, &[patch(1, 1, &[0.25])]);
    let samples: Vec<i16> =
        hound::WavReader::new(&bytes[..]).unwrap().samples().map(Result::unwrap).collect();
    assert_eq!(samples, [0, 16384, -8192, 8192]);
    assert!(reopen(bytes).recording().synthetic);
}

#[test]
fn an_edf_excerpt_is_whole_records_with_its_own_start() {
    let copy = reopen(excerpt(&fixture("edf/mixed_rates.edf"), 1.25, 1.75, &[patch(0, 5, &[-1.0])]));
    assert_values(&copy, 0, &[4.0, -1.0, 6.0, 7.0]);
    assert_values(&copy, 1, &[8.0]);
    assert_eq!((start(&copy).as_str(), copy.warnings()), ("2024-03-02T10:20:31", &[][..]));
}

#[test]
fn an_excerpt_retimes_and_trims_annotations() {
    let copy = reopen(excerpt(&fixture("edf/subsecond_start.edf"), 1.0, 2.0, &[]));
    assert_eq!(start(&copy), "2024-03-02T10:20:31.25");
    assert_eq!(annotations(&copy), [(0.0, 0.75, "sleep".into())]);
    let copy = reopen(excerpt(&fixture("edf/discontinuous.edf"), 2.0, 20.0, &[]));
    assert_eq!(copy.breaks(), [TimeRange { start: 1.0, end: 6.0 }]);
    assert_eq!(annotations(&copy), [(0.5, 0.25, "blink".into())]);
}

#[test]
fn a_bridged_break_gets_records_and_the_other_stays() {
    let (bytes, _) = bridged("edf/discontinuous.edf", 1, patch(0, 4, &[-1.0; 8]));
    assert_eq!(&bytes[192..197], b"EDF+D");
    let (copy, all) = (reopen(bytes), ramp(12, 1.0));
    assert_values(&copy, 0, &[&all[..4], &[-1.0; 8], &all[4..8], &[NAN; 20], &all[8..]].concat());
    assert_eq!(annotations(&copy), [(3.5, 0.25, "blink".into())]);
}

#[test]
fn with_every_break_bridged_the_file_is_continuous() {
    let (bytes, _) = bridged("edf/discontinuous.edf", 2, patch(0, 4, &[-1.0]));
    assert_eq!((&bytes[192..197], &bytes[236..244]), (&b"EDF+C"[..], &b"10      "[..]));
    for (record, bytes) in bytes[768..].chunks(56).enumerate() {
        assert!(bytes[8..].starts_with(format!("+{record}\x14\x14\0").as_bytes()));
    }
}

#[test]
fn a_break_of_part_of_a_record_makes_records_shorter() {
    let (bytes, notes) = bridged("edf/break_of_half_a_record.edf", 1, patch(0, 4, &[-1.0, -2.0]));
    let copy = reopen(bytes);
    assert_values(&copy, 0, &[0.0, 1.0, 2.0, 3.0, -1.0, -2.0, 4.0, 5.0, 6.0, 7.0]);
    assert_eq!(copy.recording().channels[0].rate_hz, Some(4.0));
    assert_says(&notes, &["0.5 s"]);
}

#[test]
fn where_no_shorter_record_can_be_stated_the_last_is_padded() {
    let (bytes, notes) = bridged("edf/break_of_one_sample.edf", 1, patch(0, 3, &[-1.0]));
    let copy = reopen(bytes);
    assert_values(&copy, 0, &[0.0, 1.0, 2.0, -1.0, 3.0, 4.0, 5.0, 0.0, 0.0]);
    assert_eq!(annotations(&copy), [(2.333_333_3, 0.666_666_7, "BAD_padding".into())]);
    assert_says(&notes, &["constant"]);
}
