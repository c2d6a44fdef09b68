//! Watching a run: a line of progress, and a picture of a journal.

mod number;
pub(crate) mod printer;
