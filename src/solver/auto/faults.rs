//! Predictors that fail during a gap of the target, and would pass their fault on to it.

use std::collections::HashMap;
use std::ops::Range;

use super::gaussian::{Gaussian, missing_at};
use crate::signal::series::{PrefixSums, count_known, runs, widened};

/// A predictor is stuck from this many equal samples on, if such runs are rare in it.
const SHORTEST_STUCK: usize = 8;
const RARE: f64 = 0.005;

/// The rows at which predictors are compared with one another.
const CHECKED_ROWS: usize = 1 << 13;

/// A predictor has failed where its squared departure from the others, in standard deviations, is above
/// the least, and this many times what it reaches in nearly all other stretches as long.
const LEAST_DEPARTURE: f64 = 36.0;
const FAILURE: f64 = 5.0;

/// Blanks the runs of equal values that reach into `gaps`, unless the series is given to them, as a
/// turbine's power is to calms.
pub(super) fn blank_stuck(series: &mut [f64], gaps: &[Range<usize>]) {
    let repeats = runs(series.len(), |slot| slot > 0 && series[slot] == series[slot - 1]);
    let in_gap = |run: &Range<usize>| {
        gaps.get(gaps.partition_point(|gap| gap.end <= run.start)).is_some_and(|gap| gap.start < run.end)
    };
    let (inside, outside): (Vec<_>, Vec<_>) =
        repeats.into_iter().filter(|run| 2 * run.len() >= SHORTEST_STUCK).partition(in_gap);
    let known = count_known(series) as f64;
    for run in inside.into_iter().filter(|run| run.len() + 1 >= SHORTEST_STUCK) {
        let alike: usize = outside.iter().map(Range::len).filter(|&length| 2 * length >= run.len()).sum();
        if (alike as f64) < RARE * known {
            series[run.start - 1..run.end].fill(f64::NAN);
        }
    }
}

/// The series that has stopped following the others in each of `gaps`, if one has: it alone makes up
/// most of the rows' Mahalanobis distance, and far more than it does elsewhere.
pub(super) fn departures(series: &[&[f64]], model: &Gaussian, gaps: &[Range<usize>]) -> Vec<Option<usize>> {
    let (width, length) = (series.len(), series[0].len());
    let stride = length.div_ceil(CHECKED_ROWS);
    // The squared departure of each series, and last the squared distance.
    let mut squares = vec![Vec::new(); width + 1];
    let mut conditionals = HashMap::new();
    for slot in (0..length).step_by(stride) {
        let pattern = missing_at(series, slot);
        let mut row: Vec<f64> = series.iter().map(|series| series[slot]).collect();
        // Of two that disagree, either may be the one that failed.
        if width < pattern.count_ones() as usize + 3
            || (conditionals.len() > 1024 && !conditionals.contains_key(&pattern))
        {
            squares.iter_mut().for_each(|squares| squares.push(f64::NAN));
            continue;
        }
        model.complete(conditionals.entry(pattern).or_insert_with(|| model.conditional(pattern)), &mut row);
        let mut distance = 0.0;
        for index in 0..width {
            let pull = model.pull(index, &row);
            distance += pull * (row[index] - model.mean[index]);
            squares[index].push(pull * pull / model.precision[(index, index)]);
        }
        squares[width].push(distance);
    }
    let count = squares[0].len();
    let sums: Vec<PrefixSums> = squares.into_iter().map(PrefixSums::new).collect();
    let failed = |gap: &Range<usize>| {
        let rows = gap.start / stride..gap.end.div_ceil(stride);
        let rows = widened(&rows, 4_usize.saturating_sub(rows.len() / 2), count);
        let worst = (0..width).max_by(|&a, &b| sums[a].mean(&rows).total_cmp(&sums[b].mean(&rows)))?;
        let departure = sums[worst].mean(&rows);
        if !(departure > LEAST_DEPARTURE && departure > 0.6 * sums[width].mean(&rows)) {
            return None;
        }
        let others =
            (0..=count - rows.len()).step_by(rows.len().div_ceil(2)).map(|start| start..start + rows.len());
        let others: Vec<f64> = others
            .filter(|other| other.end <= rows.start || other.start >= rows.end)
            .map(|other| sums[worst].mean(&other))
            .collect();
        let alike = others.iter().filter(|&&other| FAILURE * other > departure).count();
        (20 * alike <= others.len()).then_some(worst)
    };
    gaps.iter().map(failed).collect()
}
