//! The library's errors as Python's.

use mftree::{Error, ErrorKind, FileError};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError, PyValueError};
use pyo3::{PyErr, create_exception};

create_exception!(mftree, NotReadyError, PyRuntimeError, "The search has no answer, or no model, to read.");

pub enum Failure {
    Refused(ErrorKind, String),
    Raised(PyErr),
}

pub type Reply<T> = Result<T, Failure>;

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error.kind(), error.to_string())
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Refused(error.kind(), error.to_string())
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self::Raised(error)
    }
}

impl Failure {
    /// The library's messages use the names of C's fields, so this puts the argument of `Search` in front.
    pub fn naming_the_argument(self) -> Self {
        let Self::Refused(kind, text) = self else { return self };
        let argument = match kind {
            ErrorKind::Parameters => "bounds: ",
            ErrorKind::Cost => "costs: ",
            ErrorKind::Fidelity => "costs, levels or min_fidelity: ",
            ErrorKind::Point => "x0: ",
            ErrorKind::Outputs => "constraints: ",
            ErrorKind::Constraints if text.contains("strategy") => "strategy: ",
            ErrorKind::NothingAllowed => "linear or allowed: ",
            ErrorKind::Format | ErrorKind::OtherProblem => "journal: ",
            _ => "",
        };
        Self::Refused(kind, format!("{argument}{text}"))
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Raised(error) => error,
            Failure::Refused(ErrorKind::NoAnswer | ErrorKind::NoModel, text) => NotReadyError::new_err(text),
            Failure::Refused(ErrorKind::Memory, text) => PyMemoryError::new_err(text),
            Failure::Refused(ErrorKind::File | ErrorKind::Journal | ErrorKind::Locked, text) => {
                PyOSError::new_err(text)
            }
            Failure::Refused(_, text) => PyValueError::new_err(text),
        }
    }
}
