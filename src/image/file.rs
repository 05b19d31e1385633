//! PNG files.

use std::fs::File;
use std::io::{BufReader, BufWriter, ErrorKind, Read, Write};
use std::path::Path;

use png::{BitDepth, ColorType, DecodingError, EncodingError, Info};

use super::Picture;
use super::picture::check_size;
use crate::io::{Staged, says_synthetic};
use crate::{Error, Result};

const SIGNATURE: &[u8; 8] = b"\x89PNG\r\n\x1a\n";

/// The colour type for one to four channels.
const COLOUR_TYPES: [ColorType; 4] =
    [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];

/// Whether a file is named as a PNG, or starts as one. A pipe is not looked into, since that would drain it.
pub(crate) fn is_png(path: &Path) -> bool {
    let mut head = [0; 8];
    names_png(path)
        || path.is_file()
            && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
            && &head == SIGNATURE
}

pub(crate) fn names_png(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
}

impl Picture {
    /// Reads a PNG file. A palette becomes RGB, fewer than 8 bits become 8, and a transparent colour becomes alpha.
    ///
    /// # Errors
    /// If the file is damaged or animated, or its header states more than [`Picture::MOST_PIXELS`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut file = BufReader::new(File::open(path).map_err(|cause| Error::io(path, cause))?);
        if !std::io::BufRead::fill_buf(&mut file)
            .map_err(|cause| Error::io(path, cause))?
            .starts_with(SIGNATURE)
        {
            return Err(Error::format(
                path,
                "this is not a PNG file; convert it to one, as with `magick IN OUT.png`",
            ));
        }
        let failed = |fault| match fault {
            DecodingError::IoError(cause) if cause.kind() == ErrorKind::UnexpectedEof => {
                Error::format(path, "the PNG is cut short; get the file again")
            }
            DecodingError::IoError(cause) => Error::io(path, cause),
            DecodingError::LimitsExceeded => {
                Error::format(path, "a row or a chunk of the PNG is over 64 MiB; crop or strip it")
            }
            fault => Error::format(
                path,
                format!(
                    "the PNG is damaged ({}); get the file again",
                    fault.to_string().trim_end_matches('.')
                ),
            ),
        };
        let mut decoder = png::Decoder::new(file);
        decoder.set_transformations(png::Transformations::EXPAND);
        let (width, height) = decoder.read_header_info().map_err(failed)?.size();
        let [width, height] = [width, height].map(|side| side as usize);
        check_size(width, height).map_err(|fault| Error::format(path, fault))?;
        let mut reader = decoder.read_info().map_err(failed)?;
        if reader.info().animation_control.is_some() {
            return Err(Error::format(
                path,
                "this PNG is animated; save the frame that you need as a file of its own",
            ));
        }
        let (colour_type, depth) = reader.output_color_type();
        let (channels, bits) = (colour_type.samples(), depth as u8);
        let mut bytes = vec![0; width * height * channels * usize::from(bits / 8)];
        reader.next_frame(&mut bytes).map_err(failed)?;
        // Only texts can follow the pixels, so a fault there loses nothing else.
        let _ = reader.finish();
        let samples = match depth {
            BitDepth::Sixteen => bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect(),
            _ => bytes.iter().map(|&byte| u16::from(byte)).collect(),
        };
        let mut picture = Self { width, height, channels, bits, samples, metadata: reader.info().clone() };
        if !picture.is_synthetic()
            && path.file_name().is_some_and(|name| says_synthetic(&name.to_string_lossy()))
        {
            picture = picture.with_comment("synthetic");
        }
        Ok(picture)
    }

    /// Writes a PNG file, whole or not at all, with the colour profile, resolution, Exif data and texts that
    /// were read.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.stage(path.as_ref())?.commit().map(drop)
    }

    pub(crate) fn stage(&self, path: &Path) -> Result<Staged> {
        let staged = Staged::create(path)?;
        self.encode(staged.file()).map_err(|fault| match fault {
            EncodingError::IoError(cause) => Error::io(path, cause),
            fault => Error::format(path, format!("cannot encode the picture: {fault}")),
        })?;
        Ok(staged)
    }

    fn encode(&self, file: &File) -> std::result::Result<(), EncodingError> {
        let mut info = Info::with_size(self.width as u32, self.height as u32);
        info.color_type = COLOUR_TYPES[self.channels - 1];
        info.bit_depth = if self.bits == 8 { BitDepth::Eight } else { BitDepth::Sixteen };
        let read = self.metadata.clone();
        (info.source_gamma, info.source_chromaticities) = (read.gamma(), read.chromaticities());
        // The encoder would drop the profile for sRGB, though a decoder prefers the profile.
        (info.srgb, info.icc_profile) = (read.srgb.filter(|_| read.icc_profile.is_none()), read.icc_profile);
        (info.pixel_dims, info.exif_metadata, info.utf8_text) =
            (read.pixel_dims, read.exif_metadata, read.utf8_text);
        (info.uncompressed_latin1_text, info.compressed_latin1_text) =
            (read.uncompressed_latin1_text, read.compressed_latin1_text);

        let mut file = BufWriter::new(file);
        let mut encoder = png::Encoder::with_info(&mut file, info)?;
        encoder.set_deflate_compression(png::DeflateCompression::Level(2));
        let mut writer = encoder.write_header()?;
        let mut stream = writer.stream_writer_with_size(1 << 16)?;
        for row in self.samples.chunks_exact(self.width * self.channels) {
            stream.write_all(&match self.bits {
                8 => row.iter().map(|&sample| sample as u8).collect::<Vec<u8>>(),
                _ => row.iter().flat_map(|sample| sample.to_be_bytes()).collect(),
            })?;
        }
        stream.finish()?;
        writer.finish()?;
        Ok(file.flush()?)
    }

    pub(crate) fn with_comment(mut self, text: &str) -> Self {
        self.metadata.uncompressed_latin1_text.push(png::text_metadata::TEXtChunk::new("Comment", text));
        self
    }

    /// Whether its file's name or a text in it says that it is made up.
    pub(crate) fn is_synthetic(&self) -> bool {
        self.metadata.uncompressed_latin1_text.iter().any(|chunk| says_synthetic(&chunk.text))
    }
}
