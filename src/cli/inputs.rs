//! One file, several, or a folder: finding them, naming their outputs, going on past a bad one.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde_json::{Value, json};

use super::console::Console;
use crate::Error;
use crate::io::{self, Staged};

/// Leaves room for a suffix within the 255 bytes that file systems allow.
const LONGEST_NAME: usize = 200;

pub(super) struct Input {
    pub path: PathBuf,
    /// What its outputs' names start with; no other input has the same.
    pub name: String,
}

pub(super) struct Inputs {
    files: Vec<Input>,
    pub protected: Protected,
    /// Whether the user named more than one file or a folder, however many files that came to.
    pub several: bool,
}

/// Files that no output may replace, under whatever path it reaches them.
pub(super) struct Protected(HashSet<PathBuf>);

impl Protected {
    pub fn new<'a>(paths: impl Iterator<Item = &'a Path>) -> Self {
        Self(paths.filter_map(|path| path.canonicalize().ok()).collect())
    }

    pub fn check(&self, output: PathBuf) -> crate::Result<PathBuf> {
        if output.canonicalize().is_ok_and(|path| self.0.contains(&path)) {
            return Err(Error::invalid(format!(
                "{} is an input and will not be overwritten; choose another output",
                output.display()
            )));
        }
        Ok(output)
    }

    /// Proves also that the output can be written, so that no work is done in vain.
    pub fn writable(&self, output: PathBuf) -> crate::Result<PathBuf> {
        let output = self.check(output)?;
        Staged::check(&output)?;
        Ok(output)
    }
}

/// A file that could not be processed.
pub(super) struct Failure {
    pub path: PathBuf,
    pub message: String,
}

impl Inputs {
    /// Folders are searched at any depth, except for hidden entries, earlier results and the folder `out`.
    pub fn find(paths: &[PathBuf], out: &Path) -> Result<Self> {
        let mut found = Vec::new();
        for path in paths {
            let before = found.len();
            if path.is_dir() {
                search(path, out.canonicalize().ok().as_deref(), &mut found)?;
            } else {
                found.push(path.clone());
            }
            if found.len() == before {
                bail!(
                    "{}: this folder has no recording that ends in {}",
                    path.display(),
                    io::extension_list()
                );
            }
        }
        let mut real_paths = HashSet::new();
        found.retain(|path| real_paths.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        Ok(Self {
            protected: Protected::new(found.iter().map(PathBuf::as_path)),
            files: named(found),
            several: paths.len() > 1 || paths.iter().any(|path| path.is_dir()),
        })
    }

    /// Works through the files. With several, a failure is reported and the rest go on.
    pub fn each<T>(
        &self,
        console: &Console,
        mut work: impl FnMut(&Input) -> Result<T>,
    ) -> Result<(Vec<T>, Vec<Failure>)> {
        let (mut done, mut failures) = (Vec::new(), Vec::new());
        for input in &self.files {
            match work(input).map_err(|error| naming(error, &input.path)) {
                Ok(outcome) => done.push(outcome),
                Err(error) if self.several => {
                    console.error(&error);
                    failures.push(Failure { path: input.path.clone(), message: format!("{error:#}") });
                }
                Err(error) => return Err(error),
            }
        }
        Ok((done, failures))
    }

    /// The end of a command: an error if any file failed.
    pub fn verdict(&self, failures: &[Failure]) -> Result<()> {
        if !failures.is_empty() {
            bail!("{} of {} files failed", failures.len(), self.files.len());
        }
        Ok(())
    }
}

impl Failure {
    pub fn document(&self) -> Value {
        json!({"file": self.path.to_string_lossy(), "error": self.message})
    }
}

/// Makes sure that an error names the file that it is about.
pub(super) fn naming(error: anyhow::Error, path: &Path) -> anyhow::Error {
    match error.downcast_ref() {
        Some(Error::Invalid(message) | Error::Numerical(message))
            if !message.starts_with(&*path.to_string_lossy()) =>
        {
            error.context(path.display().to_string())
        }
        _ => error,
    }
}

fn search(folder: &Path, out: Option<&Path>, found: &mut Vec<PathBuf>) -> Result<()> {
    let entries = std::fs::read_dir(folder).and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
    let mut entries = entries.map_err(|cause| Error::io(folder, cause))?;
    entries.sort_by_cached_key(std::fs::DirEntry::file_name);
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        // `file_type` does not follow links, so a link to a parent cannot make a loop.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            if path.canonicalize().ok().as_deref() != out {
                search(&path, out, found)?;
            }
        } else if io::is_recording(&path) && !crate::fill::provenance::is_result(&path) {
            found.push(path);
        }
    }
    Ok(())
}

/// Names each file by its stem or, where two share one, by its whole path.
fn named(paths: Vec<PathBuf>) -> Vec<Input> {
    let stem = |path: &Path| io::stem(path).to_string_lossy().into_owned();
    let mut stems: HashMap<String, usize> = HashMap::new();
    paths.iter().for_each(|path| *stems.entry(stem(path).to_lowercase()).or_default() += 1);
    let mut taken = HashSet::new();
    let input = |path: PathBuf| {
        let name = match stems[&stem(&path).to_lowercase()] {
            1 => stem(&path),
            _ => path.to_string_lossy().trim_start_matches(['.', '/']).replace(['/', '\\', ':', '.'], "_"),
        };
        let mut name = name[name.ceil_char_boundary(name.len().saturating_sub(LONGEST_NAME))..]
            .replace(char::is_control, "_");
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        Input { path, name }
    };
    paths.into_iter().map(input).collect()
}
