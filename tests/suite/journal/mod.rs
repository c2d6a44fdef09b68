//! Journals, users' tables, and the reports on a run.

mod adoption;
mod damage;
mod dialects;
mod format;
mod format_2;
mod keeping;
mod killing;
mod misreading;
mod pictures;
mod resuming;
mod scratch;
mod tables;
mod viewing;
