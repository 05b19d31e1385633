//! A hold-out set shaped like the real gaps: a method that bridges single samples may fail on lost chirps.

use rand::RngExt;

use super::samples::Samples;
use crate::random::Stream;
use crate::signal::series::runs;

/// One in this many known samples is held out.
const SHARE: usize = 10;

/// The training samples and the held-out ones. The latter lie under copies of the real runs of missing
/// samples, along rows or down columns, whichever are longer. Some sample must be missing.
pub(super) fn split(samples: &Samples, stream: &mut Stream) -> [Samples; 2] {
    let ([rows, columns], size) = (samples.shape, samples.size());
    let mut known = vec![false; size];
    samples.positions.iter().for_each(|&position| known[position] = true);
    let down = |index: usize| index % rows * columns + index / rows;
    let (across, downward) = (runs(size, |index| !known[index]), runs(size, |index| !known[down(index)]));
    let by_column = downward.len() < across.len();
    let (runs, line) = if by_column { (downward, rows) } else { (across, columns) };

    let (mut held, mut wanted) = (vec![false; size], samples.positions.len().div_ceil(SHARE));
    while wanted > 0 {
        let run = &runs[stream.random_range(0..runs.len())];
        // Whole lines stay whole.
        let step = if run.len().is_multiple_of(line) { line } else { 1 };
        let start = step * stream.random_range(0..size / step);
        for index in (start..start + run.len()).map(|index| index % size) {
            let position = if by_column { down(index) } else { index };
            if wanted > 0 && known[position] && !held[position] {
                held[position] = true;
                wanted -= 1;
            }
        }
    }
    [false, true].map(|out| samples.filtered(|position| held[position] == out))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lost_lines_are_imitated_by_whole_lines() {
        let lines: [fn(usize) -> usize; 2] = [|position| position / 30, |position| position % 30];
        for line in lines {
            let positions: Vec<usize> = (0..900).filter(|&position| line(position) % 3 != 1).collect();
            let samples = Samples { shape: [30, 30], values: vec![1.0.into(); 600], positions };
            let [training, held] = split(&samples, &mut crate::random::stream(0, [0; 3]));
            let touched: std::collections::BTreeSet<usize> =
                held.positions.iter().map(|&at| line(at)).collect();
            assert_eq!((training.positions.len(), held.positions.len(), touched.len()), (540, 60, 2));
        }
    }
}
