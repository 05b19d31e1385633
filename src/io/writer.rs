//! Chooses the writer of an output: a patched copy in the input's own format, or else an encoder.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::edf::{EdfCopy, EdfEncoder};
use super::extensions::{has_extension, names_read_only_format, unzipped_name};
use super::overlay::Overlay;
use super::reader::Body;
use super::table::TableEncoder;
use super::wav::{WavCopy, WavEncoder};
use super::{OutputPlan, Patch, Reader, Staged, Writer, format_of, packed};
use crate::signal::Format;
use crate::{Error, Result};

impl Reader {
    /// The format of an output at `path`: the one that its extension names, or else this recording's.
    pub(crate) fn output_format(&self, path: &Path) -> Result<Format> {
        let (own, name) = (self.recording().format, unzipped_name(path));
        let is_like_input =
            name.extension().is_none_or(|end| Some(end) == unzipped_name(self.path()).extension());
        let is_signal_file = own == Format::Wfdb && has_extension(name, "dat");
        let format = format_of(path).or(is_like_input.then_some(own.written()));
        format.filter(|_| !names_read_only_format(path) && !is_signal_file).ok_or_else(|| {
            Error::invalid(format!(
                "{}: that format cannot be written; end the name in .edf, .bdf, .wav, .csv or .tsv",
                path.display()
            ))
        })
    }

    /// Starts an output that equals this recording until samples are patched. A name that ends in `.gz` gets it
    /// compressed.
    pub(crate) fn copy_to(&self, path: &Path, plan: &OutputPlan) -> Result<Box<dyn Writer>> {
        plan.headroom
            .check(plan.format)
            .map_err(|message| Error::invalid(format!("{}: {message}", path.display())))?;
        let staged = Staged::create(path)?;
        let same_format = plan.format == self.recording().format;
        let input = Arc::new(self.clone());
        let writer: Box<dyn Writer> = match self.body() {
            Body::Edf(edf) if same_format => Box::new(EdfCopy::new(edf, input, self.source(), staged, plan)?),
            Body::Wav(wav) if same_format => Box::new(WavCopy::new(wav, input, self.source(), staged, plan)?),
            _ => Box::new(Export::new(self, staged, plan)?),
        };
        Ok(if has_extension(path, "gz") { Box::new(Compressed(writer)) } else { writer })
    }
}

struct Compressed(Box<dyn Writer>);

impl Writer for Compressed {
    fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        self.0.patch(patch)
    }

    fn erase(&mut self, channel: usize, slots: Range<usize>) -> Result<()> {
        self.0.erase(channel, slots)
    }

    fn finish(self: Box<Self>) -> Result<(Staged, Vec<String>)> {
        let (plain, notes) = self.0.finish()?;
        Ok((packed::gzip(&plain)?, notes))
    }
}

/// An encoder that has checked the plan; building it fails before any solving.
enum Encoder {
    Table(TableEncoder),
    Edf(Box<EdfEncoder>),
    Wav(WavEncoder),
}

/// An output that is written anew: every table, and a recording in another format than its own.
struct Export {
    input: Reader,
    overlay: Overlay,
    encoder: Encoder,
    notes: Vec<String>,
}

impl Export {
    fn new(input: &Reader, staged: Staged, plan: &OutputPlan) -> Result<Self> {
        let mut notes = Vec::new();
        let tabs = has_extension(unzipped_name(staged.destination()), "tsv");
        let encoder = match plan.format {
            _ if plan.channels.is_empty() => Err("no channel is selected".to_owned()),
            Format::Csv => {
                TableEncoder::new(input, input.body().table(), plan, tabs, &mut notes).map(Encoder::Table)
            }
            Format::Edf | Format::Bdf => {
                let (body, annotations) = (input.body(), input.annotations()?);
                EdfEncoder::new(
                    input,
                    body.edf(),
                    &|channel| body.quantisation(channel),
                    annotations,
                    plan,
                    &mut notes,
                )
                .map(|encoder| Encoder::Edf(Box::new(encoder)))
            }
            Format::Wfdb => Err("WFDB cannot be written; write an .edf".to_owned()),
            Format::Wav => WavEncoder::new(input, plan, &mut notes).map(Encoder::Wav),
        };
        let encoder = encoder
            .map_err(|message| Error::invalid(format!("{}: {message}", staged.destination().display())))?;
        let overlay = Overlay::new(Arc::new(input.clone()), staged, plan)?;
        Ok(Self { input: input.clone(), overlay, encoder, notes })
    }
}

impl Writer for Export {
    fn patch(&mut self, patch: Patch<'_>) -> Result<()> {
        if let Encoder::Edf(encoder) = &mut self.encoder {
            encoder.note(patch);
        }
        self.overlay.patch(patch)
    }

    fn erase(&mut self, channel: usize, slots: Range<usize>) -> Result<()> {
        self.overlay.erase(channel, slots)
    }

    fn finish(mut self: Box<Self>) -> Result<(Staged, Vec<String>)> {
        match &mut self.encoder {
            Encoder::Table(encoder) => encoder.write(&self.overlay, self.input.body().table())?,
            Encoder::Edf(encoder) => encoder.write(&self.overlay, &mut self.notes)?,
            Encoder::Wav(encoder) => encoder.write(&self.overlay, &mut self.notes)?,
        }
        Ok((self.overlay.staged, self.notes))
    }
}
