//! Pictures.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::{PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use serde_json::{Value, json};
use sigmend::image::{self, Mask, Settings};
use sigmend::pipeline::SweepPlan;

use crate::errors::raise;
use crate::worker::Worker;
use crate::{Flags, configured};

/// Rows, columns and channels.
type Shape = (usize, usize, usize);

#[pyclass(frozen, module = "sigmend._native")]
pub struct Picture(Arc<image::Picture>);

#[pymethods]
impl Picture {
    #[new]
    fn new(shape: Shape, bits: u8, samples: PyReadonlyArray1<'_, u16>) -> PyResult<Self> {
        let picture = image::Picture::new(shape.1, shape.0, shape.2, bits, samples.as_array().to_vec());
        Ok(Self(picture.map_err(raise)?.into()))
    }

    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        Ok(Self(py.detach(|| image::Picture::read(path)).map_err(raise)?.into()))
    }

    fn size(&self) -> (usize, usize) {
        (self.0.height(), self.0.width())
    }

    /// The arguments that would make it.
    fn contents<'py>(&self, py: Python<'py>) -> (Shape, u8, Bound<'py, PyArray1<u16>>) {
        (
            (self.0.height(), self.0.width(), self.0.channels()),
            self.0.bits(),
            PyArray1::from_slice(py, self.0.samples()),
        )
    }

    /// The pixels that it marks as a mask.
    fn as_mask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<bool>>> {
        PyArray1::from_iter(py, Mask::from_picture(&self.0).missing()).reshape(self.size())
    }

    /// Without `missing`, the impulses are filled.
    fn fill(
        &self,
        py: Python<'_>,
        missing: Option<PyReadonlyArray1<'_, bool>>,
        impulses: bool,
        flags: Flags,
        output: Option<PathBuf>,
        worker: &Worker,
    ) -> PyResult<Inpainted> {
        let (given, missing) = (self.0.clone(), missing.map(|flags| flags.as_array().to_vec()));
        worker.run(py, move |monitor| {
            let settings = configured(&flags, Settings::set)?;
            let mask =
                match missing.map(|flags| Mask::new(given.width(), given.height(), &flags)).transpose()? {
                    Some(mask) if impulses => mask.union(&Mask::impulses(&given))?,
                    Some(mask) => mask,
                    None => Mask::impulses(&given),
                };
            let picture = image::fill(&given, &mask, &settings, monitor)?;
            output.map(|path| picture.write(path)).transpose()?;
            let report = json!({"solver": settings.chosen_solver().name(), "filled": mask.count()});
            Ok(Inpainted { given, picture: picture.into(), mask: mask.into(), report })
        })
    }

    fn reconstruct(&self, py: Python<'_>, ratio: f64, flags: Flags, worker: &Worker) -> PyResult<Inpainted> {
        let given = self.0.clone();
        worker.run(py, move |monitor| {
            let settings = configured(&flags, Settings::set)?;
            let rebuilt = image::reconstruct(&given, ratio, &settings, monitor)?;
            let mut report = json!(rebuilt.quality);
            (report["solver"], report["ratio"]) = (settings.chosen_solver().name().into(), ratio.into());
            (report["seed"], report["dropped"]) = (settings.seed.into(), rebuilt.dropped.count().into());
            report["seconds"] = rebuilt.seconds.into();
            Ok(Inpainted { given, picture: rebuilt.picture.into(), mask: rebuilt.dropped.into(), report })
        })
    }

    /// The rows, as JSON.
    fn sweep(&self, py: Python<'_>, cells: Flags, flags: Flags, worker: &Worker) -> PyResult<String> {
        let given = self.0.clone();
        crate::json(&worker.run(py, move |monitor| {
            image::sweep(
                &given,
                &configured(&cells, SweepPlan::set)?,
                &configured(&flags, Settings::set)?,
                monitor,
            )
        })?)
    }
}

#[pyclass(frozen, module = "sigmend._native")]
pub struct Inpainted {
    given: Arc<image::Picture>,
    picture: Arc<image::Picture>,
    mask: Arc<Mask>,
    report: Value,
}

#[pymethods]
impl Inpainted {
    fn report(&self) -> String {
        self.report.to_string()
    }

    fn picture(&self) -> Picture {
        Picture(self.picture.clone())
    }

    fn mask<'py>(&self, py: Python<'py>) -> Bound<'py, PyArray1<bool>> {
        PyArray1::from_iter(py, self.mask.missing())
    }

    fn figure(&self, py: Python<'_>, worker: &Worker) -> PyResult<Vec<u8>> {
        let (given, picture, mask) = (self.given.clone(), self.picture.clone(), self.mask.clone());
        worker.run(py, move |_| picture.figure(&given, &mask))
    }
}
