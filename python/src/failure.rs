//! The library's errors as Python exceptions.

use std::io;

use ddgp::batch::RunError;
use ddgp::{Status, WriteError};
use pyo3::exceptions::{PyMemoryError, PyOSError};
use pyo3::prelude::*;

pyo3::import_exception!(ddgp._error, Error);

/// An exception, which any of the library's errors becomes by `?`.
pub struct Failure(PyErr);

pub type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub fn new(status: Status, message: impl ToString) -> Self {
        Self(Error::new_err((message.to_string(), status.as_str())))
    }

    pub fn no_memory(what: &str, advice: &str) -> Self {
        Self(PyMemoryError::new_err(format!("{what} do not fit in memory; {advice}")))
    }

    /// With its number, Python chooses the subclass, such as `PermissionError`.
    pub fn of_file(name: impl ToString, cause: &io::Error) -> Self {
        let name = name.to_string();
        let text = cause.to_string();
        let reason = text.split(" (os error").next().unwrap_or_default().to_owned();
        Self(match cause.raw_os_error() {
            Some(number) if cfg!(unix) => PyOSError::new_err((number, reason, name)),
            _ => PyOSError::new_err(format!("{name}: {text}")),
        })
    }

    pub fn of_writer(name: impl ToString, error: WriteError) -> Self {
        match error {
            WriteError::Instance(error) => error.into(),
            WriteError::Io(cause) => Self::of_file(name, &cause),
            error => Self::new(Status::Invalid, error),
        }
    }
}

impl From<ddgp::Error> for Failure {
    fn from(error: ddgp::Error) -> Self {
        Self::new(error.status(), error)
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Refused(error) | RunError::Instance(error) => error.into(),
            RunError::Write { name, source, .. } => Self::of_file(name, &source),
            error => Self::new(Status::GaveUp, error),
        }
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
