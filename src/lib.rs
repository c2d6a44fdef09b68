//! A black-box optimiser for noisy, costly objectives that have cheaper, rougher versions.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]
#![allow(dead_code)]
#![cfg_attr(not(any(feature = "auto", feature = "lean", feature = "paper")), allow(unused))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod base;
#[cfg(feature = "std")]
mod files;
#[cfg(feature = "std")]
mod journal;
mod model;
mod problem;
#[cfg(feature = "std")]
mod report;
mod search;
mod strategies;
#[cfg(feature = "std")]
mod table;
mod tree;

pub use base::error::{Error, ErrorKind};
pub use base::real::Real;
#[cfg(feature = "std")]
pub use files::{MAX_ROW_LENGTH, error::FileError};
#[cfg(feature = "std")]
pub use journal::{Journal, MAX_JOURNAL_SIZE};
pub use problem::parameter::{Kind, MAX_DIM, MAX_NAME_LENGTH, Parameter, Parameters};
#[cfg(feature = "std")]
pub use report::{
    plot::plot_journal,
    printer::{ProgressLine, print_progress},
};
pub use search::Search;
pub use search::config::{Config, MAX_LEVELS, MAX_MEMORY_SIZE, MAX_PENDING};
#[cfg(feature = "std")]
pub use search::event::JournalStatus;
pub use search::messages::{Answer, Ask, Outcome, Progress, Query, Restart, Stop};
#[cfg(feature = "alloc")]
pub use search::pool::HeapPool;
pub use search::pool::Pool;
pub use strategies::Strategy;
#[cfg(feature = "std")]
pub use table::{Table, TableReport, text::MAX_TABLE_SIZE};
