//! The ellipsoid in which a climb samples and trusts its model.

use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{at, carve, copy, put};
use crate::model::symmetric::{Symmetric, add_multiple, dot};
use crate::problem::axis::{Axis, snap};

/// The share of its shape that the region takes from the model's curvature at each move. More follows
/// a valley sooner, and follows noise too.
const RESHAPING: f64 = 0.4;
/// How much of the metric is taken off along a step that reached the rim.
const STRETCH: f64 = 0.35;
/// The most that samples spread along an axis, as a standard deviation in the unit cube.
const WIDEST_SPREAD: f64 = 0.3;
/// On an axis held at a bound, the slope alone may cost this many times the wanted fall.
const FALL_AT_BOUND: f64 = 0.8;
/// A step of fewer radii is not taken, so that rounding never decides whether the centre has moved.
const LEAST_STEP: f64 = 1e-3;
/// The most factorisations for one step.
const STEP_ROUNDS: usize = 10;

/// The set of offsets `s` with `s' metric s <= 1`.
pub(super) struct Region<'a, F> {
    /// The metric, its Cholesky factor, and the model's curvature; then the vectors of [`Parts`].
    numbers: &'a mut [F],
    matrix: Symmetric,
}

struct Parts<'p, F> {
    metric: &'p mut [F],
    factor: &'p mut [F],
    bend: &'p mut [F],
    slope: &'p mut [F],
    step: &'p mut [F],
    scratch: &'p mut [F],
    /// The normals of two reflections, which turn the axes into this cycle's directions.
    mirrors: [&'p mut [F]; 2],
    /// How far samples spread along each axis.
    spreads: &'p mut [F],
}

const VECTORS: usize = 6;

/// How a region changes after a step.
pub(super) struct Change<F> {
    /// How far the model should fall from the centre to the rim.
    pub fall: F,
    /// The range of the factor on its size.
    pub growth: [F; 2],
    /// Whether to lengthen it along the step.
    pub stretch: bool,
}

impl<'a, F: Real> Region<'a, F> {
    fn number_count(matrix: Symmetric) -> usize {
        3 * matrix.cells() + VECTORS * matrix.dim()
    }

    pub fn bytes(matrix: Symmetric) -> usize {
        Arena::bytes_for::<F>(Self::number_count(matrix))
    }

    pub fn new(matrix: Symmetric, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { numbers: arena.take_zeroed(Self::number_count(matrix))?, matrix })
    }

    fn parts(&mut self) -> Parts<'_, F> {
        let (cells, dim, rest) = (self.matrix.cells(), self.dim(), &mut &mut *self.numbers);
        Parts {
            metric: carve(rest, cells),
            factor: carve(rest, cells),
            bend: carve(rest, cells),
            slope: carve(rest, dim),
            step: carve(rest, dim),
            scratch: carve(rest, dim),
            mirrors: [carve(rest, dim), carve(rest, dim)],
            spreads: carve(rest, dim),
        }
    }

    pub fn dim(&self) -> usize {
        self.matrix.dim()
    }

    /// The dimension, as a float.
    pub fn count(&self) -> F {
        F::from_count(self.matrix.dim.into())
    }

    /// The standard deviation of the samples along each axis.
    pub fn spreads(&self) -> &[F] {
        self.numbers.get(self.numbers.len().saturating_sub(self.dim())..).unwrap_or_default()
    }

    /// The root mean square of the spreads.
    #[inline(never)]
    pub fn spread(&self) -> F {
        (dot(self.spreads(), self.spreads()) / self.count()).sqrt()
    }

    /// Becomes a ball, in which samples spread this far along each axis.
    pub fn reset(&mut self, spread: F) {
        let (matrix, radius) = (self.matrix, spread * self.count().sqrt());
        let parts = self.parts();
        for ((cell, factor), (row, column)) in parts.metric.iter_mut().zip(parts.factor).zip(matrix.places())
        {
            (*cell, *factor) =
                if row == column { ((radius * radius).recip(), radius) } else { (F::zero(), F::zero()) };
        }
        parts.spreads.fill(spread);
    }

    #[inline(never)]
    fn factor(&mut self) -> bool {
        let (matrix, parts) = (self.matrix, self.parts());
        copy(parts.factor, parts.metric);
        matrix.factor(parts.factor)
    }

    /// Grows in every direction alike, until samples spread at least this far.
    pub fn widen(&mut self, spread: F) {
        let scale = (self.spread() / spread).at_most(F::one()).powi(2);
        self.parts().metric.iter_mut().for_each(|cell| *cell *= scale);
        self.measure();
    }

    /// Draws a new set of directions.
    pub fn turn(&mut self, random: &mut Random) {
        for mirror in self.parts().mirrors {
            mirror.fill_with(|| random.normal());
            let scale = (F::of(2.0) / dot(mirror, mirror).at_least(F::of(1e-20))).sqrt();
            mirror.iter_mut().for_each(|entry| *entry *= scale);
        }
    }

    /// The offset along one of the conjugate directions, where a `length` of 1 is the rim.
    pub fn offset(&mut self, direction: usize, length: F) -> &[F] {
        let (matrix, parts) = (self.matrix, self.parts());
        parts.scratch.fill(F::zero());
        put(parts.scratch, direction, length);
        for mirror in parts.mirrors {
            add_multiple(parts.scratch, -dot(mirror, parts.scratch), mirror);
        }
        matrix.solve_upper(parts.factor, parts.scratch);
        parts.scratch
    }

    /// Where the model writes its slope and curvature, before `step` and `reshape`.
    pub fn derivatives(&mut self) -> (&mut [F], &mut [F]) {
        let parts = self.parts();
        (parts.slope, parts.bend)
    }

    /// Moves `centre` to the model's maximum within `reach` radii and the cube. `damping` is a curvature that is
    /// added throughout. `arrive` comes next.
    pub fn step(&mut self, axes: &[Axis], centre: &mut [F], damping: F, reach: F) {
        let (matrix, mut parts) = (self.matrix, self.parts());
        copy(parts.step, parts.slope);
        matrix.solve_lower(parts.factor, parts.step);
        let steepness = dot(parts.step, parts.step).sqrt() / reach;
        for (((held, axis), &here), &slope) in
            parts.scratch.iter_mut().zip(axes).zip(&*centre).zip(&*parts.slope)
        {
            let is_held = axis.is_categorical() || is_pressed(*axis, here, slope);
            *held = if is_held { F::zero() } else { F::nan() };
        }
        let least = damping.at_least(steepness * F::of(1e-3));
        let (mut shift, mut length) = (least, F::zero());
        for _ in 0..STEP_ROUNDS {
            if !parts.newton_step(matrix, shift) {
                shift = (shift * F::of(4.0)).at_least(steepness * F::of(0.3));
                continue;
            }
            length = matrix.form(parts.metric, parts.step).sqrt();
            if length > reach * F::of(1.15) {
                // Exact if the step lies along one axis of the curvature.
                let stiffness = (dot(parts.step, parts.slope) / (length * length)).at_least(shift);
                shift += stiffness * (length / reach - F::one());
            } else if parts.hold_at_bounds(axes, centre) {
                shift = (shift * F::of(0.3)).at_least(least);
            } else {
                break;
            }
        }
        copy(parts.scratch, centre);
        if length.is_finite() && length > F::of(LEAST_STEP) {
            let scale = (reach * F::of(1.15) / length).at_most(F::one());
            add_multiple(centre, scale, parts.step);
            snap(axes, centre);
        }
    }

    /// Takes the place where the step ended, and returns how many radii that was. `reshape` comes next.
    pub fn arrive(&mut self, centre: &[F]) -> F {
        let (matrix, parts) = (self.matrix, self.parts());
        copy(parts.step, centre);
        add_multiple(parts.step, -F::one(), parts.scratch);
        matrix.form(parts.metric, parts.step).at_least(F::zero()).sqrt()
    }

    /// Takes on the shape of the model's contours, and returns the factor by which the size changed.
    pub fn reshape(&mut self, axes: &[Axis], centre: &[F], change: &Change<F>) -> F {
        let curvature = self.measure().at_least(F::zero());
        let wanted = (F::of(2.0) * change.fall).at_least(F::min_positive_value());
        let excess = (curvature / wanted).at_least(F::of(0.01));
        // The power -3/8 closes most of the gap to the wanted fall, and -1/2 would close all of it.
        let root = excess.sqrt().sqrt().sqrt().recip();
        let growth = (root * root * root).within(change.growth[0], change.growth[1]);
        let (matrix, count, mut parts) = (self.matrix, self.count(), self.parts());
        let unit = curvature.at_least(wanted);
        parts.stiffen_at_bounds(matrix, axes, centre, unit);
        let (kept, share) = (F::of(1.0 - RESHAPING), parts.safe_share(matrix, F::of(RESHAPING) / unit));
        let scale = F::one() / ((kept + share * curvature) * growth * growth);

        let length = matrix.form(parts.metric, parts.step).at_least(F::one());
        let stretch =
            if change.stretch && matrix.coupled { F::of(STRETCH) * kept / length } else { F::zero() };
        matrix.multiply(parts.metric, parts.step, parts.scratch);
        let widest = F::one() / (F::of(WIDEST_SPREAD * WIDEST_SPREAD) * count);
        for ((cell, &bend), (row, column)) in parts.metric.iter_mut().zip(&*parts.bend).zip(matrix.places()) {
            let along = stretch * at(parts.scratch, row) * at(parts.scratch, column);
            *cell = (kept * *cell + share * bend - along) * scale;
            if row == column {
                let narrowness = F::one() / (at(parts.spreads, row).powi(2) * count);
                *cell += (widest - narrowness * kept * scale).at_least(F::zero());
            }
        }
        self.measure();
        growth
    }

    /// Factors the metric, brings the spreads up to date, and returns the model's mean curvature per squared
    /// radius. A metric that the float type cannot hold becomes a ball.
    fn measure(&mut self) -> F {
        if !self.factor() {
            self.reset(self.spread());
        }
        let (matrix, count, parts) = (self.matrix, self.count(), self.parts());
        parts.spreads.fill(F::zero());
        let mut curvature = F::zero();
        for direction in 0..matrix.dim() {
            parts.scratch.fill(F::zero());
            put(parts.scratch, direction, F::one());
            let radius = parts.scratch.get_mut(..=direction).unwrap_or_default();
            matrix.solve_upper(parts.factor, radius);
            curvature += matrix.form(parts.bend, radius);
            parts.spreads.iter_mut().zip(&*radius).for_each(|(sum, &entry)| *sum += entry * entry);
        }
        parts.spreads.iter_mut().for_each(|sum| *sum = (*sum / count).sqrt());
        curvature / count
    }
}

impl<F: Real> Parts<'_, F> {
    /// Solves `(bend + shift metric) step = slope`, but for the axes whose step `scratch` dictates.
    fn newton_step(&mut self, matrix: Symmetric, shift: F) -> bool {
        self.blend(shift, F::one());
        for (row, ((step, &slope), &held)) in
            self.step.iter_mut().zip(&*self.slope).zip(&*self.scratch).enumerate()
        {
            *step = slope;
            if !held.is_nan() {
                let index = matrix.index(row, row);
                let spring = (at(self.bend, index).abs() + shift * at(self.metric, index)) * F::of(1e6);
                put(self.factor, index, spring);
                *step = spring * held;
            }
        }
        let solvable = matrix.factor(self.factor);
        if solvable {
            matrix.solve_lower(self.factor, self.step);
            matrix.solve_upper(self.factor, self.step);
            for (step, &held) in self.step.iter_mut().zip(&*self.scratch).filter(|(_, held)| !held.is_nan()) {
                *step = held;
            }
        }
        solvable
    }

    /// Dictates the step of each axis that would leave the cube. Returns whether there was one.
    fn hold_at_bounds(&mut self, axes: &[Axis], centre: &[F]) -> bool {
        let mut found = false;
        for (((held, &step), &here), axis) in self.scratch.iter_mut().zip(&*self.step).zip(centre).zip(axes) {
            if held.is_nan() && !(F::zero()..=F::one()).contains(&(here + step)) {
                (*held, found) = (axis.snap(here + step) - here, true);
            }
        }
        found
    }

    /// Lets the slope of an axis that is pressed against a bound count as curvature, of which `unit` is
    /// the wanted amount.
    fn stiffen_at_bounds(&mut self, matrix: Symmetric, axes: &[Axis], centre: &[F], unit: F) {
        for (row, ((&axis, &here), &slope)) in axes.iter().zip(centre).zip(&*self.slope).enumerate() {
            if is_pressed(axis, here, slope) {
                let index = matrix.index(row, row);
                let pressure = (slope / (F::of(0.5 * FALL_AT_BOUND) * unit)).powi(2);
                let pressure = pressure.at_most(at(self.metric, index) * F::of(4.0));
                put(self.bend, index, at(self.bend, index).at_least(pressure * unit));
            }
        }
    }

    /// Cuts the curvature's share until a saddle takes away at most half of what stays of the metric.
    fn safe_share(&mut self, matrix: Symmetric, mut share: F) -> F {
        for _ in 0..3 {
            self.blend(F::of(0.5 * (1.0 - RESHAPING)), share);
            if matrix.factor(self.factor) {
                return share;
            }
            share *= F::of(0.35);
        }
        F::zero()
    }

    /// Writes `of_metric metric + of_bend bend` where the factor goes.
    #[inline(never)]
    fn blend(&mut self, of_metric: F, of_bend: F) {
        for ((cell, &metric), &bend) in self.factor.iter_mut().zip(&*self.metric).zip(&*self.bend) {
            *cell = of_metric * metric + of_bend * bend;
        }
    }
}

/// Whether a coordinate is at a bound, and the slope points beyond it.
#[inline(never)]
fn is_pressed<F: Real>(axis: Axis, here: F, slope: F) -> bool {
    here == axis.snap(if slope > F::zero() { F::one() } else { F::zero() }) && slope != F::zero()
}
