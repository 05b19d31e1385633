//! Runs of known and of missing samples.

use std::ops::Range;

/// The runs that `gaps` leave of `slots` slots.
pub(super) fn between(gaps: &[Range<usize>], slots: usize) -> Vec<Range<usize>> {
    let starts = [0].into_iter().chain(gaps.iter().map(|gap| gap.end));
    let ends = gaps.iter().map(|gap| gap.start).chain([slots]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|run| !run.is_empty()).collect()
}

/// The parts of `runs` that lie in `span`, counted from its start.
pub(super) fn within(runs: &[Range<usize>], span: &Range<usize>) -> Vec<Range<usize>> {
    let place = |slot: usize| slot.clamp(span.start, span.end) - span.start;
    runs.iter().map(|run| place(run.start)..place(run.end)).filter(|run| !run.is_empty()).collect()
}
