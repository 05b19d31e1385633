//! The 0 that many stations give as the direction of a calm, which is not north.

use std::ops::Range;

use super::{Circle, Kind, Profile};
use crate::Result;
use crate::signal::ranges;

/// The channels nearest to a direction among which its speed is looked for.
const CANDIDATES: usize = 8;

/// The slots in which this direction's 0 means calm. `others` have the same rate.
pub(super) fn find(direction: &Profile, circle: Circle, others: &[&Profile]) -> Result<Vec<Range<usize>>> {
    if circle.turns(0.0) != 0.0 || direction.summary.extremes[0].levels().all(|(value, _)| value != 0.0) {
        return Ok(Vec::new());
    }
    let zeros = direction.samples.slots_where(|value| value == 0.0)?;
    let count = |runs: &[Range<usize>]| runs.iter().map(Range::len).sum::<usize>();
    let mut speeds: Vec<&Profile> = others.to_vec();
    speeds.retain(|other| {
        matches!(other.kind.kind, Kind::Continuous | Kind::Bounded)
            && other.summary.low() == 0.0
            && other.samples.channel.group() == direction.samples.channel.group()
    });
    speeds.sort_by_cached_key(|other| other.samples.index.abs_diff(direction.samples.index));
    for speed in speeds.into_iter().take(CANDIDATES) {
        let stills = speed.samples.slots_where(|value| value == 0.0)?;
        let calms = ranges::without(&zeros, &ranges::without(&zeros, &stills));
        // A speed is 0 hardly anywhere else, unlike sunshine or snow.
        if !calms.is_empty() && 2 * count(&calms) >= count(&stills) {
            // The rest of the zeros are north, or calms too slight for the speed to show.
            let north = ranges::without(&zeros, &calms);
            return Ok(if stand_apart(direction, circle, &north)? { zeros } else { calms });
        }
    }
    Ok(if stand_apart(direction, circle, &zeros)? { zeros } else { Vec::new() })
}

/// Whether the direction comes to these zeros from anywhere, and not from near north as it would to a true 0.
fn stand_apart(direction: &Profile, circle: Circle, zeros: &[Range<usize>]) -> Result<bool> {
    let is_listed = |slots: &Range<usize>| !ranges::overlapping(zeros, slots, |zero| zero).is_empty();
    let runs = direction.samples.runs(1, |run| run.value == 0.0 && is_listed(&run.slots))?;
    let edges = runs.iter().flat_map(|run| run.edges).filter(|edge| !edge.is_nan());
    let (count, radians) = edges.fold((0.0, 0.0), |(count, sum), edge| {
        (count + 1.0, sum + circle.difference(edge, 0.0).abs() / circle.radius())
    });
    let usual = direction.dynamics.typical_step / circle.radius();
    // From anywhere, the mean distance is a quarter turn.
    Ok(count >= 2.0 && radians / count > (2.0 * usual).clamp(0.8, 1.3))
}
