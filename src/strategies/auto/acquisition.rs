//! What an evaluation of a point at full fidelity is worth, and the search for the point that is worth most.
//!
//! It is `log E[max(f(x) - f(reference), 0)] + log P(feasible) - log price`. The expectation is over the joint
//! posterior of both points, so it allows for noise in the reference, and needs no value at full fidelity. A last term
//! can keep the point from the edges of the box.

use super::context::{Context, Vector, vector};
use super::evidence::{OBJECTIVE, Quantity};
use super::feasibility::log_chance;
use super::surrogate::Surrogate;
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::base::slices::copy;
use crate::model::gp::MOST_AXES;
use crate::model::lbfgs::Lbfgs;
use crate::model::normal::{Normal, Sensitivity};

/// A climb starts from the best of this many draws, and evaluates the gradient this many times.
const DRAWS: usize = 20;
const CLIMB: usize = 12;

/// A climb ends on a grid of this many steps across the region, so that the last bits of the values seldom change it.
const GRID: f64 = 1024.0;

pub(super) struct Acquisition<'q, 'a> {
    pub now: &'q Context<'q>,
    pub surrogate: &'q mut Surrogate<'a>,
    pub top: usize,
    /// The point to improve on, and by what height it is taken to fall short of the model's belief.
    pub reference: &'q [f64],
    pub handicap: f64,
    /// The factor on the objective's standard deviation. Near 0, it seeks the highest mean.
    pub exploration: f64,
    /// The power of the price.
    pub thrift: f64,
    /// What a point loses for each axis on which it lies at an edge of the box.
    pub aversion: f64,
    /// By how many standard deviations exact outputs, and noisy ones, must clear their limits.
    pub margins: [f64; 2],
    /// Whether a point may be asked for.
    pub is_fresh: &'q dyn Fn(&[f64]) -> bool,
}

impl Acquisition<'_, '_> {
    /// The value of a point. It adds the gradient in the model's coordinates, unless that is empty, and leaves the
    /// point as each process's target.
    pub fn value(&mut self, point: &[f64], gradient: &mut [f64]) -> f64 {
        let Self { now, top, handicap, exploration, thrift, margins, .. } = *self;
        let (place, mut total) = (self.surrogate.region().embed(point), 0.0);
        self.surrogate.for_each(|quantity, process| {
            let term = match quantity {
                OBJECTIVE => {
                    let (Normal { mean, variance }, factor) =
                        (process.predict(&place, top), exploration * exploration);
                    let gain =
                        Normal { mean: mean + handicap, variance: factor * variance }.log_improvement();
                    Sensitivity { by_variance: factor * gain.by_variance, ..gain }
                }
                Quantity::Price => {
                    let height = process.predict(&place, top).mean;
                    let (log_price, slope) = process.transform().value(height, top);
                    Sensitivity { value: -thrift * log_price, by_mean: -thrift * slope, by_variance: 0.0 }
                }
                _ => log_chance(now, quantity, process, (&place, top), margins),
            };
            if !gradient.is_empty() {
                process.add_gradient(&term, gradient);
            }
            total += term.value;
        });
        for (index, (axis, &unit)) in now.axes.iter().zip(point).enumerate().filter(|_| self.aversion > 0.0) {
            let offset = if axis.is_categorical() { 0.0 } else { 2.0 * unit - 1.0 };
            total -= self.aversion * offset.powi(4);
            if let Some(slope) = gradient.get_mut(index) {
                *slope -= 8.0 * self.aversion * offset.powi(3) * self.surrogate.region().unit_length(index);
            }
        }
        total
    }

    /// The best point that was found, and its value.
    pub fn maximize(&mut self, random: &mut Random) -> Option<(Vector, f64)> {
        let region = *self.surrogate.region();
        let (place, searched) = (region.embed(self.reference), region.searched(self.reference.len()));
        self.surrogate.process(OBJECTIVE)?.refer_to(Some(&place), self.top);
        let mut best = None;
        // Near starts and far ones each get a climb, since near ones would win the draw and then gain least.
        for is_near in [true, false] {
            let mut start = None;
            for _ in 0..DRAWS {
                let point = if is_near {
                    vary(self.now, searched, self.reference, random)
                } else {
                    vector(
                        searched.iter().map(|[least, most]| least + (most - least) * random.uniform::<f64>()),
                    )
                };
                self.offer(&point, &mut start);
            }
            if let Some((point, value)) = start {
                let peak = self.climb(&point);
                if best.as_ref().is_none_or(|&(_, highest)| value > highest) {
                    best = Some((point, value));
                }
                self.offer(&peak, &mut best);
            }
        }
        best
    }

    /// Keeps a point if it is the best so far.
    fn offer(&mut self, point: &[f64], best: &mut Option<(Vector, f64)>) {
        if let Some(point) = self.now.problem.settle(self.reference, point) {
            let value = self.value(&point, &mut []);
            if value > best.as_ref().map_or(f64::NEG_INFINITY, |best| best.1) && (self.is_fresh)(&point) {
                *best = Some((point, value));
            }
        }
    }

    /// Follows the gradient, as if whole numbers were continuous. The variables run from 0 to 1 across the region.
    fn climb(&mut self, start: &[f64]) -> Vector {
        let (now, region) = (self.now, *self.surrogate.region());
        let searched = region.searched(start.len());
        let to_point =
            |shares: &[f64]| {
                let axes = shares.iter().zip(searched).zip(now.axes.iter().zip(start));
                vector(axes.map(|((share, [least, most]), (axis, &first))| {
                    if axis.is_categorical() { first } else { least * (1.0 - share) + most * share }
                }))
            };
        let to_shares = |point: &[f64]| {
            vector(
                point
                    .iter()
                    .zip(searched)
                    .map(|(unit, [least, most])| ((unit - least) / (most - least)).within(0.0, 1.0)),
            )
        };
        let (mut shares, mut workspace) = (to_shares(start), [0.0; Lbfgs::memory(MOST_AXES)]);
        let search = Lbfgs {
            bounds: &|_| [0.0, 1.0],
            first_step: 0.05,
            longest_step: 0.5,
            evaluations: CLIMB,
            tolerance: 0.005,
        };
        search.maximize(&mut shares, &mut workspace, &mut |shares, gradient| {
            let mut point = to_point(shares);
            if !now.problem.allows(&point) {
                point = now.problem.settle(start, &point).unwrap_or(point);
                copy(shares, &to_shares(&point));
            }
            gradient.fill(0.0);
            let value = self.value(&point, gradient);
            for (axis, (slope, [least, most])) in gradient.iter_mut().zip(searched).enumerate() {
                *slope *= (most - least) / region.unit_length(axis);
            }
            value
        });
        shares.iter_mut().for_each(|share| *share = libm::round(*share * GRID) / GRID);
        to_point(&shares)
    }
}

/// Moves a point along some of its axes, by from a hundredth of a box to half of it.
pub(super) fn vary(now: &Context<'_>, searched: &[[f64; 2]], point: &[f64], random: &mut Random) -> Vector {
    let scale = 0.5 * Maths::exp(-4.0 * random.uniform::<f64>());
    let (share, surely) = (random.uniform::<f64>(), random.below(point.len() as u32) as usize);
    vector(point.iter().zip(searched).zip(now.axes).enumerate().map(
        |(index, ((&unit, &[least, most]), axis))| {
            let step = match (index == surely || random.uniform::<f64>() < share, axis.steps()) {
                (false, _) => 0.0,
                _ if axis.is_categorical() => {
                    return if index == surely || random.uniform::<f64>() < scale {
                        random.uniform()
                    } else {
                        unit
                    };
                }
                (true, 0) => scale * (most - least),
                (true, steps) => {
                    (scale * (most - least)).at_least(f64::from(index == surely) / f64::from(steps))
                }
            };
            (unit + step * random.normal::<f64>()).within(least, most)
        },
    ))
}
