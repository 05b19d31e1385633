//! `fill` as a library call, and what it does about outages.

mod gap_lists;
mod outages;

use std::ops::ControlFlow;
use std::sync::Mutex;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use sigmend::fill::{FillOptions, Filled, GapStatus, fill, fill_into, fill_with};
use sigmend::io::{self, Reader, Series, WriteOptions};
use sigmend::{Error, Progress};
use tempfile::tempdir;

use crate::support::{json, samples, sigmend, wavy};

const HOURLY: f64 = 1.0 / 3600.0;

/// White noise, which only another channel can predict.
fn noise(seed: u64, length: usize) -> Vec<f64> {
    ChaCha8Rng::seed_from_u64(seed).sample_iter(rand_distr::StandardNormal).take(length).collect()
}

fn hiding(values: &[f64], gap: std::ops::Range<usize>) -> Vec<f64> {
    let mut values = values.to_vec();
    values[gap].fill(f64::NAN);
    values
}

fn hourly(name: &str, start: &str, channels: &[(&str, &[f64])]) -> Reader {
    let series = channels.iter().map(|(label, values)| Series::new(label, "m", HOURLY, values.to_vec()));
    let mut options = WriteOptions::default();
    (options.name, options.start) = (Some(name.to_owned()), Some(start.to_owned()));
    Reader::from_series(series.collect(), &options).unwrap()
}

fn mast(channels: &[(&str, &[f64])]) -> Reader {
    hourly("mast", "2024-01-01T00:00Z", channels)
}

/// From pairs of a name and a value, split at spaces.
fn options(pairs: &str) -> FillOptions {
    let (mut options, words) = (FillOptions::default(), pairs.split_whitespace().collect::<Vec<_>>());
    words.chunks(2).for_each(|pair| options.set(pair[0], pair[1]).unwrap());
    options
}

fn filled_slots(filled: &Filled, channel: usize) -> Vec<usize> {
    (0..).zip(filled.flags(channel)).filter_map(|(slot, flag)| flag.then_some(slot)).collect()
}

fn bits(values: &[f64]) -> Vec<Option<u64>> {
    values.iter().map(|value| (!value.is_nan()).then_some(value.to_bits())).collect()
}

#[test]
fn an_array_and_a_file_of_the_same_values_are_filled_alike() {
    let (folder, neighbour) = (tempdir().unwrap(), noise(1, 300));
    let sum: Vec<f64> = wavy(300).iter().zip(&neighbour).map(|(own, shared)| own + shared).collect();
    let target = hiding(&sum, 100..112);
    let path = folder.path().join("mast.csv");
    let row = |hour: usize| {
        let time = jiff::Timestamp::from_second(1_704_067_200 + 3600 * hour as i64).unwrap();
        format!("{time},{},{}\n", target[hour], neighbour[hour])
    };
    std::fs::write(&path, format!("time,a,b\n,m,m\n{}", (0..300).map(row).collect::<String>())).unwrap();
    let (in_memory, on_disk) =
        (mast(&[("a", &target), ("b", &neighbour)]), io::open(&path, &Default::default()).unwrap());
    for pairs in ["solver auto", "solver cubic", "draw true seed 3"] {
        let [array, file] = [&in_memory, &on_disk].map(|reader| fill(reader, &options(pairs)).unwrap());
        let (ours, theirs) = (array.read(0, 0..300).unwrap(), file.read(1, 0..300).unwrap());
        assert_eq!(filled_slots(&array, 0), (100..112).collect::<Vec<_>>());
        assert_eq!(bits(&ours.values), bits(&theirs.values), "{pairs}");
        assert_eq!((bits(&ours.low), bits(&ours.high)), (bits(&theirs.low), bits(&theirs.high)), "{pairs}");
        assert_eq!(array.report().channels[0].estimated_rmse, file.report().channels[0].estimated_rmse);
    }
}

#[test]
fn a_written_result_is_the_commands_with_its_report() {
    let folder = tempdir().unwrap();
    let (input, output) = (folder.path().join("in.csv"), folder.path().join("out.edf"));
    io::write(&input, vec![Series::new("x", "m", 10.0, hiding(&wavy(200), 50..53))], &Default::default())
        .unwrap();
    let printed = json(sigmend("fill", &input, "--solver cubic --intervals --format svg -o").arg(&output));
    let contents = || {
        printed["outputs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|path| std::fs::read(path.as_str().unwrap()).unwrap())
    };
    let by_command: Vec<Vec<u8>> = contents().collect();

    let reader = io::open(&input, &Default::default()).unwrap();
    let filled = fill(&reader, &options("solver cubic intervals true format svg")).unwrap();
    assert_eq!(serde_json::json!(filled.write(&output).unwrap()), printed);
    assert_eq!(by_command.len(), 4);
    assert!(contents().eq(by_command));
    assert!((samples(&output, 0)[51] - wavy(200)[51]).abs() < 1e-3);
}

#[test]
fn a_result_gives_values_flags_intervals_and_gaps_of_any_stretch() {
    let ramp: Vec<f64> = (0..100).map(|slot| f64::from(slot) - 50.5).collect();
    let mut asked = options("solver linear max-gap 4");
    asked.mark_missing(Some(0), 60.0 * 3600.0, 5.0 * 3600.0);
    let filled = fill(&mast(&[("a", &hiding(&ramp, 20..23)), ("b", &wavy(100))]), &asked).unwrap();
    let gaps: Vec<_> = filled.gaps(0).into_iter().map(|gap| (gap.slots, gap.status)).collect();
    assert_eq!(gaps, [(20..23, GapStatus::Filled), (60..65, GapStatus::TooLong)]);

    let part = filled.read(0, 22..61).unwrap();
    assert!((part.values[0] - ramp[22]).abs() < 1e-12);
    assert_eq!(bits(&part.values[1..]), bits(&hiding(&ramp, 60..65)[23..61]));
    assert_eq!(part.filled.iter().filter(|&&flag| flag).count(), 1);
    assert_eq!(part.low.iter().map(|low| low.is_finite()).collect::<Vec<_>>(), part.filled);
    assert_eq!(filled.values(1).unwrap(), wavy(100));
    assert!(filled.read(2, 0..1).is_err());
}

#[test]
fn a_monitor_hears_of_each_stage_and_cancelling_in_any_writes_nothing() {
    let (folder, reader) = (tempdir().unwrap(), mast(&[("a", &hiding(&wavy(100), 20..23))]));
    let (asked, stages) = (options("solver linear format svg"), Mutex::new(Vec::new()));
    let listen = |now: Progress| {
        stages.lock().unwrap().push(now.stage);
        ControlFlow::Continue(())
    };
    fill_with(&reader, &asked, &listen).unwrap();
    let mut stages = stages.into_inner().unwrap();
    stages.dedup();
    assert_eq!(stages, ["looking for gaps", "filling"]);
    for last in stages.into_iter().chain(["writing"]) {
        let cancel = |now: Progress| {
            if now.stage == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let outcome = fill_into(&reader, folder.path().join("a.csv"), &asked, &cancel);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{last}");
        assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0, "{last}");
    }
}

#[test]
fn every_option_is_a_flag_of_the_command() {
    let help = sigmend("fill", "--help", "").assert().success().get_output().stdout.clone();
    let help = String::from_utf8(help).unwrap();
    let unlisted: Vec<_> =
        FillOptions::names().into_iter().filter(|name| !help.contains(&format!(" --{name}"))).collect();
    assert_eq!(unlisted, ["overlap"], "which has no effect on fill");
}
