//! The words and dates in the header of a new file: who, when, and what each signal is.

use jiff::civil::DateTime;

use super::header::{Field, Header, long_date};
use crate::io::text::{SYNTHETIC, names, says_synthetic};
use crate::signal::{Recording, short_labels};

/// The years that the header's two digits can stand for.
const YEARS: std::ops::RangeInclusive<i16> = 1985..=2084;
const IDENTIFICATION_BYTES: usize = 80;

/// The header of an input that is EDF or BDF, and its clock at slot 0, even where the date is unknown.
pub(super) struct Original {
    pub header: Header,
    pub clock: Option<DateTime>,
}

/// States the patient, the recording and its start, and returns the part of a second that the header cannot.
/// `X` is what EDF+ writes for "unknown".
pub(super) fn identify(
    header: &mut Header,
    recording: &Recording,
    original: Option<&Original>,
    notes: &mut Vec<String>,
) -> f64 {
    let in_range = |start: &DateTime| YEARS.contains(&start.year());
    let start = recording.start.filter(in_range);
    if start != recording.start {
        notes.push(format!(
            "EDF has dates from {} to {}, so the start is left unknown",
            YEARS.start(),
            YEARS.end()
        ));
    } else if start.is_some() && recording.utc_offset.is_some() {
        notes.push("EDF has no place for the offset from UTC; the start is on the input's own clock".into());
    }
    let date = start.map_or("X".to_owned(), |start| long_date(start.date()));
    let origin = if recording.synthetic { SYNTHETIC } else { "X" };
    let own =
        |field| original.map(|original| (ascii(&original.header.text(field)), original.header.is_plus()));
    let patient = match own(Field::Patient) {
        Some((text, true)) => text,
        Some((text, false)) => format!("X X X X {text}"),
        None => format!("X X X {origin}"),
    };
    let mut session = match own(Field::Recording) {
        Some((text, true)) if text.starts_with("Startdate ") => text,
        Some((text, _)) => format!("Startdate {date} X X X {text}").trim_end().to_owned(),
        None => format!("Startdate {date} X X {origin}"),
    };
    let mut fits = header.set(Field::Patient, &patient) & header.set(Field::Recording, &session);
    if recording.synthetic && !says_synthetic(&(header.text(Field::Patient) + &header.text(Field::Recording)))
    {
        let room = IDENTIFICATION_BYTES - SYNTHETIC.len() - 1;
        fits &= session.len() <= room;
        session.truncate(room);
        header.set(Field::Recording, &format!("{session} {SYNTHETIC}"));
    }
    if !fits {
        notes.push(format!(
            "cut the identification of the patient or the recording to {IDENTIFICATION_BYTES} characters"
        ));
    }
    let clock = start.or(original.and_then(|original| original.clock).filter(in_range));
    header.set_start(clock.unwrap_or(jiff::civil::datetime(*YEARS.start(), 1, 1, 0, 0, 0, 0)));
    clock.map_or(0.0, |clock| f64::from(clock.subsec_nanosecond()) * 1e-9)
}

/// States the label, unit, transducer and filters of the signals that these channels become.
pub(super) fn name_signals(
    header: &mut Header,
    recording: &Recording,
    original: Option<&Original>,
    channels: &[usize],
    notes: &mut Vec<String>,
) {
    let full_label = |&channel: &usize| {
        let label = ascii(&recording.channels[channel].label);
        let is_reserved = super::names_annotations(label.get(..16).unwrap_or(&label).trim());
        (channel + 1, if is_reserved { label.replace(' ', "_") } else { label })
    };
    let labels = short_labels(&channels.iter().map(full_label).collect::<Vec<_>>());
    let mut changed = Vec::new();
    for (signal, (&channel, label)) in channels.iter().zip(&labels).enumerate() {
        let own = &recording.channels[channel];
        header.set(Field::Label(signal), label);
        let fits = header.set(Field::Unit(signal), &ascii(&own.unit));
        changed.extend((!fits || *label != own.label).then_some(channel));
        for field in [Field::Transducer, Field::Filters] {
            let text = original.map(|original| original.header.text(field(channel)));
            header.set(field(signal), &ascii(&text.unwrap_or_default()));
        }
    }
    if !changed.is_empty() {
        notes.push(format!(
            "EDF has 16 ASCII characters for a label and 8 for a unit; changed those of {}",
            names(recording, &changed)
        ));
    }
    header
        .set(Field::Label(channels.len()), &format!("{} Annotations", header.format().name().to_uppercase()));
}

/// Text for the header, which must be printable ASCII.
fn ascii(text: &str) -> String {
    let spelled = text.trim().replace(['µ', 'μ'], "u").replace('°', "deg");
    spelled.replace(|character: char| !(' '..='~').contains(&character), "_")
}
