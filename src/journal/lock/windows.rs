//! On Windows a lock would bar readers too, so there a writer opens the journal in a mode that shares only reading.

use std::fs::File;
use std::path::Path;

use super::{options, taken};
use crate::base::error::Error;
use crate::files::{self, error::FileError};

/// Windows' `ERROR_SHARING_VIOLATION`.
const IN_USE: i32 = 32;

/// The open file is the lock. Nobody can write, rename or delete it meanwhile.
pub(in crate::journal) struct Lock;

impl Lock {
    /// Opens a journal for writing, or creates it.
    pub fn open(path: &Path) -> Result<(File, Self), FileError> {
        let options = &mut options();
        // 1 is `FILE_SHARE_READ`.
        #[cfg(windows)]
        std::os::windows::fs::OpenOptionsExt::share_mode(options, 1);
        files::require_regular(path)?;
        match options.open(path) {
            Err(error) if error.raw_os_error() == Some(IN_USE) => Err(taken()),
            opened => Ok((opened?, Self)),
        }
    }

    pub fn turn(&mut self, _: &File) -> Result<Self, Error> {
        Ok(Self)
    }

    pub fn is_at(&self, _: &Path) -> bool {
        true
    }
}
