//! One writer at a time, and any number of readers.

#[cfg(unix)]
mod unix;
#[cfg(not(unix))]
mod windows;

use std::fs::OpenOptions;

use crate::base::error::ErrorKind;
use crate::files::error::FileError;
#[cfg(unix)]
pub(super) use unix::Lock;
#[cfg(not(unix))]
pub(super) use windows::Lock;

fn options() -> OpenOptions {
    let mut options = OpenOptions::new();
    options.read(true).write(true).create(true);
    options
}

fn taken() -> FileError {
    FileError::new(ErrorKind::Locked, "another writer has it open")
}
