//! The changes to a search, as a journal sees them.

use super::messages::{Outcome, Query, Restart};
use crate::base::error::Error;

/// One call that changes a search. Making the same calls again rebuilds it.
pub(crate) enum Event<'e, F> {
    Ask { query: Query<F>, x: &'e [F], max_cost: Option<F> },
    Tell { query: Query<F>, x: &'e [F], outcome: Outcome<F>, charge: F },
    Earlier { x: &'e [F], fidelity: F, value: F },
    Budget(F),
    Restart(Restart<'e, F>),
}

/// Stores events before they take effect.
pub(crate) trait Recorder<F>: Send + Sync {
    /// After an error the call is refused.
    fn record(&mut self, event: &Event<'_, F>) -> Result<(), Error>;
}
