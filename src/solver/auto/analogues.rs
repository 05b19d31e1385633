//! The method of analogues: what followed wherever the signal looked as it does around the gap. It
//! serves shapes that recur at no fixed period, such as heartbeats.

use std::ops::Range;

use crate::signal::series::{PrefixSums, interpolated, widened};
use crate::vector::vectorised;

/// The context on each side of a gap is compared at this many places, further apart with distance.
const PROBES: usize = 20;

/// The analogues that are averaged.
const NEIGHBOURS: usize = 12;

/// The search reaches this many gap lengths to each side, and at least this many slots.
const REACH_IN_GAPS: usize = 200;
const LEAST_REACH: usize = 1 << 14;

pub(super) struct Analogues {
    complete: Vec<f64>,
    known: PrefixSums,
}

impl Analogues {
    pub fn new(series: &[f64]) -> Self {
        Self { complete: interpolated(series), known: PrefixSums::new(series.iter().copied()) }
    }

    /// Straight lines where there is no analogue.
    pub fn predict(&self, gap: &Range<usize>) -> Vec<f64> {
        let (series, length) = (&self.complete, gap.len());
        let context = (2 * length).clamp(PROBES, 4096);
        let mut estimate = series[gap.clone()].to_vec();
        let search = widened(gap, (REACH_IN_GAPS * length).max(LEAST_REACH), series.len());
        let starts = search.start + context..search.end.saturating_sub(length + context);
        if gap.start == 0 || gap.end == series.len() || starts.is_empty() {
            return estimate;
        }

        let distances = self.distances(gap, context, &starts);
        let is_known =
            |start: usize| self.known.count(&(start - 1..start + length + 1)) * 10 >= (length + 2) * 9;
        let mut minima: Vec<(f64, usize)> = (1..distances.len().max(1) - 1)
            .filter(|&at| distances[at] < distances[at - 1] && distances[at] <= distances[at + 1])
            .map(|at| (distances[at], starts.start + at))
            .collect();
        minima.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut chosen: Vec<(f64, usize)> = Vec::new();
        for minimum in minima {
            if chosen.len() < NEIGHBOURS
                && is_known(minimum.1)
                && chosen.iter().all(|other| other.1.abs_diff(minimum.1) > length / 4)
            {
                chosen.push(minimum);
            }
        }

        // Each analogue gives its departure from the straight line between its own edges.
        let weight = |distance: f64| ((chosen[0].0 + 1e-30) / (distance + 1e-30)).powi(2);
        let total: f64 = chosen.iter().map(|&(distance, _)| weight(distance)).sum();
        for &(distance, start) in &chosen {
            let (first, last) = (series[start - 1], series[start + length]);
            for (index, estimate) in estimate.iter_mut().enumerate() {
                let line = first + (last - first) * (index + 1) as f64 / (length + 1) as f64;
                *estimate += weight(distance) / total * (series[start + index] - line);
            }
        }
        estimate
    }

    /// For each start, the variance of the differences between its context and the gap's.
    fn distances(&self, gap: &Range<usize>, context: usize, starts: &Range<usize>) -> Vec<f64> {
        let series = &self.complete;
        let away = |probe: usize| probe + (context - PROBES) * probe * probe / (PROBES * PROBES);
        let probes =
            (0..PROBES).flat_map(|probe| [-1 - away(probe) as isize, (gap.len() + away(probe)) as isize]);
        let (mut sums, mut squares, mut count) = (vec![0.0; starts.len()], vec![0.0; starts.len()], 0.0);
        for offset in probes {
            let Some(&own) = gap.start.checked_add_signed(offset).and_then(|slot| series.get(slot)) else {
                continue;
            };
            let others = &series[starts.start.saturating_add_signed(offset)..];
            vectorised!(for ((sum, square), other) in sums.iter_mut().zip(&mut squares).zip(others) {
                *sum += other - own;
                *square += (other - own) * (other - own);
            });
            count += 1.0;
        }
        sums.iter().zip(squares).map(|(sum, square)| (square - sum * sum / count).max(0.0)).collect()
    }
}
