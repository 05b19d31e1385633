//! The writer of an EDF or BDF file in its own format.

use std::io::Write;
use std::ops::Range;

use super::header::Field;
use super::record_plan::RecordPlan;
use super::stand_ins::FilledSlots;
use super::tal::Tal;
use super::{Edf, open};
use crate::io::binary::{Patcher, RecordLayout};
use crate::io::bytes::ByteSource;
use crate::io::output::Input;
use crate::io::text::{counted, decimal, decode, names};
use crate::io::{OutputPlan, Patch, Staged, Writer};
use crate::signal::{Annotation, Format, MISSING, Mark, MarkKind, Recording, TimeRange};
use crate::{Error, Result};

pub(in crate::io) struct EdfCopy {
    patcher: Patcher,
    notes: Vec<String>,
    /// `None` unless patches fill gaps and the file has a place for marks.
    filled: Option<FilledSlots>,
    bridged: Vec<TimeRange>,
}

impl EdfCopy {
    pub fn new(
        edf: &Edf,
        input: Input,
        source: &ByteSource,
        staged: Staged,
        plan: &OutputPlan,
    ) -> Result<Self> {
        let selected = edf.select(plan.excerpt);
        if selected.is_empty() {
            return Err(Error::invalid(
                "the excerpt lies in a break of the recording; choose another --start",
            ));
        }
        let records = edf.plan_records(&selected, &plan.bridged);
        let mut notes = notes(edf, input.recording(), plan, &records);
        let is_annotated = !edf.annotation_signals.is_empty();
        let is_mislabelled = is_annotated && edf.header.is_discontinuous() != (selected.len() > 1);
        let layout = if selected == edf.layout.segments && plan.bridged.is_empty() && !is_mislabelled {
            copy_records(edf, source, &staged)?
        } else {
            let mut header = edf.header.clone();
            let shift = edf.move_start(&mut header, selected[0].onset, &mut notes);
            let tals = edf.tals_within(source, plan.excerpt, &records, shift)?;
            edf.rewrite(input.recording(), source, &staged, header, &records, (tals, shift))?
        };
        let filled = (plan.flags && is_annotated).then(|| FilledSlots::new(input.recording()));
        Ok(Self {
            patcher: Patcher::new(input, staged, layout),
            notes,
            filled,
            bridged: plan.bridged.clone(),
        })
    }
}

/// The input's very bytes, but for sizes in the header that are wrong and for what follows the last whole record.
fn copy_records(edf: &Edf, source: &ByteSource, staged: &Staged) -> Result<RecordLayout> {
    let (mut header, records) = (edf.header.clone(), edf.layout.records());
    let sizes = [Field::HeaderBytes, Field::Records].map(|field| header.count(field));
    if sizes != [Some(header.bytes.len()), Some(records)] {
        header.set_sizes(records).map_err(|message| Error::format(staged.destination(), message))?;
    }
    if edf.annotation_signals.is_empty() && header.is_discontinuous() {
        // Without the annotation signal that EDF+ requires, it is plain EDF.
        header.set(Field::Reserved, "");
    }
    staged.file().write_all(&header.bytes).map_err(|cause| staged.failure(cause))?;
    source.copy(
        edf.layout.data_start..edf.layout.record_offset(records),
        &mut staged.file(),
        staged.destination(),
    )?;
    Ok(edf.layout.clone())
}

fn notes(edf: &Edf, recording: &Recording, plan: &OutputPlan, records: &RecordPlan) -> Vec<String> {
    let mut notes = Vec::new();
    if records.parts > 1 {
        let duration = decimal(edf.duration / records.parts as f64, 7);
        notes.push(format!(
            "a filled break is no whole number of data records, so they now last {duration} s"
        ));
    }
    if !records.filler.is_empty() {
        notes.push(format!(
            "a filled break is no whole number of data records, so a constant makes up the rest in {}, annotated as BAD",
            counted(records.filler.len(), "place")
        ));
    }
    let unpatched: Vec<usize> = (0..recording.channels.len())
        .filter(|channel| recording.channels[*channel].measured && !plan.channels.contains(channel))
        .collect();
    if !plan.bridged.is_empty() && !unpatched.is_empty() {
        notes.push(format!(
            "the added records hold a constant, not an estimate, in {}, annotated as {MISSING}",
            names(recording, &unpatched)
        ));
    }
    if plan.flags && records.segments.len() > 1 {
        notes.push(format!(
            "still discontinuous, with {}; MNE closes breaks up and so misplaces every annotation and listed gap after \
             the first; raise --max-gap, or write a .{}, in which a marked constant keeps the time",
            counted(records.segments.len() - 1, "break"),
            if recording.format == Format::Edf { "bdf" } else { "edf" }
        ));
    }
    notes
}

impl Writer for EdfCopy {
    fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        self.filled.iter_mut().for_each(|filled| filled.add(patch));
        self.patcher.patch(patch)
    }

    fn erase(&mut self, _channel: usize, _slots: Range<usize>) -> Result<()> {
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<(Staged, Vec<String>)> {
        let Self { patcher, mut notes, filled, bridged } = *self;
        if patcher.clamped.count > 0 {
            let is_edf = patcher.input.recording().format == Format::Edf;
            notes.push(format!(
                "clamped {} to the range that the file can hold; a {} output has no such limit",
                counted(patcher.clamped.count, "rebuilt sample"),
                if is_edf { ".bdf or .csv" } else { ".csv" }
            ));
        }
        match filled {
            Some(filled) => Ok((update_marks(patcher.staged, filled, &bridged)?, notes)),
            None => Ok((patcher.staged, notes)),
        }
    }
}

/// Drops the marks on what has been filled, and marks what has not in the `bridged` breaks. The annotation signal
/// may have to grow, so a file in which anything changes is copied once more.
fn update_marks(staged: Staged, mut filled: FilledSlots, bridged: &[TimeRange]) -> Result<Staged> {
    let source = staged.content()?;
    let (metadata, edf) = open(&source)?;
    let recording = &metadata.recording;
    filled.sort();
    let (mut tals, mut added, mut is_changed) = (edf.tals(&source)?, Vec::new(), false);
    for Tal { onset, duration, texts } in &mut tals {
        texts.retain(|text| {
            let annotation = Annotation::new(*onset - edf.first_onset, duration.unwrap_or(0.0), decode(text));
            let mark = Mark::of(&annotation, recording).filter(Mark::is_stand_in);
            let Some(left) = mark.and_then(|mark| filled.remains(mark, recording)) else { return true };
            added.extend(left);
            is_changed = true;
            false
        });
    }
    for &range in bridged {
        let mark = Mark { kind: MarkKind::Missing, channel: None, range };
        added.extend(filled.remains(mark, recording).unwrap_or_else(|| vec![mark]));
    }
    if !is_changed && added.is_empty() {
        return Ok(staged);
    }
    tals.retain(|tal| !tal.texts.is_empty());
    let tal = |mark: &Mark| {
        Tal::of(&mark.annotation(|channel| (channel, &recording.channels[channel].label)), edf.first_onset)
    };
    tals.extend(added.iter().map(tal));
    let marked = Staged::create(staged.destination())?;
    let records = edf.plan_records(&edf.layout.segments, &[]);
    edf.rewrite(recording, &source, &marked, edf.header.clone(), &records, (tals, 0.0))?;
    Ok(marked)
}
