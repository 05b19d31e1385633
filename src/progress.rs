//! One callback for progress and cancelling.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};

use crate::{Error, Result};

/// How far a long call has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a word or two for a person to read.
    pub stage: &'static str,
    /// The finished steps of this stage.
    pub done: u64,
    /// All its steps.
    pub total: u64,
}

/// Hears of progress, from any worker thread but never from two at once. [`ControlFlow::Break`] ends the
/// call with [`Error::Cancelled`], and nothing is written.
pub type Monitor<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync);

/// The [`Monitor`] that shows nothing and never cancels.
pub fn unmonitored(_: Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// Counts the steps of all threads for a [`Monitor`].
pub(crate) struct Tracker<'a> {
    monitor: Monitor<'a>,
    progress: Mutex<Progress>,
}

impl<'a> Tracker<'a> {
    pub fn new(monitor: Monitor<'a>) -> Self {
        Self { monitor, progress: Mutex::new(Progress { stage: "starting", done: 0, total: 0 }) }
    }

    pub fn start(&self, stage: &'static str, total: usize) -> Result<()> {
        self.report(|progress| *progress = Progress { stage, done: 0, total: total as u64 })
    }

    /// With no steps, it only asks whether to go on.
    pub fn advance(&self, steps: usize) -> Result<()> {
        self.report(|progress| progress.done = (progress.done + steps as u64).min(progress.total))
    }

    fn report(&self, change: impl FnOnce(&mut Progress)) -> Result<()> {
        let mut progress = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        change(&mut progress);
        (self.monitor)(*progress).continue_value().ok_or(Error::Cancelled)
    }
}
