//! Each C call, generic over the float type. Every argument is checked before anything changes.

pub(crate) mod drive;
#[cfg(not(target_os = "none"))]
pub(crate) mod files;
#[cfg(not(target_os = "none"))]
pub(crate) mod journal;
pub(crate) mod read;
pub(crate) mod run;
pub(crate) mod setup;
