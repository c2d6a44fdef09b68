//! The compiled part of the Python package. It passes plain numbers; `python/mftree` gives them names and checks them.

mod calls;
mod errors;
mod handle;
mod journal;
mod records;
mod settings;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{errors::NotReadyError, handle::Handle, journal::describe, journal::plot};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
