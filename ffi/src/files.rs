//! The exports that need files or a terminal, in both float types.

use core::ffi::{c_char, c_int, c_void};

use crate::calls::{files, journal};
use crate::double::{mft_config, mft_result, mft_search};
use crate::environment::{enter, inside};
use crate::file_records::{mft_journal_info, mft_table_options, mft_table_report};
use crate::float::{mftf_config, mftf_result, mftf_search};
use crate::status::mft_status;

/// An open journal, of either float type. It owns the file, the lock on it, and a search.
pub struct mft_journal;

/// Opens the journal at `path`, or creates it, and gives its search as the rows leave it. Use that like any other:
/// each call that changes it is on the disk before it returns, or fails with MFT_JOURNAL_FAILED and may be made again.
///
/// Queries that were in flight still are, under the same tickets. An earlier evaluation that the journal holds is not
/// added a second time, so a program can simply be run again. A changed budget or setting takes effect after the last
/// row; other parameters, fidelities, costs, constraints, goal or float type give MFT_OTHER_PROBLEM.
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
    inside(|| unsafe { journal::open(path, config, journal.cast(), search.cast(), text, length) })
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
    inside(|| unsafe { journal::open(path, config, journal.cast(), search.cast(), text, length) })
}

/// Writes what the journal held when it was opened.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_describe(
    journal: *const mft_journal,
    info: *mut mft_journal_info,
) -> mft_status {
    enter(|| unsafe { journal::info(journal.cast(), info) })
}

/// Returns MFT_JOURNAL_FAILED if the latest write failed, with the cause in `text`, such as a full disk. Otherwise it
/// returns MFT_OK. `text` is as in mft_journal_open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_error(
    journal: *const mft_journal,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { journal::error(journal.cast(), text, length) })
}

/// Closes the file, and frees the journal and its search. Every row is on the disk already. Null is allowed. From a
/// callback of its search it returns MFT_BUSY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_close(journal: *mut mft_journal) -> mft_status {
    enter(|| unsafe { journal::close(journal.cast()) })
}

/// Draws a journal of either float type as an SVG file: the best value against cost, spending by fidelity, cheap against
/// full values, and where each parameter was sampled. A run may be writing the journal meanwhile. `text` is as in
/// mft_journal_open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_journal_plot(
    journal_path: *const c_char,
    svg_path: *const c_char,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { files::plot(journal_path, svg_path, text, length) })
}

/// Adds the rows of a CSV file as earlier evaluations. `config` is the search's, and gives the parameters' names. The
/// file needs a column for each parameter that is not fixed, one titled "value", and one titled "fidelity" or "level"
/// unless every row is at full fidelity, and one for each constraint that has a limit, in any order and letter case.
/// `options` and `report` may be null.
///
/// Rows that are out of bounds or incomplete are left out. A cell whose meaning is unclear gives MFT_BAD_FILE, and no row
/// is added. `text` is as in mft_journal_open, but on success it holds a summary to show, with why rows were left out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_add_table(
    search: *mut mft_search,
    config: *const mft_config,
    path: *const c_char,
    options: *const mft_table_options,
    report: *mut mft_table_report,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { files::add_table(search.cast(), config, path, options, report, text, length) })
}

/// mft_add_table, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_add_table(
    search: *mut mftf_search,
    config: *const mftf_config,
    path: *const c_char,
    options: *const mft_table_options,
    report: *mut mft_table_report,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { files::add_table(search.cast(), config, path, options, report, text, length) })
}

/// Prints the budget used, the best value and the last fidelity to standard error, and returns 0. It fits the config's
/// `progress`; with ask and tell, give it the result of mft_progress after each tell. On a terminal it redraws one line,
/// and elsewhere it prints a plain line for each twentieth of the budget. `user` is not read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_print_progress(result: *const mft_result, user: *mut c_void) -> c_int {
    let _ = user;
    inside(|| unsafe { files::print_progress(result) })
}

/// mft_print_progress, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_print_progress(result: *const mftf_result, user: *mut c_void) -> c_int {
    let _ = user;
    inside(|| unsafe { files::print_progress(result) })
}

/// Call it before you start a query again that was in flight when the journal's last process ended. It writes the
/// attempts that are left, this one included. After three the point is taken to crash the process: the query is told as
/// failed, and 0 says not to start it. A callback run does this by itself. A job that outlived the process needs no
/// call, and merely opening a journal counts no attempt.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_retry(
    search: *mut mft_search,
    ticket: u64,
    attempts_left: *mut usize,
) -> mft_status {
    enter(|| unsafe { journal::retry::<f64>(search.cast(), ticket, attempts_left) })
}

/// mft_retry, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_retry(
    search: *mut mftf_search,
    ticket: u64,
    attempts_left: *mut usize,
) -> mft_status {
    enter(|| unsafe { journal::retry::<f32>(search.cast(), ticket, attempts_left) })
}
