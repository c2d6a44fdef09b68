//! Reading a search.

use super::Search;
use super::messages::{Answer, Progress, Stop};
use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;
use crate::base::slices::{copy, same};
use crate::base::{EXTRAS, MINIMAL};
use crate::strategies::contract::Estimate;
use crate::strategies::{Strategy, family};

/// What was believed of an answer when its point was noted. A strategy may change its mind while it proposes, and
/// a value must never be shown beside another point than its own.
#[derive(Clone, Copy)]
pub(super) struct Belief<F> {
    /// In the strategy's sign.
    value: F,
    std_error: F,
    confirmed: bool,
    feasible: bool,
    /// Whether its point is an earlier evaluation's, as the user gave it.
    is_imported: bool,
}

/// The two answers that a search keeps.
const BEST: usize = 0;
const CONFIRMED: usize = 1;

/// How many points a search keeps for them. Once the tracker has a confirmed point, that is its answer.
pub(super) fn kept_answers(strategy: Strategy) -> usize {
    if family::BUILT == family::TRACK || cfg!(feature = "track") && strategy == Strategy::Track {
        1
    } else {
        2
    }
}

/// A value reaches the target if it clears it by this many standard errors. Fewer stop sooner, but the best of many
/// noisy values is a lucky one, and would often pass.
const TARGET_ERRORS: f64 = 3.0;

impl<'a, F: Real> Search<'a, F> {
    /// The answer so far. With the default and the lean strategy:
    ///
    /// - If any evaluation at full fidelity gave a value, the final answer is such a point, earlier ones included.
    ///   It is never a point that failed.
    /// - If any of those met every limit, it is one that did. Otherwise it breaks the limits least, and is not
    ///   [`feasible`](Answer::feasible).
    /// - Without noise it is the best of them, with the value that was observed. With noise, its value is an
    ///   estimate with a standard error, and not the luckiest sample.
    ///
    /// Once the target is reached, it is the point that reached it.
    ///
    /// # Errors
    /// No evaluation has given a value yet.
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn best(&self) -> Result<Answer<'_, F>, Error> {
        let missing = "no answer yet: no evaluation has given a finite value below 1e29 in size";
        self.present(self.shown(), missing)
    }

    /// The best point that was evaluated at full fidelity, for those who must sign it off.
    ///
    /// # Errors
    /// No evaluation at full fidelity has given a value yet.
    pub fn best_confirmed(&self) -> Result<Answer<'_, F>, Error> {
        let missing = "no answer yet: no evaluation at full fidelity has given a value";
        self.present(self.confirmed(), missing)
    }

    /// What was spent and counted so far, and why the run ended.
    #[cfg_attr(target_os = "none", inline(always))]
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
            best_seen: (!round.best_seen.is_nan()).then(|| self.sign * round.best_seen + F::zero()),
            pending: self.in_flight(),
            max_pending: self.books.pending.capacity(),
            stop: round.stop,
            strategy: self.running,
            saturated: (self.calls().saturated)(self),
        }
    }

    /// The answer, which outlives the search since its point lies in the pool.
    pub(super) fn into_best(self) -> Result<Answer<'a, F>, Error> {
        let Answer { value, std_error, confirmed, feasible, .. } = self.best()?;
        let (which, [best, best_confirmed]) = (self.shown(), self.points.answers);
        let x = if which == BEST { best } else { best_confirmed };
        let (outputs, output_errors) = self.books.outputs.into_answer(which);
        Ok(Answer { x, value, std_error, confirmed, feasible, outputs, output_errors })
    }

    #[cfg(feature = "unstable-ffi")]
    pub(crate) fn output_count(&self) -> usize {
        self.books.outputs.len()
    }

    fn shown(&self) -> usize {
        if self.round.stop == Some(Stop::Target) { self.confirmed() } else { BEST }
    }

    /// Which of the two holds the best confirmed point, if there is one.
    fn confirmed(&self) -> usize {
        let is_best =
            kept_answers(self.running) == 1 && self.round.answers[BEST].is_some_and(|one| one.confirmed);
        if is_best { BEST } else { CONFIRMED }
    }

    #[cfg_attr(target_os = "none", inline(always))]
    fn present(&self, which: usize, missing: &'static str) -> Result<Answer<'_, F>, Error> {
        let (Some(&Some(belief)), Some(x)) = (self.round.answers.get(which), self.points.answers.get(which))
        else {
            return Err(Error::new(ErrorKind::NoAnswer, missing));
        };
        let Belief { value, std_error, confirmed, feasible, .. } = belief;
        let (outputs, output_errors) = self.books.outputs.at_answer(which);
        Ok(Answer {
            x,
            value: self.sign * value + F::zero(),
            std_error,
            confirmed,
            feasible,
            outputs,
            output_errors,
        })
    }

    pub(super) fn refresh_answers(&mut self, has_news: bool) {
        if has_news {
            (0..kept_answers(self.running)).for_each(|which| _ = self.note(which));
        }
        let is_reached = self.has_target()
            && self.round.answers.get(self.confirmed()).copied().flatten().is_some_and(|belief| {
                belief.feasible && belief.value - F::of(TARGET_ERRORS) * belief.std_error >= self.target
            });
        self.round.stop = is_reached.then_some(Stop::Target);
    }

    pub(super) fn has_target(&self) -> bool {
        !MINIMAL && self.target < F::infinity()
    }

    /// Notes one of the strategy's answers.
    #[cfg_attr(target_os = "none", inline(never))]
    fn note(&mut self, which: usize) -> Option<()> {
        let estimate = (self.calls().estimate)(&self.strategy, which == CONFIRMED);
        let former = self.round.answers.get_mut(which)?.take();
        let Estimate { point, value, std_error, confirmed, feasible, outputs } = estimate?;
        let x = core::mem::take(self.points.answers.get_mut(which)?);
        let is_imported = self.write_point(point, x, former.is_some_and(|former| former.is_imported));
        *self.points.answers.get_mut(which)? = x;
        self.books.outputs.note(which, outputs);
        *self.round.answers.get_mut(which)? =
            Some(Belief { value, std_error, confirmed, feasible, is_imported });
        Some(())
    }

    /// After an earlier evaluation at `x`, which is in the scratch: an answer that lies there takes its very numbers,
    /// unless it rests on another evaluation. `confirms` says that this one gave a value at full fidelity.
    pub(super) fn note_import(&mut self, x: &[F], confirms: bool) {
        self.recall = Some(recall);
        let estimate = self.calls().estimate;
        let estimates = [estimate(&self.strategy, false), estimate(&self.strategy, true)];
        for ((estimate, belief), kept) in
            estimates.iter().zip(&mut self.round.answers).zip(&mut self.points.answers)
        {
            if let (Some(estimate), Some(belief)) = (estimate, belief)
                && estimate.point == self.points.unit
                && (confirms || !belief.confirmed)
            {
                copy(kept, x);
                self.books.space.confine(kept);
                belief.is_imported = true;
            }
        }
    }

    /// The user's own numbers for an earlier evaluation at this point, which the way to the cube and back would
    /// round. They are at hand if it is one of the answers, or in the history.
    pub(super) fn find_import(&self, point: &[F]) -> Option<&[F]> {
        let (space, mut answers) = (&self.books.space, self.round.answers.iter().zip(&self.points.answers));
        let held =
            answers.find(|(belief, x)| belief.is_some_and(|one| one.is_imported) && space.lies_at(x, point));
        held.map(|(_, x)| &**x)
            .or_else(|| self.extras.as_ref().filter(|_| EXTRAS)?.find_earlier(space, point))
    }

    /// The guess and an earlier evaluation come back exactly as they were given.
    #[inline]
    pub(super) fn to_user(&self, point: &[F], x: &mut [F]) {
        self.write_point(point, x, false);
    }

    /// Says whether it wrote an earlier evaluation's numbers. `holds_import` says that `x` holds some already.
    #[cfg_attr(target_os = "none", inline(never))]
    fn write_point(&self, point: &[F], x: &mut [F], holds_import: bool) -> bool {
        if self.recall.is_some_and(|recall| recall(self, point, x, holds_import)) {
            return true;
        }
        if self.round.has_guess && same(point, self.points.guess_unit()) {
            copy(x, self.points.guess());
        } else {
            self.books.space.to_user(point, x);
        }
        false
    }
}

pub(super) type Recall<F> = fn(&Search<'_, F>, &[F], &mut [F], bool) -> bool;

/// The part of `write_point` that serves earlier evaluations.
fn recall<F: Real>(search: &Search<'_, F>, point: &[F], x: &mut [F], holds_import: bool) -> bool {
    let space = &search.books.space;
    (holds_import && space.lies_at(x, point))
        || search.find_import(point).is_some_and(|exact| {
            copy(x, exact);
            space.confine(x);
            true
        })
}
