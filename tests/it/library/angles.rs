//! Directions are rebuilt and scored on the circle.

use sigmend::io::{Reader, Series};
use sigmend::pipeline::{Rebuilt, Settings, SweepPlan, rebuild, reconstruct, sweep};
use sigmend::unmonitored;

use super::{in_memory, solver};
use crate::support::wavy;

/// A vane that swings by 100° about `centre`, and so through north if that is near.
fn vane(centre: f64) -> Vec<f64> {
    wavy(1500).iter().map(|swing| (centre + 70.0 * swing).rem_euclid(360.0)).collect()
}

fn rebuilt(centre: f64, name: &str) -> Rebuilt {
    let mut settings = Settings::default();
    (settings.block, settings.overlap) = (Some(500), Some(0.5));
    rebuild(&in_memory("WindDir", vane(centre)), solver(name), 0.5, &settings, &unmonitored).unwrap()
}

#[test]
fn a_direction_is_rebuilt_through_north_and_scored_the_short_way_round() {
    for name in ["linear", "wiener", "wiener-joint", "smta-mpi"] {
        let Rebuilt { report, channels, .. } = rebuilt(0.0, name);
        let short_way =
            |(value, truth): (&f64, f64)| (value - truth).abs().min(360.0 - (value - truth).abs());
        let errors: Vec<f64> = channels[0].values.iter().zip(vane(0.0)).map(short_way).collect();
        let rmse = (errors.iter().map(|error| error * error).sum::<f64>() / 1500.0).sqrt();
        assert!(channels[0].values.iter().all(|value| (0.0..360.0).contains(value)), "{name}");
        assert!(rmse < 3.0, "{name}: {rmse}");
        assert!((report.channels[0].rmse.unwrap() - rmse).abs() < 1e-9, "{name}");
        assert!(report.channels[0].circular);
    }
}

#[test]
fn the_errors_do_not_depend_on_where_north_is() {
    let [north, south] = [0.0, 180.0].map(|centre| rebuilt(centre, "linear").report.channels.remove(0));
    assert!((north.rmse.unwrap() - south.rmse.unwrap()).abs() < 1e-9);
    assert!((north.centered_error.unwrap() - south.centered_error.unwrap()).abs() < 1e-9);
    // The chords of a swing of 100° are a little shorter than its arcs.
    let deviation = (vane(180.0).iter().map(|angle| (angle - 180.0).powi(2)).sum::<f64>() / 1500.0).sqrt();
    let ratio = south.centered_error.unwrap() / (south.rmse.unwrap() / deviation);
    assert!((1.0..1.3).contains(&ratio), "{ratio}");
}

#[test]
fn the_baseline_and_a_sweep_are_on_the_circle_too() {
    let report = rebuilt(0.0, "linear").report;
    assert!((report.linear_error.unwrap() - report.normalized_error.unwrap()).abs() < 1e-12);
    let (mut plan, mut settings) = (SweepPlan::default(), Settings::default());
    (plan.solvers, plan.ratios, plan.trials) = (vec![solver("linear")], vec![0.5], 1);
    settings.block = Some(500);
    let rows = sweep(&in_memory("WindDir", vane(0.0)), &plan, &settings, &unmonitored).unwrap().rows;
    assert!((rows[0].normalized_error.unwrap() - report.normalized_error.unwrap()).abs() < 1e-12);
}

#[test]
fn a_declared_kind_decides_what_is_an_angle_and_what_is_left_out() {
    let series = ["WindDir", "b", "c"].map(|label| Series::untimed(label, "", vane(0.0)));
    let reader = Reader::from_series(series.into(), &Default::default()).unwrap();
    let mut settings = Settings::default();
    for kind in ["WindDir=continuous", "b=flag", "c=angle"] {
        settings.set("kind", kind).unwrap();
    }
    let channels = reconstruct(&reader, solver("linear"), 0.5, &settings).unwrap().channels;
    let found: Vec<_> = channels.iter().map(|channel| (channel.index, channel.circular)).collect();
    assert_eq!(found, [(0, false), (2, true)]);
}
