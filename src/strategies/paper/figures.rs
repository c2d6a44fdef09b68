//! What a node knows of its cell.

use crate::base::real::Real;

/// The mean, the bound and the weight, as the pool stores them.
pub(super) type Stored<F> = [F; 3];

/// The weight that one more visit turns into 1.
const UNVISITED: f64 = 2.0;

#[derive(Clone, Copy)]
pub(super) struct Figures<F> {
    /// An unvisited cell has its parent's.
    pub mean: F,
    /// The paper's B, less the terms that siblings have in common or that are added on the way down.
    /// Minus infinity closes the cell.
    pub bound: F,
    /// `1 / sqrt(T)` for the paper's count of visits T.
    pub weight: F,
}

impl<F: Real> Figures<F> {
    pub fn unvisited(mean: F) -> Self {
        Self { mean, bound: F::infinity(), weight: F::of(UNVISITED) }
    }

    #[inline(always)]
    pub fn load([mean, bound, weight]: Stored<F>) -> Self {
        Self { mean, bound, weight }
    }

    #[inline(always)]
    pub fn store(self) -> Stored<F> {
        [self.mean, self.bound, self.weight]
    }

    pub fn visits(self) -> u32 {
        ((self.weight * self.weight).recip() + F::of(0.5)).to_count()
    }

    pub fn is_visited(self) -> bool {
        self.weight < F::of(UNVISITED)
    }

    pub fn is_closed(self) -> bool {
        self.bound == F::neg_infinity()
    }

    /// What siblings are compared by.
    #[inline(always)]
    pub fn promise(self, live_bonus: F) -> F {
        self.bound + live_bonus * self.weight
    }

    /// Adds `count` visits, 0 or 1. A microcontroller takes square roots in software, so this is the
    /// Padé approximant of `w / sqrt(1 + w^2)`, which leaves T short by less than a tenth of a visit.
    #[inline(always)]
    pub fn add_visits(&mut self, count: F) {
        let square = self.weight * self.weight;
        self.weight -= count * self.weight * square / (F::of(2.0) + F::of(1.5) * square);
    }
}
