//! Outputs that appear whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use super::bytes::ByteSource;
use crate::{Error, Result};

/// File systems allow 255 bytes, and the temporary name has 8 more than the final one.
const NAME_BYTES: usize = 247;

/// A temporary file beside its destination, renamed by [`Staged::commit`] and removed if dropped. On
/// Linux it has no name until then, so that even a killed process leaves nothing behind.
#[derive(Debug)]
pub(crate) struct Staged {
    file: AtomicWriteFile,
    destination: PathBuf,
}

impl Staged {
    /// Fails at once if the destination cannot or must not be written. A link is written through, and a file
    /// that is replaced hands on its permissions.
    pub fn create(destination: &Path) -> Result<Self> {
        let file = AtomicWriteFile::options().read(true).open(target(destination)?);
        Ok(Self {
            file: file.map_err(|cause| Error::io(destination, cause))?,
            destination: destination.to_owned(),
        })
    }

    /// Fails as [`Staged::create`] would once the destination's folder is there, and leaves nothing behind.
    pub fn check(destination: &Path) -> Result<()> {
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty());
        if folder.is_none_or(Path::exists) {
            Self::create(destination).map(drop)
        } else {
            target(destination).map(drop)
        }
    }

    /// Stages a file whose whole content is at hand.
    pub fn with_content(destination: &Path, content: &[u8]) -> Result<Self> {
        let staged = Self::create(destination)?;
        staged.file().write_all(content).map_err(|cause| Error::io(destination, cause))?;
        Ok(staged)
    }

    pub fn file(&self) -> &File {
        self.file.as_file()
    }

    pub(super) fn destination(&self) -> &Path {
        &self.destination
    }

    /// What has been written so far.
    pub(super) fn content(&self) -> Result<ByteSource> {
        ByteSource::from_file(
            &self.destination,
            self.file().try_clone().map_err(|cause| self.failure(cause))?,
        )
    }

    /// A failure to write, under the name that the user knows.
    pub(super) fn failure(&self, cause: std::io::Error) -> Error {
        Error::io(&self.destination, cause)
    }

    /// Moves the file into place and returns its path.
    pub fn commit(self) -> Result<PathBuf> {
        // This flushes first, which may be the only time that a full disk shows.
        self.file.commit().map_err(|cause| Error::io(&self.destination, cause))?;
        Ok(self.destination)
    }
}

/// The file that writing to `destination` creates or replaces. A rename would replace a link, a pipe or a
/// read-only file without complaint, so these are looked for first.
fn target(destination: &Path) -> Result<PathBuf> {
    let refuse = |fault: &str| Err(Error::invalid(format!("{} {fault}", destination.display())));
    let failed = |cause| Error::io(destination, cause);
    if destination == Path::new("-") {
        return refuse(
            "would be standard output, which cannot take a recording and its side files; give a file name",
        );
    } else if destination.as_os_str().as_encoded_bytes().ends_with(b"/") || destination.file_name().is_none()
    {
        return refuse("is not an ordinary file; give a file name");
    }
    match destination.metadata() {
        Ok(metadata) if metadata.is_dir() => {
            return refuse("is not an ordinary file but a folder; choose another output");
        }
        Ok(metadata) if !metadata.is_file() => {
            return refuse("is not an ordinary file but a pipe or a device; choose another output");
        }
        Ok(metadata) if metadata.permissions().readonly() => {
            return refuse("is read-only; make it writable, or choose another output");
        }
        Ok(_) => drop(File::options().write(true).open(destination).map_err(failed)?),
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {}
        // This includes a loop of links, so the walk below ends.
        Err(cause) => return Err(failed(cause)),
    }
    let mut target = destination.to_owned();
    while let Ok(next) = target.read_link() {
        target.pop();
        target.push(next);
    }
    if target.file_name().is_some_and(|name| name.len() > NAME_BYTES) {
        return refuse(&format!("has a name of more than {NAME_BYTES} bytes; choose a shorter one"));
    }
    Ok(target)
}
