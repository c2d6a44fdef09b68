//! Taking results in, through one gate.

#[cfg(feature = "std")]
use super::event::Earlier;
use super::linkage::Finding;
use super::messages::{Ending, Outcome};
use super::{Search, check};
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::base::slices::same;
use crate::base::{EXTRAS, MINIMAL};
use crate::problem::history::Evaluation;
pub(crate) use crate::problem::output::is_usable;
use crate::strategies::contract::Reading;

/// An evaluation is charged at least this share of the cheapest one, unless its cost is learnt from. Lower makes a
/// point that fails at once cheaper, and a run of such points longer.
const FREE_SHARE: f64 = 1e-3;

/// A result as it left the gate.
#[derive(Clone, Copy)]
struct Verdict<F> {
    reading: Reading<F>,
    /// Whether it has a value, and its outputs meet every limit.
    feasible: bool,
}

impl<F: Real> Search<'_, F> {
    /// Gives the result of a query: a plain value, or an [`Outcome`]. Queries may be told in any order.
    ///
    /// # Errors
    /// The ticket is not pending, the cost is negative or not finite, or the problem has further outputs and so a
    /// value needs [`tell_with`](Self::tell_with).
    #[inline(always)]
    pub fn tell(&mut self, ticket: u64, outcome: impl Into<Outcome<F>>) -> Result<(), Error> {
        // A value is refused if there are outputs, so none need pass the gate, whose code a program can do without.
        self.tell_judged(ticket, &outcome.into(), &[], Some(true))
    }

    /// Like [`tell`](Self::tell), with a value for each of the config's [`outputs`](crate::Config::outputs). A
    /// failure or a cancellation needs none. A broken limit is no failure: tell the values as they are.
    ///
    /// # Errors
    /// Also if the count of outputs is wrong. The query then stays in flight.
    pub fn tell_with(
        &mut self,
        ticket: u64,
        outcome: impl Into<Outcome<F>>,
        outputs: &[F],
    ) -> Result<(), Error> {
        self.tell_outcome(ticket, &outcome.into(), outputs)
    }

    pub(super) fn tell_outcome(
        &mut self,
        ticket: u64,
        outcome: &Outcome<F>,
        outputs: &[F],
    ) -> Result<(), Error> {
        let met = self.admit_outputs(outputs);
        self.tell_judged(ticket, outcome, outputs, met)
    }

    /// Takes a result's outputs through the gate, as [`Outputs::admit`](super::outputs::Outputs::admit) does.
    fn admit_outputs(&mut self, outputs: &[F]) -> Option<bool> {
        if self.books.outputs.len() == 0 {
            return Some(true);
        }
        (self.calls().expect_outputs)(self);
        self.books.outputs.admit(outputs)
    }

    /// `met` is what `admit_outputs` said. It is in line, so that a program which tells no costs links no code for them.
    #[inline(always)]
    fn tell_judged(
        &mut self,
        ticket: u64,
        outcome: &Outcome<F>,
        outputs: &[F],
        met: Option<bool>,
    ) -> Result<(), Error> {
        let unknown =
            Error::new(ErrorKind::Ticket, "ticket is not pending: it was never given, or already told");
        let index =
            self.books.pending.find(ticket).filter(|&index| self.withheld() != Some(index)).ok_or(unknown)?;
        let has_value = matches!(outcome.ending, Ending::Value(value) if is_usable(value));
        self.books.outputs.check(has_value, outputs)?;
        let verdict = self.read(outcome.ending, met);
        let charge = match outcome.cost {
            Some(cost) => self.charge(cost, verdict.reading)?,
            None if matches!(outcome.ending, Ending::Cancelled) => F::zero(),
            None => self.books.pending.reservation(index),
        };
        #[cfg(feature = "std")]
        if self.recorder.is_some() {
            return self.tell_recorded(index, outcome, outputs, charge);
        }
        let price = outcome.cost.and_then(|cost| self.learn_cost(index, cost, verdict.reading));
        self.pay(index, outcome.ending, outputs, verdict, charge, price);
        Ok(())
    }

    /// What an evaluation with a measured cost is charged.
    fn charge(&self, cost: F, reading: Reading<F>) -> Result<F, Error> {
        let valid = cost >= F::zero() && cost <= F::max_value();
        require(valid, ErrorKind::Cost, "the measured cost is negative or not a finite number")?;
        let is_exact = reading == Reading::Cancelled || self.teaches(reading, cost);
        Ok(if is_exact { cost } else { cost.at_least(self.books.ladder.cost(0) * F::of(FREE_SHARE)) })
    }

    /// Corrects the ladder by a pending query's measured cost, and returns that over what was first assumed.
    fn learn_cost(&mut self, index: usize, cost: F, reading: Reading<F>) -> Option<F> {
        let slip = self.books.pending.slip(index);
        let teaches = self.teaches(reading, cost) && slip.is_on_ladder();
        Some(self.learner.as_mut().filter(|_| teaches)?.learn(&mut self.books.ladder, slip.rung(), cost))
    }

    /// Whether costs are learnt from this one. A failure may have stopped early, so only a finished evaluation shows
    /// what a rung costs.
    fn teaches(&self, reading: Reading<F>, cost: F) -> bool {
        !MINIMAL
            && matches!(reading, Reading::Value(_))
            && self.learner.as_ref().is_some_and(|learner| learner.believes(cost))
    }

    /// Takes in a result whose charge is known.
    #[cfg(feature = "std")]
    pub(super) fn settle(&mut self, index: usize, outcome: &Outcome<F>, outputs: &[F], charge: F) {
        let met = self.admit_outputs(outputs);
        let verdict = self.read(outcome.ending, met);
        let price = outcome.cost.and_then(|cost| self.learn_cost(index, cost, verdict.reading));
        self.pay(index, outcome.ending, outputs, verdict, charge, price);
    }

    /// Pays for a pending query, and shows its result to the strategy.
    fn pay(
        &mut self,
        index: usize,
        ending: Ending<F>,
        outputs: &[F],
        verdict: Verdict<F>,
        charge: F,
        price: Option<F>,
    ) {
        let books = &mut self.books;
        let (slip, reservation) = books.pending.remove(index, self.points.unit);
        books.ledger.settle(reservation, charge, books.pending.is_empty());

        let reading = verdict.reading;
        self.round.evaluations += u64::from(reading != Reading::Cancelled);
        self.round.failures += u64::from(reading == Reading::Failed);
        (self.round.last_fidelity, self.round.last_cost) = (self.books.ladder.fidelity(slip.rung()), charge);
        self.round.last_value = if let Ending::Value(value) = ending { value } else { F::nan() };
        if !slip.is_on_ladder() {
            return;
        }
        if EXTRAS && self.extras.is_some() {
            let x = core::mem::take(&mut self.points.x);
            self.to_user(self.points.unit, x);
            self.log(Some(slip.ticket), x, [self.round.last_fidelity, charge], verdict, outputs);
            self.points.x = x;
        }
        self.observe(&Finding { rung: slip.rung(), note: slip.note(), reading, price }, verdict.feasible);
    }

    /// Adds an evaluation that was made outside this search, at no charge. A NaN value is a failure.
    ///
    /// The fidelity counts as the nearest one that the search uses; level `i` of `n` is `i / (n - 1)`. A
    /// search that runs at full fidelity alone has no use for cheaper evaluations, and passes over them.
    ///
    /// # Errors
    /// The point is out of bounds or not allowed, the fidelity is not in [0, 1], or the problem has further outputs
    /// and so a value needs [`add_earlier_with`](Self::add_earlier_with).
    pub fn add_earlier(&mut self, x: &[F], fidelity: F, value: F) -> Result<(), Error> {
        self.add_earlier_with(x, fidelity, value, &[])
    }

    /// Like [`add_earlier`](Self::add_earlier), with outputs as in [`tell_with`](Self::tell_with).
    ///
    /// # Errors
    /// Also if the count of outputs is wrong.
    pub fn add_earlier_with(&mut self, x: &[F], fidelity: F, value: F, outputs: &[F]) -> Result<(), Error> {
        self.check_earlier(x, fidelity, value, outputs)?;
        require(self.is_allowed(x), ErrorKind::Point, "x breaks a constraint that is known in advance")?;
        #[cfg(feature = "std")]
        if self.recorder.is_some() {
            return self.add_all_earlier(&[Earlier { x, fidelity, value, outputs }]).map(|_| ());
        }
        self.observe_earlier(x, fidelity, value, outputs);
        Ok(())
    }

    /// Whether a point meets the constraints that are known in advance.
    ///
    /// # Errors
    /// The point is out of bounds.
    pub fn allows(&self, x: &[F]) -> Result<bool, Error> {
        self.books.space.check(x).map_err(|fault| fault.of_x())?;
        Ok(self.is_allowed(x))
    }

    pub(crate) fn is_allowed(&self, x: &[F]) -> bool {
        self.extras.as_ref().is_none_or(|extras| !EXTRAS || extras.allows(&self.books.space, x))
    }

    pub(crate) fn check_evaluation(&self, x: &[F], fidelity: F) -> Result<(), Error> {
        self.books.space.check(x).map_err(|fault| fault.of_x())?;
        check::fidelity(fidelity)
    }

    pub(super) fn check_earlier(&self, x: &[F], fidelity: F, value: F, outputs: &[F]) -> Result<(), Error> {
        self.check_evaluation(x, fidelity)?;
        self.books.outputs.check(is_usable(value), outputs)
    }

    /// Whether a result at this fidelity has a rung. A cheap one must never pass for full.
    pub(crate) fn can_use(&self, fidelity: F) -> bool {
        self.books.ladder.top() > 0 || fidelity == F::one()
    }

    /// Writes the point of an evaluation that was made elsewhere to the scratch. The guess keeps its own.
    pub(super) fn locate(&mut self, x: &[F]) {
        let is_guess = EXTRAS && self.round.has_guess && x == self.points.guess();
        self.books.space.place(x, !is_guess, self.points.unit);
    }

    /// The strategy sees no point that is not allowed, so that none becomes the answer.
    pub(super) fn observe_earlier(&mut self, x: &[F], fidelity: F, value: F, outputs: &[F]) {
        let met = self.admit_outputs(outputs);
        let verdict = self.read(Ending::Value(value), met);
        self.log(None, x, [fidelity, F::zero()], verdict, outputs);
        if self.can_use(fidelity) && self.is_allowed(x) {
            self.locate(x);
            let (rung, reading) = (self.books.ladder.rung_nearest(fidelity), verdict.reading);
            self.observe(&Finding { rung, note: None, reading, price: None }, verdict.feasible);
            self.note_import(x, fidelity == F::one() && verdict.reading != Reading::Failed);
        }
    }

    /// The gate that every value passes. `met` is what `admit_outputs` said.
    fn read(&self, ending: Ending<F>, met: Option<bool>) -> Verdict<F> {
        match (ending, met) {
            // Adding zero turns -0 into 0, so that minimising f and maximising -f see the same bits.
            (Ending::Value(value), Some(feasible)) if is_usable(value) => {
                Verdict { reading: Reading::Value(self.sign * value + F::zero()), feasible }
            }
            (Ending::Cancelled, _) => Verdict { reading: Reading::Cancelled, feasible: false },
            _ => Verdict { reading: Reading::Failed, feasible: false },
        }
    }

    /// Adds to the history, if there is one.
    #[inline]
    fn log(
        &mut self,
        ticket: Option<u64>,
        x: &[F],
        [fidelity, cost]: [F; 2],
        verdict: Verdict<F>,
        outputs: &[F],
    ) {
        let value = match verdict.reading {
            Reading::Value(value) => self.sign * value + F::zero(),
            Reading::Failed => F::nan(),
            Reading::Cancelled => return,
        };
        if let Some(extras) = self.extras.as_mut().filter(|_| EXTRAS) {
            let feasible = verdict.feasible;
            extras.log(&Evaluation { number: 0, ticket, x, fidelity, value, outputs, cost, feasible });
        }
    }

    /// Shows the strategy a result. `is_feasible` says that its outputs meet every limit.
    pub(super) fn observe(&mut self, finding: &Finding<F>, is_feasible: bool) {
        let is_full = finding.rung == self.books.ladder.top();
        if self.round.guess_due && is_full && same(self.points.unit, self.points.guess_unit()) {
            self.round.guess_due = false;
        }
        if let (Reading::Value(value), true) = (finding.reading, is_full && is_feasible) {
            self.round.best_seen = self.round.best_seen.at_least(value);
        }
        let has_news = (self.calls().observe)(self, finding);
        self.refresh_answers(has_news);
    }
}
