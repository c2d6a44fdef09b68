//! Each C call, generic over the float type. Every argument is checked before anything changes.

pub(crate) mod drive;
#[cfg(not(any(target_os = "none", feature = "float-only")))]
pub(crate) mod files;
#[cfg(not(any(target_os = "none", feature = "float-only")))]
pub(crate) mod journal;
pub(crate) mod model;
pub(crate) mod read;
pub(crate) mod run;
pub(crate) mod setup;
pub(crate) mod snapshot;
#[cfg(not(any(target_os = "none", feature = "float-only")))]
pub(crate) mod view;
