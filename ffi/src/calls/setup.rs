//! From a config to a search.

use core::ffi::{c_char, c_void};

use optimiser::Real;
use optimiser::unstable_ffi::{self, BUILT};

use crate::config::Config;
use crate::handle::Handle;
use crate::pointers::{self, Text};
use crate::status::{MFT_NO_MEMORY, MFT_NULL_POINTER, MFT_OK, Reply, mft_status};
use crate::translate::Refusal;

/// The buffer that serves a config fully.
pub(crate) unsafe fn memory_size<F: Real>(config: *const Config<F>) -> Result<usize, Refusal> {
    let config = unsafe { Config::read(config) }?;
    let bytes = unsafe { config.translate_among::<BUILT, false, _>(|config| config.memory_size()) }?;
    Ok(bytes.saturating_add(Handle::<F>::overhead(&config)))
}

/// Checks a config. Whether the known constraints allow any point shows only when a search is made, so a host makes one.
pub(crate) fn rehearse<F: Real>(
    config: &Config<F>,
    twin: &optimiser::Config<'_, F>,
) -> Result<(), optimiser::Error> {
    #[cfg(not(target_os = "none"))]
    if config.linear_constraints > 0 || config.allowed.is_some() {
        return optimiser::Search::new(twin, &mut optimiser::HeapPool::for_config(twin)?).map(|_| ());
    }
    let _ = config;
    twin.memory_size().map(|_| ())
}

pub(crate) unsafe fn check<F: Real>(
    config: *const Config<F>,
    text: *mut c_char,
    length: usize,
) -> mft_status {
    let mut text = unsafe { Text::new(text, length) };
    let verdict = unsafe { Config::read(config) }.and_then(|config| unsafe {
        config.translate_among::<BUILT, { cfg!(not(target_os = "none")) }, _>(|twin| rehearse(&config, twin))
    });
    verdict.map_or_else(
        |refusal| {
            refusal.explain(&mut text);
            refusal.status()
        },
        |()| MFT_OK,
    )
}

/// It links the families of strategies in `SET`, and no others.
pub(crate) unsafe fn init<F: Real, const SET: u8>(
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
    let mut made = core::ptr::null_mut::<Handle<F>>();
    // The memory may hold a search, which a refused call must leave whole.
    let claim = || unsafe {
        let pool = Handle::<F>::clear(memory.cast(), bytes, config);
        let (handle, slot) = Handle::place(memory.cast(), config);
        made = handle;
        (pool, slot)
    };
    let room = bytes.saturating_sub(Handle::<F>::overhead(config));
    let outcome =
        unsafe { config.translate_among::<SET, true, _>(|config| unstable_ffi::new_in(config, room, claim)) };
    if !made.is_null() {
        unsafe { Handle::finish(made, outcome.is_ok()) };
    }
    outcome.map_err(|refusal| {
        let status = refusal.status();
        if has_null && status == MFT_NO_MEMORY { MFT_NULL_POINTER } else { status }
    })?;
    unsafe { search.write(made) };
    Ok(MFT_OK)
}
