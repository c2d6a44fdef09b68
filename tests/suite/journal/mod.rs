//! Journals, users' tables, and the reports on a run.

mod adoption;
mod damage;
mod format;
mod killing;
mod pictures;
mod resuming;
mod scratch;
mod tables;
