//! One simulated loss, rebuilt and scored.

use std::collections::BTreeMap;
use std::time::Instant;

use super::job::Run;
use super::redundancy::channels_predict_each_other;
use super::score::Score;
use super::simulate::simulate;
use super::{ChannelReport, RebuiltBlock, Report, Scope, Settings};
use crate::io::Reader;
use crate::progress::Tracker;
use crate::solver::{Solver, Stop};
use crate::{Monitor, Result, unmonitored};

/// Drops the share `ratio` of each block's samples, rebuilds them and scores the result. Memory does
/// not grow with the length of an EDF or WAV file. [`rebuild`](super::rebuild()) also returns the signal.
///
/// ```
/// use sigmend::{io, pipeline, solver::Solver};
///
/// let reader = io::open("data/synthetic_eeg.edf", &Default::default())?;
/// let report = pipeline::reconstruct(&reader, Solver::named("cubic")?, 0.51, &Default::default())?;
/// assert_eq!(serde_json::to_value(&report)?["channels"][0]["label"], "FP1-F7");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    reconstruct_with(reader, solver, ratio, &Scope::of(reader, settings)?, &unmonitored, |_| Ok(()))
}

/// [`reconstruct`], handing each finished block to `consume`.
pub(crate) fn reconstruct_with(
    reader: &Reader,
    solver: &'static Solver,
    ratio: f64,
    scope: &Scope,
    monitor: Monitor<'_>,
    mut consume: impl FnMut(&RebuiltBlock) -> Result<()> + Send,
) -> Result<Report> {
    let started = Instant::now();
    let (recording, settings) = (reader.recording(), &scope.settings);
    let tracker = Tracker::new(monitor);
    tracker.start("rebuilding", settings.slot_count(recording)?)?;
    let mut sums: Vec<(Score, usize, BTreeMap<Stop, usize>)> =
        vec![Default::default(); recording.channels.len()];
    simulate(reader, scope, &[Run { solver, ratio, trial: 0, baseline: true }], |_, block| {
        let (score, iterations, stops) = &mut sums[block.channel];
        score.add(&Score::of(block));
        *iterations += block.iterations;
        *stops.entry(block.stop).or_default() += 1;
        consume(block)?;
        tracker.advance(block.length)
    })?;
    let mut total = Score::default();
    let report = |&index: &usize| {
        let (score, iterations, stops) = std::mem::take(&mut sums[index]);
        let channel = &recording.channels[index];
        total.add(&score);
        ChannelReport {
            index,
            label: channel.label.clone(),
            unit: channel.unit.clone(),
            samples: channel.slots(settings.excerpt).len(),
            kept: score.kept as usize,
            normalized_error: score.normalized_error(),
            centered_error: score.centered_error(scope.circle(index)),
            rmse: score.rmse(),
            snr_db: score.snr_db(),
            linear_error: score.linear_error(),
            coverage: score.coverage(),
            iterations,
            stops,
            circular: scope.circle(index).is_some(),
        }
    };
    let channels = settings.channels.iter().map(report).collect();
    Ok(Report {
        file: reader.path().to_string_lossy().into_owned(),
        synthetic: recording.synthetic,
        solver: solver.name(),
        ratio,
        seed: settings.seed,
        settings: settings.recorded(),
        seconds: started.elapsed().as_secs_f64(),
        normalized_error: total.normalized_error(),
        linear_error: total.linear_error(),
        coverage: total.coverage(),
        joint_would_help: !solver.is_joint()
            && !settings.same_mask
            && channels_predict_each_other(reader, settings)?,
        outputs: Vec::new(),
        channels,
    })
}
