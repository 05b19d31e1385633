//! `reconstruct` and `sweep` on arrays.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde_json::{Value, json};

use super::{document, file_name, heading, is_array, settings, warn};
use crate::cli::console::{Console, number, table};
use crate::cli::inputs::{Failure, Input, Inputs};
use crate::cli::outputs::{commit, stage_csv, stage_json, written};
use crate::io::Staged;
use crate::pipeline::{check_ratio, ratios};
use crate::plot::render;
use crate::radar::{self, Array};
use crate::solver::Solver;
use crate::{Error, figures};

const COLUMNS: [&str; 7] = ["solver", "ratio", "trials", "normalized_error", "error_std", "seconds", "file"];

fn arrays(files: &[PathBuf], out: &Path) -> Result<Inputs> {
    match files.iter().find(|path| !is_array(path)) {
        Some(other) => {
            let fault = "is no .npy array, as another input is; run the command once for each kind";
            Err(Error::invalid(format!("{} {fault}", other.display())).into())
        }
        None => Inputs::find(files, out),
    }
}

/// The outputs with these endings, each proved writable. `None` with `--no-write`.
fn outputs<const N: usize>(
    inputs: &Inputs,
    folder: Option<&Path>,
    name: &str,
    endings: [&str; N],
) -> Result<Option<[PathBuf; N]>> {
    let paths = folder.map(|folder| endings.map(|ending| folder.join(format!("{name}{ending}"))));
    for path in paths.iter().flatten() {
        inputs.protected.writable(path.clone())?;
    }
    Ok(paths)
}

fn names(paths: &[PathBuf]) -> Vec<String> {
    paths.iter().map(|path| path.to_string_lossy().into_owned()).collect()
}

pub(in crate::cli) fn reconstruct(
    arguments: &crate::cli::reconstruct::Arguments,
    console: &Console,
) -> Result<()> {
    check_ratio(arguments.ratio)?;
    let settings = settings(arguments.solver.as_deref(), &arguments.options, arguments.selection.seed)?;
    let (inputs, format) = (arrays(&arguments.files, &arguments.output.out)?, arguments.output.figure.format);
    let folder = arguments.output.prepare()?;
    let rebuild = |Input { path, name }: &Input| {
        let stem = format!("{name}_{}_{}.", settings.solver_name(), arguments.ratio as f32);
        let paths = outputs(&inputs, folder, &stem, ["npy", format.extension(), "json"])?;
        let array = Array::read(path)?;
        let rebuilt = radar::reconstruct(&array, arguments.ratio, &settings, &console.monitor(name))?;
        let (report, outputs) = (&rebuilt.report, paths.as_ref().map_or_else(Vec::new, |paths| names(paths)));
        let document = document(path, report, &outputs);
        if let Some([signal, figure, json]) = &paths {
            let image = render(&rebuilt.describe(&array, &file_name(path)), format)?;
            commit([
                rebuilt.array.stage(signal)?,
                Staged::with_content(figure, &image)?,
                stage_json(json, &document)?,
            ])?;
        }
        warn(console, path, &report.fill);
        console.lines(|| {
            let method =
                format!("ratio {}, rebuilt by {}: {}", report.ratio, report.fill.solver, report.fill.model);
            let scores =
                [report.normalized_error, report.snr_db, report.dropped_error, report.zero_filled_error];
            let row = scores.into_iter().chain([Some(report.fill.seconds)]).map(number).collect();
            let scores = table(&["error", "SNR (dB)", "on the dropped", "zero-filled", "seconds"], &[row]);
            [heading(path, &array), method].into_iter().chain(scores).chain(written(&outputs)).collect()
        })?;
        Ok(document)
    };
    let (documents, failures) = inputs.each(console, rebuild)?;
    let failed: Vec<Value> = failures.iter().map(Failure::document).collect();
    let all = json!({"files": documents, "failures": failed});
    console.result(if inputs.several { &all } else { &documents[0] }, Vec::new)?;
    inputs.verdict(&failures)
}

pub(in crate::cli) fn sweep(arguments: &crate::cli::sweep::Arguments, console: &Console) -> Result<()> {
    let (ratios, settings) =
        (ratios::parse(&arguments.ratios)?, settings(None, &arguments.options, arguments.selection.seed)?);
    let mut solvers: Vec<Option<&Solver>> = Vec::new();
    // lls leaves zeros, which is the error to beat.
    let given = arguments.solvers.iter().map(String::as_str);
    for name in given.chain(arguments.solvers.is_empty().then_some("auto")).chain(["lls"]) {
        let solver = Solver::named(name)?;
        if solvers.iter().flatten().all(|known| known.name() != solver.name()) {
            solvers.push(Some(solver));
        }
    }
    let (inputs, format) = (arrays(&arguments.files, &arguments.output.out)?, arguments.output.figure.format);
    let (folder, mut all_outputs) = (arguments.output.prepare()?, Vec::new());
    let [error, time] = ["error", "time"].map(|of| format!("_{of}.{}", format.extension()));
    let compare = |Input { path, name }: &Input| {
        let paths = outputs(&inputs, folder, &format!("{name}_sweep"), [".csv", ".json", &error, &time])?;
        let array = Array::read(path)?;
        let rows =
            radar::sweep(&array, &ratios, &solvers, arguments.trials, &settings, &console.monitor(name))?;
        let mut tidy: Vec<Value> = rows.iter().map(|row| json!(row)).collect();
        tidy.iter_mut().for_each(|row| row["file"] = path.to_string_lossy().into());
        let mut outputs = Vec::new();
        if let Some([csv, json, images @ ..]) = &paths {
            let stored = json!({"seed": settings.seed, "rows": tidy});
            let mut files = vec![stage_csv(csv, &COLUMNS, &tidy)?, stage_json(json, &stored)?];
            for (figure, path) in
                figures::error_and_time(&file_name(path), settings.seed, &rows).iter().zip(images)
            {
                files.push(Staged::with_content(path, &render(figure, format)?)?);
            }
            outputs = commit(files)?;
        }
        console.lines(|| {
            [heading(path, &array)]
                .into_iter()
                .chain(crate::cli::sweep::rows(&rows))
                .chain(written(&outputs))
                .collect()
        })?;
        all_outputs.extend(outputs);
        Ok(tidy)
    };
    let (rows, failures) = inputs.each(console, compare)?;
    let failed: Vec<Value> = failures.iter().map(Failure::document).collect();
    let document =
        json!({"seed": settings.seed, "rows": rows.concat(), "failures": failed, "outputs": all_outputs});
    console.result(&document, Vec::new)?;
    inputs.verdict(&failures)
}
