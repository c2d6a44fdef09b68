//! What every layer uses: the float trait, errors, random numbers and borrowed memory.

pub(crate) mod arena;
pub(crate) mod error;
pub(crate) mod figure;
pub(crate) mod random;
pub(crate) mod real;
pub(crate) mod slices;

/// Whether this is the C library's `minimal` firmware build. It refuses some settings, so that the compiler can drop
/// their code, and its errors have no texts.
pub(crate) const MINIMAL: bool = cfg!(all(feature = "unstable-minimal", not(feature = "std")));

/// Whether this build has a strategy that takes constraints. Without one they are refused, and their code is dropped.
pub(crate) const CONSTRAINED: bool = !MINIMAL && cfg!(feature = "lean");
