//! The default strategy: the tree explores, and a Gaussian process chooses points and fidelities.
//!
//! This file is the shell in the caller's float type. All else computes in f64.

mod answers;
mod audit;
mod candidates;
mod cliffs;
mod climb;
mod engine;
mod fit;
mod intake;
mod moment;
mod prices;
mod refresh;
mod round;
mod schedule;
mod scout;
mod seen;
mod site;
mod sites;
mod span;
mod worth;

use self::answers::{Belief, Role};
use self::engine::{Decision, Engine, Errand, Shape};
use self::moment::{Level, Moment};
use self::schedule::Schedule;
use super::contract::{
    Estimate, Noise, Observation, Proposal, Reading, Searcher, Setup, Situation, Start, Step,
};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{row, row_mut};
use crate::model::process::NoiseHint;
use crate::problem::axis::Axis;

/// With more axes than this, the sites are too few to learn from, and the lean strategy runs.
const MOST_AXES: usize = 64;

/// More bytes than any search is given.
const NEVER: usize = 1 << 30;

pub(crate) struct Auto<'a, F> {
    engine: Engine<'a>,
    /// The point that is on its way in or out.
    point: &'a mut [f64],
    /// The point of each [`Role`].
    shown: &'a mut [F],
}

/// Rounding may leave a lattice value a last bit off, so each float type snaps for itself.
fn convert<From: Real, To: Real>(axes: &[Axis], from: &[From], to: &mut [To]) {
    for ((slot, &unit), axis) in to.iter_mut().zip(from).zip(axes) {
        *slot = if axis.steps() == 0 { To::of(unit.widen()) } else { axis.position(axis.index(unit)) };
    }
}

impl<F: Real> Auto<'_, F> {
    fn shape(setup: &Setup<'_, F>, sites: usize) -> Shape {
        let hint = match setup.noise {
            Noise::Unknown => NoiseHint::Unknown,
            Noise::Known(noise) => NoiseHint::Known(noise.widen()),
            Noise::Absent => NoiseHint::Absent,
        };
        Shape { dim: setup.dim, sites, hint, costs_guessed: setup.costs_guessed }
    }

    fn bytes(setup: &Setup<'_, F>, sites: usize) -> usize {
        Engine::bytes(Self::shape(setup, sites))
            + Arena::bytes_for::<f64>(setup.dim)
            + Arena::bytes_for::<F>(2 * setup.dim)
    }

    /// The situation with the levels that are in use.
    fn moment<'s>(
        &mut self,
        now: &Situation<'s, F>,
        is_cheap_wanted: impl Fn(&Moment<'_>) -> bool,
    ) -> Moment<'s> {
        let moment = Moment::of(now);
        self.engine.reconsider(&moment, is_cheap_wanted(&moment));
        if self.engine.is_top_alone() { moment.top_alone() } else { moment }
    }

    fn show(&mut self, axes: &[Axis]) {
        for role in [Role::Answer, Role::Confirmed] {
            convert(axes, self.engine.answers.point(role), row_mut(self.shown, role as usize, axes.len()));
        }
    }

    fn estimate(&self, role: Role) -> Option<Estimate<'_, F>> {
        let Belief { value, std_error, standing } = self.engine.answers.belief(role)?;
        Some(Estimate {
            feasible: true,
            outputs: &[],
            point: row(self.shown, role as usize, self.point.len()),
            value: F::of(value).within(F::min_value(), F::max_value()),
            std_error: F::of(std_error).at_most(F::infinity()),
            confirmed: standing == Belief::CONFIRMED,
        })
    }
}

impl<'a, F: Real> Searcher<'a, F> for Auto<'a, F> {
    fn least_bytes(setup: &Setup<'_, F>) -> usize {
        if setup.dim > MOST_AXES { NEVER } else { Self::bytes(setup, Shape::sites(setup.dim)[0]) }
    }

    fn ample_bytes(setup: &Setup<'_, F>) -> usize {
        Self::bytes(setup, Shape::sites(setup.dim)[1])
    }

    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        let [least, most] = Shape::sites(setup.dim);
        let sites = (least..=most).rfind(|&sites| Self::bytes(setup, sites) <= arena.remaining())?;
        Some(Self {
            engine: Engine::new(Self::shape(setup, sites), arena)?,
            point: arena.take_zeroed(setup.dim)?,
            shown: arena.take_zeroed(2 * setup.dim)?,
        })
    }

    fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        self.engine.clear();
        let guess = start.guess.iter().flat_map(|guess| guess.point).map(|unit| unit.widen());
        let radius = start.guess.and_then(|guess| guess.radius).map(F::widen);
        self.engine.scout.start(Schedule::survey(&Moment::of(now)), guess, radius);
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        let moment = self.moment(now, |now| !now.allows(now.top()) && now.left >= 1.0);
        match self.engine.propose(&moment, random, self.point) {
            Decision::Evaluate(level, errand, comparison) => {
                convert(now.axes, self.point, point);
                self.show(now.axes);
                Step::Evaluate(Proposal { rung: level.rung, note: errand.note(), comparison })
            }
            Decision::Wait => Step::Wait,
            Decision::Finished => Step::Finished,
        }
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        convert(now.axes, observation.point, self.point);
        let reading = match observation.reading {
            Reading::Value(value) => Reading::Value(value.widen()),
            Reading::Failed => Reading::Failed,
            Reading::Cancelled => Reading::Cancelled,
        };
        let moment = self.moment(now, |now| observation.rung < now.top().rung);
        let level =
            if self.engine.is_top_alone() { moment.top() } else { Level::of(now.ladder, observation.rung) };
        let errand = observation.note.map(Errand::of);
        let price = observation.price.map(|price| price.coarse().widen());
        self.engine.observe(&moment, self.point, level, errand, reading, price);
        self.show(now.axes);
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        self.estimate(Role::Answer)
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.estimate(Role::Confirmed)
    }

    fn saturated(&self) -> bool {
        self.engine.state.saturated != 0 || self.engine.scout.tree.saturated()
    }
}
