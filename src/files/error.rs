//! Errors that name a file, a row and a cause.

use std::path::{Path, PathBuf};
use std::string::{String, ToString};
use std::{fmt, format, io};

use crate::base::error::{Error, ErrorKind};

/// The most characters of a file's own text that a message repeats.
const EXCERPT_LENGTH: usize = 40;

/// Why a journal, a table or a plot was refused. No row is lost by it.
///
/// Its text names the file, the row and the cause, as in `runs.csv, row 7: "1,250" could be 1.25 or 1250`.
pub struct FileError {
    kind: ErrorKind,
    path: Option<PathBuf>,
    row: Option<u64>,
    cause: Cause,
}

enum Cause {
    Text(String),
    /// It takes nothing from the heap, which may be what has run out.
    Core(Error),
}

impl FileError {
    pub(crate) fn new(kind: ErrorKind, cause: impl Into<String>) -> Self {
        Self { kind, path: None, row: None, cause: Cause::Text(cause.into()) }
    }

    /// The file's content is wrong.
    pub(crate) fn format(cause: impl Into<String>) -> Self {
        Self::new(ErrorKind::Format, cause)
    }

    pub(crate) fn at(self, row: u64) -> Self {
        Self { row: Some(row), ..self }
    }

    pub(crate) fn of(self, path: &Path) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// What kind of thing was wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The row at fault, if one is. The file's first row is 1.
    pub fn row(&self) -> Option<u64> {
        self.row
    }
}

/// A piece of a file in quotes, short enough for a message and safe for a terminal.
pub(crate) fn excerpt(text: &str) -> String {
    let printable = |letter: char| if letter.is_control() { ' ' } else { letter };
    let start: String = text.chars().take(EXCERPT_LENGTH).map(printable).collect();
    format!("\"{start}{}\"", if text.chars().nth(EXCERPT_LENGTH).is_some() { "..." } else { "" })
}

impl From<Error> for FileError {
    fn from(error: Error) -> Self {
        Self { kind: error.kind(), path: None, row: None, cause: Cause::Core(error) }
    }
}

impl From<io::Error> for FileError {
    fn from(error: io::Error) -> Self {
        let kind =
            if error.kind() == io::ErrorKind::OutOfMemory { ErrorKind::Memory } else { ErrorKind::File };
        Self::new(kind, error.to_string())
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.path, self.row) {
            (Some(path), Some(row)) => write!(formatter, "{}, row {row}: ", path.display())?,
            (Some(path), None) => write!(formatter, "{}: ", path.display())?,
            (None, _) => {}
        }
        match &self.cause {
            Cause::Text(text) => formatter.write_str(text),
            Cause::Core(error) => fmt::Display::fmt(error, formatter),
        }
    }
}

impl fmt::Debug for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}: {self}", self.kind)
    }
}

impl std::error::Error for FileError {}
