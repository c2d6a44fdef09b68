//! When a run from a guess is left to the cloud, and when the climb takes it back.
//!
//! The climb sees the first generation's samples too, and takes over if its model explains them.

use super::Lean;
use super::confirm::nominate;
use super::note::Note;
use super::plan::count;
use super::shortlist::Shortlist;
use super::stages::Stage;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{copy, row_mut};
use crate::strategies::cloud::{Cloud, Elites, MOST_ELITES};
use crate::strategies::contract::Situation;

/// With this many full evaluations for each axis and one more, the climb does better alone.
const AMPLE_BUDGET: f64 = 20.0;
/// Likewise with no cheap rung, or fewer of the cheapest evaluations than this, which make no cloud.
const LEAST_SAMPLES: u32 = 12;
/// After a run whose plan lost at full fidelity, even so few are a better bet than the climb.
const LEAST_SAMPLES_AFTER_FAILURE: u32 = 4;
/// The climb takes over if its residuals are below this share of how much the values vary.
const WELL_EXPLAINED: f64 = 0.15;

#[derive(Default)]
pub(super) struct Replan<F> {
    cloud: Cloud<F>,
    /// The first value, and the mean distance of the first generation's from it.
    first: F,
    variation: F,
    /// How many of this generation's samples were asked for.
    asked: u16,
    /// Whether it is under way, with budget to spare for confirming its plan.
    pub has_time: bool,
}

/// A run that tracks has no starts and no peaks, so their memory holds the cloud's elites and its centre.
fn elites<'s, F: Real>(starts: &'s mut Shortlist<'_, F>) -> &'s mut Elites<F> {
    let places = starts.spare().as_chunks_mut().0;
    let count = places.len().min(MOST_ELITES);
    row_mut(places, 0, count)
}

fn centre<'s, F: Real>(peaks: &'s mut Shortlist<'_, F>, now: &Situation<'_, F>) -> &'s mut [F] {
    row_mut(peaks.spare(), 0, now.axes.len())
}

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
            copy(centre(&mut self.peaks, now), self.climb.centre());
            (self.replan.first, self.replan.variation) = (F::nan(), F::zero());
            self.replan.cloud.start(radius);
            self.begin_generation(now);
        }
    }

    fn begin_generation(&mut self, now: &Situation<'_, F>) {
        let budget = self.free(now);
        self.rung = self.replan.cloud.begin_generation(now, budget, elites(&mut self.starts)) as u16;
        self.replan.asked = 0;
        self.begin_climb(Stage::Track);
    }

    /// Writes the next sample, and returns its note and the number of its comparison.
    pub(super) fn track_query(
        &mut self,
        now: &Situation<'_, F>,
        random: &mut Random,
        point: &mut [F],
    ) -> (Note, u32) {
        let number = self.replan.asked;
        self.replan.asked = number.saturating_add(1);
        let comparison = self.replan.cloud.sample(number, centre(&mut self.peaks, now), random, point);
        (Note::Sample(self.climbs, number), comparison)
    }

    pub(super) fn track_result(
        &mut self,
        now: &Situation<'_, F>,
        number: u16,
        point: &[F],
        value: Option<F>,
    ) {
        let Replan { cloud, first, variation, .. } = &mut self.replan;
        cloud.observe(elites(&mut self.starts), number, value.unwrap_or(F::neg_infinity()));
        if let Some(value) = value.filter(|_| cloud.is_first_generation()) {
            self.climb.observe(now.axes, point, Some(value), &mut self.noise);
            *first = if first.is_nan() { value } else { *first };
            *variation += ((value - *first).abs() - *variation) / F::from_count(cloud.results().into());
        }
    }

    /// Ends the generation if it is complete, or if the budget is.
    pub(super) fn advance_track(&mut self, now: &Situation<'_, F>) {
        let is_out = self.must_confirm(now);
        let Replan { cloud, variation, .. } = &mut self.replan;
        if !(cloud.is_complete() || is_out && cloud.is_half_complete()) {
            return;
        }
        if cloud.is_first_generation() && self.climb.misfit() < *variation * F::of(WELL_EXPLAINED) {
            return self.begin_climb(Stage::Refine);
        }
        let centre = centre(&mut self.peaks, now);
        if let Some(height) = cloud.recombine(elites(&mut self.starts), centre) {
            now.domain.pull(self.climb.centre(), centre);
            self.height = height;
            nominate(&mut self.incumbent, now, centre, height);
            self.incumbent.insist();
        }
        if !is_out {
            self.begin_generation(now);
        }
    }
}
