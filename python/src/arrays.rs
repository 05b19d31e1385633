//! Arrays that are rebuilt whole in the complex DFT, such as radar returns.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{Complex64, PyArray1};
use pyo3::prelude::*;
use sigmend::pipeline::SweepPlan;
use sigmend::radar::{self, Settings};

use crate::errors::raise;
use crate::solve::{Numbers, Vector};
use crate::worker::Worker;
use crate::{Flags, configured};

#[pyclass(frozen, module = "sigmend._native")]
pub struct Array(Arc<radar::Array>);

#[pymethods]
impl Array {
    /// `values` come row after row.
    #[new]
    fn new(shape: Vec<usize>, values: Numbers<'_>) -> PyResult<Self> {
        let array = match values.copied() {
            Vector::Real(values) => radar::Array::real(&shape, values),
            Vector::Complex(values) => radar::Array::complex(&shape, values),
        };
        array.map(|array| Self(array.into())).map_err(raise)
    }

    fn fill(
        &self,
        py: Python<'_>,
        flags: Flags,
        output: Option<PathBuf>,
        worker: &Worker,
    ) -> PyResult<Completed> {
        let array = self.0.clone();
        worker.run(py, move |monitor| {
            let filled = radar::fill(&array, &configured(&flags, Settings::set)?, monitor)?;
            output.map(|path| filled.array.write(path)).transpose()?;
            Ok(Completed(Outcome::Filled(filled).into()))
        })
    }

    fn reconstruct(&self, py: Python<'_>, ratio: f64, flags: Flags, worker: &Worker) -> PyResult<Completed> {
        let array = self.0.clone();
        worker.run(py, move |monitor| {
            let rebuilt = radar::reconstruct(&array, ratio, &configured(&flags, Settings::set)?, monitor)?;
            Ok(Completed(Outcome::Rebuilt(rebuilt, array).into()))
        })
    }

    /// The rows, as JSON.
    fn sweep(&self, py: Python<'_>, cells: Flags, flags: Flags, worker: &Worker) -> PyResult<String> {
        let array = self.0.clone();
        crate::json(&worker.run(py, move |monitor| {
            let plan = configured(&cells, SweepPlan::set)?;
            let mut solvers: Vec<_> = plan.solvers.iter().copied().map(Some).collect();
            solvers.resize(solvers.len().max(1), None);
            radar::sweep(
                &array,
                &plan.ratios,
                &solvers,
                plan.trials,
                &configured(&flags, Settings::set)?,
                monitor,
            )
        })?)
    }
}

enum Outcome {
    Filled(radar::Filled),
    /// With the original.
    Rebuilt(radar::Rebuilt, Arc<radar::Array>),
}

#[pyclass(frozen, module = "sigmend._native")]
pub struct Completed(Arc<Outcome>);

#[pymethods]
impl Completed {
    fn report(&self) -> PyResult<String> {
        match &*self.0 {
            Outcome::Filled(filled) => crate::json(&filled.report),
            Outcome::Rebuilt(rebuilt, _) => crate::json(&rebuilt.report),
        }
    }

    /// The values row after row, and which of them were filled or dropped.
    fn read<'py>(&self, py: Python<'py>) -> (Bound<'py, PyArray1<Complex64>>, Bound<'py, PyArray1<bool>>) {
        let (array, flags) = match &*self.0 {
            Outcome::Filled(filled) => (&filled.array, &filled.filled),
            Outcome::Rebuilt(rebuilt, _) => (&rebuilt.array, &rebuilt.dropped),
        };
        (PyArray1::from_slice(py, array.values()), PyArray1::from_slice(py, flags))
    }

    fn figure(&self, py: Python<'_>, worker: &Worker) -> PyResult<Vec<u8>> {
        let outcome = self.0.clone();
        worker.run(py, move |_| match &*outcome {
            Outcome::Filled(filled) => filled.figure("The array and its fill"),
            Outcome::Rebuilt(rebuilt, original) => {
                rebuilt.figure(original, "The array after a simulated loss")
            }
        })
    }
}
