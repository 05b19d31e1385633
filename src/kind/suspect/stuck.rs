//! Runs of equal values: which are faults, and which are nights, calms, fog or silence.

use std::ops::Range;

use crate::Result;
use crate::kind::bounds::is_at_limit;
use crate::kind::samples::Run;
use crate::kind::stretch::Reason;
use crate::kind::{Kind, Profile};

/// A run at a level of rest is a fault if it is this many times as long as the others there.
const OVERSTAY: usize = 10;

/// No calm lasts this many seconds.
const LONGEST_CALM: f64 = 3.0 * 86_400.0;

/// Touches of a rail at most this many seconds apart are one stretch.
const RAIL_PAUSE: f64 = 0.1;

/// Whether the quantity itself may well stay at this value for any length of time.
fn may_stay(profile: &Profile, run: &Run) -> bool {
    profile.kind.kind.is_discrete()
        || profile.kind.cumulative
        || profile.kind.kind == Kind::Intermittent && run.value == 0.0
        || profile.is_ceiling(run.value)
}

/// Whether the run is at the bottom or top of a series of readings, and is reached and left gradually.
fn is_calm(profile: &Profile, run: &Run) -> bool {
    let ends = [profile.summary.low(), profile.summary.high(), 0.0];
    !profile.waveform
        && profile.kind.circle.is_none()
        && ends.contains(&run.value)
        && !profile.dynamics.is_abrupt(run)
}

/// What is wrong with a run, if anything.
pub(super) fn judge(profile: &Profile, run: &Run) -> Option<Reason> {
    let (channel, dynamics, name) = (profile.samples.channel, &profile.dynamics, &profile.name);
    let stuck =
        if run.length < dynamics.stuck_run || may_stay(profile, run) || profile.audio && run.value == 0.0 {
            false
        } else if run.length == profile.summary.known {
            // A column with one whole number is likelier a setting or an unused input.
            name.is_restless() || run.value.fract() != 0.0 || run.value != 0.0 && name.has_linear_unit()
        } else if let Some(rest) = dynamics.rest_at(run.value) {
            run.length >= OVERSTAY * rest.usual_length && dynamics.is_abrupt(run)
        } else if is_calm(profile, run) {
            let seconds = channel.rate_hz.map_or(0.0, |rate| run.slots.len() as f64 / rate);
            seconds > LONGEST_CALM && run.length >= OVERSTAY * dynamics.stuck_run
        } else {
            !dynamics.is_seamless(run) || run.length >= 3 * dynamics.stuck_run
        };
    let at_rail = is_at_limit(channel, run.value) && run.value != 0.0;
    stuck.then_some(if at_rail { Reason::Railed } else { Reason::Stuck })
}

/// The whole of a channel that never moves, while one with a label like its own does.
pub(in crate::kind) fn dead(profile: &Profile, others: &[&Profile]) -> Option<Range<usize>> {
    let moves = |profile: &Profile| profile.summary.low() < profile.summary.high();
    let is_twin = |other: &&Profile| {
        let is_measurement = matches!(other.kind.kind, Kind::Continuous | Kind::Bounded | Kind::Angle);
        // Fog that lifts now and then at one mast may well stay at the next.
        moves(other)
            && is_measurement
            && other.name.is_like(&profile.name)
            && !other.is_ceiling(profile.summary.low())
    };
    let is_dead = !moves(profile)
        && profile.kind.kind == Kind::Continuous
        && profile.summary.known >= profile.dynamics.stuck_run;
    (is_dead && others.iter().any(is_twin)).then_some(0..profile.samples.channel.samples)
}

impl Profile<'_> {
    /// The runs of at least `shortest` equal samples that are dropouts and not the quantity's own doing.
    pub fn dropouts(&self, shortest: usize) -> Result<Vec<Range<usize>>> {
        let runs = self.samples.runs(shortest, |run| is_dropout(self, run))?;
        Ok(runs.into_iter().map(|run| run.slots).collect())
    }
}

/// Whether `--flat` takes a run.
fn is_dropout(profile: &Profile, run: &Run) -> bool {
    let dynamics = &profile.dynamics;
    if judge(profile, run).is_some() {
        return true;
    }
    let natural = may_stay(profile, run)
        || dynamics.rest_at(run.value).is_some()
        || is_calm(profile, run)
        || dynamics.is_seamless(run)
        || dynamics.holds && !(run.length > dynamics.usual_run && dynamics.is_abrupt(run));
    !natural
}

/// The stretches that a waveform spends mostly at its rails.
pub(super) fn railed(profile: &Profile) -> Result<Vec<Range<usize>>> {
    if !profile.waveform || profile.rails == [None; 2] {
        return Ok(Vec::new());
    }
    // What lies between the clipped peaks of a sound is intact, and is what they are rebuilt from.
    let rate = profile.samples.channel.rate_hz.filter(|_| !profile.audio);
    let pause = rate.map_or(0, |rate| (RAIL_PAUSE * rate) as usize);
    let mut stretches: Vec<(Range<usize>, usize)> = Vec::new();
    for touch in profile.samples.slots_where(|value| profile.rails.contains(&Some(value)))? {
        match stretches.last_mut() {
            Some((slots, count)) if touch.start - slots.end <= pause => {
                (slots.end, *count) = (touch.end, *count + touch.len());
            }
            _ => stretches.push((touch.clone(), touch.len())),
        }
    }
    stretches.retain(|(slots, count)| *count >= profile.dynamics.stuck_run && 2 * count >= slots.len());
    Ok(stretches.into_iter().map(|(slots, _)| slots).collect())
}
