//! Telling a direction from its values: it passes from one end of its range to the other without
//! going through the middle.

use std::f64::consts::TAU;

use super::Circle;
use super::names::Name;
use super::samples::Samples;
use super::summary::Summary;
use crate::Result;

/// The share of a turn at each end of the range that counts as near north. It admits eight compass points.
const NEAR_NORTH: f64 = 0.13;

/// The share of a turn by which rounding and calibration may carry values beyond the range.
const SLACK: f64 = 0.01;

/// The circle of a channel that the user declares to be an angle.
pub(super) fn declared(name: &Name, summary: &Summary) -> Circle {
    let period = if name.says_radians() { TAU } else { 360.0 };
    let low = range_on(period, summary).map_or(summary.low(), |(low, _)| low);
    circle_from(period, low)
}

/// The circle on which a channel's values lie, if they do.
pub(super) fn recognise(
    samples: &Samples,
    name: &Name,
    summary: &Summary,
    [whole, waveform]: [bool; 2],
) -> Result<Option<Circle>> {
    if name.has_linear_unit() {
        return Ok(None);
    }
    let named = name.says_angle();
    // Weather services also give tens and tenths of degrees, which only a name tells from days or kilowatts.
    let periods = [(360.0, true), (36.0, named && whole), (3600.0, named && whole), (TAU, !whole)];
    for (period, _) in periods.into_iter().filter(|&(_, possible)| possible) {
        let Some((low, high)) = range_on(period, summary) else { continue };
        let (circle, span) = (circle_from(period, low), (high - low) / period);
        // Less than half a turn never wraps, so nothing is lost by taking it for a line.
        let as_named = named && period == if name.says_radians() { TAU } else { 360.0 };
        let is_full_turn = is_full_turn(span, high, circle);
        // Hum near the Nyquist frequency leaps from end to end too, but a fast angle comes very close to both.
        let may_wrap = if waveform { is_full_turn } else { span > 1.0 - 2.0 * NEAR_NORTH };
        if as_named && (if waveform { is_full_turn } else { span > 0.5 })
            || may_wrap && wraps(samples, circle, low, period == 360.0 && is_full_turn)?
        {
            return Ok(Some(circle));
        }
    }
    Ok(None)
}

/// Whether the values reach both ends of the range, if only in tens of degrees, and go no further.
fn is_full_turn(span: f64, high: f64, circle: Circle) -> bool {
    span >= 0.97 && circle.turns(high) <= 1.0
}

fn circle_from(period: f64, low: f64) -> Circle {
    Circle::new(period, if low < -SLACK * period { -period / 2.0 } else { 0.0 })
}

/// The range of the values if it fits one turn, apart from a code or two beyond it, such as 990.
fn range_on(period: f64, summary: &Summary) -> Option<(f64, f64)> {
    [0.0, -period / 2.0].into_iter().find_map(|origin| {
        let circle = Circle::new(period, origin);
        let [low, high] = summary.extremes.each_ref().map(|extreme| {
            let codes = extreme.levels().take_while(|&(value, _)| !holds(circle, value)).count();
            let first = extreme.levels().nth(codes).filter(|_| codes <= 2)?.0;
            // The tail of an ordinary distribution is not set apart from the rest as a code is.
            let is_code = |(value, _): (f64, usize)| (value - first).abs() > period / 4.0 || value == -1.0;
            extreme.levels().take(codes).all(is_code).then_some(first)
        });
        low.zip(high)
    })
}

/// Whether a value is on the circle.
pub(super) fn holds(circle: Circle, value: f64) -> bool {
    (-SLACK..=1.0 + SLACK).contains(&circle.turns(value))
}

/// Steps between successive values, by where on the circle they start and end.
#[derive(Default)]
struct Steps {
    /// From near one end of the range to near the other, and their summed lengths the short way round.
    across: f64,
    across_length: f64,
    /// Those of them that start or end at the lowest value.
    from_floor: f64,
    /// Between near an end and the opposite side of the circle.
    opposite: f64,
    /// All others that move, and their summed lengths.
    ordinary: f64,
    ordinary_length: f64,
    shortest: f64,
    /// All values, and those near the low and the high end.
    values: f64,
    near_ends: [f64; 2],
}

fn wraps(samples: &Samples, circle: Circle, low: f64, is_full_turn: bool) -> Result<bool> {
    let (mut steps, mut previous) = (Steps { shortest: 1.0, ..Steps::default() }, f64::NAN);
    let (floor, mut last) = (circle.turns(low), 0);
    // The crossings within gaps: the way round through north, and the slots that it may have taken.
    let mut unseen = Vec::new();
    samples.scan(|start, segment| {
        for (slot, &value) in (start..).zip(segment).filter(|&(_, &value)| holds(circle, value)) {
            let (turns, slots) = (circle.turns(value), slot - std::mem::replace(&mut last, slot));
            let (lesser, greater) = (turns.min(previous), turns.max(previous));
            let (starts, ends) = (lesser < NEAR_NORTH, greater > 1.0 - NEAR_NORTH);
            let south = |turns: f64| (turns - 0.5).abs() < NEAR_NORTH;
            if starts && ends && slots > 1 && lesser != floor {
                unseen.push(((1.0 + lesser - greater).abs(), slots as f64));
            } else if starts && ends {
                steps.across += 1.0;
                steps.across_length += (1.0 + lesser - greater).abs();
                steps.from_floor += f64::from(lesser == floor);
            } else if starts && south(greater) || ends && south(lesser) {
                steps.opposite += 1.0;
            } else if greater > lesser {
                steps.ordinary += 1.0;
                steps.ordinary_length += greater - lesser;
                steps.shortest = steps.shortest.min(greater - lesser);
            }
            steps.values += 1.0;
            steps.near_ends[0] += f64::from(turns < NEAR_NORTH);
            steps.near_ends[1] += f64::from(turns > 1.0 - NEAR_NORTH);
            previous = turns;
        }
    })?;
    // A gap shows a crossing if it is too short for the way through south. In a slower series all steps span gaps.
    let spacing = (last as f64 / steps.values).floor().max(1.0);
    for (length, slots) in unseen {
        let count = (slots / spacing).max(1.0);
        if count < 1.5 || 3.0 * count * steps.ordinary_length / steps.ordinary < 1.0 - length {
            steps.across += 1.0;
            steps.across_length += length / count;
        }
    }
    // Values drawn at random would go to the opposite side four times as often as across north.
    let by_chance = steps.opposite / 4.0;
    let prefers_north = steps.across >= 1.0 && steps.across >= 2.0 * by_chance + 3.0 * by_chance.sqrt();
    // Daily directions hardly depend on the day before. They still cross north as often as shuffled values do,
    // which no quantity on a line does, and are not rare at either end.
    let [low_end, high_end] = steps.near_ends.map(|count| count / steps.values);
    let if_shuffled = 2.0 * low_end * high_end * steps.values;
    let fills_circle = is_full_turn
        && low_end.min(high_end) >= 0.03
        && steps.across >= (0.7 * if_shuffled).max(3.0)
        && low_end < 0.5;
    let smooth = steps.across_length / steps.across <= 5.0 * steps.ordinary_length / steps.ordinary;
    // A machine that is switched on and off also jumps between its ends, but always to exactly its floor.
    // Whole degrees that creep through north do so too, by steps as small as any.
    let creeps = steps.across_length / steps.across <= 2.5 * steps.shortest;
    let switches = steps.from_floor > 0.8 * steps.across && !creeps;
    Ok((prefers_north || fills_circle) && smooth && !switches)
}
