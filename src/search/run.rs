//! The callback loop over ask and tell.

use core::ops::ControlFlow;

use super::Search;
use super::messages::{Answer, Ask, Outcome, Query, Stop};
use crate::base::error::Error;
use crate::base::real::Real;

impl<'a, F: Real> Search<'a, F> {
    /// Evaluates `objective(x, fidelity)` until the run ends, and gives the answer. NaN means "failed".
    ///
    /// # Errors
    /// Every evaluation failed.
    pub fn run(mut self, mut objective: impl FnMut(&[F], F) -> F) -> Result<Answer<'a, F>, Error> {
        self.run_with(|x, query| objective(x, query.fidelity), |_| ControlFlow::Continue(()))?;
        self.into_best()
    }

    /// Like [`run`](Self::run), with an objective that sees the whole query and may give an [`Outcome`], and a
    /// `progress` callback that follows each evaluation and can stop the run. The search remains, to be read
    /// or run further.
    ///
    /// # Errors
    /// Those of [`tell`](Self::tell). The query then stays in flight.
    pub fn run_with<O: Into<Outcome<F>>>(
        &mut self,
        mut objective: impl FnMut(&[F], &Query<F>) -> O,
        mut progress: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Stop, Error> {
        loop {
            let x = core::mem::take(&mut self.points.x);
            let next = self.next_query(x);
            self.points.x = x;
            let Some(query) = next? else { return Ok(self.round.stop.unwrap_or(Stop::Budget)) };
            let outcome = objective(self.points.x, &query);
            self.tell(query.ticket, outcome)?;
            if progress(self).is_break() {
                return Ok(self.interrupt());
            }
        }
    }

    /// For a loop that evaluates one query at a time: a query that is in flight if there is one, as after a
    /// journal is resumed, and otherwise a new one. `None` ends the loop.
    ///
    /// # Errors
    /// Those of [`ask`](Self::ask).
    pub fn next_query(&mut self, x: &mut [F]) -> Result<Option<Query<F>>, Error> {
        if self.in_flight() > 0 {
            return self.pending(0, x).map(Some);
        }
        Ok(if let Ask::Query(query) = self.ask(x)? { Some(query) } else { None })
    }

    /// For such a loop: notes that its caller stopped it, and returns what [`Progress::stop`](crate::Progress::stop)
    /// now says. The run goes on at the next query.
    pub fn interrupt(&mut self) -> Stop {
        *self.round.stop.get_or_insert(Stop::Callback)
    }
}
