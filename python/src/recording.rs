//! A recording, from a file or from arrays.

use std::path::PathBuf;

use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use serde_json::json;
use sigmend::io::{self, ReadOptions, Series, WriteOptions};
use sigmend::signal::{Annotation, Channel, Format, Role};

use crate::Flags;
use crate::errors::raise;
use crate::worker::Worker;

const ROLES: [(&str, Role); 6] = [
    ("measured", Role::Measured),
    ("placeholder", Role::Placeholder),
    ("trigger", Role::Trigger),
    ("counter", Role::Counter),
    ("flag", Role::Flag),
    ("interval", Role::Interval),
];

const FORMATS: [Format; 5] = [Format::Edf, Format::Bdf, Format::Csv, Format::Wav, Format::Wfdb];

/// The attributes of the package's `Column`.
#[derive(FromPyObject)]
struct Column<'py> {
    label: String,
    unit: String,
    rate: Option<f64>,
    /// `None` leaves it, and the unit, to the rules for a table's columns.
    role: Option<String>,
    group: Option<String>,
    /// Borrowed one at a time, since each borrow is checked against all others of its array.
    values: Bound<'py, PyArray1<f64>>,
}

impl Column<'_> {
    /// It is at `index` of these `labels`.
    fn series(self, labels: &[String], index: usize) -> Series {
        let values = self.values.readonly().as_array().to_vec();
        let (role, unit) = match self.role {
            Some(name) => {
                (ROLES.iter().find(|own| own.0 == name).map_or(Role::Placeholder, |own| own.1), self.unit)
            }
            None => io::describe_column(labels, index, &values),
        };
        let series = match self.rate {
            Some(rate) => Series::new(&self.label, &unit, rate, values),
            None => Series::untimed(&self.label, &unit, values),
        };
        let series = series.with_role(if role.has_values() { role } else { Role::Placeholder });
        match &self.group {
            Some(group) => series.in_group(group),
            None => series,
        }
    }
}

/// The attributes of the package's `Header`.
#[derive(FromPyObject)]
struct Header {
    name: String,
    format: String,
    start: Option<String>,
    synthetic: bool,
    annotations: Vec<(f64, f64, String)>,
}

#[pyclass(frozen, module = "sigmend._native")]
pub struct Reader(pub io::Reader);

#[pymethods]
impl Reader {
    #[new]
    fn new(columns: Vec<Column<'_>>, header: Header) -> PyResult<Self> {
        let annotation = |(onset, duration, text)| Annotation::new(onset, duration, text);
        let labels: Vec<String> = columns.iter().map(|column| column.label.clone()).collect();
        let series = columns.into_iter().enumerate().map(|(index, column)| column.series(&labels, index));
        let mut options = WriteOptions::default();
        options.name = Some(header.name);
        options.format = FORMATS.into_iter().find(|format| format.name() == header.format);
        options.start = header.start;
        options.synthetic = header.synthetic;
        options.annotations = header.annotations.into_iter().map(annotation).collect();
        io::Reader::from_series(series.collect(), &options).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, flags: Flags, worker: &Worker) -> PyResult<Self> {
        worker.run(py, move |_| io::open(path, &crate::configured(&flags, ReadOptions::set)?).map(Self))
    }

    /// Everything but the samples, as JSON.
    fn describe(&self) -> PyResult<String> {
        let recording = self.0.recording();
        let channel = |channel: &Channel| {
            json!({
                "label": channel.label,
                "unit": channel.unit,
                "rate": channel.rate_hz,
                "role": channel.role(),
                "group": channel.group(),
                "samples": channel.samples,
                "has_values": channel.role().has_values(),
            })
        };
        let annotations = self.0.annotations().map_err(raise)?;
        crate::json(&json!({
            "name": self.0.path().to_string_lossy(),
            "format": recording.format.name(),
            "start": recording.start(),
            "utc_offset": recording.utc_offset(),
            "synthetic": recording.synthetic,
            "annotations": annotations.iter().map(|own| (own.onset, own.duration, &own.text)).collect::<Vec<_>>(),
            "channels": recording.channels.iter().map(channel).collect::<Vec<_>>(),
        }))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    fn read<'py>(&self, py: Python<'py>, channel: usize) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let samples = self.0.recording().channels.get(channel).map_or(0, |channel| channel.samples);
        let values = py.detach(|| self.0.read(channel, 0..samples)).map_err(raise)?;
        py.check_signals().map(|()| values.into_pyarray(py))
    }
}
