//! The figures of `sweep`.

use super::Subject;
use crate::pipeline::{Row, Settings};
use crate::plot::{Axis, Figure, Ink, Mark, Panel, Scale, Series};
use crate::solver::Solver;

/// Errors that span more than this factor get a logarithmic axis.
const WIDE: f64 = 20.0;

/// Half the width of the spread of a lone point, where solvers are 1 apart.
const BOX: f64 = 0.25;

/// The solvers that are compared most often. They get the palette's first round: a colour each, and solid lines.
const FIRST: [&str; 9] =
    ["wiener", "smta-mpi", "cubic", "auto", "wiener-joint", "sha", "sha-mpi", "smha-mpi", "sta-mpi"];

/// A solver's colour, marker and dashes, whatever it is compared with. A name from outside the registry has
/// only its `place` in the figure to go by.
fn ink(solver: &str, place: usize) -> Ink {
    let others = Solver::all().iter().map(Solver::name).filter(|name| !FIRST.contains(name));
    match FIRST.into_iter().chain(others).position(|name| name == solver) {
        _ if solver == "linear" => Ink::Dark,
        Some(rank) => Ink::Palette(rank),
        None => Ink::Palette(Solver::all().len() + place),
    }
}

/// [`error_and_time`] of a recording.
pub(crate) fn sweep(subject: Subject<'_>, settings: &Settings, rows: &[Row]) -> [Figure; 2] {
    let channels = match settings.channels[..] {
        [only] => subject.channel_name(only),
        _ => format!("{} channels", settings.channels.len()),
    };
    error_and_time(&format!("{}, {channels}", subject.name()), settings.seed, rows)
}

/// Error, and time, against the ratio. The rows of a solver must be together, in rising ratio.
///
/// At a single ratio the markers would hide one another, so the solvers stand side by side.
pub(crate) fn error_and_time(title: &str, seed: u64, rows: &[Row]) -> [Figure; 2] {
    let (mut bands, mut errors, mut times) = (Vec::new(), Vec::new(), Vec::new());
    let error = |row: &Row| row.normalized_error.unwrap_or(f64::NAN);
    let only_ratio =
        rows.first().map(|row| row.ratio).filter(|&ratio| rows.iter().all(|row| row.ratio == ratio));
    for (index, rows) in rows.chunk_by(|a, b| a.solver == b.solver).enumerate() {
        let ink = ink(&rows[0].solver, index);
        let label = if only_ratio.is_some() { "" } else { &rows[0].solver };
        let place = |row: &Row| if only_ratio.is_some() { index as f64 } else { row.ratio };
        let spreads = rows.iter().filter_map(|row| {
            row.error_std.map(|spread| (place(row), error(row) - spread, error(row) + spread))
        });
        let spreads = match only_ratio {
            Some(_) => {
                spreads.flat_map(|(x, low, high)| [(x - BOX, low, high), (x + BOX, low, high)]).collect()
            }
            None => spreads.collect(),
        };
        let curve = |value: &dyn Fn(&Row) -> f64| {
            Series::new(label, ink, Mark::Curve(rows.iter().map(|row| (place(row), value(row))).collect()))
        };
        bands.push(Series::new("", ink, Mark::Band(spreads)));
        errors.push(curve(&error));
        times.push(curve(&|row| row.seconds));
    }
    let x = match only_ratio {
        Some(ratio) => Axis::new(
            format!("Solver, at compression ratio {ratio} (share of samples dropped)"),
            Scale::Names(rows.iter().map(|row| row.solver.clone()).collect()),
        ),
        None => Axis::new("Compression ratio (share of samples dropped)", Scale::Linear),
    };
    // At ratio 0 the error is zero or rounding, which a logarithmic axis would hide or be ruled by.
    let wide =
        rows.iter().map(error).fold(0.0, f64::max) > WIDE * rows.iter().map(error).fold(f64::MAX, f64::min);
    let scale = if wide && rows.iter().all(|row| error(row) > 1e-12) { Scale::Log } else { Scale::Linear };

    let trials = rows.first().map_or(0, |row| row.trials);
    let figure = |y: Axis, series: Vec<Series>, note: String| Figure {
        title: title.to_owned(),
        note,
        rows: vec![vec![Panel { title: String::new(), x: x.clone(), y, series }]],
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
            format!("{spread}. Every solver has the same masks (seed {seed})."),
        ),
        figure(
            Axis::new("Time for one trial (s)", Scale::Log),
            times,
            "Time in the solver, on one thread.".to_owned(),
        ),
    ]
}
