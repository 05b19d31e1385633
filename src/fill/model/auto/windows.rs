//! Cutting a long recording into the stretches that are learned from, so that memory stays flat.

use std::iter::once;
use std::ops::Range;

use crate::kind::WAVEFORM_HZ;

/// A waveform changes its character within minutes, and this much is learned on each side.
const FAST_CONTEXT_SECONDS: f64 = 60.0;

/// From this rate up a signal is taken for sound.
pub(in crate::fill::model) const AUDIO_HZ: f64 = 8000.0;

/// The most values in a window of a slow series, over all channels.
const MOST_VALUES: usize = 1 << 23;

const LEAST_CONTEXT: usize = 1 << 14;
const MOST_FAST_CONTEXT: usize = 1 << 15;
const MOST_CONTEXT: usize = 1 << 16;

/// The points beside a splice, whose estimates are not used.
const MARGIN: usize = 1024;

/// Windows that fill nothing, and only say what could be filled.
const MOST_ASSESSED: usize = 3;

/// A gap of one target, on the grid.
#[derive(Clone, Debug)]
pub(super) struct Task {
    pub target: usize,
    /// Its index among the target's gaps.
    pub gap: usize,
    pub points: Range<usize>,
    /// The points that this window answers for: all, but for a gap that no window can hold.
    pub part: Range<usize>,
    /// False for a gap that stays open, and is only assessed.
    pub is_due: bool,
}

pub(super) struct Window {
    /// Rising. There are several where the middle of a very long gap is left out.
    pub segments: Vec<Range<usize>>,
    pub tasks: Vec<Task>,
}

impl Window {
    /// Where `points`, whose ends lie in segments, stand in the joined segments.
    pub fn place(&self, points: &Range<usize>) -> Range<usize> {
        let before = |point: usize| {
            self.segments.iter().map(|segment| point.clamp(segment.start, segment.end) - segment.start).sum()
        };
        before(points.start)..before(points.end)
    }
}

/// The points that are learned from on each side of a window's gaps.
pub(super) fn context(rate_hz: Option<f64>, channels: usize) -> usize {
    match rate_hz {
        Some(rate) if rate >= AUDIO_HZ => LEAST_CONTEXT,
        Some(rate) if rate >= WAVEFORM_HZ => {
            ((FAST_CONTEXT_SECONDS * rate) as usize).clamp(LEAST_CONTEXT, MOST_FAST_CONTEXT)
        }
        _ => (MOST_VALUES / (4 * channels)).clamp(LEAST_CONTEXT / 2, MOST_CONTEXT),
    }
}

/// Windows of at most four contexts over a grid of `length` points. Splices leave out whole multiples of `day`.
pub(super) fn plan(mut tasks: Vec<Task>, length: usize, context: usize, day: usize) -> Vec<Window> {
    tasks.sort_by_cached_key(|task| (task.points.start, task.target));
    if length <= 4 * context {
        return (!tasks.is_empty())
            .then(|| Window { segments: once(0..length).collect(), tasks })
            .into_iter()
            .collect();
    }
    let core = 2 * context;
    let (long, short): (Vec<Task>, Vec<Task>) = tasks.into_iter().partition(|task| task.points.len() > core);
    let mut windows: Vec<Window> = Vec::new();
    for task in short {
        match windows.last_mut() {
            Some(window) if task.points.end <= window.tasks[0].points.start + core => window.tasks.push(task),
            _ => windows.push(Window { segments: Vec::new(), tasks: vec![task] }),
        }
    }
    for window in &mut windows {
        let (start, end) = (
            window.tasks[0].points.start,
            window.tasks.iter().map(|task| task.points.end).fold(0, usize::max),
        );
        // What one side lacks at an end of the recording, the other makes up for.
        let size = end - start + 2 * context;
        let first = start.saturating_sub(context).min(length - size);
        window.segments.push(first..first + size);
    }
    for alike in long.chunk_by(|a, b| a.points == b.points) {
        windows.extend(spliced(alike, length, context, if day <= context { day } else { 1 }));
    }
    let mut assessed = 0..MOST_ASSESSED;
    windows.retain(|window| window.tasks.iter().any(|task| task.is_due) || assessed.next().is_some());
    windows
}

/// A window for each part of one long gap, which `tasks` share: the part, between the gap's two contexts.
fn spliced(tasks: &[Task], length: usize, context: usize, day: usize) -> Vec<Window> {
    let gap = &tasks[0].points;
    let is_due = tasks.iter().any(|task| task.is_due);
    let window = |part: Range<usize>| {
        let mut segments: Vec<Range<usize>> =
            once(gap.start.saturating_sub(context)..gap.start + MARGIN).collect();
        for next in
            [part.start.saturating_sub(MARGIN)..part.end + MARGIN, gap.end - MARGIN..gap.end + context]
        {
            let last = segments.len() - 1;
            let skipped = next.start.saturating_sub(segments[last].end) / day * day;
            if skipped == 0 {
                segments[last].end = segments[last].end.max(next.end.min(length));
            } else {
                segments.push(segments[last].end + skipped..next.end.min(length));
            }
        }
        let tasks = tasks.iter().filter(|task| task.is_due || part.start == gap.start);
        Window { segments, tasks: tasks.map(|task| Task { part: part.clone(), ..task.clone() }).collect() }
    };
    crate::signal::parts(gap.clone(), 2 * context)
        .take(if is_due { usize::MAX } else { 1 })
        .map(window)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_due_point_is_answered_once_by_a_window_of_bounded_size_that_holds_it() {
        let (length, context, day) = (1_000_000, 8192, 1440);
        let gaps =
            [0..40_000, 50_000..50_001, 51_000..66_000, 66_001..66_010, 200_000..700_123, 999_000..1_000_000];
        let task = |points: &Range<usize>| Task {
            target: 0,
            gap: 0,
            points: points.clone(),
            part: points.clone(),
            is_due: true,
        };
        let mut answered = vec![0; length];
        for window in plan(gaps.iter().map(task).collect(), length, context, day) {
            let points: Vec<usize> = window.segments.iter().cloned().flatten().collect();
            assert!(points.len() <= 4 * context + 4 * MARGIN + 2 * day, "{}", points.len());
            for pair in window.segments.windows(2) {
                assert_eq!((pair[1].start - pair[0].end) % day, 0);
            }
            for task in &window.tasks {
                assert_eq!(points[window.place(&task.part)], task.part.clone().collect::<Vec<_>>());
                answered[task.part.clone()].iter_mut().for_each(|count| *count += 1);
            }
        }
        for (point, count) in answered.into_iter().enumerate() {
            assert_eq!(count, usize::from(gaps.iter().any(|gap| gap.contains(&point))), "{point}");
        }
    }
}
