//! A sweep's finished rows, kept on disk as they come so that `--resume` can go on from them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::Error;
use crate::cli::outputs::{commit, stage_csv, stage_json};
use crate::cli::record;
use crate::pipeline::{Row, Settings, Source};

/// Raise this, and read the older layouts too, when a key changes its meaning.
const FORMAT_VERSION: u64 = 1;

pub(super) const COLUMNS: [&str; 8] =
    ["solver", "ratio", "trials", "normalized_error", "error_std", "seconds", "file", "synthetic"];

/// The JSON file, key for key.
#[derive(Serialize, Deserialize)]
pub(super) struct Ledger {
    format_version: u64,
    pub file: String,
    pub synthetic: bool,
    /// Everything besides solver and ratio that a row depends on.
    settings: Map<String, Value>,
    pub rows: Vec<Row>,
}

impl Ledger {
    pub fn new(path: &Path, source: &dyn Source, settings: &Settings, trials: usize) -> Result<Self> {
        let mut recorded = record::settings(settings);
        recorded.insert("seed".into(), json!(settings.seed));
        recorded.insert("trials".into(), json!(trials));
        recorded.insert("channel".into(), settings.channels.iter().map(|index| index + 1).collect());
        recorded.insert("checksum".into(), json!(format!("{:016x}", checksum(source, settings)?)));
        Ok(Self {
            format_version: FORMAT_VERSION,
            file: path.to_string_lossy().into_owned(),
            synthetic: source.recording().synthetic,
            settings: recorded,
            rows: Vec::new(),
        })
    }

    /// Takes over the rows stored at `path`, if there is such a file.
    pub fn resume(&mut self, path: &Path) -> Result<()> {
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(()),
            outcome => outcome.map_err(|cause| Error::io(path, cause))?,
        };
        let unreadable = || {
            format!("{} is not a sweep that this release can resume; run without --resume", path.display())
        };
        let stored: Self = serde_json::from_slice(&bytes).with_context(unreadable)?;
        anyhow::ensure!(stored.format_version <= FORMAT_VERSION, unreadable());
        let differs = |key: &&String| stored.settings.get(*key) != self.settings.get(*key);
        if let Some(key) = stored
            .settings
            .keys()
            .chain(self.settings.keys())
            .filter(differs)
            .min_by_key(|key| *key == "checksum")
        {
            let what = match stored.settings.get(key) {
                _ if key == "checksum" => "on other samples".to_owned(),
                Some(value) => format!("with --{key} {value}"),
                None => format!("without --{key}"),
            };
            return Err(Error::invalid(format!(
                "{} was made {what}; match that, or run without --resume",
                path.display()
            ))
            .into());
        }
        self.rows = stored.rows;
        Ok(())
    }

    pub fn has(&self, solver: &str, ratio: f64) -> bool {
        self.rows.iter().any(|row| row.solver == solver && row.ratio == ratio)
    }

    /// The rows as objects with all of [`COLUMNS`].
    pub fn tidy_rows(&self) -> Vec<Value> {
        let tidy = |row: &Row| {
            let mut row = json!(row);
            (row["file"], row["synthetic"]) = (json!(self.file), json!(self.synthetic));
            row
        };
        self.rows.iter().map(tidy).collect()
    }

    /// Replaces the CSV and the JSON file, and returns their paths.
    pub fn save(&self, [csv, json]: &[PathBuf; 2]) -> crate::Result<Vec<String>> {
        commit([stage_csv(csv, &COLUMNS, &self.tidy_rows())?, stage_json(json, self)?])
    }
}

/// FNV-1a over the selected samples, a word at a time.
fn checksum(source: &dyn Source, settings: &Settings) -> Result<u64> {
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for &channel in &settings.channels {
        source.scan(
            channel,
            source.recording().channels[channel].slots(settings.excerpt),
            &mut |_, samples| {
                for sample in samples {
                    let word = if sample.is_nan() { u64::MAX } else { sample.to_bits() };
                    // The rotation lets the high bits, where round numbers differ, reach the low ones.
                    hash = (hash ^ word).wrapping_mul(0x100_0000_01b3).rotate_left(29);
                }
            },
        )?;
    }
    Ok(hash)
}
