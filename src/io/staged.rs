//! Outputs that appear whole or not at all.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::{Error, Result};

/// A temporary file beside its destination, renamed by [`Staged::commit`] and removed if dropped.
#[derive(Debug)]
pub(crate) struct Staged {
    file: NamedTempFile,
    destination: PathBuf,
}

impl Staged {
    /// Fails at once if the destination's folder cannot be written.
    pub fn create(destination: &Path) -> Result<Self> {
        let folder = destination.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut builder = tempfile::Builder::new();
        builder.prefix(".sigmend-").suffix(".partial");
        #[cfg(unix)]
        {
            // A temporary file is private by default; an output follows the user's umask.
            use std::os::unix::fs::PermissionsExt;
            builder.permissions(std::fs::Permissions::from_mode(0o666));
        }
        let file = builder
            .tempfile_in(folder.unwrap_or(Path::new(".")))
            .map_err(|cause| Error::io(destination, cause.kind().into()))?;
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
        // A full disk may only show when the data is flushed.
        self.file().sync_data().map_err(|cause| self.failure(cause))?;
        match self.file.persist(&self.destination) {
            Ok(_) => Ok(self.destination),
            Err(failure) => Err(Error::io(&self.destination, failure.error)),
        }
    }
}
