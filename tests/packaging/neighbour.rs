//! Another Rust static library, with its own copy of the standard library, its allocator and its unwinder.

#[unsafe(no_mangle)]
pub extern "C" fn neighbour_survives_panic() -> i32 {
    let unwind = || std::panic::resume_unwind(Box::new(String::from("on purpose")));
    std::panic::catch_unwind(unwind).is_err().into()
}
