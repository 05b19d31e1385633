//! Simulated losses of pixels.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::method::{Method, inpaint};
use super::{Mask, Picture, Quality, Settings};
use crate::pipeline::SweepPlan;
use crate::progress::Tracker;
use crate::solver::Solver;
use crate::{Monitor, Result};

/// What [`reconstruct`] returns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rebuilt {
    /// The kept pixels, and estimates of the others.
    pub picture: Picture,
    /// The pixels that were dropped.
    pub dropped: Mask,
    /// The scores against the original.
    pub quality: Quality,
    /// The time that the filling took, on all threads.
    pub seconds: f64,
}

/// One solver at one ratio.
// Sweep files store these under the names of the fields.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepRow {
    /// The solver's name.
    pub solver: String,
    /// The share of the pixels that was dropped.
    pub ratio: f64,
    /// The masks that were tried.
    pub trials: usize,
    /// The mean PSNR over the trials; `None` if one of them was exact.
    pub psnr_db: Option<f64>,
    /// Its sample standard deviation.
    pub psnr_std: Option<f64>,
    /// The mean SSIM.
    pub ssim: Option<f64>,
    /// The root mean square of the normalized errors.
    pub normalized_error: Option<f64>,
    /// The time that one filling took, on all threads.
    pub seconds: f64,
}

/// Drops the share `ratio` of the pixels at random, rebuilds them, and scores the result.
///
/// # Errors
/// As [`fill`](super::fill()), and unless 0 ≤ `ratio` < 1.
pub fn reconstruct(
    picture: &Picture,
    ratio: f64,
    settings: &Settings,
    monitor: Monitor<'_>,
) -> Result<Rebuilt> {
    let method = settings.method()?;
    rebuild(picture, Mask::random(picture, ratio, settings.seed, 0)?, &method, &Tracker::new(monitor))
}

fn rebuild(original: &Picture, dropped: Mask, method: &Method, tracker: &Tracker) -> Result<Rebuilt> {
    let started = Instant::now();
    let picture = inpaint(original, &dropped, method, tracker)?;
    let seconds = started.elapsed().as_secs_f64();
    Ok(Rebuilt { quality: Quality::of(&picture, original)?, picture, dropped, seconds })
}

/// Scores each solver at each ratio. All solvers get the same masks, and the first trial has that of [`reconstruct`].
/// A plan with no solvers takes that of the settings, and `linear` is always included.
///
/// # Errors
/// As [`reconstruct`].
pub fn sweep(
    picture: &Picture,
    plan: &SweepPlan,
    settings: &Settings,
    monitor: Monitor<'_>,
) -> Result<Vec<SweepRow>> {
    let mut rows = Vec::new();
    sweep_cells(picture, &cells(plan, settings)?, plan.trials, settings, monitor, |row| {
        rows.push(row);
        Ok(())
    })?;
    Ok(rows)
}

/// Each solver at each ratio, checked against the settings.
pub(crate) fn cells(plan: &SweepPlan, settings: &Settings) -> Result<Vec<(&'static Solver, f64)>> {
    let mut plan = plan.clone();
    if plan.solvers.is_empty() {
        plan.solvers.push(settings.chosen_solver());
    }
    settings.check_for(&plan.contenders()?)?;
    plan.cells()
}

/// Hands over each row as it is finished.
pub(crate) fn sweep_cells(
    picture: &Picture,
    cells: &[(&'static Solver, f64)],
    trials: usize,
    settings: &Settings,
    monitor: Monitor<'_>,
    mut finished: impl FnMut(SweepRow) -> Result<()>,
) -> Result<()> {
    let tracker = Tracker::new(monitor);
    tracker.start("sweeping", cells.len() * trials)?;
    let go_on = |_| {
        if tracker.advance(0).is_ok() {
            std::ops::ControlFlow::Continue(())
        } else {
            std::ops::ControlFlow::Break(())
        }
    };
    for &(solver, ratio) in cells {
        let method = Method::of(solver, settings)?;
        let trial = |trial: usize| {
            let dropped = Mask::random(picture, ratio, settings.seed, trial as u64)?;
            let Rebuilt { quality, seconds, .. } = rebuild(picture, dropped, &method, &Tracker::new(&go_on))?;
            tracker.advance(1).map(|()| (quality, seconds))
        };
        let outcomes = (0..trials).map(trial).collect::<Result<Vec<_>>>()?;
        let mean = |of: &dyn Fn(&Quality) -> Option<f64>| {
            let sum: Option<f64> = outcomes.iter().map(|(quality, _)| of(quality)).sum();
            sum.map(|sum| sum / trials as f64).filter(|mean| mean.is_finite())
        };
        let psnr_db = mean(&|quality| Some(quality.psnr_db));
        let variance = mean(&|quality| {
            Some((quality.psnr_db - psnr_db?).powi(2) * trials as f64 / (trials as f64 - 1.0))
        });
        finished(SweepRow {
            solver: solver.name().to_owned(),
            ratio,
            trials,
            psnr_db,
            psnr_std: variance.map(f64::sqrt),
            ssim: mean(&|quality| quality.ssim),
            normalized_error: mean(&|quality| Some(quality.normalized_error?.powi(2))).map(f64::sqrt),
            seconds: outcomes.iter().map(|(_, seconds)| seconds).sum::<f64>() / trials as f64,
        })?;
    }
    Ok(())
}
