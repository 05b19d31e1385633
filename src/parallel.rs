//! A parallel map over coarse jobs.
//!
//! Each parallel iterator of `rayon` compiles a scheduler of its own, and together they would be a sixth of the
//! crate's machine code. These functions share one.

use std::sync::Mutex;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use crate::Result;

fn for_each(count: usize, job: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(job);
}

/// `job` of each item, in their order.
pub(crate) fn map<Item: Send, Done: Send>(
    items: impl IntoIterator<Item = Item>,
    job: impl Fn(Item) -> Done + Sync,
) -> Vec<Done> {
    let slots: Vec<Mutex<(Option<Item>, Option<Done>)>> =
        items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    for_each(slots.len(), &|index| {
        if let Ok(mut slot) = slots[index].lock() {
            slot.1 = slot.0.take().map(&job);
        }
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok()?.1).collect()
}

/// [`map`], or the error of the first item that fails, whichever thread met it.
pub(crate) fn try_map<Item: Send, Done: Send>(
    items: impl IntoIterator<Item = Item>,
    job: impl Fn(Item) -> Result<Done> + Sync,
) -> Result<Vec<Done>> {
    // Jobs after one that has failed are not started, so that cancelling is quick.
    let failed = AtomicUsize::new(usize::MAX);
    let attempt = |(index, item): (usize, Item)| {
        (index < failed.load(Relaxed))
            .then(|| job(item).inspect_err(|_| _ = failed.fetch_min(index, Relaxed)))
    };
    map(items.into_iter().enumerate(), attempt).into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Error;

    #[test]
    fn results_and_the_first_error_come_in_order() {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        assert_eq!(pool.install(|| map(0..100, |n| n * n)), (0..100).map(|n| n * n).collect::<Vec<_>>());
        let job = |n: usize| if n % 40 == 39 { Err(Error::invalid(n.to_string())) } else { Ok(n) };
        assert_eq!(pool.install(|| try_map(0..100, job)).unwrap_err().to_string(), "39");
    }
}
