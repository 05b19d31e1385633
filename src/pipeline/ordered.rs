//! Parallel work whose results are used in order.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rayon::iter::{ParallelBridge, ParallelIterator};

use crate::Result;

/// Runs `work` on all threads and hands its results to `consume` in the order of the jobs, which
/// makes sums, files and the first error the same for any number of threads.
///
/// A result is consumed as soon as its turn comes, and threads wait while that happens, so memory
/// does not grow with the number of jobs.
pub(crate) fn in_order<Job: Send, Done: Send>(
    jobs: impl Iterator<Item = Job> + Send,
    work: impl Fn(Job) -> Result<Done> + Sync,
    consume: impl FnMut(Done) -> Result<()> + Send,
) -> Result<()> {
    let shared = Mutex::new((0, BTreeMap::new(), consume));
    jobs.enumerate().par_bridge().try_for_each(|(index, job)| {
        let done = work(job);
        let (next, waiting, consume) = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.insert(index, done);
        while let Some(done) = waiting.remove(next) {
            consume(done?)?;
            *next += 1;
        }
        Ok(())
    })
}
