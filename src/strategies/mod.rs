//! What to evaluate next.

#[cfg(feature = "auto")]
mod auto;
pub(crate) mod contract;
#[cfg(feature = "lean")]
mod incumbent;
#[cfg(feature = "lean")]
mod lean;
#[cfg(feature = "paper")]
mod paper;
#[cfg(feature = "safe")]
mod safe;
#[cfg(feature = "track")]
mod track;

mod chosen;
#[cfg(any(feature = "lean", feature = "track"))]
mod cloud;
pub(crate) mod family;

pub(crate) use chosen::Chosen;

/// A way to search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The best answer for costly objectives. In too little memory it becomes [`Strategy::Lean`].
    #[default]
    Auto,
    /// For firmware and cheap objectives: a few kilobytes, and a few microseconds a step.
    Lean,
    /// The paper's Algorithm 2: several tree searches, each with its own smoothness.
    Mfpoo,
    /// The paper's Algorithm 1: one tree search.
    Mfhoo,
    /// MFPOO held at full fidelity.
    Poo,
    /// MFHOO held at full fidelity.
    Hoo,
    /// For replanning: it follows an optimum that moves a little between restarts, with memory and work linear in the
    /// number of parameters. It searches only near the guess, one query at a time, and takes no whole or categorical
    /// parameters.
    Track,
    /// For tuning on a machine: from a guess that is known to be safe, it takes only steps that it expects to keep
    /// every output within its limits. That is no guarantee. It works at full fidelity, one query at a time, and
    /// takes no whole or categorical parameters. If the guess fails or breaks a limit, the run ends.
    Safe,
}
