//! Testing, drawing and repairing points under the constraints that are known in advance.
//!
//! A few allowed points, the anchors, are found and spread out when the search is made. They never change after
//! that, so a draw depends on its random numbers alone.

use super::callback::Callback;
use super::linear::{LinearList, Polytope};
use super::{Request, scatter};
use crate::base::arena::Arena;
use crate::base::error::{Error, ErrorKind};
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{at, copy, row, row_mut};
use crate::problem::axis::snap;
use crate::problem::space::Space;

/// More anchors describe the region's shape better, and each takes a point's memory.
const ANCHORS: usize = 8;

/// The uniform points that a draw tries before it walks. More find small separate parts more often.
const REJECTIONS: usize = 8;

/// A walk takes this many steps for each axis, or half as many as there are axes, since it spreads by diffusion; and at
/// most `MOST_STEPS` in all. More make draws more nearly independent.
const STEPS_PER_AXIS: usize = 4;
const MOST_STEPS: usize = 256;

/// How often a step's interval shrinks before the step is given up. Each makes it about three times thinner.
const SHRINKS: usize = 16;

/// The walks that spread each anchor out.
const BURN_IN: usize = 16;

/// The work of looking for a first allowed point, in coordinates tested and in terms of linear constraints summed.
const CALLBACK_WORK: usize = 1 << 23;
const PROJECTION_WORK: usize = 1 << 27;

/// The sweeps of one projection when a first point is sought, and when a point is repaired.
const FIRST_SWEEPS: usize = 1000;
const REPAIR_SWEEPS: usize = 32;

/// A repair ends within 2 to the minus this of the callback's boundary, as a share of the way.
const BISECTIONS: usize = 12;

/// The constraints, and the memory to work with them.
pub(crate) struct Region<'a, F> {
    callback: Option<Callback<'a, F>>,
    /// A point in the user's units; then in the unit cube a trial, the centre and the anchors; then the linear
    /// constraints.
    numbers: &'a mut [F],
}

/// A region at work.
struct Walker<'w, F> {
    space: &'w Space<'w, F>,
    polytope: Polytope<'w, F>,
    callback: Option<Callback<'w, F>>,
    x: &'w mut [F],
    trial: &'w mut [F],
    /// A point well inside the linear constraints.
    centre: &'w mut [F],
    anchors: &'w mut [F],
}

impl<'a, F: Real> Region<'a, F> {
    pub fn bytes(linear: usize, parameters: usize, dim: usize) -> usize {
        Arena::bytes_for::<F>(scratch(parameters, dim) + Polytope::<F>::numbers(linear, parameters))
    }

    /// `settle` comes next.
    pub fn new(
        linear: &LinearList<'_, F>,
        callback: Option<Callback<'a, F>>,
        space: &Space<'_, F>,
        arena: &mut Arena<'a>,
    ) -> Option<Self> {
        let start = scratch(space.len(), space.axes().len());
        let numbers = arena.take_zeroed(start + Polytope::<F>::numbers(linear.len(), space.len()))?;
        Polytope::write(linear, numbers.get_mut(start..)?)?;
        Some(Self { callback, numbers })
    }

    /// Whether a point in the user's units is allowed. The callback sees only those that meet the rest.
    pub fn allows(&self, space: &Space<'_, F>, x: &[F]) -> bool {
        let table = self.numbers.get(scratch(space.len(), space.axes().len())..).unwrap_or_default();
        Polytope(table).holds(x) && self.callback.is_none_or(|callback| callback.allows(x))
    }

    /// Finds the anchors, the same whatever the seed. `guess` is allowed, and `point` is scratch.
    pub fn settle(
        &mut self,
        space: &Space<'_, F>,
        guess: Option<&[F]>,
        point: &mut [F],
    ) -> Result<(), Error> {
        let (mut walker, random) = (self.walker(space), &mut Random::new(0));
        let callback = walker.callback.take();
        if !walker.find_within_linear(guess, random, point) {
            let template = "found no point within the bounds that meets all linear constraints together";
            return Err(Error::new(ErrorKind::NothingAllowed, template));
        }
        (0..ANCHORS).for_each(|index| copy(row_mut(walker.anchors, index, point.len()), point));
        walker.spread(random, point);
        walker.find_centre(point);
        walker.callback = callback;
        if callback.is_some() {
            walker.find_for_callback(guess, random, point)?;
            walker.spread(random, point);
        }
        Ok(())
    }

    pub fn serve(&mut self, space: &Space<'_, F>, request: Request<'_, F>) -> bool {
        let mut walker = self.walker(space);
        match request {
            Request::Allows(point) => walker.allows(point),
            Request::Draw(random, point) => walker.draw(random, point),
            Request::Pull(from, point) => walker.pull(from, point),
        }
    }

    fn walker<'w>(&'w mut self, space: &'w Space<'w, F>) -> Walker<'w, F> {
        let (mut rest, dim) = (&mut *self.numbers, space.axes().len());
        let [x, trial, centre, anchors] = [space.len(), dim, dim, ANCHORS * dim]
            .map(|count| rest.split_off_mut(..count).unwrap_or_default());
        Walker { space, polytope: Polytope(rest), callback: self.callback, x, trial, centre, anchors }
    }
}

/// The numbers that come before the linear constraints.
fn scratch(parameters: usize, dim: usize) -> usize {
    parameters + (ANCHORS + 2) * dim
}

impl<F: Real> Walker<'_, F> {
    fn meets_linear(&mut self, point: &[F]) -> bool {
        self.space.to_user(point, self.x);
        self.polytope.holds(self.x)
    }

    fn allows(&mut self, point: &[F]) -> bool {
        self.meets_linear(point) && self.callback.is_none_or(|callback| callback.allows(self.x))
    }

    fn allows_trial(&mut self) -> bool {
        let trial = core::mem::take(&mut self.trial);
        let is_allowed = trial.iter().all(|unit| (F::zero()..=F::one()).contains(unit)) && self.allows(trial);
        self.trial = trial;
        is_allowed
    }

    fn project(&mut self, margin: F, sweeps: usize, point: &mut [F]) {
        self.space.to_user(point, self.x);
        self.polytope.project(self.space, margin, sweeps, self.x);
        self.space.place(self.x, false, point);
    }

    /// Projects random points, with ever thinner margins. The guess comes last, since it may lie in a corner.
    fn find_within_linear(&mut self, guess: Option<&[F]>, random: &mut Random, point: &mut [F]) -> bool {
        let affordable = PROJECTION_WORK / FIRST_SWEEPS / self.polytope.0.len().max(1);
        let margins = [0.1, 0.01, 1e-3, 1e-4, 1e-6, 0.0].map(F::of);
        margins.into_iter().cycle().take(affordable.max(margins.len()).min(120)).any(|margin| {
            scatter(self.space.axes(), random, point);
            self.project(margin, FIRST_SWEEPS, point);
            self.meets_linear(point)
        }) || guess.is_some_and(|guess| {
            self.space.to_unit(guess, point);
            true
        })
    }

    /// The mean of the anchors, unless a lattice or a log scale puts that outside.
    fn find_centre(&mut self, point: &mut [F]) {
        let dim = point.len();
        for (axis, unit) in point.iter_mut().enumerate() {
            let sum = (0..ANCHORS).fold(F::zero(), |sum, index| sum + at(self.anchors, index * dim + axis));
            *unit = sum / F::of(ANCHORS as f64);
        }
        snap(self.space.axes(), point);
        let is_inside = self.meets_linear(point);
        copy(self.centre, if is_inside { point } else { row(self.anchors, 0, dim) });
    }

    /// Replaces the anchors with points that the callback allows too, from a tour of the linear constraints' region.
    fn find_for_callback(
        &mut self,
        guess: Option<&[F]>,
        random: &mut Random,
        point: &mut [F],
    ) -> Result<(), Error> {
        let (dim, callback) = (point.len(), self.callback.take());
        let (tries, mut found) = (CALLBACK_WORK / (self.space.len() + self.polytope.0.len()).max(8), 0);
        copy(point, self.centre);
        for _ in 0..tries {
            if self.polytope.0.is_empty() {
                scatter(self.space.axes(), random, point);
            } else {
                self.step(random, point);
            }
            if self.meets_linear(point) && callback.is_some_and(|callback| callback.allows(self.x)) {
                copy(row_mut(self.anchors, found, dim), point);
                found += 1;
                if found == ANCHORS {
                    break;
                }
            }
        }
        self.callback = callback;
        match guess {
            Some(guess) => self.space.to_unit(guess, point),
            None if found > 0 => copy(point, row(self.anchors, 0, dim)),
            None => {
                let template = "the callback allowed none of # points: give a guess that it allows";
                return Err(Error::new(ErrorKind::NothingAllowed, template).counts(tries, 0));
            }
        }
        (found..ANCHORS).for_each(|index| copy(row_mut(self.anchors, index, dim), point));
        Ok(())
    }

    fn spread(&mut self, random: &mut Random, point: &mut [F]) {
        for index in (0..ANCHORS).cycle().take(BURN_IN * ANCHORS) {
            copy(point, row(self.anchors, index, point.len()));
            self.walk(random, point);
            copy(row_mut(self.anchors, index, point.len()), point);
        }
    }

    fn draw(&mut self, random: &mut Random, point: &mut [F]) -> bool {
        (0..REJECTIONS).any(|_| {
            scatter(self.space.axes(), random, point);
            self.allows(point)
        }) || {
            copy(point, row(self.anchors, random.below(ANCHORS as u32) as usize, point.len()));
            self.walk(random, point);
            self.allows(point)
        }
    }

    fn walk(&mut self, random: &mut Random, point: &mut [F]) {
        let steps = STEPS_PER_AXIS.max(point.len() / 2) * point.len();
        (0..steps.min(MOST_STEPS)).for_each(|_| self.step(random, point));
        snap(self.space.axes(), point);
    }

    /// One step of hit-and-run, with the shrinking interval of Neal's slice sampler in place of the exact chord. It
    /// goes along an axis, or along the difference of two anchors, which follows a thin region that lies askew.
    fn step(&mut self, random: &mut Random, point: &mut [F]) {
        let dim = point.len();
        let axis = random.coin().then(|| random.below(dim as u32) as usize);
        let first = random.below(ANCHORS as u32) as usize;
        let second = (first + 1 + random.below(ANCHORS as u32 - 1) as usize) % ANCHORS;
        let (mut back, width) = match axis {
            Some(axis) => (-at(point, axis), F::one()),
            None => (random.uniform::<F>() * F::of(-3.0), F::of(3.0)),
        };
        let mut ahead = back + width;
        for _ in 0..SHRINKS {
            let length = back + (ahead - back) * random.uniform();
            for (index, (trial, &unit)) in self.trial.iter_mut().zip(&*point).enumerate() {
                let direction = match axis {
                    Some(axis) => F::from_count((axis == index).into()),
                    None => at(self.anchors, first * dim + index) - at(self.anchors, second * dim + index),
                };
                *trial = unit + length * direction;
            }
            if self.allows_trial() {
                return copy(point, self.trial);
            }
            *(if length < F::zero() { &mut back } else { &mut ahead }) = length;
        }
    }

    fn pull(&mut self, from: &[F], point: &mut [F]) -> bool {
        snap(self.space.axes(), point);
        if !self.meets_linear(point) {
            // Far enough inside that the user's own sum agrees, in whatever order it is taken.
            let margin = (F::of(32.0) * F::epsilon()).at_least(F::of(1e-9));
            self.project(margin, REPAIR_SWEEPS, point);
            let mut share = margin;
            while !self.meets_linear(point) && share < F::one() {
                share = (share * F::of(3.0)).at_most(F::one());
                blend(self.space, point, self.centre, share, self.trial);
                let trial = core::mem::take(&mut self.trial);
                if self.meets_linear(trial) {
                    copy(point, trial);
                }
                self.trial = trial;
            }
        }
        self.allows(point) || self.bisect(from, point)
    }

    /// Moves a point that is not allowed towards `from`, or towards an anchor if that is not allowed either.
    fn bisect(&mut self, from: &[F], point: &mut [F]) -> bool {
        let from = self.allows(from).then_some(from);
        let (mut refused, mut allowed) = (F::zero(), F::one());
        for round in 0..=BISECTIONS {
            let share = if round < BISECTIONS { (refused + allowed) * F::of(0.5) } else { allowed };
            blend(self.space, point, from.unwrap_or(row(self.anchors, 0, point.len())), share, self.trial);
            *(if self.allows_trial() { &mut allowed } else { &mut refused }) = share;
        }
        copy(point, self.trial);
        refused < allowed
    }
}

/// Writes the lattice point that lies a share of the way from `start` to `end`. No category lies between two others.
fn blend<F: Real>(space: &Space<'_, F>, start: &[F], end: &[F], share: F, point: &mut [F]) {
    for (((unit, &start), &end), axis) in point.iter_mut().zip(start).zip(end).zip(space.axes()) {
        let share = if axis.is_categorical() { F::from_count((share > F::of(0.5)).into()) } else { share };
        *unit = axis.snap(start * (F::one() - share) + end * share);
    }
}
