//! Rebuilding a search from its events: by making the same calls again, or by adopting their results.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::Search;
use super::event::{Event, Flight};
use super::messages::{Ask, Outcome, Query};
use crate::base::error::{Error, ErrorKind, require};
use crate::base::random::{Random, scramble};
use crate::base::real::Real;
use crate::problem::pending::{Origin, Slip};

const UNKNOWN_TICKET: Error = Error::new(ErrorKind::Ticket, "its ticket is not in flight");

/// A new search on its way through the events of a former one.
pub(crate) struct Replay<'a, F: Real> {
    pub search: Search<'a, F>,
    /// The queries in flight that this search did not choose, by ticket.
    pub adopted: BTreeMap<u64, Flight<F>>,
    x: Vec<F>,
}

impl<'a, F: Real> Replay<'a, F> {
    pub fn new(search: Search<'a, F>) -> Self {
        Self { x: alloc::vec![F::zero(); search.books.space.len()], search, adopted: BTreeMap::new() }
    }

    /// Makes the call again. `false` says that the search asked for something else, and is now of no use.
    pub fn repeat(&mut self, event: &Event<'_, F>) -> Result<bool, Error> {
        match *event {
            Event::Ask { query, x, max_cost } => {
                Ok(self.search.ask_capped(max_cost, &mut self.x) == Ok(Ask::Query(query)) && self.x == x)
            }
            Event::Tell { query, outcome, outputs, charge, .. } => {
                self.adopted.remove(&query.ticket);
                self.settle(&query, &outcome, outputs, charge).map(|()| true)
            }
            _ => self.adopt(event).map(|()| true),
        }
    }

    /// Chooses a query as an ask did that the journal refused, so that the next ask offers it. `false` is as above.
    pub fn withhold(&mut self, ticket: u64, max_cost: Option<F>) -> bool {
        let Ok(Ask::Query(query)) = self.search.ask_capped(max_cost, &mut self.x) else { return false };
        self.search.unrecorded = core::num::NonZeroU64::new(query.ticket);
        query.ticket == ticket
    }

    /// Takes the event as a fact. A query waits outside the search until it is told, so that any number can be
    /// in flight.
    pub fn adopt(&mut self, event: &Event<'_, F>) -> Result<(), Error> {
        let search = &mut self.search;
        match *event {
            Event::Ask { query, x, .. } => {
                search.check_evaluation(x, query.fidelity)?;
                search.last_ticket = query.ticket;
                search.round.guess_due &= x != search.points.guess();
                self.adopted.insert(query.ticket, Flight { query, x: x.to_vec() });
                Ok(())
            }
            Event::Tell { query, outcome, outputs, charge, .. } => {
                let flight = self.adopted.remove(&query.ticket).ok_or(UNKNOWN_TICKET)?;
                search.admit(&flight)?;
                self.settle(&flight.query, &outcome, outputs, charge)
            }
            Event::Earlier(earlier) => search.add_all_earlier(&[earlier]).map(|_| ()),
            Event::Budget(budget) => search.set_budget(budget),
            Event::Restart(restart) => {
                self.adopted.clear();
                search.restart(&restart)
            }
        }
    }

    /// Ends the adoption: the queries that are still in flight enter the search.
    pub fn take_over(&mut self) -> Result<(), Error> {
        let search = &mut self.search;
        // The former search's random numbers would lead to its points and seeds again.
        let seed = scramble(search.salt ^ search.last_ticket);
        search.salt = scramble(seed);
        search.random = Random::new(seed);
        self.adopted.values().try_for_each(|flight| search.admit(flight))
    }

    fn settle(
        &mut self,
        query: &Query<F>,
        outcome: &Outcome<F>,
        outputs: &[F],
        charge: F,
    ) -> Result<(), Error> {
        let index = self.search.books.pending.find(query.ticket).ok_or(UNKNOWN_TICKET)?;
        self.search.settle(index, outcome, outputs, charge);
        self.search.round.last_fidelity = query.fidelity;
        Ok(())
    }
}

impl<F: Real> Search<'_, F> {
    /// Puts another search's query in flight, with its ticket, seed and reservation.
    fn admit(&mut self, Flight { query, x }: &Flight<F>) -> Result<(), Error> {
        let origin = if self.can_use(query.fidelity) && self.is_allowed(x) {
            Origin::Search
        } else {
            Origin::OffLadder
        };
        self.locate(x);
        let books = &mut self.books;
        let has_room = books.pending.held() < books.pending.capacity();
        require(has_room, ErrorKind::Memory, "more queries are in flight than the search can hold")?;
        let rung = books.ladder.rung_nearest(query.fidelity);
        books.pending.push(Slip::new(query.ticket, query.seed, rung, origin), query.cost, self.points.unit);
        books.ledger.reserve(query.cost);
        Ok(())
    }
}
