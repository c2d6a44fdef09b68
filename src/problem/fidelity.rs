//! The fidelities on offer, and what each costs.

use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;
use crate::base::slices::at;

/// A place on the [`Ladder`]: 0 is the cheapest.
pub(crate) type Rung = usize;

/// A continuous range is cut into this many rungs: a hundredth apart, which is as near as the paper
/// tells fidelities apart.
pub(crate) const CONTINUOUS_RUNGS: usize = 101;

/// The cheapest rung of a continuous range costs at least this share of a full evaluation. Lower
/// allows cheaper queries, and more of them before the budget ends a run.
const LEAST_SHARE: f64 = 1e-3;

/// Evenly spaced fidelities from a least one up to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Grid<F> {
    pub least: F,
    /// At least 1.
    pub count: usize,
    /// Whether these are the user's levels rather than samples of a range.
    pub levels: bool,
}

impl<F: Real> Grid<F> {
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn fidelity(&self, index: usize) -> F {
        if index + 1 >= self.count {
            return F::one();
        }
        let height = F::from_count(index as u32) / F::from_count(self.count as u32 - 1);
        self.least + (F::one() - self.least) * height
    }

    /// The index nearest to a fidelity in [0, 1]. Only fidelity 1 has the last.
    pub fn nearest(&self, fidelity: F) -> usize {
        let last = self.count.saturating_sub(1);
        if fidelity >= F::one() {
            return last;
        }
        let height = (fidelity - self.least) / (F::one() - self.least);
        let index = (height * F::from_count(last as u32) + F::of(0.5)).to_count() as usize;
        index.min(last.saturating_sub(1))
    }

    /// Checks the declared costs, and returns the first index that is worth using: its cost is not
    /// next to nothing, and the next one is dearer.
    pub fn first_useful(&self, cost: &dyn Fn(usize) -> F) -> Result<usize, Error> {
        let last = self.count.saturating_sub(1);
        let full = self.checked_cost(cost, last)?;
        let least = if self.levels { F::zero() } else { F::of(LEAST_SHARE * 0.999) };
        let (mut first, mut above) = (last, full);
        for index in (0..last).rev() {
            let here = self.checked_cost(cost, index)?;
            // A sum of rounded terms may dip by a few last bits where the true curve is flat.
            let rounding = above * F::of(16.0) * F::epsilon();
            if here - above > rounding {
                let error = Error::new(ErrorKind::Cost, "cost falls between fidelity # and $");
                return Err(error.numbers(self.fidelity(index), self.fidelity(index + 1)));
            }
            if above - here > rounding && here / full > least {
                first = index;
            }
            above = here;
        }
        Ok(first)
    }

    fn checked_cost(&self, cost: &dyn Fn(usize) -> F, index: usize) -> Result<F, Error> {
        let value = cost(index);
        let may_be_free = !self.levels && index + 1 < self.count;
        let template = if !value.is_finite() {
            "cost at fidelity # is not a finite number"
        } else if value < F::zero() || (value == F::zero() && !may_be_free) {
            "cost at fidelity # is $, and must be positive"
        } else {
            return Ok(value);
        };
        Err(Error::new(ErrorKind::Cost, template).numbers(self.fidelity(index), value))
    }
}

/// The useful part of a [`Grid`], with its costs. Costs never fall along it. With no word on costs,
/// or a flat cost, it has one rung.
pub(crate) struct Ladder<'a, F> {
    pub(super) grid: Grid<F>,
    /// The grid's index of rung 0.
    first: u32,
    top: u32,
    /// In the user's unit, for the last `costs.len()` fidelities of the grid.
    pub(super) costs: &'a mut [F],
}

impl<'a, F: Real> Ladder<'a, F> {
    pub fn new(grid: Grid<F>, costs: &'a mut [F], cost: &dyn Fn(usize) -> F) -> Self {
        let first = grid.count.saturating_sub(costs.len());
        let mut below = F::min_positive_value();
        for (rung, slot) in costs.iter_mut().enumerate() {
            below = cost(first + rung).within(below, F::max_value());
            *slot = below;
        }
        Self { grid, first: first as u32, top: costs.len().saturating_sub(1) as u32, costs }
    }

    /// The rung of full fidelity.
    #[inline]
    pub fn top(&self) -> Rung {
        self.top as Rung
    }

    /// The fidelity that the objective gets, the paper's z: 1 at the top.
    #[inline]
    pub fn fidelity(&self, rung: Rung) -> F {
        self.grid.fidelity(self.index(rung))
    }

    /// The cost in the user's unit.
    #[inline]
    pub fn cost(&self, rung: Rung) -> F {
        at(self.costs, rung)
    }

    /// An amount in the user's unit, as a number of full evaluations that is the same in any unit.
    #[inline]
    pub fn in_full_evaluations(&self, amount: F) -> F {
        (amount / self.cost(self.top())).at_most(F::max_value()).coarse()
    }

    /// The cost in full evaluations: in (0, 1], and 1 at the top.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn share(&self, rung: Rung) -> F {
        self.in_full_evaluations(self.cost(rung))
    }

    /// The highest rung whose share is at most `share`, or else 0.
    pub fn rung_costing(&self, share: F) -> Rung {
        self.highest_where(|rung| self.share(rung) <= share).unwrap_or(0)
    }

    /// The lowest rung whose fidelity is at least `fidelity`, or else the top.
    #[inline]
    pub fn rung_reaching(&self, fidelity: F) -> Rung {
        let rung = self.rung_nearest(fidelity);
        (rung + usize::from(self.fidelity(rung) < fidelity)).min(self.top())
    }

    /// The highest rung that passes a test that every cheaper one passes too.
    #[inline]
    pub fn highest_where(&self, passes: impl Fn(Rung) -> bool) -> Option<Rung> {
        // The top is tried first, since it mostly passes.
        let (mut passed, mut failed, mut rung) = (0, self.costs.len(), self.top());
        while passed < failed {
            if passes(rung) {
                passed = rung + 1
            } else {
                failed = rung
            }
            rung = (passed + failed) / 2;
        }
        passed.checked_sub(1)
    }

    /// The highest rung that costs no more than this one.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn promote(&self, mut rung: Rung) -> Rung {
        while let Some([cost, above, ..]) = self.costs.get(rung..)
            && above <= cost
        {
            rung += 1;
        }
        rung
    }

    /// The rung nearest to a fidelity. It is the top only for fidelity 1, or if there is no other.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn rung_nearest(&self, fidelity: F) -> Rung {
        self.grid.nearest(fidelity).saturating_sub(self.index(0))
    }

    /// The number of the user's levels, or 0 if the fidelity is continuous.
    pub fn levels(&self) -> usize {
        if self.grid.levels { self.grid.count } else { 0 }
    }

    /// The user's level, or 0 if the fidelity is continuous.
    pub fn level(&self, rung: Rung) -> usize {
        if self.grid.levels { self.index(rung) } else { 0 }
    }

    #[inline]
    fn index(&self, rung: Rung) -> usize {
        self.first as usize + rung
    }
}
