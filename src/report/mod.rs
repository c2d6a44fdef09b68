//! Watching a run: a line of progress, and a picture and a page of a journal.

mod canvas;
mod history;
mod number;
pub(crate) mod page;
pub(crate) mod plot;
pub(crate) mod printer;
mod scale;
mod views;
