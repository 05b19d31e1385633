//! EDF and WAV written new.

use super::*;
use crate::io::{self, Series, WriteOptions};
use crate::signal::Format;

fn converted(input: &Reader, format: Format) -> (Reader, String) {
    let (bytes, notes) = output(input, &plan(input, format), &[]).unwrap();
    (reopen(bytes), notes.join("\n"))
}

#[test]
fn edfplus_reads_a_new_file_to_within_half_a_step() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("new.edf");
    let wave: Vec<f64> = ramp(512, 0.1).iter().map(|angle| 123.456_789 * angle.sin()).collect();
    let series =
        vec![Series::new("Fp1", "µV", 256.0, wave.clone()), Series::new("Count", "", 2.0, ramp(4, 3.0))];
    io::write(
        &file,
        series,
        &WriteOptions { synthetic: true, start: Some("2024-03-01T12:30".into()), ..WriteOptions::default() },
    )
    .unwrap();
    let mut peer = edfplus::EdfReader::open(&file).unwrap();
    let signal = &peer.header().signals[0];
    assert_eq!((signal.label.trim(), signal.physical_dimension.trim()), ("Fp1", "uV"));
    for (read, true_value) in peer.read_physical_samples(0, 512).unwrap().iter().zip(&wave) {
        assert!((read - true_value).abs() <= 123.457 / 65_535.0, "{read} {true_value}");
    }
    assert_eq!(peer.read_physical_samples(1, 4).unwrap(), ramp(4, 3.0));
}

#[test]
fn hound_reads_a_new_file_exactly() {
    let input = fixture("edf/label_twice.edf");
    let (bytes, _) = output(&input, &plan(&input, Format::Wav), &[]).unwrap();
    let mut peer = hound::WavReader::new(&bytes[..]).unwrap();
    assert_eq!((peer.spec().channels, peer.spec().sample_rate), (2, 4));
    let samples: Vec<f32> = peer.samples().take(6).map(Result::unwrap).collect();
    assert_eq!(samples, [0.0, 0.0, 1.0, 2.0, 2.0, 4.0]);
}

#[test]
fn every_format_keeps_the_word_synthetic_or_its_absence() {
    let folder = tempfile::tempdir().unwrap();
    for (extension, synthetic) in
        ["edf", "bdf", "wav", "csv"].into_iter().flat_map(|end| [(end, true), (end, false)])
    {
        let file = folder.path().join("new").with_extension(extension);
        let options = WriteOptions { synthetic, start: None, ..WriteOptions::default() };
        io::write(&file, vec![Series::new("a", "", 4.0, ramp(8, 1.0))], &options).unwrap();
        let copy = io::open(&file, &ReadOptions::default()).unwrap();
        assert_eq!((copy.recording().synthetic, copy.recording().format.name()), (synthetic, extension));
        assert_values(&copy, measured(&copy)[0], &ramp(8, 1.0));
    }
}

#[test]
fn bad_series_are_refused_and_leave_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let series = |rate, values: &[f64]| Series::new("a", "", rate, values.to_vec());
    for (name, series, phrase) in [
        ("a.mp3", vec![series(1.0, &[1.0])], ".edf"),
        ("a.edf", vec![], "from 1"),
        ("a.edf", vec![series(NAN, &[1.0])], "rate"),
        ("a.edf", vec![series(1.0, &[NAN])], "no values"),
        ("a.edf", vec![series(1.0, &[f64::INFINITY])], "beyond"),
        ("a.edf", vec![series(1.0, &[1.0]), series(1.0, &[1.0, 2.0])], "does not last 1 s"),
        ("a.wav", vec![series(0.5, &[1.0])], "whole number"),
        ("a.csv", vec![series(2.0, &[1.0; 2]), series(3.0, &[1.0; 3])], "one time axis"),
    ] {
        let error = io::write(folder.path().join(name), series, &WriteOptions::default()).unwrap_err();
        assert_says(&error.to_string(), &[phrase]);
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_table_becomes_edf_with_its_gaps_annotated() {
    let input = fixture("tables/toa5.dat");
    let (copy, notes) = converted(&input, Format::Edf);
    let channel = &copy.recording().channels[0];
    assert_eq!(
        (channel.unit.as_str(), channel.rate_hz, channel.limits),
        ("m/s", Some(1.0 / 3600.0), Some((5.5, 9.75)))
    );
    assert_eq!(start(&copy), start(&input));
    assert_eq!(annotations(&copy), [(14_400.0, 3600.0, "BAD_missing/1/speed".into())]);
    assert_says(&notes, &["\"RECORD\"", "BAD_missing", "rounded to 16 bits"]);
}

#[test]
fn a_length_of_no_whole_records_is_padded_and_said() {
    let rows: String = (0..9).map(|row| format!("{:.9},{row}\n", f64::from(row) / 7.0)).collect();
    let (copy, notes) = converted(&from_text(&format!("time,level\n{rows}")).unwrap(), Format::Bdf);
    assert_values(&copy, 0, &[ramp(9, 1.0), vec![0.0; 5]].concat());
    assert_eq!(annotations(&copy), [(1.285_714_3, 0.714_285_7, "BAD_padding".into())]);
    assert_says(&notes, &["filled up with 0.714286 s"]);
}

#[test]
fn edf_becomes_bdf_with_its_start_and_annotations() {
    let input = fixture("edf/subsecond_start.edf");
    let (copy, _) = converted(&input, Format::Bdf);
    assert_eq!(
        (copy.recording().format, start(&copy), annotations(&copy)),
        (Format::Bdf, start(&input), annotations(&input))
    );
    assert_values(&copy, 0, &ramp(8, 1.0));
}

#[test]
fn a_table_without_times_needs_a_rate() {
    let input = fixture("tables/bare_column.txt");
    assert_says(&output(&input, &plan(&input, Format::Wav), &[]).unwrap_err().to_string(), &["--rate"]);
    let timed =
        fixture_with("tables/bare_column.txt", ReadOptions { time_step: Some(0.001), ..Default::default() });
    let (copy, notes) = converted(&timed, Format::Wav);
    assert_values(&copy, 0, &[5.5, 6.25, 0.0, 7.0]);
    assert_says(&notes, &["wrote 0 for 1 sample"]);
}
