//! gzip files and ZIP archives, unpacked within limits.

use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use flate2::Compression;
use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;
use zip::ZipArchive;

use super::bytes::{BUFFER_BYTES, ByteCursor, ByteSource};
use super::text::{listed, one_line};
use super::{Staged, limits};
use crate::{Error, Result};

/// Content beyond this size goes to a nameless temporary file, so that memory stays flat.
const HELD_BYTES: usize = 1 << 22;

pub(super) fn is_gzip(head: &[u8]) -> bool {
    head.starts_with(b"\x1f\x8b")
}

pub(super) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// Fails if `packed` bytes of the file may not grow to `unpacked`.
pub(super) fn check_size(source: &ByteSource, packed: u64, unpacked: u64) -> Result<()> {
    let limit = if unpacked > limits::UNPACKED_BYTES {
        format!("{} GiB", limits::UNPACKED_BYTES >> 30)
    } else if unpacked > limits::FREELY_UNPACKED_BYTES.max(packed.saturating_mul(limits::PACKING_RATIO)) {
        format!(
            "{} MiB and {} times its packed size",
            limits::FREELY_UNPACKED_BYTES >> 20,
            limits::PACKING_RATIO
        )
    } else {
        return Ok(());
    };
    Err(source.fault(format!(
        "unpacked, this is beyond the limit of {limit}; if it is sound, unpack it yourself (save a sheet as CSV)"
    )))
}

fn damaged(source: &ByteSource, cause: impl ToString) -> Error {
    let cause = one_line(&cause.to_string());
    source
        .fault(format!("this cannot be unpacked ({cause}); it is damaged or was cut short, so copy it again"))
}

/// All that `next` gives, a buffer at a time, under the name of the file that it comes from.
fn collect(source: &ByteSource, mut next: impl FnMut(&mut [u8]) -> Result<usize>) -> Result<ByteSource> {
    let no_room = |cause: io::Error| {
        source.fault(format!(
            "cannot unpack this into {} ({cause}); set TMPDIR",
            std::env::temp_dir().display()
        ))
    };
    let (mut buffer, mut held, mut file) = (vec![0; BUFFER_BYTES], Vec::new(), None);
    loop {
        let count = next(&mut buffer)?;
        held.extend(&buffer[..count]);
        if file.is_none() && held.len() > HELD_BYTES {
            file = Some(tempfile::tempfile().map_err(no_room)?);
        }
        if let Some(file) = &mut file {
            file.write_all(&held).map_err(no_room)?;
            held.clear();
        }
        if count == 0 {
            return match file {
                Some(file) => ByteSource::from_file(source.path(), file),
                None => Ok(ByteSource::from_bytes(source.path(), held)),
            };
        }
    }
}

/// The content of a gzip file. Its stated size wraps at 4 GiB, so the limits are applied as it grows.
pub(super) fn gunzip(source: &ByteSource) -> Result<ByteSource> {
    let mut decoder = MultiGzDecoder::new(BufReader::with_capacity(1 << 16, source.cursor()));
    let mut unpacked = 0;
    collect(source, |buffer| {
        let count = decoder.read(buffer).map_err(|cause| damaged(source, cause))?;
        unpacked += count as u64;
        check_size(source, decoder.get_ref().get_ref().position(), unpacked).map(|()| count)
    })
}

/// The same file, compressed.
pub(super) fn gzip(plain: &Staged) -> Result<Staged> {
    let (source, packed) = (plain.content()?, Staged::create(plain.destination())?);
    let mut encoder = GzEncoder::new(packed.file(), Compression::default());
    source.copy(0..source.len(), &mut encoder, packed.destination())?;
    encoder.finish().map_err(|cause| packed.failure(cause))?;
    Ok(packed)
}

pub(super) struct Archive<'a> {
    source: &'a ByteSource,
    zip: ZipArchive<BufReader<ByteCursor<'a>>>,
    /// The index and name of each file, but for the hidden ones that desktops add.
    files: Vec<(usize, String)>,
}

impl<'a> Archive<'a> {
    pub fn open(source: &'a ByteSource) -> Result<Self> {
        let zip = ZipArchive::new(BufReader::new(source.cursor())).map_err(|cause| damaged(source, cause))?;
        let is_content = |name: &str| {
            let last = name.rsplit(['/', '\\']).next().unwrap_or_default();
            !(last.is_empty()
                || last.starts_with('.')
                || last == "Thumbs.db"
                || name.starts_with("__MACOSX/"))
        };
        let named =
            (0..zip.len()).filter_map(|index| Some((index, zip.name_for_index(index)?.ok()?.into_owned())));
        let files = named.filter(|(_, name)| is_content(name)).collect();
        Ok(Self { source, zip, files })
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(_, name)| name.as_str())
    }

    /// The name of the archive's one file.
    pub fn only_name(&self) -> Result<&str> {
        match &self.files[..] {
            [(_, name)] => Ok(name),
            [] => Err(self.source.fault("this ZIP archive holds no file")),
            files => Err(self.source.fault(format!(
                "this ZIP archive holds {} files ({}), and only one of a single file is read; unpack it",
                files.len(),
                listed(self.names())
            ))),
        }
    }

    /// The content of a file, if the archive has it.
    pub fn unpack(&mut self, name: &Path) -> Result<Option<ByteSource>> {
        let Some(&(index, _)) = self.files.iter().find(|(_, own)| Path::new(own) == name) else {
            return Ok(None);
        };
        let source = self.source;
        let mut next = self.reader(index)?;
        collect(source, &mut next).map(Some)
    }

    /// Checks that all files together keep to the limits, for a reader that unpacks them itself.
    pub fn check_all(&mut self) -> Result<()> {
        let mut total = 0u64;
        for index in 0..self.zip.len() {
            let file = self.zip.by_index_raw(index).map_err(|cause| damaged(self.source, cause))?;
            total = total.saturating_add(file.size());
        }
        check_size(self.source, self.source.len(), total)?;
        let mut buffer = vec![0; BUFFER_BYTES];
        for index in 0..self.zip.len() {
            let mut next = self.reader(index)?;
            while next(&mut buffer)? > 0 {}
        }
        Ok(())
    }

    /// Reads a file, holding it to the size that it states.
    fn reader(&mut self, index: usize) -> Result<impl FnMut(&mut [u8]) -> Result<usize>> {
        let source = self.source;
        let mut file = self.zip.by_index(index).map_err(|cause| {
            source.fault(format!(
                "this cannot be unpacked here ({}); unpack it first",
                one_line(&cause.to_string())
            ))
        })?;
        let mut left = file.size();
        check_size(source, source.len(), left)?;
        Ok(move |buffer: &mut [u8]| {
            let count = file.read(buffer).map_err(|cause| damaged(source, cause))?;
            left = left
                .checked_sub(count as u64)
                .ok_or_else(|| damaged(source, "it is longer than it states"))?;
            Ok(count)
        })
    }
}
