//! A long signal, reduced to a few numbers for each column of a plot.

use std::ops::Range;

use super::timeline::Timeline;
use crate::plot::Mark;

#[derive(Clone, Copy)]
struct Column {
    low: f64,
    high: f64,
    squares: f64,
    count: f64,
}

pub(crate) struct Envelope {
    start: usize,
    /// Slots in a column.
    width: usize,
    columns: Vec<Column>,
}

impl Envelope {
    /// About as many as a full-width panel has pixels.
    pub const FINE: usize = 1500;

    pub fn new(slots: &Range<usize>, most_columns: usize) -> Self {
        let width = slots.len().div_ceil(most_columns).max(1);
        let empty = Column { low: f64::NAN, high: f64::NAN, squares: 0.0, count: 0.0 };
        Self { start: slots.start, width, columns: vec![empty; slots.len().div_ceil(width)] }
    }

    /// Takes in consecutive samples from slot `start`. NaN is passed over.
    pub fn add(&mut self, start: usize, samples: impl Iterator<Item = f64>) {
        for (offset, sample) in (start - self.start..).zip(samples).filter(|(_, sample)| !sample.is_nan()) {
            let column = &mut self.columns[offset / self.width];
            (column.low, column.high) = (column.low.min(sample), column.high.max(sample));
            column.squares += sample * sample;
            column.count += 1.0;
        }
    }

    fn placed(&self, timeline: &Timeline) -> impl Iterator<Item = (f64, &Column)> {
        let middle = self.start as f64 + (self.width - 1) as f64 / 2.0;
        self.columns
            .iter()
            .enumerate()
            .map(move |(index, column)| (timeline.at(middle + (index * self.width) as f64), column))
    }

    /// The least and greatest value of each column, so that spikes survive.
    pub(super) fn extremes(&self, timeline: &Timeline) -> Mark {
        if self.width == 1 {
            Mark::Line(self.placed(timeline).map(|(time, column)| (time, column.low)).collect())
        } else {
            Mark::Envelope(self.ranges(timeline))
        }
    }

    pub(super) fn ranges(&self, timeline: &Timeline) -> Vec<(f64, f64, f64)> {
        self.placed(timeline).map(|(time, column)| (time, column.low, column.high)).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.columns.iter().all(|column| column.count == 0.0)
    }

    pub(super) fn root_mean_squares(&self, timeline: &Timeline) -> Vec<(f64, f64)> {
        self.placed(timeline).map(|(time, column)| (time, (column.squares / column.count).sqrt())).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_spike_survives_in_its_column() {
        let mut envelope = Envelope::new(&(100..100_100), 100);
        envelope.add(100, (0..100_000).map(|slot| if slot == 54_321 { -9.0 } else { 1.0 }));
        let lows: Vec<f64> = envelope.columns.iter().map(|column| column.low).collect();
        assert_eq!(lows, [vec![1.0; 54], vec![-9.0], vec![1.0; 45]].concat());
    }
}
