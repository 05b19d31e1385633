//! Stretches in which a sensor seems to have failed.

mod detached;
mod neighbours;
mod straying;
mod stuck;

use std::ops::Range;

pub(super) use detached::find as detached;
pub(super) use neighbours::standardise;
pub(super) use straying::find as straying;
pub(super) use stuck::dead;

use super::stretch::{Reason, Suspect};
use super::{Kind, Profile};
use crate::Result;
use crate::signal::ranges;

/// What a channel's own values show.
pub(super) fn alone(profile: &Profile) -> Result<Vec<Suspect>> {
    let mut found = Vec::new();
    add(&mut found, stuck::railed(profile)?, Reason::Railed);
    for reason in [Reason::Railed, Reason::Stuck] {
        let runs = profile.long_runs.iter().filter(|run| stuck::judge(profile, run) == Some(reason));
        add(&mut found, runs.map(|run| run.slots.clone()).collect(), reason);
    }
    if matches!(profile.kind.kind, Kind::Continuous | Kind::Bounded) {
        add(&mut found, profile.spikes.clone(), Reason::Spike);
    }
    Ok(found)
}

/// Adds what of these rising stretches is not suspect already.
pub(super) fn add(found: &mut Vec<Suspect>, stretches: Vec<Range<usize>>, reason: Reason) {
    let earlier: Vec<Range<usize>> = found.iter().map(|suspect| suspect.slots.clone()).collect();
    found.extend(ranges::without(&stretches, &earlier).into_iter().map(|slots| Suspect { slots, reason }));
    found.sort_by_cached_key(|suspect| suspect.slots.start);
}
