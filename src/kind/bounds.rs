//! Where samples pile up at an end of their range: at a quantity's own limit, or at a recorder's rail.

use super::dynamics::Dynamics;
use super::names::Name;
use super::samples::Run;
use super::summary::{Extreme, Summary};
use crate::signal::Channel;

/// The share of the range in each band of the histogram in which a noisy plateau is looked for.
const BAND: f64 = 0.025;

/// The [`crowding`] at the turning points of a sine, which is 1.65. It shows a plateau only at one end alone.
const SINE_LIKE: std::ops::Range<f64> = 1.25..2.0;

/// The floor and the ceiling of a quantity that is no waveform.
pub(super) fn plateaus(name: &Name, runs: &[Run], summary: &Summary) -> [Option<f64>; 2] {
    let span = summary.high() - summary.low();
    let crowdings = summary.extremes.each_ref().map(|extreme| crowding(extreme.value(), span, runs));
    let swings = crowdings.iter().all(|crowding| SINE_LIKE.contains(crowding));
    let [floor, ceiling] = [0, 1].map(|end| {
        let extreme = &summary.extremes[end];
        let exact = extreme.is_piled_up() && extreme.samples() >= 5 && extreme.visits >= 2;
        (exact || crowdings[end] >= SINE_LIKE.start && !swings).then_some(extreme.value())
    });
    // A generator that is ever idle has also reached its rating, or nearly.
    let rating = (name.says_power() && summary.low().abs() <= 0.03 * span).then_some(summary.high());
    [floor, ceiling.or(full_scale(name, summary)).or(rating)]
}

/// The top of a percentage, which sensors overshoot a little.
fn full_scale(name: &Name, summary: &Summary) -> Option<f64> {
    let reached = summary.high() == 100.0 && summary.extremes[1].longest_run >= 3;
    let named = name.says_percentage() && (1.5..=105.0).contains(&summary.high());
    (summary.low() >= 0.0 && (reached || named)).then(|| summary.high().max(100.0))
}

/// The samples in the band at `end`, or in the next, over the most that the two after them may have by chance.
fn crowding(end: f64, span: f64, runs: &[Run]) -> f64 {
    let (mut bands, mut samples) = ([0_usize; 4], 0);
    for run in runs {
        // A stuck sensor must not pass for a plateau, so no run counts for much.
        let weight = run.length.min(4);
        samples += weight;
        if let Some(band) = bands.get_mut(((run.value - end).abs() / (BAND * span)) as usize) {
            *band += weight;
        }
    }
    let (outer, inner) = (bands[0].max(bands[1]), bands[2] + bands[3]);
    // Coarse values leave bands empty, and a short series fills them by chance.
    let is_telling = inner > 0 && outer >= 30 && 100 * outer >= samples;
    if is_telling { outer as f64 / (inner as f64 + 2.0 * (inner as f64).sqrt()) } else { 0.0 }
}

/// Whether a value is the lowest or the highest that the file can hold.
pub(super) fn is_at_limit(channel: &Channel, value: f64) -> bool {
    channel.limits.is_some_and(|(least, most)| {
        [least, most].iter().any(|limit| (value - limit).abs() <= 1e-4 * (most - least).abs())
    })
}

/// The low and the high level at which a channel seems to be clipped.
pub(super) fn rails(
    channel: &Channel,
    name: &Name,
    summary: &Summary,
    dynamics: &Dynamics,
) -> [Option<f64>; 2] {
    let (low, high) = (summary.low(), summary.high());
    let at_ends = summary.extremes.iter().map(Extreme::samples).sum::<usize>();
    // A square wave is all extremes, and a percentage or a power has limits of its own.
    if 100 * at_ends >= 99 * summary.known || full_scale(name, summary).is_some() || name.says_power() {
        return [None; 2];
    }
    let clipped = summary.extremes.each_ref().map(|extreme| {
        let drop = extreme.levels().nth(1).map_or(0.0, |(next, _)| (next - extreme.value()).abs());
        // Rounding flattens a smooth peak too, but then the next value is only a few units away.
        let cut_off = drop > 8.0 * dynamics.resolution;
        let at_limit = is_at_limit(channel, extreme.value()) && extreme.samples() > extreme.runner_up();
        at_limit
            || extreme.is_piled_up() && (cut_off || extreme.samples() >= 8)
            || extreme.longest_run >= 3 && cut_off
    });
    // One sample at the other side's rail is clipped as well.
    let mirrored = (low + high).abs() <= 1e-3 * (high - low) && clipped.contains(&true);
    // A floor at or next to zero is calm or darkness.
    [(low, clipped[0]), (high, clipped[1])]
        .map(|(level, clipped)| ((clipped || mirrored) && level.abs() > 0.02 * (high - low)).then_some(level))
}
