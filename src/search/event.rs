//! The changes to a search, as a journal sees them.

use alloc::vec::Vec;

use super::messages::{Outcome, Query, Restart};
use crate::base::error::Error;

/// A query that was started this often, and each time died with its process, counts as failed. Fewer blame more points
/// for a time limit or a power cut; more pay for more crashes.
pub(crate) const MAX_ATTEMPTS: u32 = 3;

/// One call that changes a search. Making the same calls again rebuilds it.
pub(crate) enum Event<'e, F> {
    Ask { query: Query<F>, x: &'e [F], max_cost: Option<F> },
    Tell { query: Query<F>, x: &'e [F], outcome: Outcome<F>, outputs: &'e [F], charge: F },
    Earlier(Earlier<'e, F>),
    Budget(F),
    Restart(Restart<'e, F>),
}

/// An evaluation that was made outside the search.
#[derive(Clone, Copy)]
pub(crate) struct Earlier<'e, F> {
    pub x: &'e [F],
    pub fidelity: F,
    pub value: F,
    /// One for each further output. A failure may have none.
    pub outputs: &'e [F],
}

/// A query in flight, exactly as it was handed out.
pub(crate) struct Flight<F> {
    pub query: Query<F>,
    pub x: Vec<F>,
}

/// What a journal held when its search was made, and the state of its file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct JournalStatus {
    /// The evaluations that it held, failed ones included and cancelled ones not. 0 for a new journal.
    pub evaluations: u64,
    /// The earlier evaluations that it held.
    pub earlier: u64,
    /// The length of a torn last row that was dropped, or 0. The call that wrote it had not returned.
    pub torn_bytes: u64,
    /// Whether this release or config would have asked for other points, so that the rows entered as earlier
    /// evaluations, with their tickets and charges.
    pub adopted: bool,
    /// Why the latest write failed, until one succeeds.
    pub failure: Option<Error>,
}

/// Stores events before they take effect. After an error the call is refused.
pub(crate) trait Recorder<F>: Send + Sync {
    /// Notes that the strategy has chosen a query. If other events are stored before its ask, this is stored first.
    fn expect_ask(&mut self, ticket: u64, max_cost: Option<F>);

    fn record(&mut self, event: &Event<'_, F>) -> Result<(), Error>;

    /// Stores all or none, and says of each whether it is new, or was left by a former run of the program.
    fn record_earlier(&mut self, evaluations: &[Earlier<'_, F>]) -> Result<Vec<bool>, Error>;

    /// Stores that a query which a former run left in flight is started again, unless this run has done so already or
    /// no attempt is left. Returns the attempts that are left, this one included.
    fn record_attempt(&mut self, ticket: u64) -> Result<u32, Error>;

    /// A query that another search handed out. This one's table holds only the nearest that it can.
    fn adopted(&self, ticket: u64) -> Option<&Flight<F>>;

    fn status(&self) -> JournalStatus;
}
