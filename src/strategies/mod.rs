pub(crate) mod contract;
#[cfg(feature = "paper")]
mod paper;
