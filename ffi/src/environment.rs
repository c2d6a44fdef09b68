//! The floating-point environment: traps, flags, the rounding mode, and flushing to zero.
//!
//! Rust code may assume the default environment, and the search relies on infinities and NaN. So on a host each call
//! sets the caller's environment aside, and brings it back for callbacks and on return. Firmware pays nothing.

use crate::status::{Reply, mft_status};

/// Makes a call of the API. Each export does this once, around all of its work.
#[inline(always)]
pub(crate) fn enter(call: impl FnOnce() -> Reply) -> mft_status {
    inside(call).unwrap_or_else(|status| status)
}

#[cfg(target_os = "none")]
pub(crate) use {bare as inside, bare as outside};

#[cfg(target_os = "none")]
#[inline(always)]
pub(crate) fn bare<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[cfg(not(target_os = "none"))]
pub(crate) use hosted::{inside, outside};

#[cfg(not(target_os = "none"))]
mod hosted {
    use std::cell::Cell;

    use super::machine::{State, restore, set_aside};

    thread_local! {
        /// The environment of this thread's innermost call.
        static CALLER: Cell<Option<State>> = const { Cell::new(None) };
    }

    /// Works in the default environment, and leaves the caller's as it was.
    pub(crate) fn inside<T>(work: impl FnOnce() -> T) -> T {
        let outer = CALLER.replace(Some(set_aside()));
        let result = apart(work);
        CALLER.replace(outer).inspect(restore);
        result
    }

    /// Calls a callback in the caller's environment. What the callback changes there stays changed.
    pub(crate) fn outside<T>(callback: impl FnOnce() -> T) -> T {
        CALLER.get().inspect(restore);
        let result = apart(callback);
        CALLER.set(Some(set_aside()));
        result
    }

    /// The compiler takes arithmetic to have no effects, and would move it across a switch if this were inlined.
    #[inline(never)]
    fn apart<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}

/// Rust's arithmetic uses SSE alone, which one register controls.
#[cfg(all(not(target_os = "none"), target_arch = "x86_64"))]
mod machine {
    use core::arch::asm;

    pub(super) type State = u32;

    /// Every trap is masked, rounding is to nearest, and nothing is flushed.
    const DEFAULT: State = 0x1f80;
    const FLAGS: State = 0x3f;

    fn read() -> State {
        let mut state = 0;
        // SAFETY: it writes four bytes to a local.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut state, options(nostack)) };
        state
    }

    /// Writing the register is slow, so it is left alone where it can be.
    pub(super) fn set_aside() -> State {
        let state = read();
        if state & !FLAGS != DEFAULT {
            restore(&DEFAULT);
        }
        state
    }

    pub(super) fn restore(state: &State) {
        if read() != *state {
            // SAFETY: the state is the default or came from the register, and only the caller's code runs in theirs.
            unsafe { asm!("ldmxcsr [{}]", in(reg) state, options(nostack)) };
        }
    }
}

#[cfg(all(not(target_os = "none"), target_arch = "aarch64"))]
mod machine {
    use core::arch::asm;

    /// The control register, whose default is 0, and the status register.
    pub(super) type State = [u64; 2];

    pub(super) fn set_aside() -> State {
        let (control, status): (u64, u64);
        // SAFETY: it sets the environment that Rust assumes.
        unsafe {
            asm!("mrs {}, fpcr", "mrs {}, fpsr", "msr fpcr, xzr", out(reg) control, out(reg) status, options(nostack))
        };
        [control, status]
    }

    pub(super) fn restore(&[control, status]: &State) {
        // SAFETY: the state came from the registers, and only the caller's code runs in it.
        unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) control, in(reg) status, options(nostack)) };
    }
}

/// Elsewhere the C library does it, though standard C has no word for flushing to zero.
#[cfg(not(any(target_os = "none", target_arch = "x86_64", target_arch = "aarch64")))]
mod machine {
    use core::ffi::c_int;

    /// Room for any system's `fenv_t`.
    pub(super) type State = [u64; 16];

    const FE_TONEAREST: c_int = 0;

    unsafe extern "C" {
        fn feholdexcept(state: *mut State) -> c_int;
        fn fesetenv(state: *const State) -> c_int;
        fn fesetround(mode: c_int) -> c_int;
    }

    pub(super) fn set_aside() -> State {
        let mut state = [0; 16];
        // SAFETY: the state has room, and they set the environment that Rust assumes.
        unsafe { (feholdexcept(&raw mut state), fesetround(FE_TONEAREST)) };
        state
    }

    pub(super) fn restore(state: &State) {
        // SAFETY: the state came from `feholdexcept`, and only the caller's code runs in it.
        unsafe { fesetenv(state) };
    }
}
