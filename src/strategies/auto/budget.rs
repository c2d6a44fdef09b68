//! What may be spent, and when to close. Shares refer to what is spent so far, so the budget may change.

use bytemuck::{Pod, Zeroable};

use super::context::Context;
use crate::base::real::Maths;
use crate::problem::fidelity::Rung;

/// A larger budget is planned as if it were this, or twice what is spent, so that the run can stop at any time.
const HORIZON: f64 = 200.0;

/// Cheap evaluations leave this much more than the reserve, since costs are rounded.
const ROUNDING: f64 = 1e-3;

/// Costs are in full evaluations.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Budget {
    /// The results that were paid for, and those of them at full fidelity.
    results: f64,
    full_results: f64,
    rounds: f64,
    /// The next round waits for this many results.
    next_round: f64,
    /// 1 once a result had no value, and once one had a measured cost.
    has_failures: f64,
    has_prices: f64,
    /// 1 once a closing evaluation was asked for, until the budget is raised.
    has_closed: f64,
}

impl Budget {
    pub fn record(&mut self, now: &Context<'_>, rung: Rung, has_failed: bool, is_priced: bool) {
        // Earlier evaluations that come before the run are no part of its spending.
        if now.used > 0.0 {
            self.results += 1.0;
            self.full_results += f64::from(rung == now.top && !has_failed);
        }
        self.has_failures = self.has_failures.at_least(has_failed.into());
        self.has_prices = self.has_prices.at_least(is_priced.into());
    }

    pub fn has_closed(&self) -> bool {
        self.has_closed > 0.0
    }

    pub fn set_closed(&mut self, is_closing: bool, now: &Context<'_>) {
        if is_closing || now.left >= 1.0 {
            self.has_closed = is_closing.into();
        }
    }

    pub fn horizon(now: &Context<'_>) -> f64 {
        now.total().at_most(HORIZON.at_least(2.0 * now.used))
    }

    /// The full evaluations that are kept back to confirm the answer: one, and a second if that one may fail.
    fn reserve(&self, now: &Context<'_>) -> f64 {
        let may_fail = self.has_failures > 0.0 && now.total() > 7.9;
        if now.total() > 1.9 && now.ceiling == now.top {
            1.0 + f64::from(may_fail) + 0.3 * self.has_prices
        } else {
            0.0
        }
    }

    /// What can be spent on a rung before the close, once `planned` is.
    pub fn spendable(&self, now: &Context<'_>, rung: Rung, planned: f64) -> f64 {
        let slack = if rung == now.top || self.reserve(now) == 0.0 { now.cost(rung) } else { -1.0 };
        if rung > now.ceiling { 0.0 } else { now.left - planned - self.reserve(now) + ROUNDING * slack }
    }

    pub fn affords(&self, now: &Context<'_>, rung: Rung, planned: f64) -> bool {
        self.spendable(now, rung, planned) >= now.cost(rung)
    }

    /// Whether only the reserve is left.
    pub fn is_closing(&self, now: &Context<'_>, cheapest: Rung) -> bool {
        self.reserve(now) > 0.0 && !self.affords(now, cheapest, 0.0)
    }

    /// Whether full fidelity has had less than its share, whatever the model believes of the cheaper levels.
    pub fn is_full_due(&self, now: &Context<'_>, planned: f64, planned_full: f64, is_exact: bool) -> bool {
        let made = self.full_results
            + planned_full
            + now.pending().filter(|&(_, rung)| rung == now.top).count() as f64;
        let (horizon, share) = (Self::horizon(now), if is_exact { 0.35 } else { 0.15 });
        let due =
            share * horizon * ((now.used + planned + 1.0) / horizon).pow(if is_exact { 3.0 } else { 2.0 });
        made + 1.0 < due && self.affords(now, now.top, planned)
    }

    /// Whether the next full evaluation should go to the best point, so that a run can be stopped at any time.
    pub fn is_answer_due(&self, planned_full: f64) -> bool {
        ((self.full_results + planned_full) as u32) % 4.0 as u32 == 0
    }

    /// The least that a pick is taken to cost, since each takes time and a place in the model.
    pub fn quantum(now: &Context<'_>) -> f64 {
        0.01 * now.used.at_least(0.1 * Self::horizon(now))
    }

    /// Whether there were enough results for another round. It bounds the time for each where they are nearly free.
    pub fn may_plan(&self) -> bool {
        self.results >= self.next_round
    }

    /// Begins a round, and returns what it should cost.
    pub fn begin_round(&mut self, now: &Context<'_>) -> f64 {
        self.rounds += 1.0;
        self.next_round = self.results * (1.0 + (2e-4 * (self.rounds - 200.0)).at_most(0.1));
        5.0 * Self::quantum(now)
    }
}
