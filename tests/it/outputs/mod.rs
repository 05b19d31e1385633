//! What is written. The inputs in fixtures/outputs are made up; tests/peers/test_outputs.py opens the same
//! outputs in other libraries.

mod edf;
mod wav;

use std::path::{Path, PathBuf};

use serde_json::Value;
use sigmend::io::Reader;
use tempfile::TempDir;

use crate::support::{json, local, sigmend};

/// What a `fill` wrote and reported.
struct Output {
    path: PathBuf,
    report: Value,
    _folder: TempDir,
}

fn case(name: &str) -> PathBuf {
    local("fixtures/outputs").join(name)
}

fn open(path: impl AsRef<Path>) -> Reader {
    sigmend::io::open(path, &Default::default()).unwrap()
}

/// Fills with straight lines, unless the flags name a solver.
fn fill(input: impl AsRef<Path>, name: &str, flags: &str) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let (path, solver) =
        (folder.path().join(name), if flags.contains("--solver") { "" } else { "--solver linear" });
    let report = json(sigmend("fill", input, &format!("{flags} {solver} --format svg -o")).arg(&path));
    Output { path, report, _folder: folder }
}

impl Output {
    fn bytes(&self) -> Vec<u8> {
        std::fs::read(&self.path).unwrap()
    }

    /// The message of the warning that has these words.
    #[track_caller]
    fn warning(&self, words: &str) -> &str {
        let warnings = self.report["warnings"].as_array().unwrap();
        let found = warnings
            .iter()
            .filter_map(|warning| warning["message"].as_str())
            .find(|text| text.contains(words));
        found.unwrap_or_else(|| panic!("no {words:?} in {warnings:?}"))
    }
}
