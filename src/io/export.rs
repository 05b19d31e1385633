//! Outputs that are written new: every table, and a recording in another format than its own.

use std::ops::Range;

use super::overlay::Overlay;
use super::{OutputPlan, Patch, Reader, Role, Staged, Writer, edf, table, wav};
use crate::signal::Format;
use crate::{Error, Result};

/// What a format has made of the plan. Whatever it must refuse, it refuses before any work is done.
enum Draft {
    Table(table::Draft),
    Edf(edf::Draft),
    Wav(wav::Draft),
}

pub(super) struct Export {
    overlay: Overlay,
    draft: Draft,
    notes: Vec<String>,
}

impl Export {
    pub fn new(input: &Reader, staged: Staged, plan: &OutputPlan) -> Result<Self> {
        let mut notes = Vec::new();
        let tabs = staged.destination().extension().is_some_and(|end| end.eq_ignore_ascii_case("tsv"));
        let draft = match plan.format {
            _ if plan.channels.is_empty() => Err("no channel is selected".to_owned()),
            Format::Csv => table::Draft::new(input, plan, tabs, &mut notes).map(Draft::Table),
            Format::Edf | Format::Bdf => edf::Draft::new(input, plan, &mut notes).map(Draft::Edf),
            Format::Wav => wav::Draft::new(input, plan, &mut notes).map(Draft::Wav),
        };
        let draft = draft
            .map_err(|message| Error::invalid(format!("{}: {message}", staged.destination().display())))?;
        Ok(Self { overlay: Overlay::new(input, staged, plan)?, draft, notes })
    }
}

impl Writer for Export {
    fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        self.overlay.patch(patch)
    }

    fn erase(&mut self, channel: usize, slots: Range<usize>) -> Result<()> {
        self.overlay.erase(channel, slots)
    }

    fn finish(mut self: Box<Self>) -> Result<(Staged, Vec<String>)> {
        match &self.draft {
            Draft::Table(draft) => draft.write(&self.overlay)?,
            Draft::Edf(draft) => draft.write(&self.overlay, &mut self.notes)?,
            Draft::Wav(draft) => draft.write(&self.overlay, &mut self.notes)?,
        }
        Ok((self.overlay.staged, self.notes))
    }
}

/// The channels that go into another format: the patched ones, and the other signals for which it has a
/// place. The notes get those that are left out.
pub(super) fn carried(
    input: &Reader,
    plan: &OutputPlan,
    has_place: impl Fn(usize) -> bool,
    notes: &mut Vec<String>,
) -> Vec<usize> {
    let is_signal = |channel: usize| matches!(input.role(channel), Role::Measured | Role::Trigger);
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
            input.names(&left)
        ));
    }
    kept
}

/// A channel's rate, which EDF and WAV must state.
pub(super) fn rate_hz(input: &Reader, channel: usize) -> std::result::Result<f64, String> {
    (input.recording().channels[channel].rate_hz).ok_or_else(|| {
        "this format needs a sampling rate, and the table has none; give --rate, or write a .csv".into()
    })
}

/// The whole number that a value is, but for rounding.
pub(super) fn whole(value: f64) -> Option<usize> {
    (value >= 0.5 && (value - value.round()).abs() <= 1e-9 * value).then(|| value.round() as usize)
}
