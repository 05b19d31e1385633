//! What the encoders share in taking a recording into another format.

use super::OutputPlan;
use super::text::names;
use crate::signal::{Format, Role, Source};

/// The channels that go into another format: the patched ones, and the other signals for which it has a
/// place. The notes get those that are left out.
pub(super) fn carried(
    input: &dyn Source,
    plan: &OutputPlan,
    has_place: impl Fn(usize) -> bool,
    notes: &mut Vec<String>,
) -> Vec<usize> {
    let is_signal = |channel: usize| match input.role(channel) {
        Role::Measured | Role::Trigger => true,
        Role::Counter | Role::Flag | Role::Interval => plan.format == Format::Csv,
        Role::Annotations | Role::Placeholder | Role::Time | Role::Text => false,
    };
    let (kept, mut left): (Vec<usize>, Vec<usize>) = (0..input.recording().channels.len())
        .partition(|&channel| plan.channels.contains(&channel) || (is_signal(channel) && has_place(channel)));
    left.retain(|&channel| input.role(channel) != Role::Time);
    if plan.format != Format::Csv && plan.format != Format::Wav {
        left.retain(|&channel| input.role(channel) != Role::Annotations);
    }
    if !left.is_empty() {
        notes.push(format!(
            "{} has no place for {}; left out",
            plan.format.name().to_uppercase(),
            names(input.recording(), &left)
        ));
    }
    kept
}

/// A channel's rate, which EDF and WAV must state.
pub(super) fn rate_hz(input: &dyn Source, channel: usize) -> std::result::Result<f64, String> {
    (input.recording().channels[channel].rate_hz).ok_or_else(|| {
        "this format needs a sampling rate, and the table has none; give --rate, or write a .csv".into()
    })
}

/// The whole number that a value is, but for rounding.
pub(super) fn whole(value: f64) -> Option<usize> {
    (value >= 0.5 && (value - value.round()).abs() <= 1e-9 * value).then(|| value.round() as usize)
}
