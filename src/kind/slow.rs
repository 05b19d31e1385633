//! A slower series in a faster table, such as hourly gusts among ten-minute means.

use std::ops::Range;

use super::samples::quantile;
use super::summary::Summary;

/// The slots from one value to the next, if the values stand alone at regular distances.
pub(super) fn step(summary: &Summary) -> Option<usize> {
    let inner = summary.empty.iter().filter(|empty| empty.start > 0);
    let mut distances: Vec<f64> =
        inner.take(summary.known.checked_sub(1)?).map(|empty| empty.len() as f64 + 1.0).collect();
    if distances.len() < 3 || 10 * distances.len() < 9 * (summary.known - 1) {
        return None;
    }
    let step = quantile(&mut distances, 0.4);
    // Two rates need not divide evenly, and reports come a little early or late.
    let tolerance = (step / 5.0).floor();
    let single = distances.iter().filter(|&&distance| (distance - step).abs() <= tolerance).count();
    let multiple =
        |distance: &&f64| (*distance - step * (*distance / step).round().max(1.0)).abs() <= tolerance;
    let regular = distances.iter().filter(multiple).count();
    (2 * single > distances.len() && 10 * regular >= 8 * distances.len()).then_some(step as usize)
}

/// The slots of an empty stretch in which a series with this step should have had a value.
pub(super) fn due(empty: &Range<usize>, step: usize, samples: usize) -> impl Iterator<Item = usize> + use<> {
    let (first, count) = match (empty.start == 0, empty.end == samples) {
        (true, _) => (empty.end % step, empty.len() / step),
        (false, true) => (empty.start + step - 1, empty.len() / step),
        (false, false) => (empty.start + step - 1, ((empty.len() + 1 + step / 2) / step).saturating_sub(1)),
    };
    (first..empty.end).step_by(step).take(count)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn step_of(known: impl IntoIterator<Item = usize>) -> Option<usize> {
        let mut summary = Summary::new();
        known.into_iter().for_each(|slot| summary.add(slot, &[1.0]));
        step(&summary)
    }

    #[test]
    fn regular_values_have_a_step_despite_outages_and_uneven_rates() {
        assert_eq!(step_of([5, 11, 17, 35, 41, 47]), Some(6));
        assert_eq!(step_of((0..50).map(|value| value * 128 / 25)), Some(5));
    }

    #[test]
    fn scattered_losses_and_whole_stretches_have_none() {
        assert_eq!(step_of([0, 2, 3, 7, 10, 11, 17, 19, 24, 25, 33]), None);
        assert_eq!(step_of([0, 2, 5, 12, 16, 25, 27, 40, 45]), None);
        assert_eq!(step_of((0..100).filter(|slot| slot % 6 != 0)), None);
    }

    #[test]
    fn values_are_due_on_the_step_only() {
        let slots = |empty: Range<usize>| due(&empty, 6, 60).collect::<Vec<_>>();
        assert_eq!(slots(6..11), [0; 0]);
        assert_eq!(slots(18..35), [23, 29]);
        assert_eq!(slots(0..11), [5]);
        assert_eq!(slots(48..60), [53, 59]);
    }
}
