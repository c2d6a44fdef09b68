//! Regression models, and the numerical methods that they need.

#[cfg(feature = "auto")]
pub(crate) mod gp;
#[cfg(feature = "auto")]
pub(crate) mod lbfgs;
#[cfg(feature = "lean")]
mod least_squares;
#[cfg(feature = "auto")]
pub(crate) mod normal;
#[cfg(feature = "auto")]
pub(crate) mod order;
#[cfg(feature = "lean")]
pub(crate) mod polynomial;
#[cfg(feature = "lean")]
pub(crate) mod symmetric;
