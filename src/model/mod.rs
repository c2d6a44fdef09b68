//! Regression models, and their small linear algebra.

#[cfg(feature = "lean")]
mod least_squares;
#[cfg(feature = "lean")]
pub(crate) mod polynomial;
#[cfg(feature = "auto")]
pub(crate) mod process;
#[cfg(feature = "lean")]
pub(crate) mod symmetric;
