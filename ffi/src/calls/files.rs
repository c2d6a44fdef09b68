//! Paths, messages, and the calls that read or write a file at one go.

use core::ffi::{CStr, c_char, c_int};
use std::path::Path;

use optimiser::{FileError, ProgressLine, Real};

use crate::config::Refusal;
use crate::pointers::{self, Text};
use crate::records::Summary;
use crate::status::{self, MFT_NULL_POINTER, MFT_OK, Reply, mft_status};

/// Why a call on a file was refused.
pub(crate) enum Failure {
    Refusal(Refusal),
    Text(mft_status, String),
}

impl From<Refusal> for Failure {
    fn from(refusal: Refusal) -> Self {
        Self::Refusal(refusal)
    }
}

impl From<mft_status> for Failure {
    fn from(status: mft_status) -> Self {
        Self::Refusal(Refusal::Status(status))
    }
}

impl From<FileError> for Failure {
    fn from(error: FileError) -> Self {
        Self::Text(status::of_kind(error.kind()), error.to_string())
    }
}

/// Makes a call, and writes why it failed to the caller's buffer.
pub(crate) unsafe fn explained(
    text: *mut c_char,
    length: usize,
    call: impl FnOnce() -> Result<(), Failure>,
) -> mft_status {
    let outcome = call();
    let mut text = unsafe { Text::new(text, length) };
    match outcome {
        Ok(()) => MFT_OK,
        Err(Failure::Refusal(refusal)) => {
            refusal.explain(&mut text);
            refusal.status()
        }
        Err(Failure::Text(status, cause)) => {
            push_whole_characters(&mut text, length, &cause);
            status
        }
    }
}

/// A text that is cut to fit stays valid UTF-8.
fn push_whole_characters(text: &mut Text, length: usize, message: &str) {
    let fitting = (0..length.min(message.len() + 1)).rev().find_map(|end| message.get(..end));
    text.push_all(fitting.unwrap_or_default().as_bytes());
}

pub(crate) unsafe fn path<'a>(path: *const c_char) -> Reply<&'a Path> {
    if path.is_null() {
        return Err(MFT_NULL_POINTER);
    }
    let path = unsafe { CStr::from_ptr(path) };
    #[cfg(unix)]
    return Ok(Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes())));
    #[cfg(not(unix))]
    path.to_str().map(Path::new).map_err(|_| status::MFT_FILE_FAILED)
}

pub(crate) unsafe fn print_progress<F: Real>(result: *const Summary<F>) -> c_int {
    if let Ok(result) = unsafe { pointers::read_versioned(result) } {
        let line = ProgressLine {
            budget: result.budget.widen(),
            spent: result.spent.widen(),
            last_cost: result.last_cost.widen(),
            last_fidelity: result.last_fidelity.widen(),
            evaluations: result.evaluations,
            failures: result.failures,
            best: (result.has_answer != 0).then(|| (result.value.widen(), result.std_error.widen())),
        };
        line.print();
    }
    0
}
