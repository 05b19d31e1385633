//! The figures of `sweep`.

use super::Subject;
use crate::pipeline::{Row, Settings};
use crate::plot::{Axis, Figure, Ink, Mark, Panel, Scale, Series};

/// Errors that span more than this factor get a logarithmic axis.
const WIDE: f64 = 20.0;

/// Error, and time, against the ratio. The rows of a solver must be together, in rising ratio.
pub(crate) fn sweep(subject: Subject<'_>, settings: &Settings, rows: &[Row]) -> [Figure; 2] {
    let (mut bands, mut errors, mut times) = (Vec::new(), Vec::new(), Vec::new());
    let error = |row: &Row| row.normalized_error.unwrap_or(f64::NAN);
    for (index, rows) in rows.chunk_by(|a, b| a.solver == b.solver).enumerate() {
        let solver = &rows[0].solver;
        let ink = if solver == "linear" { Ink::Dark } else { Ink::Palette(index) };
        let spread =
            |row: &Row| row.error_std.map(|spread| (row.ratio, error(row) - spread, error(row) + spread));
        bands.push(Series::new("", ink, Mark::Band(rows.iter().filter_map(spread).collect())));
        errors.push(Series::new(
            solver,
            ink,
            Mark::Curve(rows.iter().map(|row| (row.ratio, error(row))).collect()),
        ));
        times.push(Series::new(
            solver,
            ink,
            Mark::Curve(rows.iter().map(|row| (row.ratio, row.seconds)).collect()),
        ));
    }
    // At ratio 0 the error is zero or rounding, which a logarithmic axis would hide or be ruled by.
    let wide =
        rows.iter().map(error).fold(0.0, f64::max) > WIDE * rows.iter().map(error).fold(f64::MAX, f64::min);
    let scale = if wide && rows.iter().all(|row| error(row) > 1e-12) { Scale::Log } else { Scale::Linear };

    let channels = match settings.channels[..] {
        [only] => subject.channel_name(only),
        _ => format!("{} channels", settings.channels.len()),
    };
    let trials = rows.first().map_or(0, |row| row.trials);
    let figure = |y: Axis, series: Vec<Series>, note: String| Figure {
        title: format!("{}, {channels}", subject.name()),
        note,
        rows: vec![vec![Panel {
            title: String::new(),
            x: Axis::new("Compression ratio (share of samples dropped)", Scale::Linear),
            y,
            series,
        }]],
    };
    let spread = match trials {
        1 => "One trial".to_owned(),
        _ => format!("Root mean square of {trials} trials, shaded ±1 standard deviation"),
    };
    bands.extend(errors);
    [
        figure(
            Axis::new("Normalized error", scale),
            bands,
            format!("{spread}. Every solver has the same masks (seed {}).", settings.seed),
        ),
        figure(
            Axis::new("Time for one trial (s)", Scale::Log),
            times,
            "Time in the solver, on one thread.".to_owned(),
        ),
    ]
}
