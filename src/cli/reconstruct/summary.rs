//! What `reconstruct` says of several files.

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};

use super::{Outcome, Task};
use crate::cli::console::{number, table};
use crate::cli::inputs::Failure;
use crate::cli::outputs::{commit, stage_csv, written};

/// The summary's columns. The first [`FILE_COLUMNS`] describe the file, the others a channel.
const SUMMARY: [&str; 17] = [
    "file",
    "synthetic",
    "solver",
    "ratio",
    "seed",
    "position",
    "label",
    "unit",
    "samples",
    "kept",
    "normalized_error",
    "centered_error",
    "rmse",
    "snr_db",
    "linear_error",
    "coverage",
    "error",
];
const FILE_COLUMNS: usize = 5;

impl Task<'_> {
    /// Where the table of all files goes, if there is to be one.
    pub(super) fn summary_path(&self) -> crate::Result<Option<PathBuf>> {
        let path = self
            .folder
            .filter(|_| self.inputs.several)
            .map(|folder| folder.join(self.output_name("summary") + ".csv"));
        path.map(|path| self.inputs.protected.writable(path)).transpose()
    }

    /// One table for all files: a line for each on the terminal, a row for each channel in the CSV.
    pub(super) fn summarize(
        &self,
        outcomes: Vec<Outcome>,
        failures: &[Failure],
        path: Option<PathBuf>,
    ) -> Result<Outcome> {
        let documents: Vec<Value> = outcomes.into_iter().map(|outcome| outcome.document).collect();
        let line = |document: &Value| {
            let subject = document["file"].as_str().unwrap_or_default();
            let subject = if document["synthetic"] == true {
                format!("{subject} (synthetic)")
            } else {
                subject.to_owned()
            };
            [subject]
                .into_iter()
                .chain(
                    ["normalized_error", "linear_error", "seconds"].map(|key| number(document[key].as_f64())),
                )
                .collect()
        };
        let header = ["file", &format!("{} error", self.solver.name()), "linear error", "seconds"];
        let mut lines = table(&header, &documents.iter().map(line).collect::<Vec<_>>());
        let failures: Vec<Value> = failures.iter().map(Failure::document).collect();
        let mut outputs = Vec::new();
        if let Some(path) = path {
            let mut rows = Vec::new();
            for document in &documents {
                for mut row in document["channels"].as_array().into_iter().flatten().cloned() {
                    SUMMARY[..FILE_COLUMNS].iter().for_each(|&key| row[key] = document[key].clone());
                    rows.push(row);
                }
            }
            rows.extend(failures.iter().cloned());
            outputs = commit([stage_csv(&path, &SUMMARY, &rows)?])?;
            lines.extend(written(&outputs));
        }
        let document = json!({
            "solver": self.solver.name(),
            "ratio": self.arguments.ratio,
            "seed": self.settings.seed,
            "files": documents,
            "failures": failures,
            "outputs": outputs,
        });
        Ok(Outcome { document, lines })
    }
}
