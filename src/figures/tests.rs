//! Each labelled series must hold what its label says. The truth, the estimate and the straight lines are
//! told apart by their amplitudes.

use std::path::Path;

use super::{Overview, Subject, sweep};
use crate::io::Reader;
use crate::pipeline::{RebuiltBlock, Row, Settings, reconstruct};
use crate::plot::{Figure, Ink, Mark, Series};
use crate::solver::{Solver, Stop};

const SLOTS: usize = 1200;
const SOLVER: &str = "cubic";

fn reader() -> Reader {
    let rows: String =
        (0..SLOTS).map(|slot| format!("{},{}\n", tone(1.0, slot), tone(1.0, 3 * slot) + 0.5)).collect();
    Reader::from_bytes("tones.csv", format!("a,b\n{rows}").into_bytes(), &Default::default()).unwrap()
}

/// A period of 8 slots, so that its peak is `amplitude` and its power half the square of that.
fn tone(amplitude: f64, slot: usize) -> f64 {
    amplitude * (std::f64::consts::FRAC_PI_4 * slot as f64).cos()
}

/// The truth has the amplitude 1, the estimate 3 and the straight lines 6. Every eighth slot from 4 is kept.
fn overview() -> Figure {
    let (reader, settings) = (reader(), Settings::default());
    let tones = |amplitude: f64| (0..SLOTS).map(|slot| tone(amplitude, slot)).collect::<Vec<_>>();
    let block = RebuiltBlock {
        channel: 0,
        circle: None,
        start: 0,
        length: SLOTS,
        truth: tones(1.0),
        kept: (0..SLOTS).map(|slot| if slot % 8 == 4 { tone(1.0, slot) } else { f64::NAN }).collect(),
        estimate: tones(3.0),
        deviations: Some(vec![0.5; SLOTS]),
        linear: Some(tones(6.0)),
        iterations: 0,
        stop: Stop::Direct,
        seconds: 0.0,
    };
    let mut report = reconstruct(&reader, Solver::named(SOLVER).unwrap(), 0.5, &settings).unwrap();
    for channel in &mut report.channels {
        (channel.normalized_error, channel.linear_error) = (Some(0.25), Some(0.75));
    }
    let mut overview = Overview::new(reader.recording(), &settings, None).unwrap();
    overview.add(&block);
    overview.figure(Subject { path: reader.path(), recording: reader.recording() }, &settings, &report)
}

fn series<'a>(figure: &'a Figure, title: &str, label: &str) -> &'a Series {
    let panel = figure.rows.iter().flatten().find(|panel| panel.title == title).unwrap();
    panel.series.iter().find(|series| series.label == label).unwrap()
}

fn highest(series: &Series) -> f64 {
    match &series.mark {
        Mark::Band(ranges) | Mark::Envelope(ranges) => {
            ranges.iter().map(|range| range.2).fold(f64::NAN, f64::max)
        }
        mark => mark.points().iter().map(|point| point.1).fold(f64::NAN, f64::max),
    }
}

#[test]
fn each_panel_shows_truth_and_estimate_under_their_own_labels() {
    let figure = overview();
    for (title, label, expected) in [
        ("Whole recording", "original", 1.0),
        ("Whole recording", SOLVER, 3.0),
        ("Close-up", "original", 1.0),
        ("Close-up", SOLVER, 3.0),
        ("Close-up", "kept samples", -1.0),
        ("Close-up", "95% interval", 3.98),
        ("Error by channel", SOLVER, 0.25),
        ("Error by channel", "linear interpolation", 0.75),
    ] {
        let highest = highest(series(&figure, title, label));
        assert!((highest - expected).abs() < 1e-9, "{title}, {label}: {highest}");
    }
    assert!(figure.note.contains("0.2500 with cubic, 0.7500 with linear"), "{}", figure.note);
}

#[test]
fn the_errors_and_the_spectra_have_the_power_of_their_signals() {
    let figure = overview();
    for (label, amplitude) in [(SOLVER, 2.0), ("linear interpolation", 5.0)] {
        let errors = series(&figure, "Error over time", label).mark.points();
        let power = errors.iter().map(|point| point.1 * point.1).sum::<f64>() / errors.len() as f64;
        assert!((power - amplitude * amplitude / 2.0).abs() < 1e-9, "{label}: {power}");
    }
    for (label, amplitude) in [("original", 1.0), (SOLVER, 3.0)] {
        let density = series(&figure, "Spectrum", label).mark.points();
        let power = density.iter().map(|point| point.1).sum::<f64>() * density[0].0;
        assert!((power - amplitude * amplitude / 2.0).abs() < 1e-9, "{label}: {power}");
    }
}

fn swept(solvers: &[&str]) -> [Figure; 2] {
    let row = |solver: &str, ratio: f64| Row {
        solver: solver.to_owned(),
        ratio,
        trials: 2,
        normalized_error: Some(ratio / solver.len() as f64),
        error_std: Some(0.01),
        seconds: solver.len() as f64,
    };
    let rows: Vec<Row> = solvers.iter().flat_map(|solver| [row(solver, 0.3), row(solver, 0.6)]).collect();
    let subject = Subject { path: Path::new("tones.csv"), recording: &reader().recording().clone() };
    sweep(subject, &Settings::default(), &rows)
}

#[test]
fn a_sweep_draws_each_solvers_own_errors_and_times() {
    let [errors, times] = swept(&["sha", "wiener"]);
    assert_eq!(series(&errors, "", "sha").mark.points(), [(0.3, 0.3 / 3.0), (0.6, 0.6 / 3.0)]);
    assert_eq!(series(&errors, "", "wiener").mark.points(), [(0.3, 0.3 / 6.0), (0.6, 0.6 / 6.0)]);
    assert_eq!(series(&times, "", "wiener").mark.points(), [(0.3, 6.0), (0.6, 6.0)]);
}

#[test]
fn a_solver_has_one_ink_of_its_own_in_every_sweep() {
    let names: Vec<&str> = Solver::all().iter().map(Solver::name).collect();
    let [together, _] = swept(&names);
    let mut taken: Vec<Ink> = Vec::new();
    for name in names {
        let ink = series(&together, "", name).ink;
        assert_eq!(series(&swept(&[name])[1], "", name).ink, ink, "{name}");
        assert!(!taken.contains(&ink), "{name}");
        taken.push(ink);
    }
}
