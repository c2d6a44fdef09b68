//! The parts of a search that a strategy may read.

use super::outputs::Outputs;
use crate::base::CONSTRAINED;
use crate::base::real::Real;
use crate::problem::budget::Ledger;
use crate::problem::domain::{Domain, Server};
use crate::problem::extras::{Extras, Loan};
use crate::problem::fidelity::{Ladder, Rung};
use crate::problem::pending::Pending;
use crate::problem::space::Space;
use crate::strategies::contract::Situation;

pub(crate) struct Books<'a, F> {
    pub space: Space<'a, F>,
    pub ladder: Ladder<'a, F>,
    pub ledger: Ledger<F>,
    pub pending: Pending<'a, F>,
    pub outputs: Outputs<'a, F>,
}

/// The constraints that are known in advance, if there are any, for one call of the strategy.
#[inline]
pub(super) fn lend<'l, 'a, F: Real>(
    extras: &'l mut Option<Extras<'a, F>>,
    space: &'l Space<'l, F>,
) -> Option<Loan<'l, 'a, F>> {
    extras.as_mut().filter(|_| CONSTRAINED)?.lend(space)
}

impl<F: Real> Books<'_, F> {
    /// The highest rung that costs at most `limit`, or `None`.
    #[inline]
    pub fn ceiling_within(&self, limit: F, scale: F) -> Option<Rung> {
        self.ladder.highest_where(|rung| Ledger::fits_in(self.ladder.cost(rung), limit, scale))
    }

    /// The highest rung that the budget still allows, or `None`.
    #[inline]
    pub fn ceiling(&self) -> Option<Rung> {
        self.ceiling_within(self.ledger.left(), self.ledger.budget())
    }

    /// In line the compiler drops the fields that a strategy never reads. The lean one reads them all.
    #[cfg_attr(any(feature = "paper", feature = "track"), inline(always))]
    #[cfg_attr(not(any(feature = "paper", feature = "track")), inline)]
    pub fn situation<'s>(&'s self, ceiling: Rung, loan: &'s Option<Loan<'_, '_, F>>) -> Situation<'s, F> {
        Situation {
            axes: self.space.axes(),
            domain: Domain::new(
                self.space.axes(),
                loan.as_ref().filter(|_| CONSTRAINED).map(|loan| loan as &dyn Server<F>),
            ),
            limits: self.outputs.limits(),
            ladder: &self.ladder,
            pending: &self.pending,
            left: self.ladder.in_full_evaluations(self.ledger.left().at_least(F::zero())),
            used: self.ladder.in_full_evaluations(self.ledger.used()),
            ceiling,
        }
    }

    /// The situation outside `ask`, where only the budget sets the ceiling.
    #[cfg_attr(any(feature = "paper", feature = "track"), inline(always))]
    #[cfg_attr(not(any(feature = "paper", feature = "track")), inline)]
    pub fn now<'s>(&'s self, loan: &'s Option<Loan<'_, '_, F>>) -> Situation<'s, F> {
        self.situation(self.ceiling().unwrap_or(0), loan)
    }
}
