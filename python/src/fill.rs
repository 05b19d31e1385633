//! `fill` of a recording.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use sigmend::fill::{self, FillOptions};

use crate::Flags;
use crate::errors::raise;
use crate::recording::Reader;
use crate::worker::Worker;

type Floats<'py> = Bound<'py, PyArray1<f64>>;

/// A channel's values, which of them are estimates, and the low and high ends of their intervals.
pub type Layers<'py> = (Floats<'py>, Bound<'py, PyArray1<bool>>, Floats<'py>, Floats<'py>);

#[pyclass(frozen, module = "sigmend._native")]
pub struct Filled(std::sync::Arc<fill::Filled>);

#[pymethods]
impl Filled {
    #[new]
    fn new(
        py: Python<'_>,
        reader: &Reader,
        flags: Flags,
        references: Vec<PyRef<'_, Reader>>,
        output: Option<PathBuf>,
        worker: &Worker,
    ) -> PyResult<Self> {
        let reader = reader.0.clone();
        let references = references.iter().map(|reference| reference.0.clone()).collect();
        let filled = worker.run(py, move |monitor| {
            let mut options = crate::configured(&flags, FillOptions::set)?;
            options.references = references;
            match output {
                Some(path) => fill::fill_into(&reader, path, &options, monitor),
                None => fill::fill_with(&reader, &options, monitor),
            }
        });
        Ok(Self(filled?.into()))
    }

    fn report(&self) -> PyResult<String> {
        crate::json(self.0.report())
    }

    fn summary(&self) -> String {
        self.0.report().to_string()
    }

    /// The channels that have a gap.
    fn channels(&self) -> Vec<usize> {
        let reports = self.0.report().channels.iter();
        reports.filter(|channel| channel.gaps > 0).map(|channel| channel.position - 1).collect()
    }

    fn read<'py>(&self, py: Python<'py>, channel: usize) -> PyResult<Layers<'py>> {
        let slots = 0..self.0.recording().channels.get(channel).map_or(0, |channel| channel.samples);
        let read = py.detach(|| self.0.read(channel, slots)).map_err(raise)?;
        py.check_signals()?;
        Ok((
            read.values.into_pyarray(py),
            read.filled.into_pyarray(py),
            read.low.into_pyarray(py),
            read.high.into_pyarray(py),
        ))
    }

    fn figure(&self, py: Python<'_>, worker: &Worker) -> PyResult<Vec<u8>> {
        let filled = self.0.clone();
        worker.run(py, move |_| filled.figure(false))
    }
}
