//! What journals, tables and plots share: their errors, their limits, the names of their columns, and their use of
//! the disk and the heap.

pub(crate) mod columns;
pub(crate) mod error;
pub(crate) mod heap;

use std::fs::{self, File, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, Write};
use std::path::{Path, PathBuf};
use std::vec::Vec;
use std::{format, process};

use crate::base::error::ErrorKind;
use crate::base::real::Real;
use crate::problem::output::{is_limited, is_usable};
use error::FileError;

/// The longest row of a journal or a table, in bytes.
pub const MAX_ROW_LENGTH: usize = 4 << 20;

const ROW_TOO_LONG: &str = "it is longer than 4 MiB, the limit for a row";

/// Whether a search takes a result for a failure: its value, or an output that has a limit, is no usable number.
pub(crate) fn has_failed<F: Real>(limits: &[[F; 2]], value: F, outputs: &[F]) -> bool {
    !is_usable(value)
        || limits.iter().zip(outputs).any(|(&limits, &found)| is_limited(limits) && !is_usable(found))
}

/// A pipe or a device could block, or never end.
pub(crate) fn require_regular(path: &Path) -> Result<(), FileError> {
    if fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
        return Err(FileError::new(ErrorKind::File, "it is not a regular file"));
    }
    Ok(())
}

/// Opens a regular file.
pub(crate) fn open(path: &Path, options: &OpenOptions) -> Result<File, FileError> {
    require_regular(path)?;
    Ok(options.open(path)?)
}

/// The path with more letters at the end of its name.
pub(crate) fn beside(path: &Path, ending: &str) -> PathBuf {
    let mut name = path.as_os_str().to_os_string();
    name.push(ending);
    name.into()
}

/// Fills `line` with the bytes up to the first one that `ends` it, which is included. It has `room` bytes at most.
pub(crate) fn read_line(
    source: &mut impl BufRead,
    line: &mut Vec<u8>,
    room: usize,
    ends: impl Fn(u8) -> bool,
) -> Result<(), FileError> {
    line.clear();
    loop {
        let bytes = source.fill_buf()?;
        let end = bytes.iter().position(|&byte| ends(byte));
        let piece = end.and_then(|end| bytes.get(..=end)).unwrap_or(bytes);
        let length = piece.len();
        if line.len() + length > room {
            return Err(FileError::format(ROW_TOO_LONG));
        }
        heap::reserve(line, length)?;
        line.extend_from_slice(piece);
        source.consume(length);
        if end.is_some() || length == 0 {
            return Ok(());
        }
    }
}

/// Waits until what was written is on the disk.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    // On Apple's systems Rust asks for F_FULLFSYNC, which network shares refuse. They honour a plain fsync. Only
    // a refusal may fall back on it: after a true failure, a second sync can succeed with the data lost.
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        let is_refusal = |error: &io::Error| {
            let refusals = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL, Errno::NOSYS];
            Errno::from_io_error(error).is_some_and(|code| refusals.contains(&code))
        };
        file.sync_data()
            .or_else(|error| if is_refusal(&error) { Ok(rustix::fs::fsync(file)?) } else { Err(error) })
    }
    #[cfg(not(unix))]
    file.sync_data()
}

/// Gives a file new content in one step, so that a failure leaves the former content whole.
pub(crate) fn replace(path: &Path, content: &[u8]) -> Result<(), FileError> {
    let former = fs::metadata(path).ok();
    if former.as_ref().is_some_and(|former| !former.is_file()) {
        // Such as the standard output, which has no content to keep.
        return Ok(fs::write(path, content)?);
    }
    // A link stays, and its target is replaced.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let name = format!(".mftree-{:016x}", RandomState::new().hash_one(process::id()));
    let draft = path.with_file_name(name);
    let mut file = File::create_new(&draft)?;
    if let Some(former) = former {
        // Some file systems have no permissions.
        let _ = file.set_permissions(former.permissions());
    }
    let written = file.write_all(content).and_then(|()| sync(&file));
    drop(file);
    Ok(written.and_then(|()| fs::rename(&draft, &path)).inspect_err(|_| drop(fs::remove_file(&draft)))?)
}
