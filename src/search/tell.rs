//! Taking results in, through one gate.

use super::Search;
#[cfg(feature = "std")]
use super::event::Earlier;
use super::messages::{Ending, Outcome};
use crate::base::MINIMAL;
use crate::base::error::{Error, ErrorKind, require};
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::{Observation, Reading};

/// A value of this size is a penalty that stands for a failure, such as 1e30 or the largest float. The settings
/// that are in the objective's units must stay below it too, or sums of them would overflow in f32.
pub(super) const PENALTY: f64 = 1e29;

/// A measured cost of 0 counts as this share of the cheapest evaluation. Lower makes a point that breaks
/// a constraint cheaper, and a run of such points longer.
const FREE_SHARE: f64 = 1e-3;

/// Whether a value is more than a sign of failure.
pub(crate) fn is_usable<F: Real>(value: F) -> bool {
    value.abs() < F::of(PENALTY)
}

impl<F: Real> Search<'_, F> {
    /// Gives the result of a query: a plain value, or an [`Outcome`]. Queries may be told in any order.
    ///
    /// # Errors
    /// The ticket is not pending, or the cost is negative or not finite.
    pub fn tell(&mut self, ticket: u64, outcome: impl Into<Outcome<F>>) -> Result<(), Error> {
        self.tell_outcome(ticket, &outcome.into())
    }

    pub(super) fn tell_outcome(&mut self, ticket: u64, outcome: &Outcome<F>) -> Result<(), Error> {
        let unknown =
            Error::new(ErrorKind::Ticket, "ticket is not pending: it was never given, or already told");
        let index =
            self.books.pending.find(ticket).filter(|&index| self.withheld() != Some(index)).ok_or(unknown)?;
        let charge = self.charge(index, outcome)?;
        #[cfg(feature = "std")]
        if self.recorder.is_some() {
            return self.tell_recorded(index, outcome, charge);
        }
        self.settle(index, outcome, charge);
        Ok(())
    }

    fn charge(&self, index: usize, outcome: &Outcome<F>) -> Result<F, Error> {
        let valid = outcome.cost.is_none_or(|cost| cost >= F::zero() && cost <= F::max_value());
        require(valid, ErrorKind::Cost, "the measured cost is negative or not a finite number")?;
        Ok(match (outcome.ending, outcome.cost) {
            (Ending::Cancelled, cost) => cost.unwrap_or(F::zero()),
            (_, None) => self.books.pending.reservation(index),
            (_, Some(cost)) if cost == F::zero() => self.books.ladder.cost(0) * F::of(FREE_SHARE),
            (_, Some(cost)) => cost,
        })
    }

    /// Pays for a pending query, and shows its result to the strategy.
    pub(super) fn settle(&mut self, index: usize, outcome: &Outcome<F>, charge: F) {
        let books = &mut self.books;
        let (slip, reservation) = (books.pending.slip(index), books.pending.reservation(index));
        copy(self.points.unit, books.pending.point(index));
        books.pending.remove(index);
        books.ledger.settle(reservation, charge, books.pending.is_empty());

        let reading = self.read(outcome.ending);
        let mut price = None;
        // A failure may have stopped early, so only a finished evaluation shows what a rung costs.
        if let (Some(learner), Reading::Value(_), Some(cost)) = (&mut self.learner, reading, outcome.cost)
            && !MINIMAL
            && cost > F::zero()
            && slip.is_on_ladder()
        {
            price = Some(learner.learn(&mut self.books.ladder, slip.rung(), cost));
        }
        self.round.evaluations += u64::from(reading != Reading::Cancelled);
        self.round.failures += u64::from(reading == Reading::Failed);
        (self.round.last_fidelity, self.round.last_cost) = (self.books.ladder.fidelity(slip.rung()), charge);
        self.round.last_value = if let Ending::Value(value) = outcome.ending { value } else { F::nan() };
        if slip.is_on_ladder() {
            self.observe(slip.rung(), slip.note(), reading, price);
        }
    }

    /// Adds an evaluation that was made outside this search, at no charge. A NaN value is a failure.
    ///
    /// The fidelity counts as the nearest one that the search uses; level `i` of `n` is `i / (n - 1)`. A
    /// search that runs at full fidelity alone has no use for cheaper evaluations, and passes over them.
    ///
    /// # Errors
    /// The point is out of bounds, or the fidelity is not in [0, 1].
    pub fn add_earlier(&mut self, x: &[F], fidelity: F, value: F) -> Result<(), Error> {
        #[cfg(feature = "std")]
        if self.recorder.is_some() {
            return self.add_all_earlier(&[Earlier { x, fidelity, value }]).map(|_| ());
        }
        self.check_evaluation(x, fidelity)?;
        self.observe_earlier(x, fidelity, value);
        Ok(())
    }

    pub(crate) fn check_evaluation(&self, x: &[F], fidelity: F) -> Result<(), Error> {
        self.books.space.check(x).map_err(|fault| fault.of_x())?;
        require(
            fidelity >= F::zero() && fidelity <= F::one(),
            ErrorKind::Fidelity,
            "fidelity must be from 0 to 1",
        )
    }

    /// Whether a result at this fidelity has a rung. A cheap one must never pass for full.
    pub(crate) fn can_use(&self, fidelity: F) -> bool {
        self.books.ladder.top() > 0 || fidelity == F::one()
    }

    pub(super) fn observe_earlier(&mut self, x: &[F], fidelity: F, value: F) {
        if self.can_use(fidelity) {
            let rung = self.books.ladder.rung_nearest(fidelity);
            self.books.space.to_unit(x, self.points.unit);
            self.observe(rung, None, self.read(Ending::Value(value)), None);
        }
    }

    /// The gate that every value passes.
    fn read(&self, ending: Ending<F>) -> Reading<F> {
        match ending {
            // Adding zero turns -0 into 0, so that minimising f and maximising -f see the same bits.
            Ending::Value(value) if is_usable(value) => Reading::Value(self.sign * value + F::zero()),
            Ending::Value(_) | Ending::Failed => Reading::Failed,
            Ending::Cancelled => Reading::Cancelled,
        }
    }

    /// Shows the strategy a result at the point in the scratch.
    fn observe(&mut self, rung: Rung, note: Option<u32>, reading: Reading<F>, price: Option<F>) {
        let point = &*self.points.unit;
        if self.round.guess_due && rung == self.books.ladder.top() && point == self.points.guess_unit {
            self.round.guess_due = false;
        }
        self.strategy
            .observe(&self.books.now(), &Observation { point, rung, note, reading, outputs: &[], price });
        self.refresh_answers();
    }
}
