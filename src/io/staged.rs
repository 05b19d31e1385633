//! Outputs that appear whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use crate::{Error, Result};

/// A temporary file beside its destination, renamed by [`Staged::commit`] and removed if dropped. On
/// Linux it has no name until then, so that even a killed process leaves nothing behind.
#[derive(Debug)]
pub(crate) struct Staged {
    file: AtomicWriteFile,
    destination: PathBuf,
}

impl Staged {
    /// Fails at once if the destination's folder cannot be written.
    pub fn create(destination: &Path) -> Result<Self> {
        let mut options = AtomicWriteFile::options();
        // A file that is replaced hands on its permissions, but a link's are open to all.
        #[cfg(unix)]
        atomic_write_file::unix::OpenOptionsExt::preserve_mode(&mut options, !destination.is_symlink());
        let file = options.read(true).open(destination).map_err(|cause| Error::io(destination, cause))?;
        Ok(Self { file, destination: destination.to_owned() })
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
