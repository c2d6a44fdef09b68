//! How a round shares out its budget and its rungs.
//!
//! A run is one round, or, if the budget is large, rounds that grow. Every share is of what the budget
//! still allows the round, so a cut moves the stages forward.

use crate::base::real::Real;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Situation;

/// The first round costs about this many full evaluations for each axis, and one more. Less gives a caller
/// who stops early a better answer, and one who does not a worse one.
const FIRST_ROUND: f64 = 60.0;
/// A later round costs this many times all before it.
const ROUND_GROWTH: f64 = 3.0;
/// A round takes the rest of the budget if that is at most this many times its size.
const LAST_ROUND: f64 = 3.0;
/// A rung this much dearer than the cheapest is as good as free, and less biased.
const NEARLY_FREE: f64 = 1.1;
/// The rung for exploring leaves a round at least this many evaluations, if it can.
const CHEAP_EVALUATIONS: f64 = 1500.0;
/// It costs at most this share of a full evaluation, unless the cheapest costs more.
const CHEAP_SHARE: f64 = 0.05;
/// Rungs that save less than this factor are not worth their bias.
const LEAST_SAVING: f64 = 2.0;
/// From this share on, a few evaluations fewer at full fidelity are the better buy.
const NEARLY_FULL: f64 = 0.7;
/// The rung that checks the cheap one costs from the first to the second share of a full evaluation.
const LEAST_MIDDLE_SHARE: f64 = 0.3;
const MOST_MIDDLE_SHARE: f64 = 0.6;
/// Between these, it leaves a round this many evaluations.
const MIDDLE_EVALUATIONS: f64 = 300.0;
/// A stage on a cheap rung ends after this many cycles, and this many queries for each full evaluation of the
/// round. By then the rung's bias outweighs its noise.
const MOST_CYCLES: f64 = 200.0;
const MOST_QUERIES_PER_FULL: f64 = 20.0;
/// The share of a round that confirms its answer, beside one full evaluation.
const CONFIRM_SHARE: f64 = 0.025;
/// With fewer full evaluations than this, none is set aside.
const LEAST_CONFIRMED_BUDGET: f64 = 1.5;

#[derive(Default)]
pub(super) struct Round<F> {
    /// What was used before it, in full evaluations.
    begun: F,
    /// The most that it may use.
    most: F,
    /// Its size when it began.
    planned: F,
}

impl<F: Real> Round<F> {
    pub fn new(now: &Situation<'_, F>) -> Self {
        let first = F::of(FIRST_ROUND) * F::from_count(now.axes.len() as u32 + 1);
        let size = first.at_least(now.used * F::of(ROUND_GROWTH));
        let most = if now.left > size * F::of(LAST_ROUND) { size } else { size * F::of(LAST_ROUND) };
        Self { begun: now.used, most, planned: now.left.at_most(most) }
    }

    /// Shares out what is left as if it were all.
    pub fn restart(&mut self, now: &Situation<'_, F>) {
        *self = Self { begun: now.used, most: self.most - self.spent(now), planned: self.left(now) };
    }

    fn spent(&self, now: &Situation<'_, F>) -> F {
        now.used - self.begun
    }

    #[inline(never)]
    pub fn left(&self, now: &Situation<'_, F>) -> F {
        now.left.at_most(self.most - self.spent(now))
    }

    #[inline(never)]
    pub fn size(&self, now: &Situation<'_, F>) -> F {
        self.spent(now) + self.left(now)
    }

    /// Whether it has cost enough that its findings outweigh those of all earlier rounds.
    pub fn outweighs_the_past(&self, now: &Situation<'_, F>) -> bool {
        self.spent(now) * F::of(2.0) >= self.begun
    }

    /// How many evaluations on a rung fit before this share of the round is spent.
    #[inline(never)]
    pub fn room(&self, now: &Situation<'_, F>, until: F, rung: Rung) -> u32 {
        count(now, self.size(now) * until - self.spent(now), rung)
    }

    /// How many evaluations on a rung a share of the round buys.
    #[inline(never)]
    pub fn buys(&self, now: &Situation<'_, F>, share: F, rung: Rung) -> u32 {
        count(now, self.size(now) * share, rung)
    }

    /// The full evaluations that confirm the answer. A cut in the budget calls for one to spare.
    pub fn reserve(&self, now: &Situation<'_, F>, spare: u32) -> u32 {
        if now.used + now.left < F::of(LEAST_CONFIRMED_BUDGET) {
            return 0;
        }
        let size = self.size(now);
        let is_cut = size < self.planned * F::of(0.9);
        (size * F::of(CONFIRM_SHARE) + F::of(1.01)).to_count().saturating_add(spare.max(is_cut.into()))
    }

    /// The most queries of one stage on a cheap rung, however little they cost.
    pub fn most_queries(&self, cycle: u32) -> u32 {
        (F::of(MOST_CYCLES) * F::from_count(cycle) + F::of(MOST_QUERIES_PER_FULL) * self.planned).to_count()
    }

    /// The rung to explore on.
    pub fn cheap_rung(&self, now: &Situation<'_, F>) -> Rung {
        let cheapest = now.ladder.share(0);
        if cheapest * F::of(LEAST_SAVING) > F::one() && self.size(now) >= F::one() {
            return now.ladder.top();
        }
        let wanted = (self.size(now) / F::of(CHEAP_EVALUATIONS)).at_most(F::of(CHEAP_SHARE));
        rung_costing(now, wanted.at_least(cheapest * F::of(NEARLY_FREE)))
    }

    /// The rung that checks a cheaper one, and replaces it if it misleads.
    pub fn middle_rung(&self, now: &Situation<'_, F>, cheap: Rung) -> Rung {
        let wanted = self.size(now) / F::of(MIDDLE_EVALUATIONS);
        let wanted = wanted.within(F::of(LEAST_MIDDLE_SHARE), F::of(MOST_MIDDLE_SHARE));
        rung_costing(now, wanted.at_least(now.ladder.share(cheap) * F::of(LEAST_SAVING)))
            .max(cheap + 1)
            .min(now.ladder.top())
    }
}

/// How many evaluations on a rung an amount buys. Rounding never costs one.
#[cfg_attr(target_os = "none", inline(never))]
pub(super) fn count<F: Real>(now: &Situation<'_, F>, amount: F, rung: Rung) -> u32 {
    (amount / now.ladder.share(rung) + F::of(0.003)).to_count()
}

/// Whether an amount surely buys an evaluation. A cheap one must leave room for the rounding of what is left.
pub(super) fn affords<F: Real>(now: &Situation<'_, F>, amount: F, rung: Rung) -> bool {
    let rounding = if rung == now.ladder.top() { F::zero() } else { F::of(1e-3) };
    amount >= now.ladder.share(rung) + rounding
}

/// The highest rung on which an amount buys this many evaluations, if that is clearly above `rung`, or
/// else `rung`.
pub(super) fn dearer_rung<F: Real>(now: &Situation<'_, F>, amount: F, evaluations: u32, rung: Rung) -> Rung {
    let each = amount / F::from_count(evaluations);
    let dearer = if each >= F::of(NEARLY_FULL) { now.ladder.top() } else { rung_costing(now, each) };
    let is_clearly_dearer = now.ladder.share(dearer) >= now.ladder.share(rung) * F::of(LEAST_SAVING);
    if is_clearly_dearer {
        dearer
    } else if each > F::of(0.5) {
        // With no rung between, half a cycle on the top one still shows a slope.
        now.ladder.top()
    } else {
        rung
    }
}

/// The highest rung that costs this share of a full evaluation. Rounding never costs one.
fn rung_costing<F: Real>(now: &Situation<'_, F>, share: F) -> Rung {
    now.ladder.rung_costing(share * F::of(1.001))
}
