//! Regression models, and their small linear algebra.

#[cfg(feature = "auto")]
pub(crate) mod process;
