//! Bytes that can be read at any offset, from any thread.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, Result};

/// How much is read or written at a time.
pub(super) const BUFFER_BYTES: usize = 1 << 18;

/// A file, or its content in memory.
#[derive(Clone, Debug)]
pub(super) struct ByteSource {
    path: PathBuf,
    len: u64,
    store: Arc<Store>,
}

#[derive(Debug)]
enum Store {
    File(File),
    Memory(Vec<u8>),
}

impl ByteSource {
    pub fn open(path: &Path) -> Result<Self> {
        // Asked before opening, since opening a pipe waits for its writer.
        let metadata = std::fs::metadata(path).map_err(|cause| Error::io(path, cause))?;
        if metadata.is_dir() {
            return Err(Error::format(path, "this is a folder; name a recording in it"));
        } else if !metadata.is_file() {
            return Err(Error::format(path, "this is a pipe or a device; save its content to a file first"));
        }
        let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
        Ok(Self { path: path.to_owned(), len: metadata.len(), store: Store::File(file).into() })
    }

    /// An open file that messages call `name`.
    pub fn from_file(name: &Path, file: File) -> Result<Self> {
        let len = file.metadata().map_err(|cause| Error::io(name, cause))?.len();
        Ok(Self { path: name.to_owned(), len, store: Store::File(file).into() })
    }

    pub fn from_bytes(name: &Path, bytes: Vec<u8>) -> Self {
        Self { path: name.to_owned(), len: bytes.len() as u64, store: Store::Memory(bytes).into() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    pub fn cursor(&self) -> ByteCursor<'_> {
        ByteCursor { source: self, position: 0 }
    }

    /// An error about this file's content.
    pub fn fault(&self, message: impl Into<String>) -> Error {
        Error::format(&self.path, message)
    }

    /// Fills `buffer` from `offset`.
    pub fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        match &*self.store {
            Store::File(file) => read_at(file, offset, buffer),
            Store::Memory(bytes) => bytes.get(offset as usize..).unwrap_or_default().read_exact(buffer),
        }
        .map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => self.fault("the file became shorter while it was being read"),
            _ => Error::io(&self.path, cause),
        })
    }

    /// Up to `count` bytes from `offset`; fewer at the end of the file.
    pub fn bytes(&self, offset: u64, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; self.len.saturating_sub(offset).min(count as u64) as usize];
        self.read_at(offset, &mut bytes)?;
        Ok(bytes)
    }

    /// Appends a stretch to `output`, whose name is `destination`.
    pub fn copy(&self, stretch: Range<u64>, output: &mut impl Write, destination: &Path) -> Result<()> {
        let mut buffer = vec![0; (stretch.end - stretch.start).min(BUFFER_BYTES as u64) as usize];
        for offset in stretch.clone().step_by(BUFFER_BYTES) {
            let part = &mut buffer[..(stretch.end - offset).min(BUFFER_BYTES as u64) as usize];
            self.read_at(offset, part)?;
            output.write_all(part).map_err(|cause| Error::io(destination, cause))?;
        }
        Ok(())
    }
}

/// A [`ByteSource`] as a stream, for the libraries that unpack it.
pub(super) struct ByteCursor<'a> {
    source: &'a ByteSource,
    position: u64,
}

impl ByteCursor<'_> {
    pub fn position(&self) -> u64 {
        self.position
    }
}

impl Read for ByteCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.source.len.saturating_sub(self.position).min(buffer.len() as u64) as usize;
        self.source.read_at(self.position, &mut buffer[..count]).map_err(io::Error::other)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for ByteCursor<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(distance) => self.source.len.checked_add_signed(distance),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

#[cfg(unix)]
pub(super) fn read_at(file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, buffer, offset)
}

#[cfg(not(unix))]
pub(super) fn read_at(mut file: &File, offset: u64, buffer: &mut [u8]) -> io::Result<()> {
    // Threads share the file's cursor, so a seek and its read must not be parted.
    static CURSOR: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _held = CURSOR.lock();
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(buffer)
}

#[cfg(unix)]
pub(super) fn write_at(file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    std::os::unix::fs::FileExt::write_all_at(file, bytes, offset)
}

#[cfg(not(unix))]
pub(super) fn write_at(mut file: &File, offset: u64, bytes: &[u8]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytes)
}
