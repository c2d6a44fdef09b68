//! Whatever grows with a file asks the heap first, so that running out of memory is an error and not an abort.

use std::collections::TryReserveError;
use std::hint::black_box;
use std::string::String;
use std::vec::Vec;

use crate::base::error::{Error, ErrorKind};

/// What must be left after a large piece was taken, for the small ones that nobody asks for first, such as messages.
const HEADROOM: usize = 1 << 20;

/// Pieces from this size on are large.
const LARGE: usize = 16 << 10;

/// A bound on what the copies of one name or title take.
const BYTES_PER_COLUMN: usize = 2 << 10;

const EXHAUSTED: Error = Error::new(ErrorKind::Memory, "the heap cannot hold its rows");

pub(crate) fn reserve<T>(list: &mut Vec<T>, more: usize) -> Result<(), Error> {
    if list.capacity() - list.len() >= more {
        return Ok(());
    }
    granted(list.try_reserve(more), list.capacity() * size_of::<T>())
}

pub(crate) fn reserve_text(text: &mut String, more: usize) -> Result<(), Error> {
    if text.capacity() - text.len() >= more {
        return Ok(());
    }
    granted(text.try_reserve(more), text.capacity())
}

/// Checks the reply to a request that made a piece of `bytes`.
pub(crate) fn granted(reply: Result<(), TryReserveError>, bytes: usize) -> Result<(), Error> {
    reply.map_err(|_| EXHAUSTED)?;
    if bytes < LARGE { Ok(()) } else { make_sure_of(0) }
}

/// Checks that the heap has `bytes` and the headroom, before work that takes them in many small pieces.
pub(crate) fn make_sure_of(bytes: usize) -> Result<(), Error> {
    let mut spare = Vec::<u8>::new();
    let reply = spare.try_reserve_exact(bytes.saturating_add(HEADROOM));
    // The compiler would otherwise drop an allocation that is never used.
    black_box(&spare);
    reply.map_err(|_| EXHAUSTED)
}

/// Like [`make_sure_of`], before work on the titles of so many columns.
pub(crate) fn make_sure_of_columns(count: usize) -> Result<(), Error> {
    make_sure_of(count.saturating_mul(BYTES_PER_COLUMN))
}

/// Like [`make_sure_of`], before a row of `bytes` and `cells` is taken apart. The headroom serves a short one.
pub(crate) fn make_sure_of_row(bytes: usize, cells: usize) -> Result<(), Error> {
    let most = 4 * bytes + 256 * cells;
    if most < HEADROOM / 4 { Ok(()) } else { make_sure_of(most) }
}
