//! The callback loop over ask and tell.

use core::ops::ControlFlow;

use super::Search;
use super::messages::{Answer, Ask, Ending, Outcome, Query, Stop};
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::problem::output::MAX_OUTPUTS;

/// This many cancellations in a row stop a callback run, which their refunds would otherwise make endless. Fewer
/// stop a run whose objective would have recovered.
const MOST_CANCELLATIONS: u8 = 100;

impl<'a, F: Real> Search<'a, F> {
    /// Evaluates `objective(x, fidelity)` until the run ends, and gives the answer. NaN means "failed".
    ///
    /// # Errors
    /// Every evaluation failed, or the problem has further outputs.
    pub fn run(mut self, mut objective: impl FnMut(&[F], F) -> F) -> Result<Answer<'a, F>, Error> {
        self.run_with(|x, query| objective(x, query.fidelity), |_| ControlFlow::Continue(()))?;
        self.into_best()
    }

    /// Like [`run`](Self::run), with an objective that sees the whole query and may give an [`Outcome`], and a
    /// `progress` callback that follows each evaluation and can stop the run. So do 100 cancellations in a
    /// row. The search remains, to be read or run further.
    ///
    /// # Errors
    /// Those of [`tell`](Self::tell). The query then stays in flight. A problem with further outputs is refused
    /// before any evaluation.
    pub fn run_with<O: Into<Outcome<F>>>(
        &mut self,
        mut objective: impl FnMut(&[F], &Query<F>) -> O,
        progress: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Stop, Error> {
        let objective = |x: &[F], query: &Query<F>, _: &mut [F]| objective(x, query);
        Ok(self.repeat(objective, &mut [], progress, u64::MAX)?.unwrap_or(Stop::Callback))
    }

    /// Like [`run_with`](Self::run_with), with an objective that also writes each of the config's
    /// [`outputs`](crate::Config::outputs). They come as NaN.
    ///
    /// # Errors
    /// Those of [`tell`](Self::tell). The query then stays in flight.
    pub fn run_with_outputs<O: Into<Outcome<F>>>(
        &mut self,
        objective: impl FnMut(&[F], &Query<F>, &mut [F]) -> O,
        progress: impl FnMut(&Self) -> ControlFlow<()>,
    ) -> Result<Stop, Error> {
        let mut outputs = [F::zero(); MAX_OUTPUTS];
        let outputs = outputs.get_mut(..self.books.outputs.len()).unwrap_or_default();
        Ok(self.repeat(objective, outputs, progress, u64::MAX)?.unwrap_or(Stop::Callback))
    }

    /// One slice of [`run_with`](Self::run_with), for a caller with a deadline: at most `evaluations` of them.
    /// It gives the cause if the run ended or stopped within the slice, and otherwise `None`.
    ///
    /// # Errors
    /// Those of [`tell`](Self::tell). The query then stays in flight.
    pub fn run_for<O: Into<Outcome<F>>>(
        &mut self,
        mut objective: impl FnMut(&[F], &Query<F>) -> O,
        evaluations: usize,
    ) -> Result<Option<Stop>, Error> {
        let objective = |x: &[F], query: &Query<F>, _: &mut [F]| objective(x, query);
        self.repeat(objective, &mut [], |_| ControlFlow::Continue(()), evaluations as u64)
    }

    fn repeat<O: Into<Outcome<F>>>(
        &mut self,
        mut objective: impl FnMut(&[F], &Query<F>, &mut [F]) -> O,
        outputs: &mut [F],
        mut progress: impl FnMut(&Self) -> ControlFlow<()>,
        evaluations: u64,
    ) -> Result<Option<Stop>, Error> {
        let template = "the problem has further outputs, so it needs run_with_outputs";
        require(outputs.len() == self.books.outputs.len(), ErrorKind::Outputs, template)?;
        let mut cancellations = 0;
        for _ in 0..evaluations {
            self.drop_crashing()?;
            let x = core::mem::take(&mut self.points.x);
            let next = self.next_query(x);
            self.points.x = x;
            let Some(query) = next? else { return Ok(Some(self.round.stop.unwrap_or(Stop::Budget))) };
            outputs.fill(F::nan());
            let outcome = objective(self.points.x, &query, outputs).into();
            let gave_up = self.tell_counting(query.ticket, &outcome, outputs, &mut cancellations)?;
            if progress(self).is_break() || gave_up {
                return Ok(Some(self.interrupt()));
            }
        }
        Ok(None)
    }

    /// Counts an attempt at the first query in flight, and tells it as failed if it has crashed too many processes.
    pub(crate) fn drop_crashing(&mut self) -> Result<(), Error> {
        #[cfg(feature = "std")]
        while self.in_flight() > 0 && self.retry(self.query(self.place_in_table(0)).ticket)? == 0 {}
        Ok(())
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
        outputs: &[F],
        count: &mut u8,
    ) -> Result<bool, Error> {
        self.tell_outcome(ticket, outcome, outputs)?;
        *count = if matches!(outcome.ending, Ending::Cancelled) { count.saturating_add(1) } else { 0 };
        Ok(*count >= MOST_CANCELLATIONS)
    }

    /// Notes that a callback stopped the run, unless it is over anyway, and returns the cause.
    pub(crate) fn interrupt(&mut self) -> Stop {
        *self.round.stop.get_or_insert(Stop::Callback)
    }
}
