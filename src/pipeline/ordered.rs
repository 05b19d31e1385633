//! Parallel work whose results are used in order.

use std::collections::BTreeMap;
use std::iter::Enumerate;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::ScopeFifo;

use crate::{Error, Result};

/// The jobs for each thread that may be under way or waiting for their turn. With fewer, one slow job
/// would soon leave the other threads idle.
const WINDOW: usize = 4;

/// Runs `work` on all threads and hands its results to `consume` in the order of the jobs, which
/// makes sums, files and the first error the same for any number of threads.
///
/// A job starts only when the one a window before it has been consumed, so memory is bounded however
/// slow a job is. No thread waits for that, so `work` may itself run in parallel.
pub(crate) fn in_order<Job: Send, Done: Send>(
    jobs: impl Iterator<Item = Job> + Send,
    work: impl Fn(Job) -> Result<Done> + Sync,
    consume: impl FnMut(Done) -> Result<()> + Send,
) -> Result<()> {
    let state =
        State { jobs: jobs.fuse().enumerate(), next: 0, waiting: BTreeMap::new(), consume, failure: None };
    let queue = Queue { work: &work, state: Mutex::new(state) };
    rayon::scope_fifo(|scope| (0..WINDOW * rayon::current_num_threads()).for_each(|_| queue.spawn(scope)));
    queue.lock().failure.take().map_or(Ok(()), Err)
}

struct Queue<'a, Jobs: Iterator, Done, Consume> {
    work: &'a (dyn Fn(Jobs::Item) -> Result<Done> + Sync),
    state: Mutex<State<Jobs, Done, Consume>>,
}

struct State<Jobs, Done, Consume> {
    jobs: Enumerate<Jobs>,
    /// The job whose result is consumed next.
    next: usize,
    waiting: BTreeMap<usize, Result<Done>>,
    consume: Consume,
    failure: Option<Error>,
}

impl<Jobs, Done, Consume> Queue<'_, Jobs, Done, Consume>
where
    Jobs: Iterator + Send,
    Done: Send,
    Consume: FnMut(Done) -> Result<()> + Send,
{
    fn lock(&self) -> MutexGuard<'_, State<Jobs, Done, Consume>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Does the next job, and then starts one more for each result that is consumed.
    fn spawn<'scope>(&'scope self, scope: &ScopeFifo<'scope>) {
        scope.spawn_fifo(move |scope| {
            let Some((index, job)) = self.take() else { return };
            let done = (self.work)(job);
            let State { next, waiting, consume, failure, .. } = &mut *self.lock();
            waiting.insert(index, done);
            while let Some(done) = waiting.remove(next) {
                match done.and_then(&mut *consume) {
                    Ok(()) => *next += 1,
                    Err(error) => return *failure = Some(error),
                }
                self.spawn(scope);
            }
        });
    }

    fn take(&self) -> Option<(usize, Jobs::Item)> {
        let mut state = self.lock();
        if state.failure.is_some() { None } else { state.jobs.next() }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::sync::atomic::Ordering::SeqCst;

    use rayon::prelude::*;

    use super::*;

    fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
    }

    #[test]
    fn a_slow_job_holds_back_those_beyond_the_window() {
        let started = AtomicUsize::new(0);
        let work = |job: usize| {
            started.fetch_add(1, SeqCst);
            while job == 0 && started.load(SeqCst) < 2 * WINDOW {
                std::thread::yield_now();
            }
            if job == 0 {
                // An unbounded queue would run through all the other jobs meanwhile.
                std::thread::sleep(std::time::Duration::from_millis(30));
            }
            Ok(job)
        };
        let mut leads = Vec::new();
        let consume = |job: usize| {
            leads.push(started.load(SeqCst) - job);
            Ok(())
        };
        on_threads(2, || in_order(0..1000, work, consume)).unwrap();
        assert_eq!(leads.into_iter().max(), Some(2 * WINDOW));
    }

    #[test]
    fn results_and_the_first_error_come_in_order_even_from_parallel_work() {
        let work = |job: usize| match job {
            70 | 71 => Err(Error::invalid(job.to_string())),
            _ => Ok((0..job).into_par_iter().map(|_| 1).sum::<usize>()),
        };
        let mut seen = Vec::new();
        let consume = |job: usize| {
            seen.push(job);
            Ok(())
        };
        assert_eq!(on_threads(3, || in_order(0.., work, consume)).unwrap_err().to_string(), "70");
        assert_eq!(seen, Vec::from_iter(0..70));
    }
}
