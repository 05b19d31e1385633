//! One simulated loss, rebuilt and scored.

use std::collections::BTreeMap;
use std::time::Instant;

use super::score::Score;
use super::simulate::{Run, simulate};
use super::{RebuiltBlock, Settings, Source};
use crate::Result;
use crate::io::Reader;
use crate::solver::{Solver, Stop};

/// How well a recording was rebuilt. Errors are over the samples whose true value is known, in
/// physical units, and `None` where they are undefined.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// ‖ŷ − y‖₂ / ‖y‖₂ over all channels.
    pub normalized_error: Option<f64>,
    /// The same for linear interpolation of the same kept samples.
    pub linear_error: Option<f64>,
    /// The share of dropped samples inside their 95% interval, for solvers that give one.
    pub coverage: Option<f64>,
    /// The elapsed time.
    pub seconds: f64,
    /// Each channel, in the order of selection.
    pub channels: Vec<ChannelReport>,
}

/// How well one channel was rebuilt.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ChannelReport {
    /// The channel's 0-based index in the recording.
    pub index: usize,
    /// Grid slots, missing ones included.
    pub samples: usize,
    /// Samples that the solver saw.
    pub kept: usize,
    /// ‖ŷ − y‖₂ / ‖y‖₂.
    pub normalized_error: Option<f64>,
    /// ‖ŷ − y‖₂ / ‖y − mean y‖₂.
    pub centered_error: Option<f64>,
    /// The root mean square of ŷ − y.
    pub rmse: Option<f64>,
    /// −20 log₁₀ of the normalized error.
    pub snr_db: Option<f64>,
    /// The normalized error of linear interpolation of the same kept samples.
    pub linear_error: Option<f64>,
    /// The share of dropped samples inside their 95% interval, for solvers that give one.
    pub coverage: Option<f64>,
    /// The solver's iterations, summed over blocks.
    pub iterations: usize,
    /// How many blocks stopped for each reason.
    pub stops: BTreeMap<Stop, usize>,
}

/// Drops the share `ratio` of each block's samples, rebuilds them and scores the result. Memory does
/// not grow with the length of an EDF or WAV file.
///
/// # Errors
/// If the ratio is outside 0 ≤ r < 1, a setting is out of range, the file cannot be read, or the
/// solver diverges.
pub fn reconstruct(
    reader: &Reader,
    solver: &'static Solver,
    ratio: f64,
    settings: &Settings,
) -> Result<Report> {
    reconstruct_with(reader, solver, ratio, settings, |_| Ok(()))
}

/// [`reconstruct`], handing each finished stretch to `consume`.
pub(crate) fn reconstruct_with(
    source: &dyn Source,
    solver: &'static Solver,
    ratio: f64,
    settings: &Settings,
    mut consume: impl FnMut(&RebuiltBlock) -> Result<()> + Send,
) -> Result<Report> {
    let started = Instant::now();
    let recording = source.recording();
    let mut sums: Vec<(Score, usize, BTreeMap<Stop, usize>)> =
        vec![Default::default(); recording.channels.len()];
    simulate(source, settings, &[Run { solver, ratio, trial: 0, baseline: true }], |_, stretch| {
        let (score, iterations, stops) = &mut sums[stretch.channel];
        score.add(&Score::of(stretch));
        *iterations += stretch.iterations;
        *stops.entry(stretch.stop).or_default() += 1;
        consume(stretch)
    })?;
    let mut total = Score::default();
    let report = |index: usize| {
        let (score, iterations, stops) = std::mem::take(&mut sums[index]);
        total.add(&score);
        ChannelReport {
            index,
            samples: recording.channels[index].slots(settings.excerpt).len(),
            kept: score.kept as usize,
            normalized_error: score.normalized_error(),
            centered_error: score.centered_error(),
            rmse: score.rmse(),
            snr_db: score.snr_db(),
            linear_error: score.linear_error(),
            coverage: score.coverage(),
            iterations,
            stops,
        }
    };
    let channels = settings.selected(recording)?.into_iter().map(report).collect();
    Ok(Report {
        normalized_error: total.normalized_error(),
        linear_error: total.linear_error(),
        coverage: total.coverage(),
        seconds: started.elapsed().as_secs_f64(),
        channels,
    })
}
