//! Follows an optimum from a guess, on a budget too short to fit a model to a rough objective.
//!
//! It is a small evolution strategy. A generation is a cloud of mirrored samples that share one seed, so that
//! their order is free of the simulation's luck, and the best few place the next cloud. Early generations are
//! large and cheap, and late ones small and dearer. The climb sees the first samples too, and takes over if its
//! model explains them.

use super::confirm::nominate;
use super::plan::count;
use super::shortlist::{Entry, Shortlist};
use super::stages::Stage;

use super::Lean;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{at, copy, parts, parts_mut};
use crate::problem::axis::snap;
use crate::strategies::contract::Situation;

/// With this many full evaluations for each axis and one more, the climb does better alone.
const AMPLE_BUDGET: f64 = 20.0;
/// Likewise with no cheap rung, or fewer of the cheapest evaluations than this, which make no cloud.
const LEAST_SAMPLES: u32 = 12;
/// After a run whose plan lost at full fidelity, even so few are a better bet than the climb.
const LEAST_SAMPLES_AFTER_FAILURE: u32 = 4;
/// Each generation's percentage of what is left, and the samples, for each axis and one more, that its rung should
/// afford. More generations converge further, and each sees less of the landscape.
const GENERATIONS: [(u8, u8); 5] = [(22, 10), (29, 10), (33, 4), (50, 4), (100, 4)];
/// The first cloud's standard deviation, as a share of the radius.
const SPREAD: f64 = 0.8;
/// Two samples steer, and one more for each this many. More average out luck, and blur separate peaks.
const SAMPLES_PER_ELITE: u32 = 25;
/// The best of a generation run again in the next, against another seed.
const SURVIVORS: usize = 2;
/// How far the variance along an axis moves towards that of the elites, and the factor on the spread after that.
const ADAPTATION: f64 = 0.3;
const SHRINKING: f64 = 0.8;
/// An elite on a bound counts as this many standard deviations beyond it, so that the centre can reach it.
const OVERSHOOT: f64 = 0.5;
/// The last generation moves the centre this share of the way, since no other corrects its luck.
const LAST_STRIDE: f64 = 0.7;
/// The climb takes over if its residuals are below this share of how much the values vary.
const WELL_EXPLAINED: f64 = 0.15;

pub(super) struct Track<'a, F> {
    /// The cloud's centre, and its standard deviation along each axis.
    vectors: &'a mut [F],
    /// The first value, and the mean distance of the first generation's from it.
    first: F,
    variation: F,
    /// Seeds this generation's samples.
    salt: u32,
    population: u32,
    asked: u32,
    results: u32,
    generation: u8,
    /// Whether it is under way, with budget to spare for confirming its plan.
    pub has_time: bool,
}

impl<'a, F: Real> Track<'a, F> {
    pub fn bytes(dim: usize) -> usize {
        Arena::bytes_for::<F>(2 * dim)
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let vectors = arena.take_zeroed(2 * dim)?;
        Some(Self {
            vectors,
            first: F::nan(),
            variation: F::zero(),
            salt: 0,
            population: 0,
            asked: 0,
            results: 0,
            generation: 0,
            has_time: false,
        })
    }

    fn centre(&self) -> &[F] {
        let [centre, _] = parts(self.vectors);
        centre
    }

    /// Writes the next sample: the centre, the survivors, and then mirrored pairs.
    fn sample(&mut self, survivors: &Shortlist<'_, F>, random: &mut Random, point: &mut [F]) {
        let place = self.asked as usize;
        self.asked = self.asked.saturating_add(1);
        let Some(place) = place.checked_sub(1) else {
            self.salt = random.bits();
            return copy(point, self.centre());
        };
        if place < survivors.len() {
            return copy(point, survivors.point(place));
        }
        let mut pair = Random::new(u64::from(self.salt) << 32 | place as u64 >> 1);
        let sign = if place.is_multiple_of(2) { F::one() } else { -F::one() };
        let [centre, spreads] = parts(self.vectors);
        for ((unit, &middle), &spread) in point.iter_mut().zip(centre).zip(spreads) {
            *unit = middle + sign * spread * pair.normal();
        }
    }

    /// Moves and reshapes the cloud after the first `count` of the elites, which are in order.
    fn recombine(&mut self, elites: &Shortlist<'_, F>, count: usize, stride: F) {
        let total = F::from_count((count * (count + 1) / 2) as u32);
        let [centre, spreads] = parts_mut(self.vectors);
        for (axis, (middle, spread)) in centre.iter_mut().zip(spreads).enumerate() {
            let (mut step, mut variance) = (F::zero(), F::zero());
            for rank in 0..count {
                let unit = at(elites.point(rank), axis);
                let beyond =
                    F::from_count((unit >= F::one()).into()) - F::from_count((unit <= F::zero()).into());
                let offset = unit - *middle + beyond * F::of(OVERSHOOT) * *spread;
                let weight = F::from_count((count - rank) as u32) / total;
                (step, variance) = (step + weight * offset, variance + weight * offset * offset);
            }
            *middle += ((*middle + step).within(F::zero(), F::one()) - *middle) * stride;
            let old = *spread * *spread;
            *spread = (old + (variance - old) * F::of(ADAPTATION)).sqrt() * F::of(SHRINKING);
        }
    }
}

/// While it tracks, the starts are the generation's elites and the peaks are its survivors.
impl<F: Real> Lean<'_, F> {
    /// Begins to track from the climb's centre, if that suits the space and the budget. `has_failed` says that the
    /// last run's plan lost.
    pub(super) fn try_to_track(&mut self, now: &Situation<'_, F>, radius: F, has_failed: bool) {
        let (size, scale) = (self.round.size(now), now.axes.len() as u32 + 1);
        let is_short = size < F::of(AMPLE_BUDGET) * F::from_count(scale);
        let is_continuous = now.axes.iter().all(|axis| axis.steps() == 0);
        let least = if has_failed { LEAST_SAMPLES_AFTER_FAILURE } else { LEAST_SAMPLES };
        let affords_clouds = now.ladder.top() > 0 && count(now, size, 0) >= least * scale;
        if is_short && is_continuous && affords_clouds && !self.noise.forbids_repeats() {
            let [centre, spreads] = parts_mut(self.track.vectors);
            copy(centre, self.climb.centre());
            spreads.fill(radius * F::of(SPREAD));
            (self.track.first, self.track.variation) = (F::nan(), F::zero());
            self.begin_generation(now, 0);
        }
    }

    fn begin_generation(&mut self, now: &Situation<'_, F>, generation: u8) {
        let (percentage, samples) = at(&GENERATIONS, generation.into());
        let amount = self.free(now) * F::from_count(percentage.into()) / F::of(100.0);
        let wanted = F::from_count(u32::from(samples) * (now.axes.len() as u32 + 1));
        self.rung = now.ladder.rung_costing(amount / wanted) as u16;
        self.track.population = count(now, amount, self.rung()).max(1);
        (self.track.generation, self.track.asked, self.track.results) = (generation, 0, 0);
        self.starts.clear();
        self.begin_climb(Stage::Track);
    }

    /// Writes the next sample, and returns the number of its generation's comparison.
    pub(super) fn track_query(
        &mut self,
        now: &Situation<'_, F>,
        random: &mut Random,
        point: &mut [F],
    ) -> u32 {
        self.track.sample(&self.peaks, random, point);
        snap(now.axes, point);
        self.track.salt
    }

    pub(super) fn track_result(&mut self, now: &Situation<'_, F>, point: &[F], value: Option<F>) {
        self.track.results = self.track.results.saturating_add(1);
        let Some(value) = value else { return };
        self.starts.offer(now.axes, point, Entry::of(value), F::zero());
        if self.track.generation == 0 {
            self.climb.observe(now.axes, point, Some(value), &mut self.noise);
            let Track { first, variation, results, .. } = &mut self.track;
            *first = if first.is_nan() { value } else { *first };
            *variation += ((value - *first).abs() - *variation) / F::from_count(*results);
        }
    }

    /// Ends the generation if it is complete, or if the budget is.
    pub(super) fn advance_track(&mut self, now: &Situation<'_, F>) {
        let Track { results, population, generation, .. } = self.track;
        let is_out = self.must_confirm(now);
        if results < population && !(is_out && results > population / 2) {
            return;
        }
        if generation == 0 && self.climb.misfit() < self.track.variation * F::of(WELL_EXPLAINED) {
            self.peaks.clear();
            return self.begin_climb(Stage::Refine);
        }
        let is_last = usize::from(generation) + 1 == GENERATIONS.len();
        self.rank_elites();
        let elites = ((2 + results / SAMPLES_PER_ELITE) as usize).min(self.starts.len());
        self.track.recombine(&self.starts, elites, if is_last { F::of(LAST_STRIDE) } else { F::one() });
        if let Some(weakest) = elites.checked_sub(1) {
            self.height = self.starts.mean(Some(weakest));
            nominate(&mut self.incumbent, now, self.track.centre(), self.height);
            self.incumbent.insist();
        }
        if !is_out {
            self.begin_generation(now, generation + u8::from(!is_last));
        }
    }

    /// Puts the elites in order, and notes the survivors.
    fn rank_elites(&mut self) {
        self.peaks.clear();
        for rank in 0..self.starts.len() {
            let unranked = |index, entry: Entry<F>| if index < rank { F::nan() } else { entry.tally.mean };
            self.starts.exchange(rank, self.starts.best_by(&unranked).unwrap_or(rank));
            if rank < SURVIVORS {
                self.peaks.set(rank, self.starts.point(rank), self.starts.entry(rank));
            }
        }
    }
}
