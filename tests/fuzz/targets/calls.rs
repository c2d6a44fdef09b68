//! Sequences of calls on the C API.

#![no_main]

use std::ffi::c_long;

use c_api as _;

unsafe extern "C" {
    fn play_double(bytes: *const u8, count: usize) -> c_long;
    fn play_float(bytes: *const u8, count: usize) -> c_long;
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Some((first, rest)) = bytes.split_first() {
        let play = if first % 2 == 0 { play_double } else { play_float };
        // SAFETY: the player reads only these bytes.
        unsafe { play(rest.as_ptr(), rest.len()) };
    }
});
