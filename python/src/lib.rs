//! `sigmend._native`: the library's calls on plain arrays, with options as text and reports as JSON.
//!
//! The Python package around it knows NumPy's, pandas's and MNE's types. `_native.pyi` declares what is here.

mod arrays;
mod errors;
mod fill;
mod pictures;
mod recording;
mod simulate;
mod solve;
mod worker;

use pyo3::prelude::*;

/// Flags by name, each with its value as it would be typed.
type Flags = Vec<(String, String)>;

/// Default options, changed by each flag through their own `set`.
fn configured<'a, T: Default>(
    flags: &'a Flags,
    set: impl Fn(&mut T, &'a str, &'a str) -> sigmend::Result<()>,
) -> sigmend::Result<T> {
    let mut options = T::default();
    flags.iter().try_for_each(|(name, text)| set(&mut options, name, text)).map(|()| options)
}

fn json(report: &impl serde::Serialize) -> PyResult<String> {
    serde_json::to_string(report)
        .map_err(|error| pyo3::exceptions::PyRuntimeError::new_err(error.to_string()))
}

#[pymodule]
mod _native {
    use pyo3::prelude::*;
    use serde_json::json;
    use sigmend::solver::{Options, Solver};

    #[pymodule_export]
    use super::{
        arrays::{Array, Completed},
        errors::Refusal,
        fill::Filled,
        pictures::{Inpainted, Picture},
        recording::Reader,
        simulate::{Rebuilt, Swept},
        solve::{solve_dense, solve_linear},
        worker::Worker,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command on these arguments, of which the first is its name, and returns its exit code.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
        py.detach(|| sigmend::run_with_arguments(arguments))
    }

    /// The flags that each kind of options takes.
    #[pyfunction]
    fn flag_names() -> Vec<(&'static str, Vec<&'static str>)> {
        vec![
            ("read", sigmend::io::ReadOptions::NAMES.to_vec()),
            ("fill", sigmend::fill::FillOptions::names()),
            ("simulate", sigmend::pipeline::Settings::names().collect()),
            ("solve", Options::names().collect()),
        ]
    }

    #[pyfunction]
    fn solvers() -> PyResult<String> {
        let describe = |solver: &Solver| {
            json!({
                "name": solver.name(),
                "family": solver.family(),
                "summary": solver.summary(),
                "reference": solver.reference(),
                "options": solver.options(),
                "any_matrix": solver.takes_any_operator(),
                "complex": solver.takes_complex(),
            })
        };
        super::json(&Solver::all().iter().map(describe).collect::<Vec<_>>())
    }
}
