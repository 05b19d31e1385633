//! The commands on NumPy arrays.

mod simulate;

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::Serialize;
use serde_json::{Value, json};

use super::console::{Console, number};
use super::inputs::{Protected, naming};
use super::outputs::{commit, written};
use super::solver_args::SolverArgs;
use crate::Error;
use crate::io::{Staged, counted, has_extension};
use crate::plot::render;
use crate::radar::{self, Array, FillReport, Settings};
use crate::solver::Solver;
pub(super) use simulate::{reconstruct, sweep};

fn is_array(path: &Path) -> bool {
    has_extension(path, "npy")
}

pub(super) fn takes(files: &[PathBuf]) -> bool {
    files.iter().any(|path| is_array(path))
}

fn settings(solver: Option<&str>, options: &SolverArgs, seed: u64) -> Result<Settings> {
    Ok(Settings { solver: solver.map(Solver::named).transpose()?, options: options.given()?, seed })
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Such as `scene.npy: 500 x 300, complex128`.
fn heading(path: &Path, array: &Array) -> String {
    let sides: Vec<String> = array.shape().iter().map(usize::to_string).collect();
    format!("{}: {}, {}", path.display(), sides.join(" x "), array.type_name())
}

fn warn(console: &Console, path: &Path, report: &FillReport) {
    report.warnings.iter().for_each(|warning| console.warn(&format!("{}: {warning}", path.display())));
}

/// A library's report, between the name of its file and what was written.
fn document(path: &Path, report: &impl Serialize, outputs: &[String]) -> Value {
    #[derive(Serialize)]
    struct Document<'a, T> {
        file: std::borrow::Cow<'a, str>,
        #[serde(flatten)]
        report: T,
        outputs: &'a [String],
    }
    json!(Document { file: path.to_string_lossy(), report, outputs })
}

pub(super) fn info(path: &Path, console: &Console) -> Result<()> {
    let array = Array::read(path)?;
    let missing = array.values().iter().filter(|value| !value.is_finite()).count();
    let document =
        json!({"format": "npy", "shape": array.shape(), "type": array.type_name(), "missing": missing});
    console.result(&document, || {
        vec![format!(
            "{}; {missing} of {} missing",
            heading(path, &array),
            counted(array.values().len(), "value")
        )]
    })
}

pub(super) fn fill(arguments: &super::fill::Arguments, console: &Console) -> Result<()> {
    let (input, output, format) = (&arguments.file, &arguments.output, arguments.figure.format);
    let settings = settings(arguments.solver.as_deref(), &arguments.options, arguments.selection.seed)?;
    if !is_array(output) {
        let fault = "an array is written as .npy; give -o a name that ends in that";
        return Err(Error::invalid(format!("{}: {fault}", output.display())).into());
    }
    let (array, protected) = (Array::read(input)?, Protected::new([input.as_path()].into_iter()));
    settings.check_for(&array, &[settings.solver]).map_err(|error| naming(error.into(), input))?;
    if let Some(folder) = output.parent() {
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    }
    protected.writable(output.clone())?;
    let figure = protected.writable(output.with_extension(format.extension()))?;
    crate::fill::check_figure(&figure)?;

    let filled = radar::fill(&array, &settings, &console.monitor("filling"))
        .map_err(|error| naming(error.into(), input))?;
    let image = render(&filled.describe(&file_name(input)), format)?;
    let outputs = commit([filled.array.stage(output)?, Staged::with_content(&figure, &image)?])?;
    let report = &filled.report;
    warn(console, input, report);
    console.result(&document(input, report, &outputs), || {
        let done = match report.filled {
            0 => "no value is missing; NaN marks one".to_owned(),
            count => format!(
                "{count} of {} values filled by {}: {}",
                filled.filled.len(),
                report.solver,
                report.model
            ),
        };
        let error = (report.estimated_error).map(|error| {
            format!("estimated relative error of the filled values: {} (zeros have 1)", number(error))
        });
        [heading(input, &array), done].into_iter().chain(error).chain(written(&outputs)).collect()
    })
}
