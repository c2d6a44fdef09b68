//! The default strategy: Bayesian optimisation over a few levels of fidelity, with trust regions.
//!
//! `planner` is the algorithm: it observes, fits, acquires and recommends, and each step's detail is in a part that
//! owns its state. This file is the shell in the caller's float type. `docs/default-strategy.md` has the equations.

mod acquisition;
mod answer;
mod basins;
mod budget;
mod context;
mod dataset;
mod evidence;
mod feasibility;
mod fidelity;
mod levels;
mod noise;
mod opening;
mod outliers;
mod planner;
mod queue;
mod reading;
mod region;
mod repeats;
mod round;
mod seen;
mod surrogate;
mod twin;

use self::context::{Context, narrow, vector, widen};
use self::dataset::Outcome;
use self::levels::Levels;
use self::planner::Planner;
use self::surrogate::Shape;
use super::contract::{
    Estimate, Noise, Observation, Proposal, Reading, Searcher, Setup, Situation, Start, Step,
};
use super::incumbent::Incumbent;
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::model::gp::MOST_AXES;
use crate::problem::fidelity::Rung;

/// Time grows with the cube of the number of observations that the model holds.
const MOST_OBSERVATIONS: usize = 256;

/// More bytes than any search is given.
const NEVER: usize = 1 << 30;

pub(crate) struct Auto<'a, F> {
    planner: Planner<'a>,
    incumbent: Incumbent<'a, F>,
}

impl<F: Real> Auto<'_, F> {
    /// The fewest observations that work, and the most that help.
    fn observations(dim: usize) -> [usize; 2] {
        [40 + dim - dim / 4, (100 + 10 * dim).min(MOST_OBSERVATIONS)]
    }

    fn shape(setup: &Setup<'_, F>, observations: usize) -> Shape {
        Shape { dim: setup.dim, outputs: 1 + setup.outputs, observations }
    }

    fn bytes(setup: &Setup<'_, F>, observations: usize) -> usize {
        Planner::bytes(Self::shape(setup, observations)) + Incumbent::<F>::bytes(setup.dim, setup.outputs)
    }
}

impl<'a, F: Real> Searcher<'a, F> for Auto<'a, F> {
    fn least_bytes(setup: &Setup<'_, F>) -> usize {
        if setup.dim > MOST_AXES { NEVER } else { Self::bytes(setup, Self::observations(setup.dim)[0]) }
    }

    fn ample_bytes(setup: &Setup<'_, F>) -> usize {
        if setup.dim > MOST_AXES { 2 << 20 } else { Self::bytes(setup, Self::observations(setup.dim)[1]) }
    }

    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        let [least, most] = Self::observations(setup.dim);
        let observations = (least..=most).rfind(|&count| Self::bytes(setup, count) <= arena.remaining())?;
        let noise = match setup.noise {
            Noise::Unknown => Noise::Unknown,
            Noise::Known(deviation) => Noise::Known(deviation.widen()),
            Noise::Absent => Noise::Absent,
        };
        let planner = Planner::new(Self::shape(setup, observations), noise, arena)?;
        Some(Self { planner, incumbent: Incumbent::new(setup.dim, setup.outputs, arena)? })
    }

    fn start(&mut self, now: &Situation<'_, F>, start: &Start<'_, F>) {
        let window = start.guess.and_then(|guess| Some((widen(guess.point), guess.radius?.widen())));
        self.planner
            .start(Levels::new(now.ladder), window.as_ref().map(|(point, radius)| (&point[..], *radius)));
        self.incumbent.clear();
        answer::set_noise(now, &mut self.incumbent, &mut self.planner);
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        let context = Context::of(now);
        if self.planner.is_finished(&context, self.incumbent.best_confirmed().is_some()) {
            return if context.in_flight > 0 { Step::Wait } else { Step::Finished };
        }
        let (chosen, rung) = self.planner.next(&context, random);
        answer::recommend(now, &mut self.incumbent, &mut self.planner);
        copy(point, &narrow(now.axes, &chosen));
        let comparison = self.planner.dispatch(&context, &chosen, rung);
        Step::Evaluate(Proposal { rung, note: comparison.is_some().into(), comparison })
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        let (context, point) = (Context::of(now), widen(observation.point));
        let values = match observation.reading {
            Reading::Value(value) => {
                vector([value].iter().chain(observation.outputs).map(|number| number.widen()))
            }
            Reading::Failed => vector([].into_iter()),
            Reading::Cancelled => return self.planner.cancel(&point, observation.rung),
        };
        let price = observation.price.map(|price| price.coarse().widen());
        let outcome = Outcome { values: &values, price, shared_seed: observation.note == Some(1) };
        let index =
            self.planner.observe(&context, &point, observation.rung, &outcome, observation.note.is_some());
        answer::record(now, &mut self.incumbent, &self.planner, observation, index);
        answer::recommend(now, &mut self.incumbent, &mut self.planner);
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        self.incumbent.answer()
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.incumbent.best_confirmed()
    }

    fn saturated(&self) -> bool {
        self.planner.evidence().dataset.has_forgotten()
    }

    fn predict(&mut self, now: &Situation<'_, F>, output: usize, point: &[F], rung: Rung) -> Option<[F; 2]> {
        let belief = self.planner.read(&Context::of(now), output)?.predict(&widen(point), rung)?;
        Some(belief.map(|number| F::of(number).within(F::min_value(), F::max_value())))
    }

    fn importance(&mut self, now: &Situation<'_, F>, output: usize, shares: &mut [F]) -> Option<()> {
        let context = Context::of(now);
        let importance = self.planner.read(&context, output)?.importance(&context)?;
        shares.iter_mut().zip(&importance).for_each(|(slot, &share)| *slot = F::of(share));
        Some(())
    }

    fn agreement(&mut self, now: &Situation<'_, F>, output: usize, rung: Rung) -> Option<F> {
        let context = Context::of(now);
        Some(F::of(self.planner.read(&context, output)?.agreement(&context, rung)))
    }
}
