//! From a config to a search.

use core::ffi::{c_char, c_void};

use optimiser::{Real, Search};

use crate::config::{Config, Refusal};
use crate::handle::Handle;
use crate::pointers::Text;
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
    let config = unsafe { Config::read(config) }.map_err(|refusal| refusal.status())?;
    let bytes = bytes.min(isize::MAX as usize);
    let make = |translated: &optimiser::Config<'_, F>| {
        // The memory may hold a search, which a refused call must leave whole.
        let least = translated.min_memory_size()?.saturating_add(Handle::<F>::overhead(config.dim));
        if memory.is_null() || search.is_null() {
            return Ok(Err(MFT_NULL_POINTER));
        }
        if bytes < least {
            return Ok(Err(MFT_NO_MEMORY));
        }
        unsafe {
            let pool = Handle::<F>::clear(memory.cast(), bytes, config.dim);
            let (handle, slot) = Handle::place(memory.cast(), &config);
            Search::new_in(translated, pool, slot)?;
            search.write(handle);
        }
        Ok(Ok(MFT_OK))
    };
    unsafe { config.translate(make) }.map_err(|refusal| refusal.status())?
}
