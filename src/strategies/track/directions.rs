//! Random directions, whose length and scale along each axis are learnt.
//!
//! The step follows Rechenberg's one-fifth rule. The scales follow the path of recent moves, as the diagonal does in
//! Ros and Hansen's sep-CMA-ES. Many directions are smooth along the list of parameters, as a plan is in time.

use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::parts_mut;

/// The factors on the step after a line that moved a whole step, and after any other. They balance if about a fifth
/// of the lines do. Factors further from 1 adapt sooner, to luck too.
const GROWTH: f64 = 1.2;
const SHRINKING: f64 = 0.95;
/// The step grows by this factor when the objective changes, up to the guess's radius.
const REOPENING: f64 = 3.0;
/// The step stays between this many last bits and this share of the range.
const LEAST_STEP: f64 = 64.0;
const MOST_STEP: f64 = 0.5;
/// The share of the path that outlasts a move. More sees slow drifts, and forgets turns later.
const PATH_MEMORY: f64 = 0.85;
/// How far the scales go towards the path's at each move. More adapts sooner, to luck too.
const SCALE_RATE: f64 = 0.02;
/// No axis's scale falls below this, where their mean is about 1, so that every axis keeps moving.
const LEAST_SCALE: f64 = 0.1;
/// A direction is a first-order autoregression along the axes, with a lag of 1 or 2 and one of these correlations.
/// Beside each stands sqrt(3 (1 - r^2)), which gives uniform innovations in (-1, 1) a variance of 1 in all. Both are in
/// thousandths.
const SMOOTHNESS: [[u16; 2]; 4] = [[0, 1732], [300, 1652], [600, 1386], [800, 1039]];

pub(super) struct Directions<'a, F> {
    /// The present direction, the scales, and the path.
    vectors: &'a mut [F],
    /// The root mean square of a direction's components.
    step: F,
    radius: F,
}

impl<'a, F: Real> Directions<'a, F> {
    pub fn bytes(dim: usize) -> usize {
        Arena::bytes_for::<F>(3 * dim)
    }

    /// `forget` and `start` come next.
    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { vectors: arena.take_zeroed(3 * dim)?, step: F::one(), radius: F::one() })
    }

    pub fn forget(&mut self) {
        let [_, scales, path] = parts_mut(self.vectors);
        scales.fill(F::one());
        path.fill(F::zero());
        self.step = F::one();
    }

    pub fn start(&mut self, radius: F) {
        self.radius = radius;
        self.widen();
    }

    /// Makes room for an optimum that has moved.
    pub fn widen(&mut self) {
        self.step = (self.step * F::of(REOPENING)).at_most(self.radius);
    }

    pub fn adapt_step(&mut self, widens: bool) {
        let step = self.step * if widens { F::of(GROWTH) } else { F::of(SHRINKING) };
        self.step = step.within(F::of(LEAST_STEP) * F::epsilon(), F::of(MOST_STEP));
    }

    /// One draw seeds a congruential generator, whose top bits take one instruction for each axis.
    pub fn draw(&mut self, random: &mut Random) {
        let mut state = random.bits();
        let shape = SMOOTHNESS[state as usize % SMOOTHNESS.len()];
        let [correlation, innovation] = shape.map(|number| F::from_count(number.into()) * F::of(0.001));
        let [near, far] = if state & 4 == 0 { [correlation, F::zero()] } else { [F::zero(), correlation] };
        let mut uniform = || {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            F::from_count(state) * F::of(2.0 / 4_294_967_296.0) - F::one()
        };
        let (mut last, mut before) = (uniform() * F::of(1.732), uniform() * F::of(1.732));
        let [direction, scales, _] = parts_mut(self.vectors);
        for (component, &scale) in direction.iter_mut().zip(&*scales) {
            (last, before) = (near * last + far * before + innovation * uniform(), last);
            *component = last * scale;
        }
    }

    /// Writes the point of the cube that is nearest to `stride` steps from the centre.
    pub fn place(&self, centre: &[F], stride: F, point: &mut [F]) {
        let length = stride * self.step;
        for ((unit, &middle), &component) in point.iter_mut().zip(centre).zip(&*self.vectors) {
            *unit = (middle + length * component).within(F::zero(), F::one());
        }
    }

    /// Takes a move of the centre.
    pub fn learn(&mut self, from: &[F], to: &[F]) {
        let [_, scales, path] = parts_mut(self.vectors);
        let mut length = F::min_positive_value();
        for ((drift, &old), &new) in path.iter_mut().zip(from).zip(to) {
            *drift = *drift * F::of(PATH_MEMORY) + (new - old);
            length += drift.abs();
        }
        let weight = F::of(SCALE_RATE) * F::from_count(path.len() as u32);
        for (scale, drift) in scales.iter_mut().zip(&*path) {
            *scale = (*scale * F::of(1.0 - SCALE_RATE) + drift.abs() / length * weight)
                .at_least(F::of(LEAST_SCALE));
        }
    }
}
