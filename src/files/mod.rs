//! What journals, tables and plots share: their errors, their limits and the names of their columns.

pub(crate) mod columns;
pub(crate) mod error;

use std::fs::{self, File, OpenOptions};
use std::path::Path;

use crate::base::error::ErrorKind;
use error::FileError;

/// The longest row of a journal or a table, in bytes.
pub const MAX_ROW_LENGTH: usize = 4 << 20;

pub(crate) const ROW_TOO_LONG: &str = "it is longer than 4 MiB, the limit for a row";

/// Opens a regular file. A pipe or a device could block, or never end.
pub(crate) fn open(path: &Path, options: &OpenOptions) -> Result<File, FileError> {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return Err(FileError::new(ErrorKind::File, "it is not a regular file"));
    }
    Ok(options.open(path)?)
}
