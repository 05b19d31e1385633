//! Long calls. They run on threads of their own, while the caller waits without the GIL, hears Ctrl-C and
//! shows progress.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use sigmend::{Monitor, Progress};

use crate::errors::{raise, unwound};

const POLL: Duration = Duration::from_millis(50);

/// How long a cancelled call is waited for. One that is deep in a block ends by itself after that block.
const GRACE: Duration = Duration::from_millis(300);

/// What the caller and the work share.
#[derive(Default)]
struct Shared {
    cancelled: AtomicBool,
    progress: Mutex<Option<Progress>>,
}

impl Shared {
    fn hear(&self, progress: Progress) -> ControlFlow<()> {
        *self.progress.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress);
        if self.cancelled.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

/// How a call is run.
#[pyclass(frozen, module = "sigmend._native")]
pub struct Worker {
    /// 0 for all cores.
    threads: usize,
    /// Takes the stage, and its finished and all its steps.
    on_progress: Option<Py<PyAny>>,
}

#[pymethods]
impl Worker {
    #[new]
    fn new(threads: usize, on_progress: Option<Py<PyAny>>) -> Self {
        Self { threads, on_progress }
    }
}

impl Worker {
    /// Runs `work`, which owns its inputs because it may outlive an interrupted call.
    pub fn run<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Monitor<'_>) -> sigmend::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.run_until(py, |shared| work(&|progress| shared.hear(progress)))
    }

    /// The same for work that has no steps to report, and reads only whether it is cancelled.
    pub fn run_watching<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&AtomicBool) -> sigmend::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        self.run_until(py, |shared| work(&shared.cancelled))
    }

    fn run_until<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Shared) -> sigmend::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        // A pool for each call: the threads of a global one would be missing after `os.fork`.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads).build();
        let pool =
            pool.map_err(|error| PyOSError::new_err(format!("{error}; ask for fewer with threads=")))?;
        let (shared, (sender, mut receiver)) = (Arc::new(Shared::default()), mpsc::channel());
        let own = Arc::clone(&shared);
        pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| work(&own))))));

        let mut wait = |time: Duration| {
            let receiver = &mut receiver;
            py.detach(move || receiver.recv_timeout(time).ok())
        };
        loop {
            if let Some(outcome) = wait(POLL) {
                return outcome.map_err(unwound)?.map_err(raise);
            }
            if let Err(interruption) = py.check_signals().and_then(|()| self.show(py, &shared)) {
                shared.cancelled.store(true, Ordering::Relaxed);
                wait(GRACE);
                return Err(interruption);
            }
        }
    }

    fn show(&self, py: Python<'_>, shared: &Shared) -> PyResult<()> {
        let progress = *shared.progress.lock().unwrap_or_else(PoisonError::into_inner);
        match self.on_progress.as_ref().zip(progress) {
            Some((callback, now)) => callback.call1(py, (now.stage, now.done, now.total)).map(drop),
            None => Ok(()),
        }
    }
}
