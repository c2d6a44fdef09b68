//! The exports that read a journal without its lock, in both float types.

use core::ffi::c_char;

use crate::calls::view;
use crate::double::{mft_config, mft_evaluation, mft_search};
use crate::environment::{enter, inside};
use crate::float::{mftf_config, mftf_evaluation, mftf_search};
use crate::status::mft_status;

/// A snapshot of a journal, to read. It holds no lock.
pub struct mft_view;

/// mft_view, in float.
pub struct mftf_view;

/// Reads the journal at `path` as it is now. A run may be writing it, and the program that wrote it is not needed. In
/// double it reads journals of either float type.
///
/// `config` gets a description of the problem: its parameters, goal, levels, budget and constraint values. `search`
/// gets the search as the rows leave it, for its answer, its queries in flight and its model. Nothing that is done to
/// that search is stored, and it knows nothing of an `allowed` callback. Both belong to the view. Either may be null,
/// and without the search this call is much quicker. `text` is as in mft_journal_open.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_view_open(
    path: *const c_char,
    view: *mut *mut mft_view,
    config: *mut *const mft_config,
    search: *mut *mut mft_search,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { view::open(path, view.cast(), config, search.cast(), text, length) })
}

/// mft_view_open, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_view_open(
    path: *const c_char,
    view: *mut *mut mftf_view,
    config: *mut *const mftf_config,
    search: *mut *mut mftf_search,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    inside(|| unsafe { view::open(path, view.cast(), config, search.cast(), text, length) })
}

/// Like mft_history, for all of the journal's evaluations, those before a restart included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_view_history(
    view: *const mft_view,
    index: usize,
    x: *mut f64,
    constraints: *mut f64,
    evaluation: *mut mft_evaluation,
) -> mft_status {
    enter(|| unsafe { view::history(view.cast(), index, [x, constraints], evaluation) })
}

/// mft_view_history, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_view_history(
    view: *const mftf_view,
    index: usize,
    x: *mut f32,
    constraints: *mut f32,
    evaluation: *mut mftf_evaluation,
) -> mft_status {
    enter(|| unsafe { view::history(view.cast(), index, [x, constraints], evaluation) })
}

/// Frees the view, its config and its search. Null is allowed. From a callback of its search it returns MFT_BUSY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mft_view_close(view: *mut mft_view) -> mft_status {
    enter(|| unsafe { view::close::<f64>(view.cast()) })
}

/// mft_view_close, in float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn mftf_view_close(view: *mut mftf_view) -> mft_status {
    enter(|| unsafe { view::close::<f32>(view.cast()) })
}
