//! The binary partition of the unit cube, and its pool of nodes.

pub(crate) mod cell;
#[cfg(feature = "paper")]
pub(crate) mod nodes;
#[cfg(any(feature = "auto", feature = "lean"))]
pub(crate) mod sweep;
