//! `reconstruct` and `sweep` of a recording.

use std::sync::Arc;

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use sigmend::io;
use sigmend::pipeline::{self, Settings, SweepPlan, SweepReport};
use sigmend::solver::Solver;

use crate::errors::raise;
use crate::fill::Layers;
use crate::recording::Reader;
use crate::worker::Worker;
use crate::{Flags, configured};

#[pyclass(frozen, module = "sigmend._native")]
pub struct Rebuilt {
    rebuilt: Arc<pipeline::Rebuilt>,
    reader: io::Reader,
    zoom: Option<String>,
}

#[pymethods]
impl Rebuilt {
    #[new]
    fn new(
        py: Python<'_>,
        reader: &Reader,
        solver: String,
        ratio: f64,
        flags: Flags,
        zoom: Option<String>,
        worker: &Worker,
    ) -> PyResult<Self> {
        let reader = reader.0.clone();
        worker.run(py, move |monitor| {
            let (solver, settings) = (Solver::named(&solver)?, configured(&flags, Settings::set)?);
            settings.check_for(&[solver])?;
            let rebuilt = pipeline::rebuild(&reader, solver, ratio, &settings, monitor)?.into();
            Ok(Self { rebuilt, reader, zoom })
        })
    }

    fn report(&self) -> PyResult<String> {
        crate::json(&self.rebuilt.report)
    }

    fn summary(&self) -> String {
        self.rebuilt.report.to_string()
    }

    fn channels(&self) -> Vec<usize> {
        self.rebuilt.channels.iter().map(|channel| channel.index).collect()
    }

    /// Outside an excerpt, the channel is as it was.
    fn read<'py>(&self, py: Python<'py>, channel: usize) -> PyResult<Layers<'py>> {
        let own = self.rebuilt.channels.iter().find(|own| own.index == channel);
        let own = own.ok_or_else(|| PyIndexError::new_err(channel))?;
        let (samples, end) =
            (self.reader.recording().channels[channel].samples, own.start + own.values.len());
        let read = |slots| self.reader.read(channel, slots).map_err(raise);
        let (before, after) = (read(0..own.start)?, read(end..samples)?);
        let (values, dropped, (low, high)) = py.detach(|| {
            let (low, high) = own.intervals().unwrap_or_default();
            let widened = |ends: Vec<f64>| placed(ends, own.start, samples, f64::NAN);
            let dropped = placed(own.dropped.clone(), own.start, samples, false);
            ([&before[..], &own.values, &after].concat(), dropped, (widened(low), widened(high)))
        });
        py.check_signals()?;
        Ok((
            PyArray1::from_vec(py, values),
            dropped.into_pyarray(py),
            low.into_pyarray(py),
            high.into_pyarray(py),
        ))
    }

    fn figure(&self, py: Python<'_>, worker: &Worker) -> PyResult<Vec<u8>> {
        let (rebuilt, zoom) = (self.rebuilt.clone(), self.zoom.clone());
        worker.run(py, move |_| rebuilt.figure(false, zoom.as_deref()))
    }
}

/// `part` from slot `start` of `length` slots, with `filler` around it.
fn placed<T: Copy>(mut part: Vec<T>, start: usize, length: usize, filler: T) -> Vec<T> {
    part.splice(0..0, std::iter::repeat_n(filler, start));
    part.resize(length, filler);
    part
}

#[pyclass(frozen, module = "sigmend._native")]
pub struct Swept(Arc<SweepReport>);

#[pymethods]
impl Swept {
    #[new]
    fn new(py: Python<'_>, reader: &Reader, cells: Flags, flags: Flags, worker: &Worker) -> PyResult<Self> {
        let reader = reader.0.clone();
        worker.run(py, move |monitor| {
            Ok(Self(
                pipeline::sweep(
                    &reader,
                    &configured(&cells, SweepPlan::set)?,
                    &configured(&flags, Settings::set)?,
                    monitor,
                )?
                .into(),
            ))
        })
    }

    fn report(&self) -> PyResult<String> {
        crate::json(&*self.0)
    }

    fn figure(&self, py: Python<'_>, worker: &Worker) -> PyResult<Vec<u8>> {
        let report = self.0.clone();
        worker.run(py, move |_| report.figure(false))
    }
}
