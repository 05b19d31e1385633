//! One simulated loss, with the rebuilt signal held in memory.

use super::job::interpolate;
use super::{RebuiltBlock, Report, Scope, Settings, reconstruct_with};
use crate::io::Reader;
use crate::kind::Circle;
use crate::solver::INTERVAL;
use crate::solver::{Solver, Stop};
use crate::{Error, Monitor, Result};

/// What [`rebuild()`] returns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rebuilt {
    /// The scores.
    pub report: Report,
    /// Each channel, in the order of selection.
    pub channels: Vec<RebuiltChannel>,
    pub(crate) reader: Reader,
    pub(crate) scope: Scope,
}

/// One channel after a simulated loss, over the excerpt if one was chosen.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RebuiltChannel {
    /// The channel's 0-based index in the recording.
    pub index: usize,
    /// The slot of the first value.
    pub start: usize,
    /// The solver's signal. It is NaN where the recording has no sample, which is for `fill` to mend.
    pub values: Vec<f64>,
    /// Whether each sample was hidden from the solver.
    pub dropped: Vec<bool>,
    /// The standard deviation of each value, from solvers that have one.
    pub deviations: Option<Vec<f64>>,
    circle: Option<Circle>,
}

/// [`reconstruct`](super::reconstruct()) that also returns the signal, and can be watched and cancelled.
///
/// ```
/// use std::ops::ControlFlow;
/// use sigmend::{Progress, io, pipeline, solver::Solver};
///
/// let reader = io::open("data/synthetic_eeg.edf", &Default::default())?;
/// let mut settings = pipeline::Settings::default();
/// settings.set("channel", "FP1-F7")?;
/// settings.set("duration", "4s")?;
/// let monitor = |now: Progress| {
///     eprintln!("{}: {} of {}", now.stage, now.done, now.total);
///     ControlFlow::Continue(())
/// };
/// let rebuilt = pipeline::rebuild(&reader, Solver::named("wiener")?, 0.25, &settings, &monitor)?;
///
/// let channel = &rebuilt.channels[0];
/// assert_eq!(channel.values.len(), 1024);
/// assert_eq!(channel.dropped.iter().filter(|&&dropped| dropped).count(), 256);
/// # Ok::<(), sigmend::Error>(())
/// ```
///
/// # Errors
/// As [`reconstruct`](super::reconstruct()); if the signal does not fit in memory; and
/// [`Error::Cancelled`] if the monitor asks for it.
pub fn rebuild(
    reader: &Reader,
    solver: &'static Solver,
    ratio: f64,
    settings: &Settings,
    monitor: Monitor<'_>,
) -> Result<Rebuilt> {
    let scope = Scope::of(reader, settings)?;
    let empty = |&index: &usize| RebuiltChannel::with_room(reader, &scope, index);
    let mut channels: Vec<RebuiltChannel> =
        scope.settings.channels.iter().map(empty).collect::<Result<_>>()?;
    let report = reconstruct_with(reader, solver, ratio, &scope, monitor, |block| {
        channels
            .iter_mut()
            .filter(|channel| channel.index == block.channel)
            .for_each(|channel| channel.add(block));
        Ok(())
    })?;
    Ok(Rebuilt { report, channels, reader: reader.clone(), scope })
}

impl RebuiltChannel {
    /// The low and high ends of each dropped sample's 95% interval, and NaN elsewhere, from solvers that
    /// have one. Where an angle's interval passes through north, low exceeds high.
    pub fn intervals(&self) -> Option<(Vec<f64>, Vec<f64>)> {
        let ends = |((&value, deviation), &dropped): ((&f64, &f64), &bool)| match self.circle {
            _ if !dropped => (f64::NAN, f64::NAN),
            Some(circle) => circle.arc(value, INTERVAL * deviation),
            None => (value - INTERVAL * deviation, value + INTERVAL * deviation),
        };
        Some(self.values.iter().zip(self.deviations.as_ref()?).zip(&self.dropped).map(ends).unzip())
    }

    /// The channel as one block, with the truth and the straight lines that were not held.
    pub(crate) fn as_block(&self, reader: &Reader) -> Result<RebuiltBlock> {
        let truth = reader.read(self.index, self.start..self.start + self.values.len())?;
        let hide = |(&truth, &dropped): (&f64, &bool)| if dropped { f64::NAN } else { truth };
        let kept: Vec<f64> = truth.iter().zip(&self.dropped).map(hide).collect();
        Ok(RebuiltBlock {
            channel: self.index,
            circle: self.circle,
            start: self.start,
            length: truth.len(),
            linear: Some(interpolate(&kept, self.circle)),
            // A spectrum needs a value in every slot.
            estimate: interpolate(&self.values, self.circle),
            deviations: self.deviations.clone(),
            truth,
            kept,
            iterations: 0,
            stop: Stop::Direct,
            seconds: 0.0,
        })
    }

    fn with_room(reader: &Reader, scope: &Scope, index: usize) -> Result<Self> {
        let slots = reader.recording().channels[index].slots(scope.settings.excerpt);
        let (mut values, mut dropped) = (Vec::new(), Vec::new());
        values.try_reserve_exact(slots.len()).and_then(|()| dropped.try_reserve_exact(slots.len())).map_err(
            |_| {
                Error::invalid(format!(
                    "{} samples do not fit in memory; choose an excerpt with --duration",
                    slots.len()
                ))
            },
        )?;
        Ok(Self { index, start: slots.start, values, dropped, deviations: None, circle: scope.circle(index) })
    }

    fn add(&mut self, block: &RebuiltBlock) {
        let (before, after) = (self.values.len(), self.values.len() + block.length);
        let known = |(truth, &value): (&f64, &f64)| if truth.is_nan() { f64::NAN } else { value };
        self.values.extend(block.truth.iter().zip(&block.estimate).map(known));
        self.values.resize(after, f64::NAN);
        self.dropped
            .extend(block.truth.iter().zip(&block.kept).map(|(truth, kept)| kept.is_nan() & !truth.is_nan()));
        self.dropped.resize(after, false);
        if let Some(deviations) = &block.deviations {
            self.deviations
                .get_or_insert_with(|| vec![f64::NAN; before])
                .extend(block.truth.iter().zip(deviations).map(known));
        }
        if let Some(deviations) = &mut self.deviations {
            deviations.resize(after, f64::NAN);
        }
    }
}
