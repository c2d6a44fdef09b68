//! The calls of a search that has a recorder.

use alloc::vec::Vec;

use super::Search;
use super::event::{Earlier, Event, JournalStatus, MAX_ATTEMPTS, Recorder};
use super::messages::{Ask, Outcome, Query};
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::base::slices::copy;

impl<'a, F: Real> Search<'a, F> {
    /// What the [`Journal`](crate::Journal) that made this search held, or `None` if none did.
    pub fn journal_status(&self) -> Option<JournalStatus> {
        self.recorder.as_ref().map(|recorder| recorder.status())
    }

    /// Call it before you start a query again that was in flight when the journal's last process ended. It gives the
    /// attempts that are left, this one included. After three the point is taken to crash the process: the query is
    /// told as failed, and 0 says not to start it.
    ///
    /// The callback loop does this by itself. A job that outlived the process needs no call, and merely opening a
    /// journal counts no attempt. Nor does a second call for the same query, or one for a query of this process.
    ///
    /// # Errors
    /// The ticket is not pending, or the journal cannot be written.
    pub fn retry(&mut self, ticket: u64) -> Result<u32, Error> {
        let is_pending = self.books.pending.find(ticket).is_some_and(|index| self.withheld() != Some(index));
        require(is_pending, ErrorKind::Ticket, "ticket is not pending: it was never given, or already told")?;
        let left =
            self.recorder.as_mut().map_or(Ok(MAX_ATTEMPTS), |recorder| recorder.record_attempt(ticket))?;
        if left == 0 {
            self.tell(ticket, Outcome::failed())?;
        }
        Ok(left)
    }

    /// Those of each further output.
    pub(crate) fn limits(&self) -> &[[F; 2]] {
        self.books.outputs.limits()
    }

    /// The number of parameters.
    pub(crate) fn dim(&self) -> usize {
        self.books.space.len()
    }

    fn blank_point(&self) -> Result<Vec<F>, Error> {
        let mut x = Vec::new();
        x.try_reserve_exact(self.dim()).map_err(|_| Error::new(ErrorKind::Memory, "the heap is full"))?;
        x.resize(self.dim(), F::zero());
        Ok(x)
    }

    pub(crate) fn attach(&mut self, recorder: &'a mut dyn Recorder<F>) {
        self.recorder = Some(recorder);
        self.round.resumed = self.round.evaluations;
    }

    pub(super) fn record(&mut self, event: &Event<'_, F>) -> Result<(), Error> {
        self.recorder.as_mut().map_or(Ok(()), |recorder| recorder.record(event))
    }

    /// Hands out a reserved query, but only once it is recorded.
    pub(super) fn issue_recorded(
        &mut self,
        query: Query<F>,
        max_cost: Option<F>,
        x: &mut [F],
    ) -> Result<Ask<F>, Error> {
        if self.unrecorded.is_some() {
            let fits = max_cost.is_none_or(|limit| query.cost <= limit);
            require(
                fits,
                ErrorKind::Unaffordable,
                "max_cost is below the query that the journal last refused",
            )?;
        }
        self.unrecorded = core::num::NonZeroU64::new(query.ticket);
        if let Some(recorder) = &mut self.recorder {
            recorder.expect_ask(query.ticket, max_cost);
        }
        let mut point = self.blank_point()?;
        self.describe(self.books.pending.find(query.ticket).unwrap_or(0), &mut point);
        self.record(&Event::Ask { query, x: &point, max_cost })?;
        self.unrecorded = None;
        copy(x, &point);
        Ok(Ask::Query(query))
    }

    /// The place in the table of the query that the recorder refused, which the user must not see.
    pub(super) fn withheld(&self) -> Option<usize> {
        self.books.pending.find(self.unrecorded?.get())
    }

    pub(super) fn tell_recorded(
        &mut self,
        index: usize,
        outcome: &Outcome<F>,
        outputs: &[F],
        charge: F,
    ) -> Result<(), Error> {
        let mut x = self.blank_point()?;
        let query = self.describe(index, &mut x);
        self.record(&Event::Tell { query, x: &x, outcome: *outcome, outputs, charge })?;
        self.settle(index, outcome, outputs, charge);
        self.round.last_fidelity = query.fidelity;
        Ok(())
    }

    /// Adds all or none, and returns how many of them the recorder did not hold already.
    pub(crate) fn add_all_earlier(&mut self, evaluations: &[Earlier<'_, F>]) -> Result<usize, Error> {
        evaluations.iter().try_for_each(|earlier| {
            self.check_earlier(earlier.x, earlier.fidelity, earlier.value, earlier.outputs)
        })?;
        let fresh = match &mut self.recorder {
            Some(recorder) => recorder.record_earlier(evaluations)?,
            None => Vec::new(),
        };
        let mut added = 0;
        for (earlier, _) in evaluations
            .iter()
            .zip(fresh.into_iter().chain(core::iter::repeat(true)))
            .filter(|&(_, fresh)| fresh)
        {
            self.observe_earlier(earlier.x, earlier.fidelity, earlier.value, earlier.outputs);
            added += 1;
        }
        Ok(added)
    }
}
