//! A writer's file. A write counts only once it is on the disk, in the file that the journal's path leads to.

use std::format;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{self, Path, PathBuf};
use std::string::String;

use super::lines::{Digest, MAX_JOURNAL_SIZE};
use super::lock::Lock;
use crate::base::error::{Error, ErrorKind, require};
use crate::files::{self, error::FileError};

pub(super) struct Store {
    /// Absolute, since the program may change its folder.
    path: PathBuf,
    pub file: File,
    lock: Lock,
    /// Where the stored rows end.
    length: u64,
    /// The whole file, if a torn or failed write has left bytes beyond `length`.
    ragged: Option<Digest>,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self, FileError> {
        let (file, lock) = Lock::open(path)?;
        let path = path::absolute(path)?;
        // A new file outlives a power cut only once its folder is synced, which not every system allows.
        let _ = path.parent().map(|folder| File::open(folder).and_then(|folder| files::sync(&folder)));
        Ok(Self { path, file, lock, length: 0, ragged: None })
    }

    /// Says where the sound rows end, in a file that was read as `whole`.
    pub fn continue_at(&mut self, length: u64, whole: Digest) {
        (self.length, self.ragged) = (length, (whole.length > length).then_some(whole));
    }

    /// Stores all of the pieces, or none. Each is synced before the next, so a power cut tears one at most.
    pub fn append(&mut self, pieces: impl Iterator<Item = String>) -> Result<(), Error> {
        let _turn = self.lock.turn(&self.file)?;
        self.check_path()?;
        // The lock binds only programs that ask for it, and a spreadsheet does not.
        let as_left = match self.ragged {
            Some(whole) => Digest::of(&self.file).map(|found| found == whole),
            None => self.file.metadata().map(|found| found.len() == self.length),
        };
        require(
            as_left.map_err(explain)?,
            ErrorKind::Journal,
            "another program has changed the journal's file",
        )?;
        let stored = self.write(pieces).and_then(|length| self.check_path().map(|()| length));
        self.ragged = None;
        self.length = stored.inspect_err(|_| {
            if self.file.set_len(self.length).and_then(|()| files::sync(&self.file)).is_err() {
                self.ragged = Digest::of(&self.file).ok();
            }
        })?;
        Ok(())
    }

    /// Returns the new length.
    fn write(&mut self, pieces: impl Iterator<Item = String>) -> Result<u64, Error> {
        if self.ragged.is_some() {
            self.file.set_len(self.length).map_err(explain)?;
        }
        let mut length = self.file.seek(SeekFrom::Start(self.length)).map_err(explain)?;
        for piece in pieces {
            length += piece.len() as u64;
            require(
                length <= MAX_JOURNAL_SIZE,
                ErrorKind::Journal,
                "the journal has reached its limit of 16 GiB",
            )?;
            self.file.write_all(piece.as_bytes()).and_then(|()| files::sync(&self.file)).map_err(explain)?;
        }
        Ok(length)
    }

    fn check_path(&self) -> Result<(), Error> {
        if self.lock.is_at(&self.path) {
            return Ok(());
        }
        let cause = if self.rescue().is_ok() {
            "the journal's file was deleted, renamed or replaced; its rows so far are beside it, in a .rescued file"
        } else {
            "the journal's file was deleted, renamed or replaced"
        };
        Err(Error::new(ErrorKind::Journal, cause))
    }

    /// What has taken the file's place may lack rows, which would be gone once the file is closed.
    fn rescue(&self) -> io::Result<()> {
        let path = files::beside(&self.path, &format!(".{}.rescued", self.length));
        (&self.file).rewind()?;
        let mut copy = File::create(path)?;
        io::copy(&mut io::Read::take(&self.file, self.length), &mut copy)?;
        files::sync(&copy)
    }
}

impl Drop for Store {
    fn drop(&mut self) {
        // A file that is only gone was deleted or moved on purpose.
        if self.length > 0 && self.path.exists() && !self.lock.is_at(&self.path) {
            let _ = self.rescue();
        }
    }
}

fn explain(error: io::Error) -> Error {
    let template = match error.kind() {
        io::ErrorKind::StorageFull => "the journal could not be written: the disk is full",
        io::ErrorKind::QuotaExceeded => "the journal could not be written: the disk quota is used up",
        io::ErrorKind::FileTooLarge => "the journal could not be written: the system allows no larger file",
        io::ErrorKind::ReadOnlyFilesystem => "the journal could not be written: the disk is read-only",
        _ => "the journal could not be written: the system gave error #",
    };
    Error::new(ErrorKind::Journal, template)
        .counts(error.raw_os_error().unwrap_or(0).unsigned_abs() as usize, 0)
}
