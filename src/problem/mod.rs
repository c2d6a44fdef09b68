//! The user's problem in the strategies' terms: the unit cube, a ladder of fidelities, and the ledger.

pub(crate) mod axis;
pub(crate) mod budget;
pub(crate) mod domain;
pub(crate) mod extras;
pub(crate) mod fidelity;
pub(crate) mod history;
pub(crate) mod learner;
pub(crate) mod list;
pub(crate) mod output;
pub(crate) mod parameter;
pub(crate) mod pending;
pub(crate) mod space;
