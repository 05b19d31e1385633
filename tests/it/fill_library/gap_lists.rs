//! Times and lists of gaps are read as they were meant.

use std::ops::Range;
use std::path::Path;

use sigmend::fill::{Filled, WarningKind, fill};
use sigmend::io::{self, Reader, Series};
use tempfile::tempdir;

use super::{filled_slots, mast, options};
use crate::support::{json, local, real, refusal, sigmend, wavy};

fn open(path: impl AsRef<Path>) -> Reader {
    io::open(path, &Default::default()).unwrap()
}

fn by_list(reader: &Reader, list: &str) -> sigmend::Result<Filled> {
    let (folder, mut asked) = (tempdir().unwrap(), options("solver linear"));
    std::fs::write(folder.path().join("list.txt"), list).unwrap();
    asked.set("gaps", folder.path().join("list.txt").display()).unwrap();
    fill(reader, &asked)
}

fn gaps(filled: &Filled, channel: usize) -> Vec<(usize, usize)> {
    filled.gaps(channel).into_iter().map(|gap| gap.slots).map(|Range { start, end }| (start, end)).collect()
}

#[test]
fn a_time_with_an_offset_names_the_same_instant_on_any_clock() {
    let path = local("fixtures/outputs/offset_gaps.csv");
    let reader = open(&path);
    let spike = reader.read(1, 0..48).unwrap().iter().position(|&speed| speed == 55.5).unwrap();
    for list in [
        "2024-03-31T12:00:00+02:00:1h",
        "2024-03-31T10:00Z:1h",
        "2024-03-31T05:00-05:00..2024-03-31T20:00+09:00",
    ] {
        let filled = fill(&reader, &options(&format!("solver linear gaps {list}"))).unwrap();
        assert_eq!(filled_slots(&filled, 1), [spike], "{list}");
    }
    let flags = |start: &str| format!("--no-write --solver linear --start {start}");
    for start in ["2024-03-30T12:00+09:00", "2024-03-30T03:00Z"] {
        assert_eq!(json(&mut sigmend("reconstruct", &path, &flags(start)))["settings"]["start"], 14_400.0);
    }
    let mut without_offset =
        sigmend("reconstruct", local("data/synthetic_wind.csv"), &flags("2024-01-02T00:00Z"));
    assert!(refusal(&mut without_offset, 2).contains("with no offset"));
}

#[test]
fn audacitys_labels_are_start_and_end() {
    let path =
        |extension: &str| local(&format!("fixtures/loggers/dropout-with-start-end-labels.{extension}"));
    let filled = by_list(&open(path("wav")), &std::fs::read_to_string(path("txt")).unwrap()).unwrap();
    assert_eq!(gaps(&filled, 0), [(160, 176), (4000, 4016)]);
    assert_eq!(filled.report().channels[0].filled, 32);
}

#[test]
fn the_second_column_is_read_by_its_name_or_its_form_and_a_doubt_is_said() {
    let reader =
        Reader::from_series(vec![Series::new("x", "", 10.0, wavy(100))], &Default::default()).unwrap();
    for (list, expected, doubt) in [
        ("Start (s),End (s)\n2,3\n", (20, 30), None),
        ("why;to;from\nhum;2,5;2\n", (20, 25), None),
        ("onset\tduration\ttrial_type\n2\t3\tbad\n", (20, 50), None),
        ("2.000000\t3.000000\tpop\n\\\t100.0\t200.0\n", (20, 30), None),
        ("2 0.5\n", (20, 25), None),
        ("2,3\n", (20, 50), Some("read as onset and duration")),
        ("6,7\n", (60, 70), Some("read as start and end")),
    ] {
        let filled = by_list(&reader, list).unwrap();
        assert_eq!(gaps(&filled, 0), [expected], "{list}");
        let said = filled.warnings().iter().find(|warning| warning.kind == WarningKind::Options);
        assert_eq!(
            said.map(|said| doubt.is_some_and(|doubt| said.message.contains(doubt))),
            doubt.map(|_| true),
            "{list}"
        );
    }
    let message = by_list(&reader, "start,end\n1,2\n5,4\n").unwrap_err().to_string();
    assert!(message.contains("list.txt: line 3"), "{message}");
}

#[test]
fn a_sensors_name_stands_for_its_channels_and_lines_about_other_files_are_counted() {
    let values = wavy(100);
    let reader = mast(&["Spd80m", "Spd80mStd", "Spd8m", "T1", "T10"].map(|label| (label, &values[..])));
    let log = "Sensor,Start,Stop,Reason\n\
        All,2024-01-01 02:00,2024-01-01 04:00,Visit\n\
        Spd80m,2024-01-01 10:00,2024-01-01 12:00,\"Icing, heavy\"\n\
        Spd,2024-01-01 20:00,2024-01-01 21:00,Icing\n\
        T1,2024-01-05 00:00,,Dead\n\
        Rain,2024-01-01 20:00,2024-01-01 21:00,Blocked\n\
        Spd,2023-06-01 00:00,2023-06-02 00:00,Earlier\n";
    let filled = by_list(&reader, log).unwrap();
    let top = vec![(2, 4), (10, 12), (20, 21)];
    let expected = [top.clone(), top, vec![(2, 4), (20, 21)], vec![(2, 4), (96, 100)], vec![(2, 4)]];
    assert_eq!([0, 1, 2, 3, 4].map(|channel| gaps(&filled, channel)), expected);
    assert_eq!(
        filled.warnings().iter().filter(|warning| warning.message.contains("passed over 1 line")).count(),
        2
    );
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn a_real_cleaning_log_marks_its_icing_and_its_dead_sensor() {
    let mut asked = options("solver linear channel Spd80mS channel T2m");
    asked.set("gaps", real("wind/mast_cleaning.csv").display()).unwrap();
    let filled = fill(&open(real("wind/mast_raw.csv")), &asked).unwrap();
    let [speed, temperature] = &filled.report().channels[..] else { panic!("two channels were named") };
    let first = &speed.filled_gaps[0];
    assert_eq!(
        (speed.filled_gaps.len(), first.time.as_deref(), first.samples),
        (7, Some("2016-03-09T06:20:00"), 25)
    );
    assert_eq!(speed.unfilled.last().unwrap().time.as_deref(), Some("2017-09-04T00:30:00"));
    assert_eq!(temperature.filled, 0);
}
