//! The pipeline as library calls, against the command and against sums made here.

mod angles;
mod by_name;

use std::ops::ControlFlow;
use std::sync::Mutex;

use serde_json::{Value, json};
use sigmend::io::{self, Reader, Series};
use sigmend::pipeline::{Settings, SweepPlan, rebuild, reconstruct, sweep};
use sigmend::solver::Solver;
use sigmend::{Error, Progress, unmonitored};
use tempfile::tempdir;

use crate::support::{column, json, local, samples, sigmend, wavy};

fn solver(name: &str) -> &'static Solver {
    Solver::named(name).unwrap()
}

fn in_memory(label: &str, values: Vec<f64>) -> Reader {
    Reader::from_series(vec![Series::untimed(label, "", values)], &Default::default()).unwrap()
}

fn without_times(mut document: Value) -> Value {
    match &mut document {
        Value::Array(items) => items.iter_mut().for_each(|item| *item = without_times(item.take())),
        Value::Object(fields) => {
            fields.remove("seconds");
            fields.values_mut().for_each(|field| *field = without_times(field.take()));
        }
        _ => {}
    }
    document
}

#[test]
fn reports_serialise_to_what_the_commands_print() {
    let file = local("data/synthetic_wind.csv");
    let reader = io::open(&file, &Default::default()).unwrap();
    let mut settings = Settings::default();
    for (name, value) in
        [("start", "2024-01-03"), ("duration", "9d"), ("gamma", "0.8"), ("same_mask", "true")]
    {
        settings.set(name, value).unwrap();
    }
    let flags = "--no-write --start 2024-01-03 --duration 9d --gamma 0.8 --same-mask";

    let report = reconstruct(&reader, solver("sha"), 0.3, &settings).unwrap();
    let printed = json(&mut sigmend("reconstruct", &file, &format!("{flags} --solver sha --ratio 0.3")));
    assert_eq!(without_times(json!(report)), without_times(printed));

    let mut plan = SweepPlan::default();
    plan.solvers = vec![solver("sha")];
    let report = sweep(&reader, &plan, &settings, &unmonitored).unwrap();
    let printed = json(&mut sigmend("sweep", &file, &format!("{flags} --solvers sha")));
    assert_eq!(report.rows.len(), 18);
    assert_eq!(without_times(json!(report)), without_times(printed));
}

#[test]
fn the_signal_in_memory_is_the_one_that_is_scored_and_written() {
    let mut truth = wavy(900);
    truth[100..110].fill(f64::NAN);
    let mut settings = Settings::default();
    (settings.block, settings.overlap) = (Some(300), Some(0.25));
    let rebuilt =
        rebuild(&in_memory("x", truth.clone()), solver("wiener"), 0.6, &settings, &unmonitored).unwrap();
    let (channel, report) = (&rebuilt.channels[0], &rebuilt.report.channels[0]);

    let (low, high) = channel.intervals().unwrap();
    let (mut squares, mut dropped, mut covered) = (0.0, 0, 0);
    for (slot, &truth) in truth.iter().enumerate() {
        assert_eq!(low[slot].is_nan(), !channel.dropped[slot]);
        if channel.dropped[slot] {
            squares += (channel.values[slot] - truth).powi(2);
            dropped += 1;
            covered += usize::from((low[slot]..=high[slot]).contains(&truth));
        } else {
            assert_eq!(channel.values[slot].to_bits(), truth.to_bits());
        }
    }
    assert_eq!(dropped, 890 - report.kept);
    assert_eq!(report.coverage, Some(covered as f64 / dropped as f64));
    assert!((report.rmse.unwrap() / (squares / 890.0).sqrt() - 1.0).abs() < 1e-9);

    let folder = tempdir().unwrap();
    let file = column(folder.path(), "x.csv", &truth);
    let printed = json(
        sigmend("reconstruct", file, "--ratio 0.6 --block 300 --overlap 0.25 --format svg --out")
            .arg(folder.path()),
    );
    assert_eq!(printed["normalized_error"], json!(report.normalized_error));
    let written = samples(printed["outputs"][0].as_str().unwrap(), 0);
    assert!((110..900).all(|slot| (written[slot] - channel.values[slot]).abs() < 1e-5));
}

#[test]
fn a_monitor_hears_of_every_slot_and_can_cancel() {
    let reader = in_memory("x", wavy(5000));
    let mut settings = Settings::default();
    settings.block = Some(100);
    let heard = Mutex::new(Vec::new());
    let listen = |now: Progress| {
        heard.lock().unwrap().push((now.done, now.total));
        if now.done < 6000 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    rebuild(&reader, solver("cubic"), 0.5, &settings, &listen).unwrap();
    let expected: Vec<(u64, u64)> = (0..=50).map(|block| (100 * block, 5000)).collect();
    assert_eq!(std::mem::take(&mut *heard.lock().unwrap()), expected);

    let cancelled = sweep(&reader, &SweepPlan::default(), &settings, &listen);
    assert!(matches!(cancelled, Err(Error::Cancelled)));
    assert_eq!(heard.lock().unwrap().last(), Some(&(6000, 5000 * 2 * 9 * 10)));
}

#[test]
fn a_sweep_refuses_a_plan_that_cannot_run() {
    let reader = in_memory("x", wavy(50));
    for (ratios, trials, expected) in
        [(vec![], 1, "empty"), (vec![1.0], 1, "0 <= ratio < 1"), (vec![0.5], 0, "1 to")]
    {
        let mut plan = SweepPlan::default();
        (plan.ratios, plan.trials) = (ratios, trials);
        let message = sweep(&reader, &plan, &Settings::default(), &unmonitored).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}
