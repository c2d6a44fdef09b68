//! The C API. `double` and `float` are thin shells over one generic implementation in `calls`, and their
//! comments become `include/mftree.h`.

#![cfg_attr(target_os = "none", no_std)]
#![cfg_attr(feature = "float-only", allow(dead_code))]
// The header's first comment states the one contract of every call.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

mod calls;
pub mod common;
mod config;
mod constraints;
#[cfg(not(feature = "float-only"))]
mod double;
/// cbindgen:ignore
mod environment;
#[cfg(not(any(target_os = "none", feature = "float-only")))]
mod file_records;
#[cfg(not(any(target_os = "none", feature = "float-only")))]
mod files;
mod float;
mod handle;
mod pointers;
mod records;
mod status;
mod translate;
#[cfg(not(any(target_os = "none", feature = "float-only")))]
mod views;

/// Nothing calls this: tests/firmware/check proves it by finding no `abort` in the library.
#[cfg(target_os = "none")]
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}
