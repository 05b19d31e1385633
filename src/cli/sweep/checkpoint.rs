//! A sweep's finished rows, kept on disk as they come so that `--resume` can go on from them.

use std::path::Path;

use anyhow::{Context, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::Error;
use crate::cli::outputs::{commit, stage_csv, stage_json};
use crate::pipeline::{Row, Scope, Settings, Source, SweepReport};

/// Raise this, and read the older layouts too, when a key changes its meaning.
const FORMAT_VERSION: u64 = 1;

pub(super) const COLUMNS: [&str; 8] =
    ["solver", "ratio", "trials", "normalized_error", "error_std", "seconds", "file", "synthetic"];

/// The JSON file, key for key.
#[derive(Serialize, Deserialize)]
pub(in crate::cli) struct SweepFile<R = Row> {
    format_version: u64,
    file: String,
    synthetic: bool,
    /// Everything besides solver, ratio and `circular` that a row depends on.
    settings: Map<String, Value>,
    /// The positions of the channels that were scored on the circle. Release 0.1.0 knew no kinds of channel,
    /// and left this key out.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    circular: Option<Vec<usize>>,
    pub rows: Vec<R>,
}

impl<R: DeserializeOwned> SweepFile<R> {
    pub fn empty(
        path: &Path,
        synthetic: bool,
        mut settings: Map<String, Value>,
        seed: u64,
        trials: usize,
    ) -> Self {
        settings.insert("seed".into(), json!(seed));
        settings.insert("trials".into(), json!(trials));
        let file = path.to_string_lossy().into_owned();
        Self { format_version: FORMAT_VERSION, file, synthetic, settings, circular: None, rows: Vec::new() }
    }

    /// The sweep stored at `path`, if there is such a file.
    pub fn read(path: &Path) -> Result<Option<Self>> {
        let bytes = match std::fs::read(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => return Ok(None),
            outcome => outcome.map_err(|cause| Error::io(path, cause))?,
        };
        let unreadable = || {
            format!("{} is not a sweep that this release can resume; run without --resume", path.display())
        };
        let stored: Self = serde_json::from_slice(&bytes).with_context(unreadable)?;
        anyhow::ensure!(stored.format_version <= FORMAT_VERSION, unreadable());
        Ok(Some(stored))
    }

    /// Whether its rows take angles and flags for quantities like any other.
    pub fn ignores_kinds(&self) -> bool {
        self.circular.is_none()
    }

    /// Takes over the rows of the sweep that is stored at `path`, if it was made alike.
    pub fn resume(&mut self, stored: Self, path: &Path) -> crate::Result<()> {
        let differs = |key: &&String| stored.settings.get(*key) != self.settings.get(*key);
        let keys = stored.settings.keys().chain(self.settings.keys());
        let what = match keys.filter(differs).min_by_key(|key| *key == "checksum") {
            Some(key) if key == "checksum" => "on other samples".to_owned(),
            Some(key) => match stored.settings.get(key) {
                Some(value) => format!("with --{key} {value}"),
                None => format!("without --{key}"),
            },
            None if stored.ignores_kinds() || stored.circular == self.circular => {
                (self.rows, self.circular) = (stored.rows, stored.circular);
                return Ok(());
            }
            None => "with another --kind for some channel".to_owned(),
        };
        Err(Error::invalid(format!(
            "{} was made {what}; match that, or run without --resume",
            path.display()
        )))
    }
}

impl SweepFile {
    pub fn new(path: &Path, source: &dyn Source, scope: &Scope, trials: usize) -> Result<Self> {
        let settings = &scope.settings;
        let mut file =
            Self::empty(path, source.recording().synthetic, settings.recorded(), settings.seed, trials);
        file.settings.insert("channel".into(), settings.channels.iter().map(|index| index + 1).collect());
        file.settings.insert("checksum".into(), json!(format!("{:016x}", checksum(source, settings)?)));
        file.circular = Some(scope.circles.keys().map(|index| index + 1).collect());
        Ok(file)
    }

    pub fn has(&self, solver: &str, ratio: f64) -> bool {
        self.rows.iter().any(|row| row.solver == solver && row.ratio == ratio)
    }

    /// Replaces the CSV and the JSON file by the rows of `report`, and returns their paths.
    pub fn save(&mut self, report: &SweepReport, csv: &Path, json: &Path) -> crate::Result<Vec<String>> {
        self.rows.clone_from(&report.rows);
        commit([stage_csv(csv, &COLUMNS, &report.tidy_rows())?, stage_json(json, self)?])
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
