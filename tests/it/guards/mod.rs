//! What release 0.1.0 took, printed and wrote still holds. Like `released_api`, none of this is edited to make a
//! change pass. `fixtures/release/make.py` recorded it.

use std::fs;

use serde_json::Value;
use sigmend::fill::{FillOptions, GapStatus, fill};
use tempfile::tempdir;

use crate::support::{json, local, samples, sigmend};

const GENERAL: &str = "--json --quiet --threads 2";
const READING: &str = "--ignore-time --encoding shift_jis --separator tab --decimal comma --header-line 2 \
    --time-column 1 --date-order dmy --time-unit min --time-step 10min --rate 256 --missing -1,a=2 --duplicates mean";
const SOLVING: &str = "--channel C3 --start 2024-03-01T12:00 --duration 2h --block 100 --overlap 0.25 --seed 1 \
    --format svg --basis dft --gamma 0.5 --iterations 3 --sparsity 3 --tolerance 0 --lambda 1 --relative-lambda 0.1 \
    --step 1 --alpha 1 --atoms 2 --probability 0.9 --single-step --tikhonov 1 --projections 2 --prune 1";

#[test]
fn every_flag_is_still_taken() {
    for (command, own, shared) in [
        ("info", "", READING.to_owned()),
        (
            "reconstruct",
            "--ratio 0.5 --solver sha --same-mask --zoom 1:2 --out o --no-write",
            format!("{SOLVING} {READING}"),
        ),
        (
            "sweep",
            "--ratios 0.1:0.9:0.1 --solvers a,b --trials 2 --same-mask --resume --out o --no-write",
            format!("{SOLVING} {READING}"),
        ),
        (
            "fill",
            "--output o.csv --solver sha --intervals --gaps 1:2 --bad-annotations --bad-annotations pop --clipped --flat \
             --clicks --max-gap 6h --min -1 --max 1 --circular --circular a --no-circular",
            format!("{SOLVING} {READING}"),
        ),
        (
            "reproduce",
            "--list --trials 2 --seed 1 --input a --channel 1 --out o --format svg",
            READING.to_owned(),
        ),
    ] {
        // The flags before `--help` are parsed, and their conflicts are not looked for.
        let run =
            |more: &str| sigmend(command, "a", &format!("{own} {shared} {GENERAL} {more} --help")).assert();
        run("").success();
        run("--unheard-of").code(2);
    }
}

#[test]
fn the_short_help_of_each_command_is_one_screen() {
    for command in ["info", "reconstruct", "sweep", "fill", "reproduce", "solvers", "completions"] {
        let run = sigmend(command, "-h", "").env("COLUMNS", "100").assert().success();
        let help = String::from_utf8_lossy(&run.get_output().stdout).into_owned();
        assert!(help.lines().count() <= 30, "{help}");
    }
}

/// Every key of `old` is in `new` with a value of its type; if `exact`, with that value.
fn compare(place: &str, old: &Value, new: &Value, exact: bool) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            for (key, old) in old {
                let place = format!("{place}.{key}");
                compare(
                    &place,
                    old,
                    new.get(key).unwrap_or_else(|| panic!("{place} is gone")),
                    exact && key != "seconds",
                );
            }
        }
        (Value::Array(old), Value::Array(new)) => {
            assert!(
                if exact { old.len() == new.len() } else { old.is_empty() || !new.is_empty() },
                "{place}"
            );
            old.iter().zip(new).for_each(|(old, new)| compare(&format!("{place}[]"), old, new, exact));
        }
        // The last bits depend on the processor's vector instructions.
        (Value::Number(old), Value::Number(new)) if exact => {
            let [old, new] = [old, new].map(|number| number.as_f64().unwrap());
            assert!((old - new).abs() <= 1e-9 * old.abs(), "{place}: {new}, and it was {old}");
        }
        _ if exact => assert_eq!(old, new, "{place}"),
        (Value::Null, _) | (_, Value::Null) => {}
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{place}"),
    }
}

#[test]
fn keys_figures_files_and_columns_are_those_of_the_release() {
    for line in fs::read_to_string(local("fixtures/release/runs.jsonl")).unwrap().lines() {
        let (old, folder): (Value, _) = (serde_json::from_str(line).unwrap(), tempdir().unwrap());
        for name in ["synthetic_eeg.edf", "synthetic_wind.csv"] {
            fs::copy(local("data").join(name), folder.path().join(name)).unwrap();
        }
        let words: Vec<&str> =
            old["arguments"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        let mut command = sigmend(words[0], words[1], &words[2..].join(" "));
        let run = command.current_dir(folder.path()).assert().code(old["code"].as_i64().unwrap() as i32);
        let printed = serde_json::from_slice(&run.get_output().stdout).unwrap();
        compare(&words.join(" "), &old["printed"], &printed, old["exact"] == true);

        for (name, columns) in old["files"].as_object().unwrap() {
            let content =
                fs::read(folder.path().join(name)).unwrap_or_else(|_| panic!("{name} is not written"));
            let content = String::from_utf8_lossy(&content);
            let header = content.lines().find(|line| !line.starts_with('#')).unwrap_or_default();
            assert!(header.starts_with(columns.as_str().unwrap_or_default()), "{name}: {header}");
        }
    }
}

#[test]
fn the_solvers_and_experiments_keep_their_names() {
    let runs = fs::read_to_string(local("fixtures/release/runs.jsonl")).unwrap();
    for (command, flag) in [("solvers", "--quiet"), ("reproduce", "--list")] {
        let start = format!("{{\"arguments\": [\"{command}\"");
        let old = runs.lines().find(|line| line.starts_with(&start)).unwrap();
        let now = json(&mut sigmend(command, flag, "")).to_string();
        let names: Vec<&str> =
            old.split("\"name\": ").skip(1).filter_map(|rest| rest.split(',').next()).collect();
        assert!(names.len() > 10, "{names:?}");
        assert_eq!(names.into_iter().filter(|name| !now.contains(name)).collect::<Vec<_>>(), [""; 0]);
    }
}

#[test]
fn a_stored_fill_opens_with_its_estimates_intervals_and_open_gaps() {
    for (name, channel) in [("filled.csv", 1), ("filled.edf", 0)] {
        let reader = sigmend::io::open(local("fixtures/release").join(name), &Default::default()).unwrap();
        let (folder, mut options) = (tempdir().unwrap(), FillOptions::default());
        for (name, value) in [("solver", "linear"), ("intervals", "true"), ("format", "svg")] {
            options.set(name, value).unwrap();
        }
        let filled = fill(&reader, &options).unwrap();
        let gaps: Vec<_> = filled.gaps(channel).into_iter().map(|gap| (gap.slots, gap.status)).collect();
        assert_eq!(gaps, [(20..25, GapStatus::Filled)], "{name}");

        let output = folder.path().join("again.csv");
        assert!(filled.write(&output).unwrap().synthetic);
        let [values, flags, low] = [1, 2, 3].map(|column| samples(&output, column));
        for row in 0..40 {
            let is_estimate = (10..12).contains(&row) || (20..25).contains(&row);
            assert!((values[row] - (0.37 * row as f64 - 3.0)).abs() < 1e-3, "{name}, row {row}");
            assert_eq!(
                (flags[row] == 1.0, low[row].is_finite()),
                (is_estimate, is_estimate),
                "{name}, row {row}"
            );
        }
    }
}
