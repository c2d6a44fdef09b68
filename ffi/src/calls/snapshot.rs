//! A search to bytes, and back.

use core::ffi::c_void;

use optimiser::Real;

use crate::handle::Handle;
use crate::pointers::{self, Slot};
use crate::status::{self, MFT_OK, Reply};

/// No array is longer.
const MOST_BYTES: usize = isize::MAX as usize;

pub(crate) unsafe fn save<F: Real>(
    search: *const Handle<F>,
    bytes: *mut c_void,
    room: usize,
    length: *mut usize,
) -> Reply {
    let ((_, search), length) = unsafe { (Handle::read(search)?, Slot::required(length)?) };
    let needed = search.snapshot_size().map_err(status::of_error)?;
    if !bytes.is_null() {
        if room < needed {
            return Err(status::MFT_NO_MEMORY);
        }
        // Rust may not borrow uninitialised bytes.
        unsafe { bytes.cast::<u8>().write_bytes(0, needed) };
        search.save(unsafe { pointers::required_mut(bytes.cast(), needed) }?).map_err(status::of_error)?;
    }
    length.write(needed);
    Ok(MFT_OK)
}

pub(crate) unsafe fn restore<F: Real>(search: *mut Handle<F>, bytes: *const c_void, length: usize) -> Reply {
    let (_, mut search) = unsafe { Handle::change(search, false) }?;
    let bytes = unsafe { pointers::required(bytes.cast(), length.min(MOST_BYTES)) }?;
    search.restore(bytes).map(|()| MFT_OK).map_err(status::of_error)
}
