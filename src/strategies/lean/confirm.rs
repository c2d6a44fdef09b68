//! The lean strategy's side of the answer: what it tells the incumbent, and which point it checks next.

use super::Lean;
use super::noise::Repeat;
use super::stages::Stage;
use crate::base::CONSTRAINED;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::strategies::contract::{Estimate, Observation, Reading, Situation};
use crate::strategies::incumbent::{Incumbent, Nominee, Sample};

/// A rival is evaluated again if it leads the nominee by this many standard deviations.
const THREAT: f64 = 3.0;
/// A nominee that fails moves this share of the way to a point that works, where failures come from a region. More
/// is safer, and gives up more.
const STEP_FROM_WALL: f64 = 0.5;
/// The same where they come by chance.
const STEP_FROM_MISHAP: f64 = 0.15;

impl<F: Real> Lean<'_, F> {
    /// The answer. A controller that stops in mid-tick gets the plan that is being tracked, which is unconfirmed.
    pub(super) fn estimate(&self) -> Option<Estimate<'_, F>> {
        let mut answer = self.incumbent.answer()?;
        if let Some(plan) =
            self.untried_nominee().filter(|_| self.replan.has_time && answer.outputs.is_empty())
        {
            (answer.point, answer.value, answer.std_error, answer.confirmed) =
                (plan, self.height, F::infinity(), false);
        }
        Some(answer)
    }

    #[inline(never)]
    fn untried_nominee(&self) -> Option<&[F]> {
        let point = self.incumbent.nominee()?;
        let Sample { count, failures, .. } = self.incumbent.sample(point);
        (count + failures == F::zero()).then_some(point)
    }

    /// The point that is believed best: the nominee until it is tried at full fidelity, and then the answer.
    #[inline(never)]
    pub(super) fn favourite(&self) -> Option<&[F]> {
        self.untried_nominee().or_else(|| Some(self.incumbent.answer()?.point))
    }

    /// Gives a result to the incumbent. A climb may have found it too good to be believed. `tolerance` is the noise
    /// estimator's from before it saw this result.
    #[inline(never)]
    pub(super) fn record(
        &mut self,
        now: &Situation<'_, F>,
        observation: &Observation<'_, F>,
        is_believed: bool,
        tolerance: F,
    ) {
        let Sample { count, mean, .. } = self.incumbent.sample(observation.point);
        let mut repeat = Repeat::Agrees;
        if let Reading::Value(value) = observation.reading
            && observation.rung == now.ladder.top()
            && count > F::zero()
        {
            repeat = self.noise.judge(value - mean, count, tolerance);
            if repeat == Repeat::Overrules {
                self.incumbent.amend(now, observation.point, &Sample::default());
            }
        }
        if self.limit_code().is_none() {
            self.incumbent.set_noise(now, &|_| self.noise.at_top());
        }
        // Without noise every value counts, and one that is not believed is checked if it becomes the answer. So it
        // is with limits, where a penalty may be what made it look wild.
        let counts = is_believed || self.noise.at_top() == F::zero() || self.limit_code().is_some();
        if counts && repeat != Repeat::Strays {
            self.incumbent.record(now, observation, false);
        }
        self.replan.has_time = self.stage == Stage::Track && now.left >= F::of(2.0);
    }

    /// Whether the answer is a lone value that lies too far above the climb's model to pass unchecked.
    pub(super) fn has_suspect(&self) -> bool {
        self.incumbent.answer().is_some_and(|answer| {
            !self.noise.forbids_repeats()
                && self.incumbent.sample(answer.point).count == F::one()
                && answer.value > self.height + self.largest_doubt
        })
    }

    /// Whether a check is worth making at a point that was evaluated before. The incumbent may have forgotten the
    /// nominee's outputs, and the step back inside the limits starts from them.
    pub(super) fn needs_repeat(&self) -> bool {
        self.has_suspect()
            || self.limit_code().is_some()
                && !self.noise.forbids_repeats()
                && self.untried_nominee().is_some()
                && self.incumbent.answer().is_some_and(|answer| !answer.feasible)
    }

    /// Whether the nominee lost to another point at full fidelity.
    pub(super) fn was_overruled(&self) -> bool {
        self.incumbent.nominee().is_some_and(|nominee| nominee != self.favourite().unwrap_or_default())
    }

    /// Writes the point that the next evaluation at full fidelity should go to.
    #[inline(never)]
    pub(super) fn next_check(&mut self, now: &Situation<'_, F>, point: &mut [F]) -> Option<()> {
        copy(point, self.favourite()?);
        let (Some(nominee), Some(leader)) = (self.incumbent.nominee(), self.incumbent.leader()) else {
            return Some(());
        };
        let (held, rival) = (self.incumbent.sample(nominee), self.incumbent.sample(leader));
        let is_threat = (F::one()..=held.count).contains(&rival.count)
            && rival.mean - held.mean > F::of(THREAT) * self.noise.at_top();
        if held.failures >= held.count.at_least(F::one()) {
            let step = if self.climb.is_walled { F::of(STEP_FROM_WALL) } else { F::of(STEP_FROM_MISHAP) };
            let is_last_chance = rival.count == F::zero() && now.left < F::of(2.0);
            blend(now, [leader, nominee], if is_last_chance { F::zero() } else { F::one() - step }, point);
        } else {
            if is_threat {
                copy(point, leader);
            }
            if held.count == F::zero()
                || !self.limit_code().is_some_and(|code| (code.correct)(self, now, point))
            {
                return Some(());
            }
        }
        nominate(&mut self.incumbent, now, point, self.height);
        Some(())
    }
}

/// Writes the allowed point that lies a share of the way from one point to another.
pub(super) fn blend<F: Real>(now: &Situation<'_, F>, [from, to]: [&[F]; 2], share: F, point: &mut [F]) {
    for (((unit, &from), &to), axis) in point.iter_mut().zip(from).zip(to).zip(now.axes) {
        // No category lies between two others.
        let share = if axis.is_categorical() { F::from_count((share > F::of(0.5)).into()) } else { share };
        *unit = axis.snap(from + (to - from) * share);
    }
    now.domain.pull(from, point);
}

/// Nominates a point with the value that a climb or a generation expects of it, whose error is unknown. With outputs
/// that value holds a penalty, and says nothing of them, so it is not passed on.
#[inline(never)]
pub(super) fn nominate<F: Real>(
    incumbent: &mut Incumbent<'_, F>,
    now: &Situation<'_, F>,
    point: &[F],
    value: F,
) {
    let value = if !CONSTRAINED || now.limits.is_empty() { value } else { F::nan() };
    incumbent.nominate(now, &Nominee { point, sample: None, beliefs: &[[value, F::infinity()]] });
}
