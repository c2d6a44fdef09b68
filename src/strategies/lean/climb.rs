//! Climbs one peak on one rung: samples round a centre, fits a polynomial, and moves to its maximum.
//!
//! A *cycle* is the centre, a sample along each of a set of conjugate directions, their mirror images, and
//! a hop along each lattice axis. A *batch* is the whole cycles between two moves. Where memory holds no
//! model of all axes, blocks of them take turns.

use core::ops::Range;

use super::noise::Gauge;
use super::region::{Change, Region};
use super::screen::{Screen, Verdict};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{at, copy, parts, parts_mut, put};
use crate::model::polynomial::{Basis, Polynomial};
use crate::model::symmetric::add_multiple;
use crate::problem::axis::{Axis, snap};

/// At the rim the model should fall by this many scatters, times the root of the dimension. More lifts the
/// signal above the noise, and bends the fit.
const FALL: f64 = 1.7;
/// The fall shrinks with this power of the samples, as bias starts to matter more than noise.
const FALL_DECAY: f64 = 0.12;
/// A scatter of this many times the noise shows that the model does not fit.
const MISFIT: f64 = 1.6;
/// The scatter counts as at least this share of the noise.
const LEAST_SCATTER: f64 = 0.85;
/// The most radii that one move covers.
const REACH: f64 = 1.2;
/// The same with a base, whose curvature is well known.
const REACH_WITH_BASE: f64 = 2.0;
/// How firmly an uncertain model is kept from moving the centre.
const DAMPING: f64 = 0.5;
/// The factors on the region's size: the least, the most, after a misfit, and after a move that lost.
const MOST_SHRINKING: f64 = 0.6;
const MOST_GROWTH: f64 = 1.25;
const MISFIT_SHRINKING: f64 = 0.8;
const SETBACK_SHRINKING: f64 = 0.7;
/// The least growth after a move to the rim.
const RIM_GROWTH: f64 = 1.0;
/// How fast old samples fade with each squared radius moved, with a model that fits and one that does not.
const FADING_BY_MOVE: f64 = 0.15;
const FADING_BY_MISFIT_MOVE: f64 = 1.0;
/// How fast they fade as the region shrinks, likewise.
const FADING_BY_SHRINKING: f64 = 1.0;
const FADING_BY_MISFIT_SHRINKING: f64 = 4.0;
/// A batch is about this share of the samples so far. Less moves more often, and costs more time.
const BATCH_SHARE: f64 = 0.15;
/// The share of the directions that are sampled near the centre, which tells cubes from slopes.
const INNER_SHARE: f64 = 0.2;
/// One value must lead another by this many standard deviations to overrule the model.
const CLEAR_LEAD: f64 = 5.0;
/// The model holds at most this many samples' weight, so that a new one still counts in f32.
const MOST_WEIGHT: f64 = 1e6;
/// The moves that a block of axes gets before the next has its turn.
const MOVES_PER_BLOCK: u16 = 3;

/// What a sample is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Centre,
    /// With a number that its mirror image shares.
    Around(u32),
    /// One lattice axis is changed.
    Hop,
}

/// How a move went.
#[derive(Clone, Copy)]
pub(super) struct Move<F> {
    /// The model's value at the new centre.
    pub value: F,
    /// How much more the peak may hold, as far as the model can tell.
    pub doubt: F,
    /// Whether the model's maximum lay well inside the region.
    pub is_inside: bool,
}

pub(super) struct Climb<'a, F> {
    model: Polynomial<'a, F>,
    region: Region<'a, F>,
    screen: Screen<'a, F>,
    /// The centre, and the best sample.
    points: &'a mut [F],
    /// The last value at the centre: NaN before the first, and minus infinity after a failure.
    centre_value: F,
    record_value: F,
    /// The best value before the last move.
    to_beat: F,
    /// Names this cycle, and sets the lengths of its directions.
    salt: u32,
    /// The next sample's place in the cycle.
    place: u32,
    batch: u32,
    results: u32,
    failures: u32,
    /// The first axis of the block.
    block: u16,
    moves: u16,
    /// Whether failures come from a region, rather than by chance.
    is_walled: bool,
    /// Whether a cycle ends with the centre again, which measures the noise.
    repeats_centre: bool,
}

impl<'a, F: Real> Climb<'a, F> {
    pub fn bytes(dim: usize, basis: Basis) -> usize {
        let own = Screen::<F>::BYTES + Arena::bytes_for::<F>(2 * dim);
        own + Polynomial::<F>::bytes(basis) + Region::<F>::bytes(basis.matrix)
    }

    pub fn new(dim: usize, basis: Basis, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            model: Polynomial::new(basis, arena)?,
            region: Region::new(basis.matrix, arena)?,
            screen: Screen::new(arena)?,
            points: arena.take_zeroed(2 * dim)?,
            centre_value: F::nan(),
            record_value: F::neg_infinity(),
            to_beat: F::neg_infinity(),
            salt: 0,
            place: 0,
            batch: 0,
            results: 0,
            failures: 0,
            block: 0,
            moves: 0,
            is_walled: false,
            repeats_centre: false,
        })
    }

    /// Starts from nothing at a point, with samples that spread this far along each axis.
    pub fn start(&mut self, point: &[F], spread: F, measure_noise: bool) {
        copy(self.points, point);
        self.repeats_centre = measure_noise && self.region.dim() > 2;
        self.region.reset(spread);
        (self.moves, self.is_walled) = (0, false);
        self.forget_values();
        self.reframe();
    }

    /// Goes on at another rung, where the model so far is the first guess of the shape.
    pub fn change_rung(&mut self) {
        let scatter = self.model.scatter();
        self.model.rebase();
        self.repeats_centre = false;
        self.screen.clear(true);
        self.forget_values();
        self.clear_model(scatter);
    }

    fn forget_values(&mut self) {
        (self.centre_value, self.record_value, self.to_beat) =
            (F::nan(), F::neg_infinity(), F::neg_infinity());
        (self.place, self.results, self.failures) = (0, 0, 0);
    }

    fn reframe(&mut self) {
        let centre = self.points.get(self.block()).unwrap_or_default();
        self.model.reframe(centre, self.region.spread());
        self.screen.clear(false);
        self.clear_model(F::zero());
    }

    fn clear_model(&mut self, scatter: F) {
        self.model.clear(scatter);
        self.model.age(F::one(), self.region.spreads());
        self.batch = 1;
    }

    pub fn centre(&self) -> &[F] {
        let [centre, _] = parts(self.points);
        centre
    }

    pub fn spread(&self) -> F {
        self.region.spread()
    }

    /// The size of the model's residuals, in the objective's scale, or infinity while it has few samples to spare.
    pub fn misfit(&self) -> F {
        if self.model.is_overdetermined() { self.screen.expand(self.model.scatter()) } else { F::infinity() }
    }

    /// The samples of a cycle, apart from hops.
    pub fn cycle(&self) -> u32 {
        2 * self.region.dim() as u32 + 1
    }

    fn whole_cycle(&self, axes: &[Axis]) -> u32 {
        self.cycle() + self.hopping(axes).count() as u32 + u32::from(self.repeats_centre)
    }

    fn block(&self) -> Range<usize> {
        usize::from(self.block)..usize::from(self.block) + self.region.dim()
    }

    fn is_blocked(&self) -> bool {
        2 * self.region.dim() < self.points.len()
    }

    /// The axes of the block that its samples do not move along, or seldom.
    fn hopping<'h>(&self, axes: &'h [Axis]) -> impl Iterator<Item = usize> + use<'h, F> {
        self.block().filter(|&index| at(axes, index).steps() > 1)
    }

    pub fn propose(&mut self, axes: &[Axis], random: &mut Random, point: &mut [F]) -> Role {
        let (place, directions) = (self.place as usize, self.region.dim());
        let is_last = self.place + 1 >= self.whole_cycle(axes);
        self.place = if is_last { 0 } else { self.place + 1 };
        copy(point, self.centre());
        let Some(place) = place.checked_sub(1) else {
            self.salt = random.bits();
            self.region.turn(random);
            return Role::Centre;
        };
        if let Some(hop) = place.checked_sub(2 * directions) {
            let Some(index) = self.hopping(axes).nth(hop) else { return Role::Centre };
            put(point, index, neighbour(at(axes, index), at(point, index), random));
            return Role::Hop;
        }
        let (direction, sign) =
            if place < directions { (place, F::one()) } else { (place - directions, -F::one()) };
        // Steps of the golden ratio spread a cycle's lengths evenly.
        let pair = self.salt.wrapping_add((direction as u32).wrapping_mul(0x9e37_79b9));
        let draw = F::from_count(pair >> 16) * F::of(1.0 / 65_536.0);
        let is_inner = draw < F::of(INNER_SHARE) && self.model.weight() > F::from_count(self.cycle());
        let length = if is_inner { F::of(0.3) + draw } else { F::of(0.75) + F::of(0.4) * draw };
        let moved = point.get_mut(self.block()).unwrap_or_default();
        add_multiple(moved, sign, self.region.offset(direction, length));
        for ((unit, &centre), _) in
            point.iter_mut().zip(self.centre()).zip(axes).filter(|(_, axis)| axis.is_categorical())
        {
            *unit = centre;
        }
        snap(axes, point);
        Role::Around(pair)
    }

    /// Counts a sample that was not worth evaluating.
    pub fn skip(&mut self) {
        self.results = self.results.saturating_add(1);
    }

    /// Takes a value, or `None` for a failure. Returns false if the value is not to be believed.
    pub fn observe(
        &mut self,
        axes: &[Axis],
        point: &[F],
        value: Option<F>,
        gauge: &mut Gauge<'_, F>,
    ) -> bool {
        self.skip();
        let (block, is_centre) = (self.block(), point == self.centre());
        let mut pairs = point.iter().zip(self.centre()).zip(axes).enumerate();
        if pairs.any(|(index, ((unit, centre), axis))| {
            unit != centre && (axis.is_categorical() || !block.contains(&index))
        }) {
            value.into_iter().for_each(|value| self.compete(point, value));
            return true;
        }
        let expected = self.model.predict(point.get(block).unwrap_or_default());
        match value.map(|value| (value, self.screen.judge(value, expected))) {
            Some((value, Verdict::Tame(modelled))) => {
                self.model.add(modelled);
                if is_centre {
                    self.note_centre(value, gauge);
                }
                // Noise is no excuse for a value that the screen had to clip.
                self.compete(
                    point,
                    if gauge.is_silent() { value } else { value.at_most(self.screen.value(modelled)) },
                );
            }
            Some((_, Verdict::Outlier)) => return false,
            None | Some((_, Verdict::Penalty)) => self.note_failure(is_centre, expected),
        }
        true
    }

    fn note_centre(&mut self, value: F, gauge: &mut Gauge<'_, F>) {
        if self.centre_value.is_finite() {
            gauge.compare(value - self.centre_value, F::one());
        }
        self.centre_value = value;
        if let [centre, record] = parts(self.points)
            && centre == record
        {
            self.record_value = value;
        }
    }

    fn note_failure(&mut self, is_centre: bool, expected: F) {
        self.failures = self.failures.saturating_add(1);
        if is_centre && self.centre_value.is_nan() {
            self.centre_value = F::neg_infinity();
        }
        if self.is_walled && self.screen.value(F::zero()).is_finite() {
            let ceiling = self.screen.shrink(self.record_value - self.screen.value(F::zero()));
            self.model
                .add(expected.at_most(ceiling - self.screen.shrink(self.screen.typical()) * F::of(2.0)));
        }
    }

    fn compete(&mut self, point: &[F], value: F) {
        if value > self.record_value {
            let [_, record] = parts_mut(self.points);
            copy(record, point);
            self.record_value = value;
        }
    }

    /// Whether a batch is complete.
    pub fn is_due(&self, axes: &[Axis]) -> bool {
        let cycles = self.batch.max(if self.region.dim() == 1 { 2 } else { 1 });
        self.results >= cycles.saturating_mul(self.whole_cycle(axes))
    }

    pub fn has_news(&self) -> bool {
        self.results > 0
    }

    /// Refits, moves and reshapes. `None` means that the batch gave nothing to go by.
    pub fn advance(&mut self, axes: &[Axis], gauge: &Gauge<'_, F>) -> Option<Move<F>> {
        let (results, failures) = (core::mem::take(&mut self.results), core::mem::take(&mut self.failures));
        self.is_walled = failures > 2 && failures > results / 3 || self.is_walled && failures > 0;
        let known_noise = if gauge.deviation().is_finite() { gauge.deviation() } else { F::zero() };
        if !self.screen.review(known_noise, self.model.has_base()) {
            self.record_value = F::neg_infinity();
            self.clear_model(F::zero());
            return None;
        }
        if self.model.weight() < F::one() {
            self.region
                .reset((self.region.spread() * F::of(SETBACK_SHRINKING)).at_least(Self::least_spread()));
            return None;
        }
        let outcome = self.move_centre(axes, gauge);
        self.moves = self.moves.wrapping_add(1);
        let centre = self.points.get(self.block()).unwrap_or_default();
        if self.is_blocked() && self.moves.is_multiple_of(MOVES_PER_BLOCK) {
            let last = axes.len().saturating_sub(self.region.dim()) as u16;
            self.block = if self.block == last { 0 } else { (self.block().end as u16).min(last) };
            self.region.reset(self.region.spread());
            self.reframe();
        } else if self.model.is_strained(centre, self.region.spreads()) {
            self.reframe();
        }
        Some(outcome)
    }

    /// Whether the region is as small as the float type allows.
    pub fn is_tiny(&self) -> bool {
        self.moves > 0 && self.region.spread() < Self::least_spread()
    }

    fn least_spread() -> F {
        F::epsilon() * F::of(64.0)
    }

    fn move_centre(&mut self, axes: &[Axis], gauge: &Gauge<'_, F>) -> Move<F> {
        let (block, dim, weight) =
            (self.block(), F::from_count(self.region.dim() as u32), self.model.weight());
        let measured = self.screen.shrink(gauge.deviation());
        let (noise, scatter) = match gauge.deviation().is_finite() {
            true => (measured, self.model.scatter().at_least(measured * F::of(LEAST_SCATTER))),
            false => (self.model.scatter(), self.model.scatter()),
        };
        let margin = self.screen.expand(noise) * F::of(CLEAR_LEAD);
        let is_setback =
            self.centre_value < self.to_beat - margin && (self.centre_value.is_finite() || self.is_walled);
        self.model.refit(scatter, self.region.spreads());

        let block_axes = axes.get(block.clone()).unwrap_or_default();
        let [centre, record] = parts_mut(self.points);
        let was_record = centre == record;
        let moved = centre.get_mut(block).unwrap_or_default();
        let before = self.model.predict(moved);
        let (slope, bend) = self.region.derivatives();
        self.model.differentiate(moved, slope, bend);
        let reach = if self.model.has_base() { F::of(REACH_WITH_BASE) } else { F::of(REACH) };
        let length =
            self.region.step(block_axes, moved, F::of(DAMPING) * scatter * (dim / weight).sqrt(), reach);
        let after = self.model.predict(moved);
        let gain = (after - before).abs();

        let is_inside = length < F::of(0.9);
        let is_misfit = scatter > noise * F::of(MISFIT);
        let growth = match (is_setback, is_inside, is_misfit) {
            (true, ..) => [F::of(MOST_SHRINKING), F::of(SETBACK_SHRINKING)],
            (_, false, _) => [F::of(RIM_GROWTH), F::of(MOST_GROWTH)],
            (.., true) => [F::of(MOST_SHRINKING), F::of(MISFIT_SHRINKING)],
            _ => [F::of(MOST_SHRINKING), F::of(MOST_GROWTH)],
        };
        let growth = if self.region.spread() < Self::least_spread() { [F::one(); 2] } else { growth };
        let maturity = (weight / (F::of(10.0) * (dim + F::one()))).at_least(F::one());
        let fall = F::of(FALL) * dim.sqrt() * scatter * maturity.pow(F::of(-FALL_DECAY));
        let growth = self.region.reshape(block_axes, moved, &Change { fall, growth, stretch: !is_inside });

        let misfit = (F::one() - (noise * F::of(1.15) / scatter).powi(2)).at_least(F::zero());
        let by_move = (F::of(FADING_BY_MOVE) + misfit * F::of(FADING_BY_MISFIT_MOVE)) * length * length;
        let by_size = (F::of(FADING_BY_SHRINKING) + misfit * F::of(FADING_BY_MISFIT_SHRINKING)) * growth.ln();
        let keep =
            (by_size.at_most(F::zero()) - by_move).exp().within(F::of(0.05), F::of(MOST_WEIGHT) / weight);
        self.model.age(keep, self.region.spreads());
        self.screen.expect(before, scatter.at_least(gain * F::of(0.3)).at_least(fall * F::of(0.1)));
        let cycles =
            (weight * keep * F::of(BATCH_SHARE)).to_count() / (2 * u32::from(self.region.dim() as u8) + 1);
        self.batch = cycles + 1;

        let mut value = self.screen.value(after);
        let [centre, record] = parts_mut(self.points);
        let is_lost = self.centre_value == F::neg_infinity() && self.is_walled;
        let is_overruled = !was_record && self.record_value > value + margin;
        if is_overruled || (is_lost && self.record_value.is_finite()) {
            let is_elsewhere =
                centre.iter().zip(&*record).zip(axes).any(|((a, b), axis)| axis.is_categorical() && a != b);
            copy(centre, record);
            value = self.record_value;
            self.centre_value = value;
            if is_elsewhere {
                self.reframe();
            }
        }
        if length > F::zero() || is_overruled {
            self.centre_value = F::nan();
        }
        self.record_value -= margin * F::of(0.2);
        self.to_beat = self.record_value;
        Move { value, doubt: self.screen.expand(gain + scatter), is_inside: is_inside && !is_overruled }
    }
}

/// Another category at random, or the next integer to either side.
fn neighbour<F: Real>(axis: Axis, unit: F, random: &mut Random) -> F {
    let (index, last) = (axis.index(unit), axis.steps().saturating_sub(1));
    axis.position(if axis.is_categorical() {
        let other = random.below(last);
        other + u32::from(other >= index)
    } else if index == 0 || (index < last && random.coin()) {
        index + 1
    } else {
        index - 1
    })
}
