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
    let channels = match &settings.channels[..] {
        few @ ([_] | [_, _]) => {
            few.iter().map(|&index| subject.channel_name(index)).collect::<Vec<_>>().join(" and ")
        }
        many => format!("{} channels", many.len()),
    };
    let mut figures = error_and_time(&format!("{}, {channels}", subject.name()), settings.seed, rows);
    if settings.channels.len() > 1 {
        figures[0].note += " Errors are pooled over the channels, so those with large values weigh most.";
    }
    figures
}

/// What a solver measured at a ratio.
pub(crate) struct Score<'a> {
    pub solver: &'a str,
    pub ratio: f64,
    pub value: Option<f64>,
    /// The standard deviation, which is shaded.
    pub spread: Option<f64>,
}

/// A curve for each solver, whose scores must be together, in rising ratio.
///
/// At a single ratio the markers would hide one another, so the solvers stand side by side.
pub(crate) fn against_ratio(scores: &[Score<'_>], y: Axis) -> Panel {
    let (mut bands, mut curves) = (Vec::new(), Vec::new());
    let value = |score: &Score<'_>| score.value.unwrap_or(f64::NAN);
    let only_ratio = scores
        .first()
        .map(|score| score.ratio)
        .filter(|&ratio| scores.iter().all(|score| score.ratio == ratio));
    for (index, scores) in scores.chunk_by(|a, b| a.solver == b.solver).enumerate() {
        let ink = ink(scores[0].solver, index);
        let label = if only_ratio.is_some() { "" } else { scores[0].solver };
        let place = |score: &Score<'_>| if only_ratio.is_some() { index as f64 } else { score.ratio };
        let spreads = scores.iter().filter_map(|score| {
            score.spread.map(|spread| (place(score), value(score) - spread, value(score) + spread))
        });
        let spreads = match only_ratio {
            Some(_) => {
                spreads.flat_map(|(x, low, high)| [(x - BOX, low, high), (x + BOX, low, high)]).collect()
            }
            None => spreads.collect(),
        };
        bands.push(Series::new("", ink, Mark::Band(spreads)));
        curves.push(Series::new(
            label,
            ink,
            Mark::Curve(scores.iter().map(|score| (place(score), value(score))).collect()),
        ));
    }
    let x = match only_ratio {
        Some(ratio) => Axis::new(
            format!("Solver, at compression ratio {ratio} (share of samples dropped)"),
            Scale::Names(scores.iter().map(|score| score.solver.to_owned()).collect()),
        ),
        None => Axis::new("Compression ratio (share of samples dropped)", Scale::Linear),
    };
    bands.extend(curves);
    Panel { title: String::new(), x, y, series: bands }
}

/// Error, and time, [`against_ratio`].
pub(crate) fn error_and_time(title: &str, seed: u64, rows: &[Row]) -> [Figure; 2] {
    let error = |row: &Row| row.normalized_error.unwrap_or(f64::NAN);
    // At ratio 0 the error is zero or rounding, which a logarithmic axis would hide or be ruled by.
    let wide =
        rows.iter().map(error).fold(0.0, f64::max) > WIDE * rows.iter().map(error).fold(f64::MAX, f64::min);
    let scale = if wide && rows.iter().all(|row| error(row) > 1e-12) { Scale::Log } else { Scale::Linear };

    let trials = rows.first().map_or(0, |row| row.trials);
    let figure = |y: Axis, measure: fn(&Row) -> [Option<f64>; 2], note: String| {
        let scores = rows.iter().map(|row| {
            let [value, spread] = measure(row);
            Score { solver: &row.solver, ratio: row.ratio, value, spread }
        });
        Figure {
            title: title.to_owned(),
            note,
            rows: vec![vec![against_ratio(&scores.collect::<Vec<_>>(), y)]],
        }
    };
    let spread = match trials {
        1 => "One trial".to_owned(),
        _ => format!("Root mean square of {trials} trials, shaded ±1 standard deviation"),
    };
    [
        figure(
            Axis::new("Normalized error", scale),
            |row| [row.normalized_error, row.error_std],
            format!("{spread}. Every solver has the same masks (seed {seed})."),
        ),
        figure(
            Axis::new("Time for one trial (s)", Scale::Log),
            |row| [Some(row.seconds), None],
            "Time in the solver, on one thread.".to_owned(),
        ),
    ]
}
