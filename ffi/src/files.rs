//! The exports that need files or a terminal, in both float types.

use core::ffi::{c_char, c_int, c_void};

use crate::calls::{files, journal};
use crate::double::{mft_config, mft_result, mft_search};
use crate::float::{mftf_config, mftf_result, mftf_search};
use crate::pointers::Versioned;
use crate::status::{flatten, mft_status};

/// An open journal, of either float type. It owns the file, the lock on it, and a search.
pub struct mft_journal;

/// What a journal held when it was opened.
#[repr(C)]
pub struct mft_journal_info {
    /// Set it to the struct's sizeof.
    pub size: usize,
    /// 1 if this release or config would have asked for other points, so that the rows entered as earlier
    /// evaluations, with their tickets and charges.
    pub adopted: usize,
    /// The evaluations, failed ones included and cancelled ones not. 0 for a new journal.
    pub evaluations: u64,
    /// The earlier evaluations.
    pub earlier: u64,
    /// The length of a torn last row that was dropped, or 0. The call that wrote it had not returned.
    pub torn_bytes: u64,
}

// SAFETY: it starts with its size, holds only numbers, and has no padding.
unsafe impl Versioned for mft_journal_info {}

/// Opens the journal at `path`, or creates it, and gives its search as the rows leave it. Use that like any other:
/// each call that changes it is on the disk before it returns, or fails with MFT_JOURNAL_FAILED and may be made again.
///
/// Queries that were in flight still are, under the same tickets. An earlier evaluation that the journal holds is not
/// added a second time, so a program can simply be run again. A changed budget or setting takes effect after the last
/// row; other parameters, fidelities, costs, goal or float type give MFT_OTHER_PROBLEM.
///
/// After an error, `text` names the file, the row and the cause. It is cut to `length` bytes with its NUL, is empty on
/// success, and may be null. 512 bytes hold the usual messages.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_open(
    path: *const c_char,
    config: *const mft_config,
    journal: *mut *mut mft_journal,
    search: *mut *mut mft_search,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    unsafe { journal::open(path, config, journal.cast(), search.cast(), text, length) }
}

/// mft_journal_open, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_journal_open(
    path: *const c_char,
    config: *const mftf_config,
    journal: *mut *mut mft_journal,
    search: *mut *mut mftf_search,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    unsafe { journal::open(path, config, journal.cast(), search.cast(), text, length) }
}

/// Writes what the journal held when it was opened.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_describe(
    journal: *const mft_journal,
    info: *mut mft_journal_info,
) -> mft_status {
    flatten(unsafe { journal::info(journal.cast(), info) })
}

/// Returns MFT_JOURNAL_FAILED if the latest write failed, with the cause in `text`, such as a full disk. Otherwise it
/// returns MFT_OK. `text` is as in mft_journal_open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_error(
    journal: *const mft_journal,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    unsafe { journal::error(journal.cast(), text, length) }
}

/// Closes the file, and frees the journal and its search. Every row is on the disk already. Null is allowed. From a
/// callback of its search it returns MFT_BUSY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_close(journal: *mut mft_journal) -> mft_status {
    flatten(unsafe { journal::close(journal.cast()) })
}

/// Prints the budget used, the best value and the last fidelity to standard error, and returns 0. It fits the config's
/// `progress`; with ask and tell, give it the result of mft_progress after each tell. On a terminal it redraws one line,
/// and elsewhere it prints a plain line for each twentieth of the budget. `user` is not read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_print_progress(result: *const mft_result, user: *mut c_void) -> c_int {
    let _ = user;
    unsafe { files::print_progress(result) }
}

/// mft_print_progress, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_print_progress(result: *const mftf_result, user: *mut c_void) -> c_int {
    let _ = user;
    unsafe { files::print_progress(result) }
}
