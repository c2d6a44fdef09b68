//! Reading a search.

use super::Search;
use super::messages::{Answer, Progress, Stop};
use crate::base::MINIMAL;
use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::strategies::contract::Estimate;

/// What was believed of an answer when its point was noted. A strategy may change its mind while it proposes, and
/// a value must never be shown beside another point than its own.
#[derive(Clone, Copy)]
pub(super) struct Belief<F> {
    /// In the strategy's sign.
    value: F,
    std_error: F,
    confirmed: bool,
}

impl<'a, F: Real> Search<'a, F> {
    /// The answer so far. Its value is an estimate, not the luckiest sample. Once the target is reached, it is
    /// the point that reached it.
    ///
    /// # Errors
    /// No evaluation has given a value yet.
    pub fn best(&self) -> Result<Answer<'_, F>, Error> {
        if self.round.stop == Some(Stop::Target) {
            return self.best_confirmed();
        }
        let missing = "no answer yet: no evaluation has given a finite value below 1e29 in size";
        self.present(self.round.best, self.points.best, missing)
    }

    /// The best point that was evaluated at full fidelity, for those who must sign it off.
    ///
    /// # Errors
    /// No evaluation at full fidelity has given a value yet.
    pub fn best_confirmed(&self) -> Result<Answer<'_, F>, Error> {
        let missing = "no answer yet: no evaluation at full fidelity has given a value";
        self.present(self.round.best_confirmed, self.points.best_confirmed, missing)
    }

    /// What was spent and counted so far, and why the run ended.
    pub fn progress(&self) -> Progress<F> {
        let (ledger, round) = (&self.books.ledger, &self.round);
        Progress {
            budget: ledger.budget(),
            spent: ledger.spent(),
            reserved: self.withheld().map_or(ledger.reserved(), |index| {
                (ledger.reserved() - self.books.pending.reservation(index)).at_least(F::zero())
            }),
            evaluations: round.evaluations,
            failures: round.failures,
            #[cfg(feature = "std")]
            resumed: round.resumed,
            #[cfg(not(feature = "std"))]
            resumed: 0,
            last_fidelity: round.last_fidelity,
            last_value: round.last_value,
            last_cost: round.last_cost,
            pending: self.in_flight(),
            max_pending: self.books.pending.capacity(),
            stop: round.stop,
            strategy: self.running,
            saturated: self.strategy.saturated(),
        }
    }

    /// The answer, which outlives the search since its point lies in the pool.
    pub(super) fn into_best(self) -> Result<Answer<'a, F>, Error> {
        let Answer { value, std_error, confirmed, .. } = self.best()?;
        let x =
            if self.round.stop == Some(Stop::Target) { self.points.best_confirmed } else { self.points.best };
        Ok(Answer { x, value, std_error, confirmed })
    }

    fn present<'s>(
        &self,
        belief: Option<Belief<F>>,
        x: &'s [F],
        missing: &'static str,
    ) -> Result<Answer<'s, F>, Error> {
        let Belief { value, std_error, confirmed } =
            belief.ok_or(Error::new(ErrorKind::NoAnswer, missing))?;
        Ok(Answer { x, value: self.sign * value + F::zero(), std_error, confirmed })
    }

    pub(super) fn refresh_answers(&mut self) {
        if self.strategy.take_news() {
            let (best, best_confirmed) =
                (core::mem::take(&mut self.points.best), core::mem::take(&mut self.points.best_confirmed));
            self.round.best = self.strategy.answer().map(|estimate| self.note(&estimate, best));
            self.round.best_confirmed =
                self.strategy.best_confirmed().map(|estimate| self.note(&estimate, best_confirmed));
            (self.points.best, self.points.best_confirmed) = (best, best_confirmed);
        }
        let is_reached =
            self.has_target() && self.round.best_confirmed.is_some_and(|belief| belief.value >= self.target);
        self.round.stop = is_reached.then_some(Stop::Target);
    }

    pub(super) fn has_target(&self) -> bool {
        !MINIMAL && self.target < F::infinity()
    }

    /// Writes an estimate's point to `x`, and returns the rest of it.
    fn note(&self, estimate: &Estimate<'_, F>, x: &mut [F]) -> Belief<F> {
        let Estimate { point, value, std_error, confirmed, .. } = *estimate;
        self.to_user(point, x);
        Belief { value, std_error, confirmed }
    }

    pub(super) fn to_user(&self, point: &[F], x: &mut [F]) {
        if self.round.has_guess && point == self.points.guess_unit {
            copy(x, self.points.guess);
        } else {
            self.books.space.to_user(point, x);
        }
    }
}
