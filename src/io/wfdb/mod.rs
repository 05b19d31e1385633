//! PhysioNet's WFDB records, read only: a text header, signal files and an annotation file, side by side.

mod annotations;
mod header;
mod samples;

use std::path::Path;

use super::binary::Quantisation;
use super::bytes::{BUFFER_BYTES, ByteSource};
use super::limits;
use super::metadata::Metadata;
use super::text::{counted, decode, quoted, says_synthetic};
use crate::Result;
use crate::signal::{Annotation, Channel, Format, Recording, Role, parts};
use header::{Header, SignalLine};
pub(super) use header::{is_header, signal_files};

/// The extensions of annotation files: the reference, or failing that a detector's beats.
const ANNOTATORS: [&str; 2] = ["atr", "qrs"];

/// Opens the file of this name that lies beside the header, if there is one.
pub(super) type Neighbours<'a> = dyn FnMut(&Path) -> Result<Option<ByteSource>> + 'a;

#[derive(Debug)]
pub(super) struct Wfdb {
    files: Vec<SignalFile>,
    signals: Vec<Signal>,
    pub annotations: Vec<Annotation>,
}

#[derive(Debug)]
struct SignalFile {
    source: ByteSource,
    /// Bytes before the first sample.
    offset: u64,
    /// Samples of all its signals in one frame.
    per_frame: usize,
    frames: usize,
}

#[derive(Debug)]
struct Signal {
    line: SignalLine,
    file: usize,
    /// Samples before its first in a frame.
    place: usize,
}

/// Opens the record whose header is `source` and has the file name `name`.
pub(super) fn open(source: &ByteSource, name: &Path, neighbour: &mut Neighbours) -> Result<(Metadata, Wfdb)> {
    if source.len() > limits::WFDB_HEADER_BYTES as u64 {
        return Err(source.fault(format!(
            "a WFDB header has at most {} MiB; is this one?",
            limits::WFDB_HEADER_BYTES >> 20
        )));
    }
    let text = decode(&source.bytes(0, limits::WFDB_HEADER_BYTES)?).into_owned();
    let Header { rate_hz, frames, start, signals } =
        Header::parse(&text).map_err(|message| source.fault(message))?;
    let mut wfdb = Wfdb { files: Vec::new(), signals: Vec::new(), annotations: Vec::new() };
    signals.into_iter().try_for_each(|line| wfdb.add(line, source, neighbour))?;
    let mut warnings = Vec::new();
    let held = wfdb.files.iter().map(|file| file.frames).min().unwrap_or(0);
    if held == 0 {
        return Err(
            source.fault("no sampled signals: a signal file of this WFDB record holds no whole frame")
        );
    } else if let Some(stated) = frames.filter(|&stated| stated > held) {
        warnings.push(format!(
            "the header gives {}, but a signal file holds {held}; those are read",
            counted(stated, "sample")
        ));
    }
    for annotator in ANNOTATORS {
        let Some(file) = neighbour(&name.with_extension(annotator))? else { continue };
        let (found, is_whole) = annotations::parse(&file.bytes(0, limits::WFDB_ANNOTATION_BYTES)?, rate_hz);
        if !is_whole || file.len() > limits::WFDB_ANNOTATION_BYTES as u64 {
            warnings.push(format!("the .{annotator} file is read only as far as annotation {}", found.len()));
        }
        wfdb.annotations = found;
        break;
    }
    let frames = frames.unwrap_or(held).min(held);
    let channel = |(position, Signal { line, .. }): (usize, &Signal)| {
        let label = if line.label.is_empty() { format!("ch{position}") } else { line.label.clone() };
        let limits =
            line.counts.map(|(low, high)| [low, high].map(|count| (count - line.baseline) / line.gain));
        Channel::new(
            &label,
            &line.unit,
            Some(rate_hz * line.per_frame as f64),
            frames * line.per_frame,
            Role::Measured,
        )
        .with_limits(limits.map(|[a, b]| (a.min(b), a.max(b))))
    };
    let channels = (1..).zip(&wfdb.signals).map(channel).collect();
    let recording =
        Recording { synthetic: says_synthetic(&text), start, ..Recording::new(Format::Wfdb, channels) };
    Ok((Metadata { recording, warnings, guesses: Vec::new() }, wfdb))
}

impl Wfdb {
    /// Signals that share a file follow each other in the header, in their order in a frame.
    fn add(&mut self, line: SignalLine, header: &ByteSource, neighbour: &mut Neighbours) -> Result<()> {
        let name = quoted(&line.file);
        match self.signals.iter().rfind(|signal| signal.line.file == line.file) {
            Some(last) if last.line.packing == line.packing && last.file + 1 == self.files.len() => {}
            Some(_) => {
                return Err(header.fault(format!("the signals of {name} must be listed together and in one format; correct this WFDB header")));
            }
            None => {
                let source = neighbour(Path::new(&line.file))?.ok_or_else(|| {
                    header.fault(format!(
                        "this is a WFDB header, but its signal file {name} is not beside it; put it there"
                    ))
                })?;
                self.files.push(SignalFile { source, offset: line.offset, per_frame: 0, frames: 0 });
            }
        }
        let index = self.files.len() - 1;
        let file = &mut self.files[index];
        let place = file.per_frame;
        file.per_frame += line.per_frame;
        file.frames =
            file.source.len().saturating_sub(file.offset) as usize * 8 / line.packing.bits() / file.per_frame;
        self.signals.push(Signal { line, file: index, place });
        Ok(())
    }

    pub fn quantisation(&self, channel: usize) -> Quantisation {
        let line = &self.signals[channel].line;
        Quantisation { step: 1.0 / line.gain, offset: -line.baseline }
    }

    /// Decodes the slots from `start` on into `values`, leaving alone those that are missing.
    pub fn read(&self, channel: usize, start: usize, values: &mut [f64]) -> Result<()> {
        let Signal { line, file, place } = &self.signals[channel];
        let file = &self.files[*file];
        let index = |slot: usize| {
            (slot / line.per_frame + line.skew) * file.per_frame + place + slot % line.per_frame
        };
        let end = (start + values.len()).min(file.frames.saturating_sub(line.skew) * line.per_frame);
        for slots in parts(start..end, (BUFFER_BYTES / 4).div_ceil(file.per_frame) * line.per_frame) {
            let (range, first) = line.packing.bytes(index(slots.start)..index(slots.end - 1) + 1);
            let mut bytes = vec![0; range.len()];
            file.source.read_at(file.offset + range.start as u64, &mut bytes)?;
            for slot in slots {
                if let Some(count) = line.packing.count(&bytes, index(slot) - first) {
                    values[slot - start] = (f64::from(count) - line.baseline) / line.gain;
                }
            }
        }
        Ok(())
    }
}
