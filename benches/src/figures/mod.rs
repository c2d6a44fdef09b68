//! The figures of `docs/results.md`, each measured against its bar.

pub mod campaigns;
pub mod footprint;
pub mod page;
pub mod plot;
pub mod report;
#[cfg(feature = "nlopt")]
pub mod speed;
pub mod standings;
