//! The callback loop over ask and tell.

use core::ops::ControlFlow;

use super::Search;
use super::messages::{Answer, Ask, Ending, Outcome, Query, Stop};
use crate::base::error::Error;
use crate::base::real::Real;

/// This many cancellations in a row stop a callback run, which their refunds would otherwise make endless. Fewer
/// stop a run whose objective would have recovered.
const MOST_CANCELLATIONS: u8 = 100;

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
    /// `progress` callback that follows each evaluation and can stop the run. So do 100 cancellations in a
    /// row. The search remains, to be read or run further.
    ///
    /// # Errors
    /// Those of [`tell`](Self::tell). The query then stays in flight.
    pub fn run_with<O: Into<Outcome<F>>>(
        &mut self,
        objective: impl FnMut(&[F], &Query<F>) -> O,
        progress: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Stop, Error> {
        Ok(self.repeat(objective, progress, u64::MAX)?.unwrap_or(Stop::Callback))
    }

    /// One slice of [`run_with`](Self::run_with), for a caller with a deadline: at most `evaluations` of them.
    /// It gives the cause if the run ended or stopped within the slice, and otherwise `None`.
    ///
    /// # Errors
    /// Those of [`tell`](Self::tell). The query then stays in flight.
    pub fn run_for<O: Into<Outcome<F>>>(
        &mut self,
        objective: impl FnMut(&[F], &Query<F>) -> O,
        evaluations: usize,
    ) -> Result<Option<Stop>, Error> {
        self.repeat(objective, |_| ControlFlow::Continue(()), evaluations as u64)
    }

    fn repeat<O: Into<Outcome<F>>>(
        &mut self,
        mut objective: impl FnMut(&[F], &Query<F>) -> O,
        mut progress: impl FnMut(&Self) -> ControlFlow<()>,
        evaluations: u64,
    ) -> Result<Option<Stop>, Error> {
        let mut cancellations = 0;
        for _ in 0..evaluations {
            let x = core::mem::take(&mut self.points.x);
            let next = self.next_query(x);
            self.points.x = x;
            let Some(query) = next? else { return Ok(Some(self.round.stop.unwrap_or(Stop::Budget))) };
            let outcome = objective(self.points.x, &query).into();
            let gave_up = self.tell_counting(query.ticket, &outcome, &mut cancellations)?;
            if progress(self).is_break() || gave_up {
                return Ok(Some(self.interrupt()));
            }
        }
        Ok(None)
    }

    /// A query that is in flight if there is one, as after a journal is resumed, and otherwise a new one. `None`
    /// ends the loop.
    pub(crate) fn next_query(&mut self, x: &mut [F]) -> Result<Option<Query<F>>, Error> {
        if self.in_flight() > 0 {
            return self.pending(0, x).map(Some);
        }
        Ok(if let Ask::Query(query) = self.ask(x)? { Some(query) } else { None })
    }

    /// `tell`, which also counts the cancellations in a row, and says whether they stop the run.
    pub(crate) fn tell_counting(
        &mut self,
        ticket: u64,
        outcome: &Outcome<F>,
        count: &mut u8,
    ) -> Result<bool, Error> {
        self.tell_outcome(ticket, outcome)?;
        *count = if matches!(outcome.ending, Ending::Cancelled) { count.saturating_add(1) } else { 0 };
        Ok(*count >= MOST_CANCELLATIONS)
    }

    /// Notes that a callback stopped the run, unless it is over anyway, and returns the cause.
    pub(crate) fn interrupt(&mut self) -> Stop {
        *self.round.stop.get_or_insert(Stop::Callback)
    }
}
