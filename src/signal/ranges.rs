//! Lists of runs of slots that are rising and separate.

use std::ops::Range;

/// Runs in any order, as such a list.
pub(crate) fn merged(mut runs: Vec<Range<usize>>) -> Vec<Range<usize>> {
    runs.retain(|run| !run.is_empty());
    runs.sort_by_cached_key(|run| run.start);
    runs.dedup_by(|next, last| {
        let touches = next.start <= last.end;
        if touches {
            last.end = last.end.max(next.end);
        }
        touches
    });
    runs
}

/// The slots of `runs` that are not in `holes`.
pub(crate) fn without(runs: &[Range<usize>], holes: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut left = Vec::with_capacity(runs.len());
    for run in runs {
        let mut start = run.start;
        for hole in &holes[overlapping(holes, run, |hole| hole)] {
            left.push(start..hole.start);
            start = hole.end;
        }
        left.push(start..run.end);
    }
    left.retain(|run| run.start < run.end);
    left
}

/// The indices of the items whose runs share a slot with `slots`.
pub(crate) fn overlapping<T>(
    items: &[T],
    slots: &Range<usize>,
    run: impl Fn(&T) -> &Range<usize>,
) -> Range<usize> {
    let first = items.partition_point(|item| run(item).end <= slots.start);
    let end = items.partition_point(|item| run(item).start < slots.end);
    first..if slots.is_empty() { first } else { end }
}

/// Puts NaN in the items' runs, among consecutive values from slot `start`.
pub(crate) fn blank<T>(values: &mut [f64], start: usize, items: &[T], run: impl Fn(&T) -> &Range<usize>) {
    let end = start + values.len();
    for run in items[overlapping(items, &(start..end), &run)].iter().map(&run) {
        values[run.start.max(start) - start..run.end.min(end) - start].fill(f64::NAN);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn union_and_difference_are_those_of_the_sets_of_slots() {
        let runs = merged(vec![8..12, 0..3, 5..5, 3..4, 9..10, 20..30]);
        assert_eq!(runs, [0..4, 8..12, 20..30]);
        assert_eq!(without(&runs, &[2..9, 11..12, 22..23, 25..40]), [0..2, 9..11, 20..22, 23..25]);
    }
}
