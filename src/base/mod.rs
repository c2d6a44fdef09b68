//! What every layer uses: the float trait, errors, random numbers and borrowed memory.

pub(crate) mod arena;
pub(crate) mod error;
pub(crate) mod figure;
pub(crate) mod random;
pub(crate) mod real;
pub(crate) mod slices;
