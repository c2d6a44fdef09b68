//! The best point of a run, and the noise that its repeats show.

use crate::base::CONSTRAINED;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{copy, same};
use crate::problem::fidelity::Rung;
use crate::strategies::contract::{Estimate, FEASIBLE_ERRORS, Noise, Observation, Reading, Setup, Situation};

/// The weight of a new repeat in an estimate of the noise. More follows a changing noise sooner, and is rougher.
const NOISE_RATE: f64 = 0.2;
/// The standard deviation of a normal variable, over the mean distance between two draws of it.
const DEVIATIONS_PER_GAP: f64 = 0.886;
/// An objective that seemed exact is tried for noise again after this many runs.
const RUNS_PER_NOISE_CHECK: u8 = 16;

/// How good a result is. A lower violation comes first, and then a higher value.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Score<F> {
    /// By how much the outputs miss their limits, each as a share of its limit. It is infinite for a failure.
    pub violation: F,
    pub value: F,
}

impl<F: Real> Score<F> {
    fn failed() -> Self {
        Self { violation: F::infinity(), value: F::neg_infinity() }
    }

    pub fn is_within_limits(self) -> bool {
        self.violation == F::zero()
    }

    /// Infinite if the violations differ.
    pub fn gain_over(self, other: Self) -> F {
        if self.violation == other.violation {
            self.value - other.value
        } else {
            (other.violation - self.violation) * F::infinity()
        }
    }

    pub fn beats(self, other: Self) -> bool {
        self.gain_over(other) > F::zero()
    }
}

pub(super) struct Leader<'a, F> {
    point: &'a mut [F],
    /// Each output there, and the standard deviation of its noise, which is infinite until a repeat shows it.
    outputs: &'a mut [[F; 2]],
    score: Score<F>,
    /// The rung of its value, or `None` before the first.
    rung: Option<Rung>,
    /// What it gained over the leader before it.
    gain: F,
    declared: Noise<F>,
    /// The value's, as for the outputs.
    noise: F,
    runs: u8,
    is_confirmed: bool,
    has_news: bool,
}

impl<'a, F: Real> Leader<'a, F> {
    pub fn bytes(setup: &Setup<'_, F>) -> usize {
        Arena::bytes_for::<F>(setup.dim) + Arena::bytes_for::<[F; 2]>(setup.outputs)
    }

    /// `clear` comes next, and keeps nothing.
    pub fn new(setup: &Setup<'_, F>, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            point: arena.take(setup.dim)?,
            outputs: if CONSTRAINED { arena.take(setup.outputs)? } else { &mut [] },
            score: Score::failed(),
            rung: None,
            gain: F::zero(),
            declared: setup.noise,
            noise: F::zero(),
            runs: 0,
            is_confirmed: false,
            has_news: false,
        })
    }

    pub fn clear(&mut self, keep_noise: bool) {
        (self.rung, self.is_confirmed) = (None, false);
        self.runs = if keep_noise { (self.runs + 1) % RUNS_PER_NOISE_CHECK } else { 0 };
        if !keep_noise || (self.runs == 0 && self.is_exact()) {
            let unknown = if self.declared == Noise::Absent { F::zero() } else { F::infinity() };
            self.noise = if let Noise::Known(noise) = self.declared { noise } else { unknown };
            self.outputs.iter_mut().filter(|_| CONSTRAINED).for_each(|output| *output = [F::nan(), unknown]);
        }
    }

    /// Whether a repeat is known to give the same numbers, whatever its seed.
    pub fn is_exact(&self) -> bool {
        self.noise == F::zero() && !(CONSTRAINED && self.outputs.iter().any(|&[_, noise]| noise > F::zero()))
    }

    /// Whether the value is known to be noisy.
    pub fn is_noisy(&self) -> bool {
        self.noise > F::zero() && self.noise.is_finite()
    }

    /// Scores a result, and says whether its point now leads. A repeat of the leader replaces what was known of it,
    /// since that value was picked for its luck. `is_step` says that it was not meant as one.
    pub fn offer(
        &mut self,
        now: &Situation<'_, F>,
        observation: &Observation<'_, F>,
        is_step: bool,
    ) -> (Score<F>, bool) {
        let rung = Some(observation.rung);
        let is_here = || rung == self.rung && same(observation.point, self.point);
        let Reading::Value(value) = observation.reading else {
            // It stays the answer until any other point gives a value.
            if is_here() {
                (self.score.violation, self.has_news) = (F::infinity(), true);
            }
            return (Score::failed(), false);
        };
        let is_repeat = !is_step && is_here();
        if is_repeat && self.is_confirmed {
            self.learn_noise(value, observation.outputs);
        }
        let score = Score { violation: self.violation(now.limits, observation.outputs), value };
        let leads = is_repeat || rung > self.rung || (rung == self.rung && score.beats(self.score));
        if leads {
            copy(self.point, observation.point);
            for ([kept, _], &output) in
                self.outputs.iter_mut().zip(observation.outputs).filter(|_| CONSTRAINED)
            {
                *kept = output;
            }
            self.gain = score.gain_over(self.score);
            (self.score, self.rung, self.has_news) = (score, rung, true);
            self.is_confirmed = observation.rung == now.ladder.top();
        }
        (score, leads)
    }

    fn learn_noise(&mut self, value: F, outputs: &[F]) {
        let learn = |noise: &mut F, gap: F| {
            let sample = gap.abs() * F::of(DEVIATIONS_PER_GAP);
            if sample.is_finite() {
                *noise =
                    if noise.is_finite() { *noise + (sample - *noise) * F::of(NOISE_RATE) } else { sample };
            }
        };
        if self.declared == Noise::Unknown {
            learn(&mut self.noise, value - self.score.value);
        }
        if CONSTRAINED && self.declared != Noise::Absent {
            self.outputs
                .iter_mut()
                .zip(outputs)
                .for_each(|([kept, noise], &output)| learn(noise, output - *kept));
        }
    }

    /// An output must clear its limits by a margin for its noise, where that is known.
    fn violation(&self, limits: &[[F; 2]], outputs: &[F]) -> F {
        let mut total = F::zero();
        for ((&[lower, upper], &output), &[_, noise]) in
            limits.iter().zip(outputs).zip(&*self.outputs).filter(|_| CONSTRAINED)
        {
            let margin = if noise.is_finite() { noise * F::of(FEASIBLE_ERRORS) } else { F::zero() };
            for (excess, limit) in [(lower - output + margin, lower), (output - upper + margin, upper)] {
                if excess > F::zero() {
                    total += if limit == F::zero() { excess } else { excess / limit.abs() };
                }
            }
        }
        total.at_most(F::max_value())
    }

    pub fn last_gain(&self) -> F {
        self.gain
    }

    /// Its point and score, if it has a value at full fidelity.
    pub fn full_value(&self) -> Option<(&[F], Score<F>)> {
        self.is_confirmed.then_some((self.point, self.score))
    }

    pub fn take_news(&mut self) -> bool {
        core::mem::take(&mut self.has_news)
    }

    pub fn estimate(&self) -> Option<Estimate<'_, F>> {
        let is_sure = |&[output, noise]: &[F; 2]| noise.is_finite() || output.is_nan();
        self.rung.map(|_| Estimate {
            point: self.point,
            value: self.score.value,
            std_error: if self.is_confirmed { self.noise } else { F::infinity() },
            confirmed: self.is_confirmed,
            feasible: !CONSTRAINED
                || self.outputs.is_empty()
                || (self.is_confirmed && self.score.is_within_limits() && self.outputs.iter().all(is_sure)),
            outputs: self.outputs,
        })
    }

    pub fn confirmed(&self) -> Option<Estimate<'_, F>> {
        self.estimate().filter(|estimate| estimate.confirmed)
    }
}
