//! The library's errors and panics as Python's exceptions.

use std::any::Any;

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use sigmend::Error;

pyo3::create_exception!(_native, Refusal, PyValueError, "An error whose message still names flags.");

pub fn raise(error: Error) -> PyErr {
    match error {
        Error::Io { path, cause, .. } => match cause.raw_os_error() {
            // With a number, OSError picks its subclass, such as FileNotFoundError.
            Some(number) => {
                let reason = cause.to_string().replace(&format!(" (os error {number})"), "");
                PyOSError::new_err((number, reason, path.into_os_string()))
            }
            None => std::io::Error::new(cause.kind(), format!("{}: {cause}", path.display())).into(),
        },
        other => Refusal::new_err(other.to_string()),
    }
}

/// The exception that unwound a call. A panic, which PyO3 would make a `BaseException`, is a `RuntimeError`.
pub fn unwound(payload: Box<dyn Any + Send>) -> PyErr {
    payload.downcast::<PyErr>().map_or_else(
        |panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
            PyRuntimeError::new_err(format!("a fault in sigmend: {}", text.unwrap_or("it gave no message")))
        },
        |exception| *exception,
    )
}
