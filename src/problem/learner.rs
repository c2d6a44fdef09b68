//! Learns the cost curve from measured costs.

use super::fidelity::{Ladder, Rung};
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, copy};

/// The correction is piecewise linear between this many fidelities. More follow the curve more
/// closely, and pool fewer measurements each.
const MOST_KNOTS: usize = 9;

/// A knot averages about this many of its latest measurements. Fewer follow a drift sooner.
const MEMORY: f64 = 32.0;

/// A rung is taken to cost at least this much more than the one below, so that a few slow cheap
/// evaluations do not retire a rung before it is measured again.
const LEAST_RISE: f64 = 1.001;

/// A cost below this share of the first estimate would make the learnt costs vanish, and the run endless. It is low
/// enough for a first estimate that follows from a budget of 1e15.
const LEAST_RATIO: f64 = 1e-18;

/// The curve that is assumed until costs are measured, as a share of a full evaluation.
pub(crate) fn assumed_share<F: Real>(fidelity: F) -> F {
    F::of(0.05) + F::of(0.95) * fidelity * fidelity
}

/// Keeps a ladder's costs at the first curve times a correction, which is the mean ratio of measured
/// cost to that curve.
///
/// It holds the first curve, and then the knots. One slice for both spares the C handle.
pub(crate) struct Learner<'a, F>(&'a mut [F]);

struct Parts<'p, F> {
    first_curve: &'p [F],
    /// The weight of the measurements near each knot, and their mean ratio.
    knots: &'p mut [[F; 2]],
}

fn numbers(rungs: usize) -> usize {
    rungs + 2 * rungs.min(MOST_KNOTS)
}

impl<'a, F: Real> Learner<'a, F> {
    pub fn bytes(rungs: usize) -> usize {
        Arena::bytes_for::<F>(numbers(rungs))
    }

    pub fn new(ladder: &Ladder<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        let numbers = arena.take_zeroed(numbers(ladder.costs.len()))?;
        copy(numbers, ladder.costs);
        Some(Self(numbers))
    }

    /// Whether a measured cost is more than a way to say 0.
    pub fn believes(&self, cost: F) -> bool {
        cost > (at(self.0, 0) * F::of(LEAST_RATIO)).at_least(F::min_positive_value())
    }

    /// Returns the cost over that of the first curve.
    pub fn learn(&mut self, ladder: &mut Ladder<'_, F>, rung: Rung, cost: F) -> F {
        let (first_curve, knots) = self.0.split_at_mut_checked(ladder.costs.len()).unwrap_or_default();
        Parts { first_curve, knots: knots.as_chunks_mut().0 }.learn(ladder, rung, cost)
    }
}

impl<F: Real> Parts<'_, F> {
    fn learn(&mut self, ladder: &mut Ladder<'_, F>, rung: Rung, cost: F) -> F {
        let ratio = (cost / at(self.first_curve, rung)).at_most(F::max_value());
        let place = self.place(rung);
        for (index, [weight, mean]) in self.knots.iter_mut().enumerate() {
            let nearness = F::one() - (place - F::from_count(index as u32)).abs();
            if nearness > F::zero() {
                *weight = (*weight + nearness).at_most(F::of(MEMORY));
                *mean += (ratio - *mean) * (nearness / *weight);
            }
        }
        let mut floor = F::min_positive_value();
        for (rung, (cost, &first)) in ladder.costs.iter_mut().zip(self.first_curve).enumerate() {
            *cost = (first * self.correction(self.place(rung))).within(floor, F::max_value());
            floor = *cost * F::of(LEAST_RISE);
        }
        ratio
    }

    /// Where a rung lies, counted in knots.
    fn place(&self, rung: Rung) -> F {
        let spans = |count: usize| F::from_count(count.max(2) as u32 - 1);
        F::from_count(rung as u32) * spans(self.knots.len()) / spans(self.first_curve.len())
    }

    /// Interpolates between the nearest measured knots, and stays level beyond them.
    fn correction(&self, place: F) -> F {
        let mut below: Option<(F, F)> = None;
        for (index, &[weight, ratio]) in self.knots.iter().enumerate() {
            let here = F::from_count(index as u32);
            if weight <= F::zero() {
                continue;
            }
            if here >= place {
                let between =
                    |(start, first): (F, F)| first + (ratio - first) * ((place - start) / (here - start));
                return below.map_or(ratio, between);
            }
            below = Some((here, ratio));
        }
        below.map_or(F::one(), |(_, ratio)| ratio)
    }
}
