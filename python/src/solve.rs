//! b = Ax for a matrix or a linear operator of the user's.
//!
//! A solver cannot be told to stop, and its products cannot fail. So a product that meets Ctrl-C or a Python
//! exception unwinds, with the exception as its payload. `resume_unwind` prints nothing.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::Ordering;

use numpy::{Complex64, Element, IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use serde_json::json;
use sigmend::operator::{ComplexDense, ComplexOperator, Dense, Operator, Watched};
use sigmend::solver::{Options, Solver, Stop};

use crate::Flags;
use crate::errors::{raise, unwound};
use crate::worker::Worker;

/// A flat array of either kind of number.
#[derive(FromPyObject)]
pub enum Numbers<'py> {
    Real(PyReadonlyArray1<'py, f64>),
    Complex(PyReadonlyArray1<'py, Complex64>),
}

pub enum Vector {
    Real(Vec<f64>),
    Complex(Vec<Complex64>),
}

impl Numbers<'_> {
    pub fn copied(&self) -> Vector {
        match self {
            Self::Real(array) => Vector::Real(array.as_array().to_vec()),
            Self::Complex(array) => Vector::Complex(array.as_array().to_vec()),
        }
    }
}

/// The coefficients, their variances, and the rest of the solution as JSON.
type Answer<'py> = (Bound<'py, PyAny>, Option<Bound<'py, PyArray1<f64>>>, String);

struct Solved {
    coefficients: Vector,
    variances: Option<Vec<f64>>,
    iterations: usize,
    residual: f64,
    stop: Stop,
}

/// A solver with its options.
struct Method(&'static Solver, Options);

impl Method {
    fn new(solver: &str, flags: &Flags) -> sigmend::Result<Self> {
        let (solver, options) = (Solver::named(solver)?, crate::configured(flags, Options::set)?);
        options.check_for(&[solver]).map(|()| Self(solver, options))
    }

    fn real(&self, operator: &dyn Operator, measurements: &[f64]) -> sigmend::Result<Solved> {
        let found = self.0.solve(operator, measurements, &self.1)?;
        let (iterations, residual, stop) = (found.iterations, found.residual, found.stop);
        Ok(Solved {
            coefficients: Vector::Real(found.coefficients),
            variances: found.variances,
            iterations,
            residual,
            stop,
        })
    }

    fn complex(&self, operator: &dyn ComplexOperator, measurements: &[Complex64]) -> sigmend::Result<Solved> {
        let found = self.0.solve_complex(operator, measurements, &self.1)?;
        let (iterations, residual, stop) = (found.iterations, found.residual, found.stop);
        Ok(Solved {
            coefficients: Vector::Complex(found.coefficients),
            variances: None,
            iterations,
            residual,
            stop,
        })
    }

    fn name(&self) -> &'static str {
        self.0.name()
    }
}

impl Solved {
    fn answer<'py>(self, py: Python<'py>, solver: &str) -> Answer<'py> {
        let facts = json!({"solver": solver, "iterations": self.iterations, "residual": self.residual, "stop": self.stop.name()});
        let coefficients = match self.coefficients {
            Vector::Real(values) => values.into_pyarray(py).into_any(),
            Vector::Complex(values) => values.into_pyarray(py).into_any(),
        };
        (coefficients, self.variances.map(|variances| variances.into_pyarray(py)), facts.to_string())
    }
}

/// `entries` come row after row, and are complex if the measurements are.
#[pyfunction]
pub fn solve_dense<'py>(
    py: Python<'py>,
    shape: (usize, usize),
    entries: Numbers<'_>,
    measurements: Numbers<'_>,
    solver: &str,
    flags: Flags,
    worker: &Worker,
) -> PyResult<Answer<'py>> {
    let method = Method::new(solver, &flags).map_err(raise)?;
    let (rows, columns) = shape;
    let (name, problem) = (method.name(), (entries.copied(), measurements.copied()));
    let solved = worker.run_watching(py, move |cancelled| {
        let watch = || {
            if cancelled.load(Ordering::Relaxed) {
                resume_unwind(Box::new("cancelled"));
            }
        };
        match problem {
            (Vector::Real(entries), Vector::Real(measurements)) => {
                method.real(&Watched(Dense::from_rows(rows, columns, &entries)?, &watch), &measurements)
            }
            (Vector::Complex(entries), Vector::Complex(measurements)) => method
                .complex(&Watched(ComplexDense::from_rows(rows, columns, &entries)?, &watch), &measurements),
            _ => {
                Err(sigmend::Error::Invalid("the matrix and the measurements must be of one type".to_owned()))
            }
        }
    })?;
    Ok(solved.answer(py, name))
}

/// An operator whose products are Python functions.
struct Callbacks {
    shape: (usize, usize),
    forward: Py<PyAny>,
    adjoint: Py<PyAny>,
}

fn call<T: Element + Copy>(function: &Py<PyAny>, input: &[T], output: &mut [T]) {
    let outcome = Python::attach(|py| {
        py.check_signals()?;
        let product = function.call1(py, (PyArray1::from_slice(py, input),))?;
        let product: PyReadonlyArray1<'_, T> = product.extract(py)?;
        let product = product.as_array();
        if product.len() != output.len() {
            let (given, due) = (product.len(), output.len());
            return Err(PyValueError::new_err(format!(
                "a product with A has {given} values, and its shape asks for {due}"
            )));
        }
        output.iter_mut().zip(product).for_each(|(slot, value)| *slot = *value);
        Ok(())
    });
    outcome.unwrap_or_else(|exception: PyErr| resume_unwind(Box::new(exception)));
}

impl Operator for Callbacks {
    fn rows(&self) -> usize {
        self.shape.0
    }

    fn columns(&self) -> usize {
        self.shape.1
    }

    fn apply(&self, coefficients: &[f64], measurements: &mut [f64]) {
        call(&self.forward, coefficients, measurements);
    }

    fn apply_transpose(&self, measurements: &[f64], coefficients: &mut [f64]) {
        call(&self.adjoint, measurements, coefficients);
    }
}

impl ComplexOperator for Callbacks {
    fn rows(&self) -> usize {
        self.shape.0
    }

    fn columns(&self) -> usize {
        self.shape.1
    }

    fn apply(&self, coefficients: &[Complex64], measurements: &mut [Complex64]) {
        call(&self.forward, coefficients, measurements);
    }

    fn apply_adjoint(&self, measurements: &[Complex64], coefficients: &mut [Complex64]) {
        call(&self.adjoint, measurements, coefficients);
    }
}

/// It stays on the caller's thread, which the operator may depend on, and holds the GIL for the products only.
#[pyfunction]
pub fn solve_linear<'py>(
    py: Python<'py>,
    shape: (usize, usize),
    forward: Py<PyAny>,
    adjoint: Py<PyAny>,
    measurements: Numbers<'_>,
    solver: &str,
    flags: Flags,
) -> PyResult<Answer<'py>> {
    let method = Method::new(solver, &flags).map_err(raise)?;
    let (operator, measurements) = (Callbacks { shape, forward, adjoint }, measurements.copied());
    let solve = || match &measurements {
        Vector::Real(measurements) => method.real(&operator, measurements),
        Vector::Complex(measurements) => method.complex(&operator, measurements),
    };
    let solved = py.detach(|| catch_unwind(AssertUnwindSafe(solve))).map_err(unwound)?.map_err(raise)?;
    Ok(solved.answer(py, method.name()))
}
