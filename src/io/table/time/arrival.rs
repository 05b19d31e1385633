//! Times that say when a sample reached the computer. They come in bunches and late, so they give the rate and the
//! long outages, and the order of the rows gives the rest.

use super::grid::{Grid, gaps, most_absent, slope, some_gaps};
use crate::io::table::unit::{median, quantile};

/// Devices that send packets sample faster than this many seconds.
const SLOWEST_STEP: f64 = 0.11;
const FEWEST_ROWS: usize = 50;
/// The most rows on either side of a pause that are searched for the least delay.
const REACH: usize = 1 << 14;

/// What is known of a stream besides its times.
pub struct Stream {
    /// Each row's slot by its counter, or else its number.
    pub slots: Vec<u32>,
    pub is_counted: bool,
    /// The slots in one turn of the counter.
    pub cycle: Option<usize>,
    /// From the user or the preamble.
    pub step: Option<f64>,
}

/// Whether a grid that fits is only that of the clock's last digit: short, close runs with little in all.
pub fn is_bunched(grid: &Grid) -> bool {
    let (rows, slots) = (grid.slots.len(), grid.len());
    let runs = || grid.slots.chunk_by(|a, b| b - a <= 2).count();
    grid.step <= 1.001e-3
        && slots > 3 * rows
        && rows >= 4 * runs()
        && (slots as f64 * grid.step) < 0.5 * runs() as f64
}

/// The grid of a stream whose `times` are in the file's order; `None` if they do not keep to one rate.
pub fn fit(times: &[f64], stream: &Stream) -> Option<Grid> {
    let span = (times.len() / 4).min(4096);
    (times.len() >= FEWEST_ROWS).then_some(())?;
    let chord = |row: usize| {
        (times[row + span] - times[row]) / f64::from(stream.slots[row + span] - stream.slots[row])
    };
    let rough = median((0..times.len() - span).step_by(span / 16 + 1).map(chord))?;
    (1e-7..SLOWEST_STEP).contains(&rough).then_some(())?;
    let stated = stream.step.filter(|step| (0.6..1.6).contains(&(rough / step)));
    let pause = usual_pause(times)?;
    let (mut slots, mut measured) = (Vec::new(), rough);
    let mut trial = rough;
    for _ in 0..2 {
        slots = with_outages(times, stream, stated.unwrap_or(trial), pause)?;
        measured = slope(times, &slots).filter(|&step| step > 0.0)?;
        trial = nominal(measured);
    }
    let step = stated.filter(|step| (measured / step - 1.0).abs() < 0.03).unwrap_or(trial);
    let mut delays: Vec<f64> =
        times.iter().zip(&slots).map(|(time, &slot)| time - f64::from(slot) * measured).collect();
    let spread = quantile(&mut delays, 0.98)? - quantile(&mut delays, 0.02)?;
    // Times that are simply irregular wander ever further from any line.
    let allowed = if stated == Some(step) { 2.0 } else { 2.0 * pause + 6.0 * step };
    (stream.is_counted || spread <= allowed).then_some(Grid { origin: times[0], step, slots, jitter: spread })
}

/// The gap in which a moment most likely falls, outages apart: the time from one bunch to the next.
fn usual_pause(times: &[f64]) -> Option<f64> {
    let mut gaps = some_gaps(times);
    let longest = quantile(&mut gaps, 0.995)?;
    gaps.retain(|&gap| gap <= longest);
    gaps.sort_by(f64::total_cmp);
    let mut left = gaps.iter().sum::<f64>() / 2.0;
    gaps.into_iter().find(|gap| {
        left -= gap;
        left <= 0.0
    })
}

/// The stream's slots, with room for each pause after which the least delay stays greater than before.
fn with_outages(times: &[f64], stream: &Stream, step: f64, pause: f64) -> Option<Vec<u32>> {
    let unit = stream.cycle.unwrap_or(1) as f64;
    // A counter that does not wrap shows every loss, so only a stop of the recording is left.
    let by_counter = if stream.is_counted && stream.cycle.is_none() { 1.0 } else { unit * step / 2.0 };
    let least = (0.7 * pause).max(8.0 * step).max(by_counter);
    let (mut slots, mut added) = (vec![0], 0.0);
    for (row, gap) in (1..).zip(gaps(times)) {
        let excess = gap - f64::from(stream.slots[row] - stream.slots[row - 1]) * step;
        if excess > least && (times.len() - row) as f64 * step > pause {
            let reach = ((2.0 * excess / step) as usize).saturating_add(32).min(REACH);
            let delay = |row: usize, slot: f64| times[row] - slot * step;
            let before = (row.saturating_sub(reach)..row).map(|row| delay(row, f64::from(slots[row])));
            let after = (row..times.len().min(row + reach))
                .map(|row| delay(row, f64::from(stream.slots[row]) + added));
            let rise = after.reduce(f64::min)? - before.reduce(f64::min)?;
            added += if rise > least { (rise / step / unit).round() * unit } else { 0.0 };
            (added <= most_absent(times.len()) as f64).then_some(())?;
        }
        slots.push(stream.slots[row].checked_add(added as u32)?);
    }
    Some(slots)
}

/// The step of the rate that a maker would state: crystals are off by up to a percent.
fn nominal(step: f64) -> f64 {
    let rate = 1.0 / step;
    let multiple = |of: f64| (rate / of).round() * of;
    let off = |round: &f64| (round / rate - 1.0).abs();
    let usual = [rate.log2().round().exp2(), multiple(10f64.powf(rate.log10().floor()) / 4.0)];
    let nearest = usual
        .into_iter()
        .filter(|round| off(round) < 0.01 && round.fract() == 0.0)
        .min_by(|a, b| off(a).total_cmp(&off(b)));
    1.0 / nearest.unwrap_or(rate.round().max(1.0))
}
