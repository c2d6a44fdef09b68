//! The state of the search at one call, in f64 whatever the caller's float type.

use crate::base::random::Random;
use crate::base::real::Real;
use crate::model::gp::MOST_AXES;
use crate::problem::axis::Axis;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Situation;

/// A point, or another number for each axis.
pub(super) type Vector<T = f64> = heapless::Vec<T, MOST_AXES>;

/// Collects as many items as fit.
pub(super) fn vector<T>(items: impl Iterator<Item = T>) -> Vector<T> {
    let mut vector = Vector::new();
    items.for_each(|item| drop(vector.push(item)));
    vector
}

pub(super) fn widen<F: Real>(numbers: &[F]) -> Vector {
    vector(numbers.iter().map(|number| number.widen()))
}

/// The nearest point of the cube and the lattice in a float type.
pub(super) fn narrow<F: Real>(axes: &[Axis], point: &[f64]) -> Vector<F> {
    vector(point.iter().zip(axes).map(|(&unit, axis)| match axis.steps() {
        0 => axis.snap(F::of(unit)),
        _ => axis.position(axis.index(unit)),
    }))
}

/// `metric` is one over each axis's squared length. Categories that differ are 1 apart.
pub(super) fn squared_distance(axes: &[Axis], metric: &[f64], first: &[f64], second: &[f64]) -> f64 {
    let gaps = axes.iter().zip(first.iter().zip(second));
    let gaps = gaps.map(
        |(axis, (first, second))| {
            if axis.is_categorical() { f64::from(first != second) } else { first - second }
        },
    );
    gaps.zip(metric).map(|(gap, weight)| weight * gap * gap).sum()
}

/// What depends on the caller's float type. Behind this trait, the strategy is compiled only once.
pub(super) trait Problem {
    /// In full evaluations.
    fn cost(&self, rung: Rung) -> f64;
    fn limits(&self, output: usize) -> [f64; 2];
    fn pending(&self, index: usize) -> (Vector, Rung);
    /// Moves a point to one that can be asked for: in the cube, on the lattice, exact in the float type, and
    /// allowed. `from` is an allowed point. `None` if no such point was found.
    fn settle(&self, from: &[f64], point: &[f64]) -> Option<Vector>;
    /// A roughly uniform one of those.
    fn draw(&self, random: &mut Random) -> Vector;
    fn allows(&self, point: &[f64]) -> bool;
}

impl<F: Real> Problem for Situation<'_, F> {
    fn cost(&self, rung: Rung) -> f64 {
        self.ladder.share(rung).widen()
    }

    fn limits(&self, output: usize) -> [f64; 2] {
        self.limits.get(output).map_or([f64::NEG_INFINITY, f64::INFINITY], |limits| limits.map(F::widen))
    }

    fn pending(&self, index: usize) -> (Vector, Rung) {
        (widen(self.pending.point(index)), self.pending.slip(index).rung())
    }

    fn settle(&self, from: &[f64], point: &[f64]) -> Option<Vector> {
        let mut point = narrow::<F>(self.axes, point);
        (self.domain.is_whole() || self.domain.pull(&narrow(self.axes, from), &mut point))
            .then(|| widen(&point))
    }

    fn draw(&self, random: &mut Random) -> Vector {
        let mut point = vector(self.axes.iter().map(|_| F::zero()));
        self.domain.draw(random, &mut point);
        widen(&point)
    }

    fn allows(&self, point: &[f64]) -> bool {
        self.domain.is_whole() || self.domain.allows(&narrow(self.axes, point))
    }
}

pub(super) struct Context<'s> {
    pub problem: &'s dyn Problem,
    pub axes: &'s [Axis],
    /// In full evaluations.
    pub left: f64,
    pub used: f64,
    /// The highest rung that the next query may have, and that of full fidelity.
    pub ceiling: Rung,
    pub top: Rung,
    pub in_flight: usize,
    /// Points that are nearer than this on every axis may be the same in the user's units.
    pub resolution: f64,
}

impl<'s> Context<'s> {
    pub fn of<F: Real>(now: &'s Situation<'s, F>) -> Self {
        Self {
            problem: now,
            axes: now.axes,
            left: now.left.widen(),
            used: now.used.widen(),
            ceiling: now.ceiling,
            top: now.ladder.top(),
            in_flight: now.pending.len(),
            resolution: 8.0 * F::epsilon().widen(),
        }
    }

    /// The budget as it stands.
    pub fn total(&self) -> f64 {
        self.used + self.left
    }

    pub fn cost(&self, rung: Rung) -> f64 {
        self.problem.cost(rung)
    }

    pub fn pending(&self) -> impl Iterator<Item = (Vector, Rung)> {
        (0..self.in_flight).map(|index| self.problem.pending(index))
    }

    /// How many queries for this point and rung are in flight.
    pub fn pending_at(&self, point: &[f64], rung: Rung) -> usize {
        self.pending().filter(|(other, other_rung)| *other_rung == rung && other[..] == *point).count()
    }
}
