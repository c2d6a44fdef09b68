//! A black-box optimiser for noisy, costly objectives that have cheaper, rougher versions: a coarser mesh,
//! fewer rollouts, less data. It is `no_std`, needs no heap, never panics, and gives the same bits on every
//! target.
//!
//! ```
//! use mftree::{Config, HeapPool, Search};
//!
//! // The fidelity `z` runs from 0, cheap and a little off, to 1, the true objective.
//! let simulate = |x: &[f32], z: f32| (x[0] - 1.0 - 0.1 * (1.0 - z)).powi(2) + (x[1] - 2.0).powi(2);
//!
//! let config = Config::minimize(&[-5.0..=10.0, 0.0..=15.0]).budget(50.0).cost(|z| 0.05 + z * z);
//! let mut pool = HeapPool::for_config(&config)?;
//! let best = Search::new(&config, &mut pool)?.run(simulate)?;
//! assert!(best.confirmed && best.value < 0.01);
//! # Ok::<(), mftree::Error>(())
//! ```
//!
//! # A tour
//!
//! **Describe the problem** with a [`Config`]: ranges or [`Parameter`]s, a budget, and what each fidelity costs.
//! The noise, the scale, and how far the cheap fidelities can be trusted are learnt.
//!
//! **Lend it memory.** A [`Search`] works in a [`Pool`], a `HeapPool`, or any bytes, and in as little as it is
//! given. [`Config::memory_size`] serves the budget fully. The default [`Strategy`] fits a Gaussian process if it
//! has a few hundred kilobytes, and otherwise becomes the lean one, which needs a few.
//!
//! **Drive it.** [`Search::run`] is a loop over [`Search::ask`] and [`Search::tell`]. Own the loop to keep several
//! queries in flight, and to report failures or measured costs with an [`Outcome`]:
//!
//! ```
//! use mftree::{Ask, Config, HeapPool, Outcome, Parameter, Search};
//!
//! let parameters = [Parameter::real(0.0, 1.0), Parameter::integer(1, 9)];
//! let config = Config::maximize(&parameters).budget(600.0).level_costs(&[1.0, 8.0, 60.0]);
//! let mut pool = HeapPool::for_config(&config)?;
//! let mut search = Search::new(&config, &mut pool)?;
//!
//! let mut x = [0.0_f64; 2];
//! while let Ask::Query(query) = search.ask(&mut x)? {
//!     let meshed = x[0] < 0.9;
//!     let outcome = if meshed { Outcome::value(x[0] - (x[1] - 4.0).abs()) } else { Outcome::failed() };
//!     search.tell(query.ticket, outcome)?;
//! }
//! assert_eq!(search.best()?.x[1], 4.0);
//! # Ok::<(), mftree::Error>(())
//! ```
//!
//! A controller with a deadline works in slices with [`Search::run_for`], and replans with [`Search::restart`]
//! and [`Strategy::Track`].
//!
//! **Constrain it.** Each [`Output`] is a further number that evaluations report, with its limits. [`Linear`] constraints
//! and [`Config::allowed`] rule points out in advance.
//!
//! **Read it** at any time: [`Search::best`] gives an [`Answer`] with its standard error, and
//! [`Search::progress`] what was spent and why the run ended. [`Search::predict`] and its neighbours read the model.
//!
//! **Keep it.** [`Search::save`] writes a snapshot to plain bytes. With `std`, a `Journal` stores each event, so that a killed run resumes. `Search::add_table` takes
//! earlier evaluations from a spreadsheet, and `print_progress` and `plot_journal` show a run.
//!
//! # Features
//!
//! These are on by default. Firmware turns them off, and names the strategies that it uses.
//!
//! | feature | what it adds |
//! |---|---|
//! | `auto`, `lean`, `paper`, `safe`, `track` | the strategies; at least one is needed |
//! | `alloc` | `HeapPool` |
//! | `std` | the journal, tables and reports |
//!
//! The features named `unstable-*` serve the C library alone, and any release may change them.
//!
//! # Layers
//!
//! The source's folders are its layers, and imports run down this list: `report`; `journal` and `table`; `files`;
//! `search`, the ask/tell machine; `strategies`; `tree` and `model`; `problem`, which maps the user's terms to the
//! unit cube; and `base`.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]
// The shared layers hold some code that only one strategy, or only the journal, calls.
#![cfg_attr(not(all(feature = "auto", feature = "paper", feature = "std")), allow(dead_code))]

#[cfg(not(any(feature = "lean", feature = "paper", feature = "safe", feature = "track")))]
compile_error!("turn on at least one of mftree's features `auto`, `lean`, `paper`, `safe` and `track`");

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
#[cfg(feature = "unstable-ffi")]
pub mod unstable_ffi;

pub use base::error::{Error, ErrorKind};
pub use base::real::Real;
#[cfg(feature = "std")]
pub use files::{MAX_ROW_LENGTH, error::FileError};
#[cfg(feature = "std")]
pub use journal::*;
pub use problem::domain::linear::{Linear, MAX_LINEAR};
pub use problem::history::Evaluation;
pub use problem::output::{MAX_OUTPUTS, Output};
pub use problem::parameter::{Kind, MAX_DIM, MAX_LABELS, MAX_NAME_LENGTH, Parameter, Parameters};
#[cfg(feature = "std")]
pub use report::{page::Report, plot::plot_journal, printer::print_progress};
pub use search::Search;
pub use search::config::{Config, MAX_LEVELS, MAX_MEMORY_SIZE, MAX_PENDING};
#[cfg(feature = "std")]
pub use search::event::JournalStatus;
pub use search::messages::{Answer, Ask, Outcome, Prediction, Progress, Quantity, Query, Restart, Stop};
#[cfg(feature = "alloc")]
pub use search::pool::HeapPool;
pub use search::pool::Pool;
pub use strategies::Strategy;
#[cfg(feature = "std")]
pub use table::{source::MAX_TABLE_SIZE, *};

/// Runs the manual's Rust programs as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
mod manual {}
