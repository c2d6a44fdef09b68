//! What may be spent, and when to close. Shares refer to what is spent so far, so the budget may change.

use bytemuck::{Pod, Zeroable};

use super::context::Context;
use crate::base::real::Maths;
use crate::problem::fidelity::Rung;

/// Full fidelity gets at least this share of the horizon, most of it late. Without noise only a value there can improve
/// the answer. With noise, cheap repeats tell more. More finds a misleading level sooner, and wastes more on an honest one.
const EXACT_SHARE: f64 = 0.33;
const NOISY_SHARE: f64 = 0.13;

/// A cheap level that saves little is not worth much risk. Full fidelity gets a further share from the start: the square
/// of the cheapest level's cost over this one.
const DEAR: f64 = 0.4;

/// Where costs are measured, that of full fidelity is a guess until it is paid, which it is after this share of the horizon.
const FIRST_PRICE: f64 = 0.15;

/// A round adds one of these shares to what is spent, and a pick at least the last. Less adapts sooner, and takes more time.
const EXACT_ROUND: f64 = 0.025;
const NOISY_ROUND: f64 = 0.05;
const QUANTUM: f64 = 0.01;

/// After this many rounds, each must also add a share to the number of results: so much more with each round, up to a most.
const FREE_ROUNDS: f64 = 200.0;
const WAITING: [f64; 2] = [2e-4, 0.1];

/// A larger budget is planned as if it were this, or twice what is spent, so that the run can stop at any time.
const HORIZON: f64 = 200.0;

/// Cheap evaluations leave this much more than the reserve, since costs are rounded.
const ROUNDING: f64 = 1e-3;

/// The least budgets, rounding aside, that keep back one confirmation and two. Where costs are measured, the reserve has
/// a margin, since the confirmation may cost more than was expected.
const RESERVING: [f64; 2] = [1.9, 7.9];
const PRICE_MARGIN: f64 = 0.3;

/// With many workers, the last dear evaluations start early enough to take this many times their cost, and cheaper
/// ones keep the others busy. Less leaves workers idle at the end, and more chooses the answer sooner.
const SLOWEST: f64 = 1.2;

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
    /// 1 once a result had no value or a wild one, and once one had a measured cost.
    has_failures: f64,
    has_prices: f64,
    /// 1 once a closing evaluation was asked for, until the budget is raised.
    has_closed: f64,
    /// The most queries that were in flight, and what is left for them to spend while the answer is confirmed.
    workers: f64,
    tail: f64,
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

    pub fn has_failures(&self) -> bool {
        self.has_failures > 0.0
    }

    pub fn has_prices(&self) -> bool {
        self.has_prices > 0.0
    }

    pub fn has_closed(&self) -> bool {
        self.has_closed > 0.0
    }

    /// Comes before each query, and returns whether that must confirm the answer. `may_drain` says that cheap
    /// evaluations are of use after that, to choose among the confirmed points.
    pub fn advance(&mut self, now: &Context<'_>, cheapest: Rung, may_drain: bool) -> bool {
        self.workers = self.workers.at_least(now.in_flight as f64);
        let is_long = may_drain && 2.0 * now.total() >= HORIZON;
        self.tail = if is_long { (SLOWEST * self.workers).at_most(0.5 * now.total()) } else { 0.0 };
        if now.left > self.confirmations(now) + self.tail + 0.5 {
            self.has_closed = 0.0;
        }
        let is_closing = self.is_closing(now, cheapest);
        self.has_closed = self.has_closed.at_least(is_closing.into());
        is_closing
    }

    /// The share of the horizon that is spent.
    pub fn progress(now: &Context<'_>) -> f64 {
        now.used / Self::horizon(now)
    }

    pub fn horizon(now: &Context<'_>) -> f64 {
        now.total().at_most(HORIZON.at_least(2.0 * now.used))
    }

    /// The full evaluations that are kept back to confirm the answer: one, and a second if that one may fail.
    fn confirmations(&self, now: &Context<'_>) -> f64 {
        let [one, two] = RESERVING.map(|least| now.total() > least);
        if one && now.ceiling == now.top {
            1.0 + f64::from(two && self.has_failures()) + PRICE_MARGIN * self.has_prices
        } else {
            0.0
        }
    }

    fn is_draining(&self) -> bool {
        self.tail > 0.0 && self.has_closed()
    }

    /// What can be spent on a rung before the close, once `planned` is.
    pub fn spendable(&self, now: &Context<'_>, rung: Rung, planned: f64) -> f64 {
        let reserve = if self.is_draining() { 0.0 } else { self.confirmations(now) + self.tail };
        let is_too_slow =
            self.is_draining() && now.cost(rung) > now.cost(0).at_least((now.left - planned) / self.tail);
        let slack = if rung == now.top || reserve == 0.0 { now.cost(rung) } else { -1.0 };
        if rung > now.ceiling || is_too_slow { 0.0 } else { now.left - planned - reserve + ROUNDING * slack }
    }

    pub fn affords(&self, now: &Context<'_>, rung: Rung, planned: f64) -> bool {
        self.spendable(now, rung, planned) >= now.cost(rung)
    }

    /// Whether only the reserve is left.
    fn is_closing(&self, now: &Context<'_>, cheapest: Rung) -> bool {
        self.confirmations(now) > 0.0 && !self.is_draining() && !self.affords(now, cheapest, 0.0)
    }

    /// Whether full fidelity has had less than its share, whatever the model believes of the cheaper levels.
    pub fn is_full_due(&self, now: &Context<'_>, planned: f64, planned_full: f64, is_exact: bool) -> bool {
        let made = self.full_results
            + planned_full
            + now.pending().filter(|&(_, rung)| rung == now.top).count() as f64;
        let share = if is_exact { EXACT_SHARE } else { NOISY_SHARE };
        let horizon = Self::horizon(now) - self.tail;
        let spent = now.used + planned + 1.0;
        let due = spent * (share * spent / horizon + (now.cost(0) / DEAR).powi(2));
        let is_unpriced = self.has_prices() && made == 0.0 && now.used > FIRST_PRICE * horizon;
        (made + 1.0 < due || is_unpriced) && self.affords(now, now.top, planned)
    }

    /// What shares of the spending refer to. Early on it is a tenth of the horizon, which saves rounds.
    fn scale(now: &Context<'_>) -> f64 {
        now.used.at_least(0.1 * Self::horizon(now))
    }

    /// The least that a pick is taken to cost, since each takes time and a place in the model. With noise, repeats fill
    /// it, and fewer where many axes need many points.
    pub fn quantum(now: &Context<'_>, is_exact: bool) -> f64 {
        Self::scale(now) * QUANTUM * if is_exact { 1.0 } else { 3.0 / (1.0 + now.axes.len() as f64 / 12.0) }
    }

    /// Whether there were enough results for another round. It bounds the time for each where they are nearly free.
    pub fn may_plan(&self) -> bool {
        self.results >= self.next_round
    }

    /// Begins a round, and returns what it should cost.
    pub fn begin_round(&mut self, now: &Context<'_>, is_exact: bool) -> f64 {
        self.rounds += 1.0;
        let [growth, most] = WAITING;
        self.next_round = self.results * (1.0 + (growth * (self.rounds - FREE_ROUNDS)).at_most(most));
        Self::scale(now) * if is_exact { EXACT_ROUND } else { NOISY_ROUND }
    }
}
