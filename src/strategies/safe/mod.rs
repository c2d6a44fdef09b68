//! Safe tuning: from a guess that is known to be safe, it takes only steps that it expects to be safe.
//!
//! A small Gaussian process models the value, and how far each output lies inside its limits. A query maximises the
//! value's upper confidence bound near the best safe point, among the points whose lower confidence bound clears
//! every limit, as in Berkenkamp, Schoellig and Krause's SafeOpt for controllers. The model can be wrong, so this is
//! no guarantee.

mod process;
mod samples;

use self::process::Process;
use self::samples::Samples;
use super::contract::{
    Estimate, FEASIBLE_ERRORS, Noise, Observation, Proposal, Reading, Searcher, Setup, Situation, Start, Step,
};
use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::output::is_limited;

/// The radius of a guess that comes with none.
const DEFAULT_RADIUS: f64 = 0.1;
/// The kernel's length scale, and the longest step along an axis, in radii. Longer goes faster, and risks more.
const LENGTH_SCALE: f64 = 2.5;
const REACH: f64 = 1.5;
/// A step is expected to be safe if each output clears its limits by this many of the model's standard deviations.
const CAUTION: f64 = 3.0;
/// This many standard deviations count in favour of a point's value. More explores further, and risks more.
const OPTIMISM: f64 = 0.6;
/// The candidates for one query. The second half lie round the best of the first, this much closer.
const CANDIDATES: u32 = 100;
const REFINEMENT: f64 = 0.3;
/// The least and the most samples that it holds. An observation costs their cube in time.
const ROWS: [usize; 2] = [4, 64];

pub(crate) struct Safe<'a, F> {
    samples: Samples<'a, F>,
    process: Process<'a, F>,
    candidate: &'a mut [F],
    /// The estimate and the standard error of the value and of each output, at the answer.
    report: &'a mut [[F; 2]],
    /// The answer's row, and whether its outputs were within their limits.
    best: Option<(usize, bool)>,
    is_feasible: bool,
    noise: Noise<F>,
    radius: F,
}

fn bytes<F: Real>(setup: &Setup<'_, F>, rows: usize) -> usize {
    Samples::<F>::bytes(setup.dim, setup.outputs, rows)
        + Process::<F>::bytes(setup.outputs, rows)
        + Arena::bytes_for::<F>(setup.dim)
        + Arena::bytes_for::<[F; 2]>(1 + setup.outputs)
}

impl<'a, F: Real> Searcher<'a, F> for Safe<'a, F> {
    fn least_bytes(setup: &Setup<'_, F>) -> usize {
        bytes(setup, ROWS[0])
    }

    fn ample_bytes(setup: &Setup<'_, F>) -> usize {
        bytes(setup, ROWS[1])
    }

    fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        let rows = (ROWS[0]..=ROWS[1]).rfind(|&rows| bytes(setup, rows) <= arena.remaining())?;
        Some(Self {
            samples: Samples::new(setup.dim, setup.outputs, rows, arena)?,
            process: Process::new(setup.outputs, rows, arena)?,
            candidate: arena.take(setup.dim)?,
            report: arena.take(1 + setup.outputs)?,
            best: None,
            is_feasible: false,
            noise: setup.noise,
            radius: F::zero(),
        })
    }

    fn start(&mut self, _now: &Situation<'_, F>, start: &Start<'_, F>) {
        self.samples.clear();
        self.best = None;
        self.radius = start.guess.and_then(|guess| guess.radius).unwrap_or(F::of(DEFAULT_RADIUS));
        copy(self.candidate, start.guess.map_or(&[], |guess| guess.point));
    }

    fn propose(&mut self, now: &Situation<'_, F>, random: &mut Random, point: &mut [F]) -> Step {
        let query = Step::Evaluate(Proposal { rung: now.ladder.top(), note: 0, comparison: None });
        match self.best {
            _ if !now.pending.is_empty() => return Step::Wait,
            Some((best, true)) => self.choose(now, random, best, point),
            // The guess was cancelled.
            _ if self.samples.len() == 0 => copy(point, self.candidate),
            _ => return Step::Finished,
        }
        query
    }

    fn observe(&mut self, now: &Situation<'_, F>, observation: &Observation<'_, F>) {
        let value = match observation.reading {
            Reading::Value(value) => value,
            Reading::Failed => F::nan(),
            Reading::Cancelled => return,
        };
        self.samples.push(observation.point, value, observation.outputs, self.best.map(|(best, _)| best));
        let is_exact = self.noise == Noise::Absent;
        self.process.fit(&self.samples, now.limits, self.radius * F::of(LENGTH_SCALE), is_exact);
        self.recommend(now, is_exact);
    }

    fn answer(&self) -> Option<Estimate<'_, F>> {
        let ((best, _), (&[value, std_error], outputs)) = self.best.zip(self.report.split_first())?;
        let (point, feasible) = (self.samples.point(best), self.is_feasible);
        Some(Estimate { point, value, std_error, confirmed: true, feasible, outputs })
    }

    fn best_confirmed(&self) -> Option<Estimate<'_, F>> {
        self.answer()
    }

    fn saturated(&self) -> bool {
        self.samples.is_full()
    }
}

impl<F: Real> Safe<'_, F> {
    /// Writes the most promising candidate that is expected to be safe, or else the best point again.
    fn choose(&mut self, now: &Situation<'_, F>, random: &mut Random, best: usize, point: &mut [F]) {
        let (centre, reach) = (self.samples.point(best), self.radius * F::of(REACH));
        let mut highest = F::neg_infinity();
        copy(point, centre);
        for number in 0..CANDIDATES {
            let (origin, scale) =
                if number < CANDIDATES / 2 { (centre, F::one()) } else { (&*point, F::of(REFINEMENT)) };
            let size = reach * scale * (F::of(0.2) + F::of(0.8) * random.uniform());
            for ((unit, &from), &middle) in self.candidate.iter_mut().zip(origin).zip(centre) {
                let moved = from + size * (F::of(2.0) * random.uniform() - F::one());
                *unit = moved.within(middle - reach, middle + reach).within(F::zero(), F::one());
            }
            if !now.domain.pull(centre, self.candidate) {
                continue;
            }
            self.process.look_at(&self.samples, self.candidate);
            let promise = self.process.bound(0, F::of(OPTIMISM));
            let mut limited = (1..).zip(now.limits).filter(|&(_, &limits)| is_limited(limits));
            if promise > highest
                && limited.all(|(output, _)| self.process.bound(output, F::of(-CAUTION)) >= F::zero())
            {
                highest = promise;
                copy(point, self.candidate);
            }
        }
    }

    /// The answer is the sample with the best posterior mean among those that met the limits, or else the one that
    /// missed them least. A point that also failed comes last.
    fn recommend(&mut self, now: &Situation<'_, F>, is_exact: bool) {
        let mut leader: Option<(usize, [F; 2])> = None;
        for index in (0..self.samples.len()).filter(|&index| !self.samples.value(index).is_nan()) {
            self.process.look_at(&self.samples, self.samples.point(index));
            let value = if is_exact { self.samples.value(index) } else { self.process.value() };
            let merit = [-self.samples.violation(index, now.limits), value];
            if leader.is_none_or(|(_, held)| merit > held) {
                leader = Some((index, merit));
            }
        }
        self.best = leader.map(|(index, [clearance, _])| (index, clearance == F::zero()));
        let Some((best, [_, value])) = leader else { return };
        self.is_feasible = true;
        for (quantity, slot) in self.report.iter_mut().enumerate() {
            let error = match self.noise {
                Noise::Absent => F::zero(),
                Noise::Known(noise) if quantity == 0 => noise,
                _ => self.process.noise(quantity),
            };
            *slot = [if quantity == 0 { value } else { self.samples.output(best, quantity - 1) }, error];
            if let Some(&limits) =
                now.limits.get(quantity.wrapping_sub(1)).filter(|&&limits| is_limited(limits))
            {
                self.is_feasible &= samples::slack(limits, slot[0]) >= error * F::of(FEASIBLE_ERRORS);
            }
        }
    }
}
