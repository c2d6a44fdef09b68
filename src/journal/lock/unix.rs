//! On Unix a writer holds an `fcntl` lock, which belongs to its process: a forked child can neither free it nor keep
//! it. Closing any handle to a file frees such a lock, so it is on a file of its own, `NAME.lock`, which readers never
//! open. Where the file system has no locks, each write creates that file instead, which only one can.

use std::fs::{self, File, Metadata, TryLockError};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::vec::Vec;
use std::{format, io, mem, process, thread};

use rustix::fs::{FlockOperation, fcntl_lock};
use rustix::io::Errno;

use super::{options, taken};
use crate::base::error::{Error, ErrorKind};
use crate::files::{self, error::FileError};

/// Without locks, a write waits this long for another's. Longer bears a slower disk, and is slower to report a
/// writer that was killed in mid-write.
const PATIENCE: Duration = Duration::from_secs(3);
const PAUSE: Duration = Duration::from_millis(1);

/// A process, and a journal's device and inode.
type Holding = (u32, (u64, u64));

/// An `fcntl` lock does not bar its own process, so this list does.
static HOLDINGS: Mutex<Vec<Holding>> = Mutex::new(Vec::new());

pub(in crate::journal) struct Lock {
    /// That of `NAME.lock`.
    path: PathBuf,
    holding: Holding,
    hold: Hold,
}

enum Hold {
    /// `NAME.lock`, with its `fcntl` lock.
    Beside(File),
    /// The journal with a `flock`, where no file can be made beside it.
    Itself(File),
    /// The file system has no locks.
    Nothing,
}

/// The right to make one write.
pub(in crate::journal) struct Turn(Option<PathBuf>);

impl Lock {
    /// Opens a journal for writing, or creates it.
    pub fn open(path: &Path) -> Result<(File, Self), FileError> {
        let file = files::open(path, &options())?;
        // Every link to a journal leads to the same lock.
        let beside = files::beside(&fs::canonicalize(path).unwrap_or_else(|_| path.into()), ".lock");
        let lock = Self::take(&file, beside)?;
        Ok((file, lock))
    }

    fn take(journal: &File, path: PathBuf) -> Result<Self, FileError> {
        let (holding, copy) = ((process::id(), identity(&journal.metadata()?)), journal.try_clone()?);
        // This lock shows whether there are any, and is the one that the first release takes.
        match journal.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Err(taken()),
            // Cluster file systems say in many ways that they have none.
            Err(TryLockError::Error(_)) => return Ok(Self { path, holding, hold: Hold::Nothing }),
        }
        let is_held = with_holdings(|holdings| holdings.contains(&holding));
        let beside = if is_held { Err(taken()) } else { lock_beside(&path) };
        if beside.is_ok() {
            with_holdings(|holdings| holdings.push(holding));
        }
        if !matches!(beside, Ok(None)) {
            let _ = journal.unlock();
        }
        Ok(Self { path, holding, hold: beside?.map_or(Hold::Itself(copy), Hold::Beside) })
    }

    pub fn turn(&mut self, journal: &File) -> Result<Turn, Error> {
        let refuse = |cause| Error::new(ErrorKind::Journal, cause);
        if self.holding.0 != process::id() {
            // A forked child may go on with the journal once its parent has let go.
            let cause = "the journal is still open in the process that this one was forked from";
            *self = Self::take(journal, self.path.clone()).map_err(|_| refuse(cause))?;
        }
        let Hold::Nothing = self.hold else { return Ok(Turn(None)) };
        let start = Instant::now();
        while let Err(error) = File::create_new(&self.path) {
            if error.kind() != io::ErrorKind::AlreadyExists {
                return Err(refuse(
                    "this file system has no locks, and no .lock file can be made beside the journal",
                ));
            }
            if start.elapsed() > PATIENCE {
                return Err(refuse(
                    "another writer has made the .lock file beside the journal: if no other run is alive, delete it",
                ));
            }
            thread::sleep(PAUSE);
        }
        Ok(Turn(Some(self.path.clone())))
    }

    /// Whether `path` still leads to the journal.
    pub fn is_at(&self, path: &Path) -> bool {
        // On NFS only opening a file brings what is known of it up to date.
        let _fresh =
            matches!(self.hold, Hold::Nothing).then(|| files::open(path, File::options().read(true)));
        fs::metadata(path).is_ok_and(|found| identity(&found) == self.holding.1)
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        let hold = mem::replace(&mut self.hold, Hold::Nothing);
        if self.holding.0 != process::id() {
            // The lock is the parent's, and closing the file would free one that the child has taken since.
            return mem::forget(hold);
        }
        match hold {
            Hold::Beside(file) => drop((fs::remove_file(&self.path), file)),
            // A child that is about to exec shares the handle, so closing it would not always free the lock.
            Hold::Itself(file) => drop(file.unlock()),
            Hold::Nothing => return,
        }
        with_holdings(|holdings| {
            holdings.retain(|holding| *holding != self.holding);
            holdings.shrink_to_fit();
        });
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        let _ = self.0.as_ref().map(fs::remove_file);
    }
}

fn with_holdings<T>(action: impl FnOnce(&mut Vec<Holding>) -> T) -> T {
    action(&mut HOLDINGS.lock().unwrap_or_else(PoisonError::into_inner))
}

fn identity(metadata: &Metadata) -> (u64, u64) {
    (metadata.dev(), metadata.ino())
}

/// `None` if the file cannot be made, or cannot be locked in this way.
fn lock_beside(path: &Path) -> Result<Option<File>, FileError> {
    loop {
        let file = match files::open(path, &options()) {
            Ok(file) => file,
            Err(_) if !path.exists() => return Ok(None),
            Err(error) => {
                let cause = format!("{}; if no other run is alive, delete that file", error.of(path));
                return Err(FileError::new(ErrorKind::Locked, cause));
            }
        };
        match fcntl_lock(&file, FlockOperation::NonBlockingLockExclusive) {
            Ok(()) => {}
            Err(Errno::AGAIN | Errno::ACCESS) => return Err(taken()),
            Err(_) => return Ok(fs::remove_file(path).ok().and(None)),
        }
        // A writer that was closing may have deleted the file since it was opened.
        let own = identity(&file.metadata()?);
        if fs::metadata(path).is_ok_and(|found| identity(&found) == own) {
            return Ok(Some(file));
        }
    }
}
