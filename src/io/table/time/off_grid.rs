//! Finds the grid of times of which some are off it, such as the special reports among a station's hourly ones.

use super::grid::{round_steps, some_gaps};

/// How far from its slot, in steps, a row is on the grid, and how far it may take a slot that is otherwise empty.
const ON_GRID: f64 = 0.05;
const NEAR: f64 = 0.08;
const FEWEST_ROWS: usize = 8;

/// The step, and the indices of the `times` that are on its grid. The times are in order.
pub fn find(times: &[f64], given: Option<f64>) -> Option<(f64, Vec<u32>)> {
    (times.len() > FEWEST_ROWS).then_some(())?;
    let steps = match given {
        Some(step) => vec![step],
        None => {
            let usual = usual_gap(times)?;
            round_steps(usual).filter(|step| (step / usual - 1.0).abs() < ON_GRID).collect()
        }
    };
    steps.into_iter().find_map(|step| Some((step, on_grid(times, origin(times, step)?, step)?)))
}

/// The mean of the densest cluster of gaps.
pub fn usual_gap(times: &[f64]) -> Option<f64> {
    let mut gaps = some_gaps(times);
    gaps.sort_by(f64::total_cmp);
    let cluster =
        |first: usize| &gaps[first..gaps.partition_point(|&gap| gap <= gaps[first] * (1.0 + ON_GRID))];
    let densest =
        (0..gaps.len()).step_by(gaps.len() / 1000 + 1).map(cluster).max_by_key(|cluster| cluster.len())?;
    Some(densest.iter().sum::<f64>() / densest.len() as f64)
}

/// The steps by which a time is off the grid through `origin`.
fn distance(time: f64, origin: f64, step: f64) -> f64 {
    let position = (time - origin) / step;
    (position - position.round()).abs()
}

/// A time through which the grid has at least two rows in three.
fn origin(times: &[f64], step: f64) -> Option<f64> {
    // An odd stride keeps rows that alternate from being sampled on one side only.
    let spread = |most: usize| times.iter().copied().step_by((times.len() / most) | 1);
    let within =
        |origin: f64, reach: f64| spread(2000).filter(|&time| distance(time, origin, step) <= reach).count();
    let best = spread(40).max_by_key(|&origin| within(origin, ON_GRID) + within(origin, ON_GRID / 100.0))?;
    (3 * within(best, ON_GRID) >= 2 * spread(2000).count()).then_some(best)
}

/// The rows that are nearest to each slot. `None` if the others would leave many slots empty, as the rows after a
/// change of the clock would.
fn on_grid(times: &[f64], origin: f64, step: f64) -> Option<Vec<u32>> {
    let slot = |time: f64| ((time - origin) / step).round();
    let (mut kept, mut first, mut emptied) = (Vec::new(), 0, 0);
    for rivals in times.chunk_by(|&a, &b| slot(a) == slot(b)) {
        let off = |time: f64| distance(time, origin, step);
        let nearest = rivals.iter().copied().min_by(|&a, &b| off(a).total_cmp(&off(b)))?;
        if off(nearest) <= NEAR {
            kept.extend((first..).zip(rivals).filter(|(_, time)| **time == nearest).map(|(row, _)| row));
        } else {
            emptied += 1;
        }
        first += rivals.len() as u32;
    }
    (kept.len() >= FEWEST_ROWS && emptied <= (times.len() / 50).max((times.len() / 8).min(5))).then_some(kept)
}
