//! A black-box optimiser for noisy, costly objectives that have cheaper, rougher versions.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![allow(dead_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod base;
mod problem;
mod strategies;
mod tree;

pub use base::error::{Error, ErrorKind};
pub use base::real::Real;
pub use problem::parameter::{Kind, MAX_DIM, MAX_NAME_LENGTH, Parameter, Parameters};
