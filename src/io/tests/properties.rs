//! Seeded trials: round trips, and files that were cut short or damaged.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use super::exercise::{Outcome, exercise, wfdb_record};
use super::*;
use crate::io::{self, Series, WriteOptions};

fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() }
}

/// The name and the bytes of every fixture.
fn fixtures() -> Vec<(String, Vec<u8>)> {
    let entries = ["edf", "wav", "tables"].into_iter().flat_map(|folder| path(folder).read_dir().unwrap());
    let read = |path: PathBuf| (path.display().to_string(), std::fs::read(path).unwrap());
    let mut files: Vec<_> = entries.map(|entry| read(entry.unwrap().path())).collect();
    files.sort();
    files
}

/// Refusing every file, or every output, must not pass.
#[track_caller]
fn assert_mixed(outcomes: &[Outcome]) {
    let share =
        |outcome| outcomes.iter().filter(|&&own| own == outcome).count() as f64 / outcomes.len() as f64;
    assert!(share(Outcome::Written) > 0.1, "only {} of the trials were written", share(Outcome::Written));
    assert!(share(Outcome::Refused) > 0.02, "only {} of the trials were refused", share(Outcome::Refused));
}

#[test]
fn a_file_cut_short_anywhere_is_refused_or_read() {
    let mut outcomes = Vec::new();
    for (name, bytes) in fixtures() {
        let lengths = (0..=bytes.len()).rev().step_by(1 + bytes.len() / 80);
        outcomes.extend(lengths.map(|length| exercise(&name, &bytes[..length], &ReadOptions::default())));
    }
    assert_mixed(&outcomes);
}

#[test]
fn a_recording_cut_short_gives_its_first_samples() {
    for name in ["edf/mixed_rates.edf", "edf/discontinuous.edf", "wav/24_bit.wav", "wav/stereo_with_tags.wav"]
    {
        let (whole, bytes) = (values(&fixture(name), 0), std::fs::read(path(name)).unwrap());
        let open =
            |length: usize| Reader::from_bytes(name, bytes[..length].to_vec(), &ReadOptions::default()).ok();
        let cut: Vec<Reader> = (13..bytes.len()).filter_map(open).collect();
        assert!(!cut.is_empty());
        cut.iter().for_each(|cut| assert_values(cut, 0, &whole[..cut.recording().channels[0].samples]));
    }
}

/// Bytes that mean something to a parser are likelier than the rest.
fn telling_byte() -> impl Strategy<Value = u8> {
    prop_oneof![any::<u8>(), prop::sample::select(&b"0019-+.,;:/e \t\n\"\0\x14\x15\xff"[..])]
}

/// Trials of these files with up to four bytes changed, and then wrapped.
fn damaged(files: Vec<(String, Vec<u8>)>, trials: u32, wrap: fn(&[u8]) -> Vec<u8>) -> Vec<Outcome> {
    let changes = prop::collection::vec((any::<prop::sample::Index>(), telling_byte()), 1..5);
    let (strategy, mut runner) = ((prop::sample::select(files), changes), TestRunner::new(seeded(trials)));
    let trial = |_| {
        let ((name, mut bytes), changes) = strategy.new_tree(&mut runner).unwrap().current();
        changes.iter().for_each(|(place, byte)| *place.get_mut(&mut bytes) = *byte);
        let outcome = std::panic::catch_unwind(|| exercise(&name, &wrap(&bytes), &ReadOptions::default()));
        outcome.unwrap_or_else(|_| panic!("{name} as {}", bytes.escape_ascii()))
    };
    (0..trials).map(trial).collect()
}

#[test]
fn a_damaged_file_is_refused_or_read() {
    assert_mixed(&damaged(fixtures(), 3000, <[u8]>::to_vec));
}

#[test]
fn a_damaged_wfdb_record_is_refused_or_read() {
    let record = |format: &str| {
        let header =
            format!("rec 2 360 12\nrec.dat {format} 200(3)/mV 11 5 0 0 0 I\nrec.dat {format} 100 12 0\n\0");
        ("rec.zip".to_owned(), header.bytes().chain((1..=96).map(|byte: u8| byte.wrapping_mul(37))).collect())
    };
    assert_mixed(&damaged(["16", "212", "80", "24x2:1+4"].map(record).into(), 500, wfdb_record));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn what_is_written_reads_back(
        shape in prop::collection::vec(-1.0..1.0f64, 3..400),
        power in -12..12,
        rate in prop::sample::select(&[1.0, 7.0, 100.0, 256.0, 360.0, 44_100.0][..]),
        (extension, bits) in prop::sample::select(&[("edf", 16), ("bdf", 24), ("wav", 0), ("csv", 0)][..]),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("new").with_extension(extension);
        let given: Vec<f64> = shape.iter().map(|value| value * 10f64.powi(power)).collect();
        io::write(&file, vec![Series::new("Cz", "V", rate, given.clone())], &WriteOptions::default()).unwrap();
        let copy = io::open(&file, &ReadOptions::default()).unwrap();
        let (index, no_room) = (measured(&copy)[0], 10f64.powi(power) * 4.0);
        // The limits may be twice as far apart as the values, and a value half a step off.
        let allowed = if bits == 0 { 0.0 } else { no_room / 2f64.powi(bits + 1) };
        let read = copy.read(index, 0..given.len()).unwrap();
        prop_assert!(given.iter().zip(read).all(|(given, read)| (given - read).abs() <= allowed));
        prop_assert!((copy.recording().channels[index].rate_hz.unwrap() / rate - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_table_reads_the_same_in_any_dialect(
        rows in prop::collection::vec(prop::option::weighted(0.85, 0..2500u32), 100..200),
        (separator, mark) in prop::sample::select(&[(",", "."), (";", ","), ("; ", "."), ("\t", ","), ("   ", ".")][..]),
        spelling in prop::sample::select(&["%F %T", "%d.%m.%Y %H:%M", "%m/%d/%y %I:%M %p", "%Y%m%d%H%M", "%d-%b-%Y %R"][..]),
        line_end in prop::sample::select(&["\n", "\r\n", "\r"][..]),
        title in prop::sample::select(&["", "Mast 3, 80 m\n\n", "\u{feff}"][..]),
        newest_first: bool,
    ) {
        let hundredths: Vec<Option<u32>> = [&[Some(1)][..], &rows, &[Some(1)]].concat();
        let line = |(slot, value): (i64, &Option<u32>)| {
            let time = jiff::civil::datetime(2023, 2, 3, 17, 0, 0, 0) + jiff::SignedDuration::from_mins(10 * slot);
            value.map(|value| format!("{}{separator}{}{mark}{:02}\n", time.strftime(spelling), value / 100, value % 100))
        };
        let mut lines: Vec<String> = (0..).zip(&hundredths).filter_map(line).collect();
        if newest_first {
            lines.reverse();
        }
        let text = format!("{title}Time{separator}Speed\n{}", lines.concat()).replace('\n', line_end);
        let reader = from_text(&text).unwrap();
        let expected: Vec<f64> = hundredths.iter().map(|value| value.map_or(NAN, f64::from) / 100.0).collect();
        assert_values(&reader, 1, &expected);
        prop_assert_eq!(start(&reader), "2023-02-03T17:00:00");
    }
}
