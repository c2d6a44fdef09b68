//! The state of the search at one call, in f64 and with the ladder cut down to three levels.

use crate::base::real::{Maths, Real};
use crate::base::slices::head;
use crate::model::process::Grade;
use crate::problem::axis::Axis;
use crate::problem::fidelity::{Ladder, Rung};
use crate::strategies::contract::Situation;

/// The middle level costs about this share of a full evaluation, or more where the cheapest is dear.
/// Dearer tells more of the top, and buys fewer points.
const MIDDLE_SHARE: f64 = 0.2;

/// A larger budget is planned as if it were this, or twice what is spent, so that it can stop at any time.
const HORIZON: f64 = 200.0;

/// A rung, and what the strategy needs to know of it.
#[derive(Clone, Copy, Default)]
pub(super) struct Level {
    pub rung: Rung,
    pub grade: Grade,
    /// In full evaluations.
    pub cost: f64,
}

impl Level {
    pub fn of<F: Real>(ladder: &Ladder<'_, F>, rung: Rung) -> Self {
        let (cost, least) = (ladder.share(rung).widen(), ladder.share(0).widen());
        let top = ladder.top();
        let fidelity = rung as f64 / top.max(1) as f64;
        let dearness =
            if rung == top { 1.0 } else { (1.0 - Maths::ln(cost) / Maths::ln(least)).within(0.0, 0.99) };
        Self { rung, grade: Grade { fidelity, dearness }, cost }
    }
}

pub(super) struct Moment<'s> {
    pub axes: &'s [Axis],
    /// In full evaluations.
    pub left: f64,
    pub used: f64,
    pub ceiling: Rung,
    pub in_flight: usize,
    /// Rising, and distinct up to `count`. The last is always the top.
    levels: [Level; Grade::BANDS],
    count: usize,
}

impl<'s> Moment<'s> {
    pub fn of<F: Real>(now: &Situation<'s, F>) -> Self {
        let (ladder, top) = (now.ladder, now.ladder.top());
        let cheapest = ladder.promote(0);
        let share = Maths::sqrt(ladder.share(0).widen()).at_least(MIDDLE_SHARE);
        let middle = ladder.promote(ladder.rung_costing(F::of(share)).max(cheapest + 1).min(top));
        Self {
            axes: now.axes,
            left: now.left.widen(),
            used: now.used.widen(),
            ceiling: now.ceiling,
            in_flight: now.pending.len(),
            levels: [cheapest, middle, top].map(|rung| Level::of(ladder, rung)),
            count: 1 + usize::from(cheapest < top) + usize::from(middle < top),
        }
    }

    /// The same with no level but the top, which the model then takes for its cheapest.
    pub fn top_alone(&self) -> Self {
        let top = self.top();
        Self {
            levels: [Level { grade: Grade { fidelity: 0.0, ..top.grade }, ..top }; Grade::BANDS],
            count: 1,
            ..*self
        }
    }

    /// The distinct levels, cheapest first.
    pub fn levels(&self) -> &[Level] {
        head(&self.levels, self.count)
    }

    pub fn cheapest(&self) -> Level {
        self.levels[0]
    }

    pub fn top(&self) -> Level {
        self.levels[Grade::BANDS - 1]
    }

    pub fn allows(&self, level: Level) -> bool {
        level.rung <= self.ceiling
    }

    /// Whether less than one full evaluation is left, apart from rounding.
    pub fn is_short_of_top(&self) -> bool {
        self.left < 0.999
    }

    /// The budget to plan for.
    pub fn horizon(&self) -> f64 {
        self.total().at_most(HORIZON.at_least(2.0 * self.used))
    }

    /// The share of that which is spent.
    pub fn progress(&self) -> f64 {
        self.used / self.horizon()
    }

    /// The budget as it stands.
    pub fn total(&self) -> f64 {
        self.used + self.left
    }
}
