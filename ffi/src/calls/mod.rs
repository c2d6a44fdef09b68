//! Each C call, generic over the float type. Every argument is checked before anything changes.

pub(crate) mod drive;
pub(crate) mod read;
pub(crate) mod run;
pub(crate) mod setup;
