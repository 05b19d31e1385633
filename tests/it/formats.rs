//! Files as the command sees them. The readers' and writers' own tests are in src/io/tests.

use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{json, local, real, refusal, samples, sigmend};

fn info(file: impl AsRef<Path>, flags: &str) -> Value {
    json(&mut sigmend("info", file, flags))
}

fn channel<'a>(document: &'a Value, label: &str) -> &'a Value {
    document["channels"].as_array().unwrap().iter().find(|channel| channel["label"] == label).unwrap()
}

#[test]
fn info_gives_counts_range_and_gaps() {
    let document = info(local("fixtures/tables/toa5.dat"), "");
    let speed = channel(&document, "speed");
    let keys = ["position", "unit", "samples", "missing", "min", "max", "measured", "gaps", "gap_lengths"];
    let expected = json!([3, "m/s", 8, 1, 5.5, 9.75, true, 1, [{"samples": 1, "count": 1}]]);
    assert_eq!(json!(keys.map(|key| &speed[key])), expected);
    assert_eq!((&document["format"], &speed["mean"]), (&json!("csv"), &json!(51.5 / 7.0)));
    assert_eq!(channel(&document, "RECORD")["measured"], false);
}

#[test]
fn each_guess_is_shown_and_its_flag_overrides_it() {
    for (name, flags, guess, before, after) in [
        ("windows_1252.csv", "--encoding windows-1250", "encoding", "windows-1252", "windows-1250"),
        ("bare_column.txt", "--decimal comma", "decimal mark", "point", "comma"),
        ("sentinel_by_column.txt", "--header-line 0", "header line", "1", "none"),
        ("pandas_index.csv", "--time-column 1", "time columns", "\"time\"", "\"\""),
        ("elapsed_seconds.csv", "--time-unit ms", "time unit", "s, elapsed", "ms, elapsed"),
        ("day_first_by_step.csv", "--date-order mdy", "date order", "dmy", "mdy"),
        ("clean.csv", "--time-step 30min", "time step", "1 h", "30 min"),
        ("sentinel_9999.csv", "--missing none", "sentinels", "9999 in \"speed\" (1 cell)", "none"),
    ] {
        for (given, expected) in [("", before), (flags, after)] {
            let document = info(local("fixtures/tables").join(name), given);
            let shown = document["guesses"].as_array().unwrap().iter().find(|shown| shown["name"] == guess);
            assert_eq!(shown.unwrap()["value"], expected, "{name} {given}");
            assert!(flags.starts_with(shown.unwrap()["flag"].as_str().unwrap()));
        }
    }
}

#[test]
fn a_separator_of_ones_own_can_be_named() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("tilde.txt");
    std::fs::write(&file, "a~b\n1.5~2.5\n3.5~4.5\n").unwrap();
    assert!(refusal(&mut sigmend("info", &file, ""), 1).contains("--separator"));
    assert_eq!(channel(&info(&file, "--separator ~"), "b")["mean"], 3.5);
}

#[test]
fn what_is_no_recording_is_refused_in_one_line() {
    let folder = tempfile::tempdir().unwrap();
    for (name, content, phrase) in [
        ("empty.edf", &b""[..], "empty"),
        ("short.edf", b"0       X", "cut short"),
        ("book.csv", b"PK\x03\x04", "cut short"),
        ("noise.wav", &[1, 2, 3, 4, 5, 6, 0, 200], "neither EDF"),
    ] {
        std::fs::write(folder.path().join(name), content).unwrap();
        let message = refusal(&mut sigmend("info", folder.path().join(name), ""), 1);
        assert!(message.contains(name), "{message}");
        assert!(message.contains(phrase), "{message}");
    }
    assert!(refusal(&mut sigmend("info", folder.path(), ""), 1).contains("folder"));
}

#[test]
fn labels_reach_neither_the_terminal_nor_a_path_nor_the_markup() {
    let folder = tempfile::tempdir().unwrap();
    let (file, out) = (local("fixtures/edf/hostile_labels.edf"), folder.path().join("a/b/out"));
    let mut reconstruct = sigmend("reconstruct", &file, "--solver linear --format svg --out");
    reconstruct.arg(&out);
    for mut command in [sigmend("info", &file, ""), sigmend("info", &file, "--json"), reconstruct] {
        let printed = command.assert().success().get_output().clone();
        assert!(!printed.stdout.is_empty());
        assert!(![printed.stdout, printed.stderr].concat().contains(&0x1b));
    }
    for above in out.ancestors().skip(1).take(3) {
        assert_eq!(above.read_dir().unwrap().count(), 1);
    }
    let outputs = out.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let figure = outputs.into_iter().find(|path| path.extension().is_some_and(|end| end == "svg")).unwrap();
    let markup = std::fs::read_to_string(figure).unwrap();
    let tree = roxmltree::Document::parse(&markup).unwrap();
    assert_eq!(tree.descendants().filter(|node| node.has_tag_name("svg")).count(), 1);
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = Command::new(env!("CARGO_BIN_EXE_sigmend"));
    command.arg("info").arg(local("fixtures/edf/plain.edf")).stdout(writer).stderr(Stdio::piped());
    let outcome = command.output().unwrap();
    assert!(outcome.status.success(), "{outcome:?}");
    assert!(outcome.stderr.is_empty(), "{outcome:?}");
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn every_wind_file_opens_with_its_rows_gaps_and_sentinels() {
    for (name, label, rows, samples, missing, step) in [
        ("Wind Time Series Dataset(hourly).csv", "WindSpeed", 7265, 8759, 1494, 3600.0),
        ("Wind Time Series Dataset(10min).csv", "WindSpeed", 39_195, 52_552, 13_357, 600.0),
        ("ndbc_42a01c2003.txt", "SPD", 4320, 4320, 6, 600.0),
        ("ndbc_46097_realtime.txt", "WSPD", 6490, 6564, 74, 600.0),
        ("dwd_02667_hourly.txt", "F", 13_200, 13_200, 4, 3600.0),
        ("mast_toa5.csv", "Spd80mN", 188, 195, 7, 600.0),
        ("mast_windographer.txt", "Spd80mN", 188, 195, 7, 600.0),
    ] {
        let document = info(real("wind").join(name), "");
        let speed = channel(&document, label);
        let found = json!([
            document["rows"],
            speed["samples"],
            speed["missing"],
            speed["rate_hz"],
            speed["measured"]
        ]);
        assert_eq!(found, json!([rows, samples, missing, 1.0 / step, true]), "{name}");
        assert!(speed["min"].as_f64() >= Some(0.0), "{name}");
        assert!(speed["max"].as_f64() < Some(30.0), "{name}");
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn a_wind_file_saved_again_reads_the_same() {
    let file = real("wind/Wind Time Series Dataset(hourly).csv");
    let (clean, folder) = (std::fs::read_to_string(&file).unwrap(), tempfile::tempdir().unwrap());
    let dated = |spelling: &str| -> String {
        let respelled =
            |line: &str| match line.get(..19).and_then(|time| time.parse::<jiff::civil::DateTime>().ok()) {
                Some(time) => format!("{}{}\n", time.strftime(spelling), &line[19..]),
                None => format!("{line}\n"),
            };
        clean.lines().map(respelled).collect()
    };
    let utf_16 =
        format!("\u{feff}{}", clean.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        dated("%d.%m.%Y %H:%M").replace(',', ";").replace('\n', "\r\n"),
        clean.replace(',', ";").replace('.', ","),
        format!("Turbine 1,,\n,,\n{}", dated("%-m/%-d/%y %-I:%M %p")),
        clean.replace(',', " , ").to_uppercase(),
    ];
    let summary = |file: &Path| {
        let document = info(file, "");
        let speed = &document["channels"][1];
        json!([document["start"], speed["mean"], speed["gap_lengths"], document["channels"][2]["mean"]])
    };
    for (index, bytes) in texts.map(String::into_bytes).into_iter().chain([utf_16]).enumerate() {
        let again = folder.path().join(format!("{index}.csv"));
        std::fs::write(&again, bytes).unwrap();
        assert_eq!(summary(&again), summary(&file), "re-saving {index}");
    }
}

#[test_with::env(SIGMEND_DATA)]
#[test]
fn record_100_of_mit_bih_has_its_checksums_and_beats() {
    let reader = sigmend::io::open(real("ecg/100.hea"), &Default::default()).unwrap();
    let header = std::fs::read_to_string(real("ecg/100.hea")).unwrap();
    for (channel, line) in header.lines().filter(|line| line.starts_with("100.dat")).enumerate() {
        let sum: f64 =
            samples(real("ecg/100"), channel).iter().map(|value| (value * 200.0).round() + 1024.0).sum();
        assert_eq!(sum as i64 as i16, line.split(' ').nth(6).unwrap().parse::<i32>().unwrap() as i16);
    }
    let annotations = reader.annotations().unwrap();
    let beats = ["N", "A", "V"].map(|text| annotations.iter().filter(|own| own.text == text).count());
    assert_eq!(beats, [2239, 33, 1]);
}
