//! Telling codes, flags and checksums from measurements that are rounded to whole numbers.

use super::Kind;
use super::names::Name;
use super::samples::{Run, quantile};
use super::summary::Summary;

/// The most distinct values of a code: the WMO's table of present weather has 100.
const MOST_LEVELS: usize = 100;

/// With fewer samples, only a name makes a code.
const FEWEST_SAMPLES: usize = 16;

/// `runs` are those of an excerpt whose values are all whole numbers.
pub(super) fn recognise(name: &Name, runs: &[Run], summary: &Summary) -> Option<Kind> {
    if is_checksum(runs, summary) && !name.has_unit() {
        return Some(Kind::Flag);
    }
    let mut levels = Vec::new();
    for run in runs {
        if let Err(place) = levels.binary_search_by(|level: &f64| level.total_cmp(&(run.value + 0.0))) {
            levels.insert(place, run.value + 0.0);
        }
        if levels.len() > MOST_LEVELS {
            return None;
        }
    }
    let samples: usize = runs.iter().map(|run| run.length).sum();
    let persistent = 2 * runs.len() <= samples;
    if name.says_flag() && levels.len() <= 6 && (persistent || levels.len() <= 2) {
        Some(Kind::Flag)
    } else if name.has_unit() || levels.len() < 2 {
        None
    } else {
        // A river's stage has the name too, but many levels, and passes through them in order.
        let creeps =
            levels.len() > 12 && 3 * runs.iter().filter(|run| run.edges[0] > 2.0).count() < runs.len();
        let by_name = name.says_code() && !creeps && (persistent || 4 * levels.len() <= samples);
        (by_name || samples >= FEWEST_SAMPLES && is_unordered(runs, &levels, samples)).then_some(Kind::Code)
    }
}

/// Whether the values are spread evenly over 8, 16 or 32 bits, each unrelated to the last.
fn is_checksum(runs: &[Run], summary: &Summary) -> bool {
    let span = summary.high() - summary.low();
    let fills = |size: f64| {
        let within = |least: f64| summary.low() >= least && summary.high() < least + size;
        span > 0.95 * size && (within(0.0) || within(-size / 2.0))
    };
    // Two independent uniform values are a third of the range apart on average.
    let mean_step = || runs[1..].iter().map(|run| run.edges[0]).sum::<f64>() / (runs.len() - 1) as f64;
    runs.len() >= 100
        && [8, 16, 32].into_iter().any(|bits| fills(2_f64.powi(bits)))
        && (mean_step() / span - 1.0 / 3.0).abs() < 0.04
}

/// A rounded measurement that mostly stays put moves to a neighbouring value when it moves. A code goes
/// anywhere.
fn is_unordered(runs: &[Run], levels: &[f64], samples: usize) -> bool {
    let changes = (runs.len() - 1) as f64;
    let rate = changes / samples as f64;
    let mut spacings: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if levels == [0.0, 1.0] || levels.len() == 2 && levels[0] >= 0.0 && levels[1] < 10.0 && rate <= 0.25 {
        return true;
    }
    // Nothing is measured so coarsely that it shows only a few values, with unused numbers between them.
    if levels.len() <= 4 && rate <= 0.25 && spacings.iter().all(|&spacing| spacing > 1.0) {
        return true;
    }
    // Sunshine in whole watts stays put only at its floor and visibility at its ceiling, whereas a code stays wherever
    // it has leapt to.
    let inner = || runs.iter().filter(|run| run.value != levels[0] && run.value != levels[levels.len() - 1]);
    if levels.len() > 12 && 5 * inner().count() > 4 * inner().map(|run| run.length).sum::<usize>() {
        return false;
    }
    let unit = quantile(&mut spacings, 0.4);
    let leaps = runs[1..].iter().filter(|run| run.edges[0] > 1.5 * unit.max(1.0)).count() as f64;
    // A slower measurement whose values are repeated down the table changes at its own rate.
    let repeats = runs[1..runs.len() - 1].iter().map(|run| run.length).min().filter(|_| levels.len() > 8);
    let rate = rate * repeats.unwrap_or(1) as f64;
    // If steps have a Laplace distribution, the share of the changes that leap is the rate squared.
    let margin = if valleys(runs, levels, unit) >= 2 { 0.1 } else { 0.25 };
    rate <= 0.5 && leaps >= 2.0 && leaps / changes > rate * rate + margin
}

/// The places where the histogram falls to a tenth between common values. That of a measurement is smooth.
fn valleys(runs: &[Run], levels: &[f64], unit: f64) -> usize {
    let mut visits = Vec::new();
    for (place, &level) in levels.iter().enumerate() {
        visits.extend((place > 0 && level - levels[place - 1] > 2.5 * unit).then_some(0));
        visits.push(runs.iter().filter(|run| run.value == level).count());
    }
    let peak = |side: &[usize]| side.iter().copied().max().unwrap_or(0);
    let is_low =
        |place: usize| peak(&visits[..place]).min(peak(&visits[place + 1..])) >= 10 * visits[place].max(1);
    (1..visits.len()).filter(|&place| is_low(place) && !is_low(place - 1)).count()
}
