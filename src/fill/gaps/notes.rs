//! What the user should know of the channels before trusting the output.

use super::Rules;
use crate::io::counted;
use crate::kind::Profile;
use crate::text_table::duration;

/// The most channels that a note names.
const NAMED: usize = 4;

fn listed(items: Vec<String>) -> Option<String> {
    let shown = items.get(..items.len().min(NAMED)).filter(|shown| !shown.is_empty())?.join(", ");
    Some(if items.len() > NAMED { format!("{shown} and {} more", items.len() - NAMED) } else { shown })
}

/// Notes on the first `targets` of `profiles`.
pub(super) fn about(
    profiles: &[Profile],
    targets: usize,
    loss_flags: &[(usize, Vec<usize>)],
    rules: &Rules,
) -> Vec<String> {
    let label = |place: usize| profiles[place].samples.channel.label.clone();
    let mut notes = Vec::new();

    let suspect =
        |place: usize| profiles[place].suspect.iter().map(|suspect| suspect.slots.len()).sum::<usize>();
    let mut worst: Vec<usize> =
        (0..targets).filter(|&place| suspect(place) > 0 && !rules.damage.suspect).collect();
    worst.sort_by_cached_key(|&place| std::cmp::Reverse(suspect(place)));
    let amounts =
        worst.iter().map(|&place| format!("{} ({})", label(place), counted(suspect(place), "sample")));
    notes.extend(listed(amounts.collect()).map(|channels| {
        format!(
            "suspect stretches in {channels}; `sigmend info` lists them, and --suspect treats them as missing"
        )
    }));

    let slow = (0..targets).filter_map(|place| {
        let (rows, rate) = (profiles[place].kind.step?, profiles[place].samples.channel.rate_hz);
        let step = rate.map_or_else(|| counted(rows, "row"), |rate| duration(rows as f64 / rate));
        Some(format!("{} (every {step})", label(place)))
    });
    notes.extend(listed(slow.collect()).map(|channels| {
        format!("slower than the table, so the rows between their values are no gaps: {channels}; --kind COLUMN=continuous fills every row")
    }));

    for (flag, meant) in loss_flags {
        let (flag, raised) = (label(*flag), profiles[*flag].summary.extremes[1].samples());
        let meant = meant.iter().filter(|&&place| place < targets).map(|&place| label(place));
        notes.extend(listed(meant.collect()).map(|channels| {
            format!(
                "{flag} marks {} as lost by the device, so they count as missing in {channels}; --kind \"{flag}=code\" keeps them",
                counted(raised, "row")
            )
        }));
    }
    notes
}
