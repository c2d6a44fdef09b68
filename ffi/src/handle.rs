//! A search inside the caller's buffer.

use core::ffi::{c_int, c_void};
use core::{ptr, slice};

use optimiser::{Real, Search};

use crate::config::Config;
use crate::records::Summary;
use crate::status::{MFT_BUSY, MFT_MOVED, MFT_NOT_A_SEARCH, MFT_NULL_POINTER, Reply};

/// The bytes that a [`Handle`] and its alignment take from a buffer. It is the same on every target and in
/// every build, so that the same buffer holds the same search.
const fn handle_bytes<F>() -> usize {
    if size_of::<F>() == size_of::<f32>() { 1088 } else { 1280 }
}

/// What a search pointer points to. The buffer goes on with one point, and then the core's memory.
#[repr(C)]
pub(crate) struct Handle<F: Real> {
    head: Head<F>,
    /// Empty only while it is being made.
    search: Option<Search<'static, F>>,
}

/// The part that is read and written only by value, so that callbacks may look at it during a run.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Head<F> {
    /// Tells a search from other bytes, and one float type from the other.
    mark: u32,
    /// Not 0 while a callback run is under way.
    busy: u8,
    pub measured_cost: u8,
    dim: u16,
    /// Where the handle was made.
    home: usize,
    pub user: *mut c_void,
    pub progress: Option<unsafe extern "C" fn(*const Summary<F>, *mut c_void) -> c_int>,
}

impl<F> Head<F> {
    pub fn dim(&self) -> usize {
        self.dim.into()
    }
}

impl<F: Real> Handle<F> {
    const MARK: u32 = u32::from_be_bytes([b'm', b'f', b't', size_of::<F>() as u8]);

    /// The bytes of a buffer that the core does not get.
    pub const fn overhead(dim: usize) -> usize {
        const { assert!(size_of::<Self>() + align_of::<Self>() <= handle_bytes::<F>()) };
        handle_bytes::<F>().saturating_add(dim.saturating_mul(size_of::<F>()))
    }

    /// Clears a buffer of more than `overhead` bytes, and returns the core's part.
    pub unsafe fn clear(memory: *mut u8, bytes: usize, dim: usize) -> &'static mut [u8] {
        unsafe {
            memory.write_bytes(0, bytes);
            slice::from_raw_parts_mut(memory.add(Self::overhead(dim)), bytes - Self::overhead(dim))
        }
    }

    /// Puts a handle into the first `overhead` bytes of a buffer, and returns it with the slot for its search.
    pub unsafe fn place<'s>(
        memory: *mut u8,
        config: &Config<F>,
    ) -> (*mut Self, &'s mut Option<Search<'static, F>>) {
        unsafe {
            let handle = memory.add(memory.addr().wrapping_neg() % align_of::<Self>()).cast::<Self>();
            let Config { dim, user, progress, .. } = *config;
            let (home, dim, measured_cost) = (handle.addr(), dim as u16, (config.measured_cost != 0).into());
            (&raw mut (*handle).search).write(None);
            (&raw mut (*handle).head).write(Head {
                mark: Self::MARK,
                busy: 0,
                measured_cost,
                home,
                dim,
                user,
                progress,
            });
            (handle, &mut (*handle).search)
        }
    }

    /// Checks that the pointer is a search that has not moved.
    #[inline]
    unsafe fn head(handle: *const Self) -> Reply<Head<F>> {
        if handle.is_null() {
            return Err(MFT_NULL_POINTER);
        }
        if unsafe { handle.cast::<u32>().read_unaligned() } != Self::MARK {
            return Err(MFT_NOT_A_SEARCH);
        }
        let home =
            unsafe { handle.byte_add(core::mem::offset_of!(Head<F>, home)).cast::<usize>().read_unaligned() };
        if home == handle.addr() { Ok(unsafe { ptr::read(handle.cast()) }) } else { Err(MFT_MOVED) }
    }

    /// The search, to read. The reference must end before any callback.
    pub unsafe fn read<'s>(handle: *const Self) -> Reply<(Head<F>, &'s Search<'static, F>)> {
        unsafe { Ok((Self::head(handle)?, (*handle).search.as_ref().ok_or(MFT_NOT_A_SEARCH)?)) }
    }

    /// The search, to change, if it is as `busy` as the caller expects: a callback run expects its own flag,
    /// which a callback may have wiped by making a new search in the same memory. The reference must end
    /// before any callback.
    pub unsafe fn change<'s>(handle: *mut Self, busy: bool) -> Reply<(Head<F>, &'s mut Search<'static, F>)> {
        let head = unsafe { Self::head(handle) }?;
        if (head.busy != 0) != busy {
            return Err(MFT_BUSY);
        }
        Ok((head, unsafe { (*handle).search.as_mut() }.ok_or(MFT_NOT_A_SEARCH)?))
    }

    pub unsafe fn set_busy(handle: *mut Self, busy: bool) -> Reply<()> {
        unsafe {
            Self::change(handle, !busy)?;
            (*handle).head.busy = busy.into();
        }
        Ok(())
    }
}
