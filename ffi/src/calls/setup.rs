//! From a config to a search.

use core::ffi::{c_char, c_void};

use optimiser::{Real, unstable_ffi};

use crate::config::{Config, Refusal};
use crate::handle::Handle;
use crate::pointers::{self, Text};
use crate::status::{MFT_NO_MEMORY, MFT_NULL_POINTER, MFT_OK, Reply, mft_status};

/// The buffer that serves a config fully.
pub(crate) unsafe fn memory_size<F: Real>(config: *const Config<F>) -> Result<usize, Refusal> {
    let config = unsafe { Config::read(config) }?;
    let bytes = unsafe { config.translate(|config| config.memory_size()) }?;
    Ok(bytes.saturating_add(Handle::<F>::overhead(config.dim)))
}

pub(crate) unsafe fn check<F: Real>(
    config: *const Config<F>,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    let mut text = unsafe { Text::new(text, length) };
    unsafe { memory_size(config) }.map_or_else(
        |refusal| {
            refusal.explain(&mut text);
            refusal.status()
        },
        |_| MFT_OK,
    )
}

pub(crate) unsafe fn init<F: Real>(
    memory: *mut c_void,
    bytes: usize,
    config: *const Config<F>,
    search: *mut *mut Handle<F>,
) -> Reply {
    let config = unsafe { pointers::read_versioned(config) };
    let config = config.as_ref().map_err(|&status| status)?;
    let has_null = memory.is_null() || search.is_null();
    // With no room, the core still names a wrong config first.
    let bytes = if has_null { 0 } else { bytes.min(isize::MAX as usize) };
    let mut made = core::ptr::null_mut();
    // The memory may hold a search, which a refused call must leave whole.
    let claim = || unsafe {
        let pool = Handle::<F>::clear(memory.cast(), bytes, config.dim);
        let (handle, slot) = Handle::place(memory.cast(), config);
        made = handle;
        (pool, slot)
    };
    let room = bytes.saturating_sub(Handle::<F>::overhead(config.dim));
    unsafe { config.translate(|config| unstable_ffi::new_in(config, room, claim)) }.map_err(|refusal| {
        let status = refusal.status();
        if has_null && status == MFT_NO_MEMORY { MFT_NULL_POINTER } else { status }
    })?;
    unsafe { search.write(made) };
    Ok(MFT_OK)
}
