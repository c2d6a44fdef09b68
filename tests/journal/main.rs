//! Journals, users' tables, and the reports on a run.

#[macro_use]
#[path = "../cases/floats.rs"]
mod floats;
#[allow(dead_code)]
#[path = "../cases/harness.rs"]
mod harness;

mod adoption;
mod damage;
mod format;
mod killing;
mod pictures;
mod resuming;
mod scratch;
mod tables;
