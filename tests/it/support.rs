//! What the tests share.

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::Value;

/// A real recording. Tests that call this carry `#[test_with::env(SIGMEND_DATA)]`, which ignores them
/// when the variable is unset. Reading it at compile time makes Cargo rebuild the tests when it changes.
pub fn real(name: &str) -> PathBuf {
    Path::new(option_env!("SIGMEND_DATA").unwrap_or("SIGMEND_DATA is not set")).join(name)
}

/// A file of this package.
pub fn local(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// `sigmend COMMAND FILE FLAGS`, with the flags split at spaces.
pub fn sigmend(command: &str, file: impl AsRef<Path>, flags: &str) -> Command {
    let mut process = Command::new(env!("CARGO_BIN_EXE_sigmend"));
    process.arg(command).arg(file.as_ref()).args(flags.split_whitespace());
    process
}

/// The document that a successful command prints with `--json`.
pub fn json(command: &mut Command) -> Value {
    serde_json::from_slice(&command.arg("--json").assert().success().get_output().stdout).unwrap()
}

/// The one-line error of a command that must exit with `code`.
pub fn refusal(command: &mut Command, code: i32) -> String {
    let message = String::from_utf8(command.assert().code(code).get_output().stderr.clone()).unwrap();
    assert_eq!(message.lines().count(), 1, "{message}");
    message
}

/// All samples of the channel with this 0-based index.
pub fn samples(file: impl AsRef<Path>, channel: usize) -> Vec<f64> {
    let reader = sigmend::io::open(file, &Default::default()).unwrap();
    reader.read(channel, 0..reader.recording().channels[channel].samples).unwrap()
}

/// Writes a table of one column, `x`, with no time axis.
pub fn column(folder: &Path, name: &str, values: &[f64]) -> PathBuf {
    let rows: String = values.iter().map(|value| format!("{value:?}\n")).collect();
    std::fs::write(folder.join(name), format!("x\n{rows}")).unwrap();
    folder.join(name)
}

/// Two tones of unrelated periods, within ±1.5.
pub fn wavy(length: usize) -> Vec<f64> {
    (0..length).map(|slot| (0.11 * slot as f64).sin() + 0.5 * (0.037 * slot as f64 + 1.0).cos()).collect()
}

#[track_caller]
pub fn near(value: &Value, expected: f64, tolerance: f64) {
    assert!(
        value.as_f64().is_some_and(|value| (value - expected).abs() <= tolerance),
        "{value} is not {expected} ± {tolerance}"
    );
}
