//! Handing out queries.

use super::Search;
use super::books::lend;
use super::linkage::Finding;
use super::messages::{Ask, Query, Stop};
use crate::base::CONSTRAINED;
use crate::base::error::{Error, ErrorKind, require};
use crate::base::random::scramble;
use crate::base::real::Real;
use crate::base::slices::{copy, head, same};
use crate::problem::fidelity::Rung;
use crate::problem::output::admits;
use crate::problem::pending::{Origin, Slip};
use crate::strategies::contract::{Proposal, Reading, Step};

/// One check of the target may follow for each this many full evaluations spent. Fewer notice a reached
/// target sooner, and waste more on a cheap fidelity that flatters.
const SPENT_PER_TARGET_CHECK: f64 = 4.0;

/// After this many proposals in a row that are not allowed, the search draws a point itself. More give a strategy
/// that knows the constraints only as failures longer to find its way.
const MOST_REFUSALS: usize = 32;

impl<F: Real> Search<'_, F> {
    /// Reserves the cost of the next query, and writes its point to `x`.
    ///
    /// # Errors
    /// `x` does not have one place for each parameter.
    pub fn ask(&mut self, x: &mut [F]) -> Result<Ask<F>, Error> {
        self.ask_capped(None, x)
    }

    /// Like [`ask`](Self::ask), for a query that costs at most `max_cost`.
    ///
    /// # Errors
    /// Also if nothing of use is that cheap.
    pub fn ask_within(&mut self, max_cost: F, x: &mut [F]) -> Result<Ask<F>, Error> {
        self.ask_capped(Some(max_cost), x)
    }

    /// The query in flight at `index`, below [`Progress::pending`](crate::Progress::pending), with its point
    /// written to `x`. The order changes when one is told.
    ///
    /// # Errors
    /// There is no such query, or `x` has the wrong length.
    pub fn pending(&self, index: usize, x: &mut [F]) -> Result<Query<F>, Error> {
        self.books.space.check_length(x)?;
        let count = self.in_flight();
        if index >= count {
            return Err(
                Error::new(ErrorKind::Ticket, "index is #, and $ queries are in flight").counts(index, count)
            );
        }
        Ok(self.describe(self.place_in_table(index), x))
    }

    /// Where the table holds one of the queries that the user was given.
    pub(super) fn place_in_table(&self, index: usize) -> usize {
        if self.withheld() == Some(index) { self.in_flight() } else { index }
    }

    /// The queries in flight that the user was given.
    pub(super) fn in_flight(&self) -> usize {
        self.books.pending.held().saturating_sub(self.withheld().is_some().into())
    }

    #[cfg(not(feature = "std"))]
    pub(super) fn withheld(&self) -> Option<usize> {
        None
    }

    /// The query at a place in the table, with its point written to `x`.
    pub(super) fn describe(&self, index: usize, x: &mut [F]) -> Query<F> {
        let query = self.query(index);
        #[cfg(feature = "std")]
        if let Some(flight) = self.recorder.as_ref().and_then(|recorder| recorder.adopted(query.ticket)) {
            copy(x, &flight.x);
            return flight.query;
        }
        self.to_user(self.books.pending.point(index), x);
        query
    }

    pub(super) fn query(&self, index: usize) -> Query<F> {
        self.query_of(&self.books.pending.slip(index), self.books.pending.reservation(index))
    }

    fn query_of(&self, slip: &Slip, cost: F) -> Query<F> {
        let (ladder, rung) = (&self.books.ladder, slip.rung());
        Query {
            ticket: slip.ticket,
            seed: slip.seed,
            fidelity: ladder.fidelity(rung),
            level: ladder.level(rung),
            cost,
        }
    }

    /// It is in line, so that a program which caps no cost links no code for that.
    #[inline(always)]
    pub(super) fn ask_capped(&mut self, max_cost: Option<F>, x: &mut [F]) -> Result<Ask<F>, Error> {
        self.books.space.check_length(x)?;
        let cap = match max_cost {
            None => self.books.ladder.top(),
            Some(limit) => self.books.ceiling_within(limit, limit).ok_or_else(|| {
                let template = "max_cost # is below the cheapest evaluation, which costs $";
                Error::new(ErrorKind::Unaffordable, template).numbers(limit, self.books.ladder.cost(0))
            })?,
        };
        self.ask_up_to(cap, max_cost, x)
    }

    #[cfg_attr(not(feature = "std"), expect(unused_variables))]
    fn ask_up_to(&mut self, cap: Rung, max_cost: Option<F>, x: &mut [F]) -> Result<Ask<F>, Error> {
        #[cfg(feature = "std")]
        if let Some(index) = self.withheld() {
            return self.issue_recorded(self.query(index), max_cost, x);
        }
        let reply = self.reserve(cap)?;
        #[cfg(feature = "std")]
        if let (Ask::Query(query), true) = (reply, self.recorder.is_some()) {
            return self.issue_recorded(query, max_cost, x);
        }
        if let Ask::Query(_) = reply {
            self.to_user(self.points.unit, x);
        }
        Ok(reply)
    }

    /// Chooses a query up to the rung `cap`, and leaves its point in the scratch.
    fn reserve(&mut self, cap: Rung) -> Result<Ask<F>, Error> {
        if self.round.stop == Some(Stop::Target) {
            return Ok(self.end(Stop::Target));
        }
        let Some(affordable) = self.books.ceiling() else { return Ok(self.end(Stop::Budget)) };
        if self.books.pending.held() >= self.books.pending.capacity() {
            return Ok(Ask::Wait);
        }
        let ceiling = affordable.min(cap);
        let mut is_own = self.choose_own(ceiling);
        let mut step = if is_own {
            Step::Evaluate(Proposal { rung: ceiling, note: 0, comparison: None })
        } else {
            (self.calls().propose)(self, ceiling)
        };
        if let Step::Evaluate(proposal) = &mut step
            && CONSTRAINED
            && self.extras.as_ref().is_some_and(|extras| extras.has_region())
        {
            self.make_allowed(proposal, &mut is_own, ceiling)?;
        }
        match step {
            Step::Evaluate(Proposal { rung, note, comparison }) => {
                let origin = if is_own { Origin::Search } else { Origin::Strategy(note) };
                Ok(self.issue(self.books.ladder.promote(rung.min(ceiling)), origin, comparison))
            }
            _ if !self.books.pending.is_empty() => Ok(Ask::Wait),
            _ if cap < affordable => Err(Error::new(
                ErrorKind::Unaffordable,
                "max_cost is below any evaluation that is still of use",
            )),
            _ if affordable == self.books.ladder.top() => Ok(self.end(Stop::Exhausted)),
            _ => Ok(self.end(Stop::Budget)),
        }
    }

    /// The last resort that keeps a point which is not allowed from the user: the strategy hears that it failed, and
    /// proposes again. That changes the strategy, so a query must follow for a journal to replay.
    #[inline(never)]
    fn make_allowed(
        &mut self,
        proposal: &mut Proposal,
        is_own: &mut bool,
        ceiling: Rung,
    ) -> Result<(), Error> {
        for refusals in 1.. {
            if self.scratch_is_allowed() {
                return Ok(());
            }
            if *is_own {
                break;
            }
            let (note, rung) = (Some(proposal.note), proposal.rung.min(ceiling));
            self.observe(&Finding { rung, note, reading: Reading::Failed, price: None }, false);
            match (refusals < MOST_REFUSALS).then(|| (self.calls().propose)(self, ceiling)) {
                Some(Step::Evaluate(next)) => *proposal = next,
                _ => break,
            }
        }
        (*is_own, proposal.comparison) = (true, None);
        let loan = lend(&mut self.extras, &self.books.space);
        let is_drawn = self.books.now(&loan).domain.draw(&mut self.random, self.points.unit);
        let template = "the callback no longer allows points that it once did";
        require(is_drawn, ErrorKind::NothingAllowed, template)
    }

    /// The guess and earlier evaluations were tested as the user gave them, which is how they are handed out.
    fn scratch_is_allowed(&mut self) -> bool {
        let point = &*self.points.unit;
        if let Some(x) = self.recall.and_then(|_| self.find_import(point)) {
            return self.is_allowed(x);
        }
        let loan = lend(&mut self.extras, &self.books.space);
        (self.round.has_guess && point == self.points.guess_unit())
            || self.books.now(&loan).domain.allows(point)
    }

    /// A query in flight may yet be refunded, so only a reached target ends a run before all are told.
    fn end(&mut self, stop: Stop) -> Ask<F> {
        if self.books.pending.held() > 0 {
            return Ask::Wait;
        }
        self.round.stop = Some(stop);
        Ask::Done
    }

    /// Whether the search has a point of its own to evaluate: the guess, or an answer that seems to reach
    /// the target, and is not confirmed or not yet clear of it. If so, it is in the scratch.
    fn choose_own(&mut self, ceiling: Rung) -> bool {
        if core::mem::take(&mut self.round.guess_due) {
            copy(self.points.unit, head(self.points.guesses, self.books.space.axes().len()));
            return true;
        }
        if !self.has_target() || ceiling < self.books.ladder.top() {
            return false;
        }
        let Some(answer) = (self.calls().estimate)(&self.strategy, false) else { return false };
        let allowed =
            self.books.ladder.in_full_evaluations(self.books.ledger.used()) / F::of(SPENT_PER_TARGET_CHECK);
        let limits = self.books.outputs.limits().iter();
        let due = answer.value >= self.target
            && (!answer.confirmed || answer.std_error > F::zero())
            && limits.zip(answer.outputs).all(|(&limits, &[value, _])| admits(limits, value))
            && F::from_count(self.round.target_checks) <= allowed
            && (0..self.books.pending.len())
                .all(|index| !same(self.books.pending.point(index), answer.point));
        if due {
            copy(self.points.unit, answer.point);
            self.round.target_checks = self.round.target_checks.saturating_add(1);
        }
        due
    }

    fn issue(&mut self, rung: Rung, origin: Origin, comparison: Option<u32>) -> Ask<F> {
        self.last_ticket = self.last_ticket.wrapping_add(1);
        // The top bit keeps the keys of comparisons apart from those of tickets.
        let key = comparison
            .map_or(self.last_ticket, |number| 1 << 63 | u64::from(self.restarts) << 32 | u64::from(number));
        let (slip, cost) = (
            Slip::new(self.last_ticket, scramble(self.salt ^ key), rung, origin),
            self.books.ladder.cost(rung),
        );
        self.books.pending.push(slip, cost, self.points.unit);
        self.books.ledger.reserve(cost);
        self.round.stop = None;
        Ask::Query(self.query_of(&slip, cost))
    }
}
