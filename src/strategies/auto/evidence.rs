//! All that was observed: the dataset, the levels that it lies on, and what it shows of the noise.

use super::context::Context;
use super::dataset::{Dataset, Outcome};
use super::levels::Levels;
use super::noise::NoiseEstimator;
use super::outliers::Range;
use super::surrogate::Shape;
use super::twin::Twin;
use crate::base::arena::Arena;
use crate::base::slices::at;
use crate::model::gp::{Anchor, Level, MOST_LEVELS, Noise, Sample};
use crate::strategies::contract;

/// With fewer repeats than this on a level, one more may change what is believed of its noise.
pub(super) const FEW_REPEATS: f64 = 4.0;

/// What can be modelled.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    /// The objective is output 0.
    Output(usize),
    /// 1 where evaluations give a value, and -1 where they fail.
    Success,
    /// The logarithm of a measured cost over the declared one.
    Price,
}

pub(super) const OBJECTIVE: Quantity = Quantity::Output(0);

impl Quantity {
    /// The least and the most that it may be.
    pub fn limits(self, now: &Context<'_>) -> [f64; 2] {
        match self {
            Self::Output(output @ 1..) => now.problem.limits(output - 1),
            Self::Success => [0.0, f64::INFINITY],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    pub fn is_limited(self, now: &Context<'_>) -> bool {
        self.limits(now).iter().any(|limit| limit.is_finite())
    }

    pub fn anchor(self, now: &Context<'_>) -> Anchor {
        match self.limits(now) {
            _ if self == OBJECTIVE => Anchor::Best,
            _ if self == Self::Success => Anchor::Zero,
            [lower, upper] if lower.is_finite() && upper.is_finite() => {
                Anchor::Edge(0.5 * lower + 0.5 * upper)
            }
            [limit, _] | [_, limit] if limit.is_finite() => Anchor::Edge(limit),
            _ => Anchor::Median,
        }
    }
}

pub(super) struct Evidence<'a> {
    pub dataset: Dataset<'a>,
    pub levels: &'a mut Levels,
    pub noise: NoiseEstimator<'a>,
    pub twin: &'a mut Twin,
    ranges: &'a mut [Range; MOST_LEVELS],
}

impl<'a> Evidence<'a> {
    pub fn bytes(shape: Shape) -> usize {
        let dataset = Dataset::bytes(shape.dim, shape.outputs, shape.observations);
        dataset
            + size_of::<Levels>()
            + size_of::<Twin>()
            + NoiseEstimator::bytes(shape.outputs)
            + MOST_LEVELS * size_of::<Range>()
    }

    pub fn new(shape: Shape, noise: contract::Noise<f64>, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            dataset: Dataset::new(shape.dim, shape.outputs, shape.observations, arena)?,
            levels: arena.take(1)?.first_mut()?,
            noise: NoiseEstimator::new(shape.outputs, noise, arena)?,
            twin: arena.take(1)?.first_mut()?,
            ranges: arena.take(1)?.first_mut()?,
        })
    }

    pub fn clear(&mut self, levels: Levels) {
        (*self.levels, *self.twin) = (levels, Twin::default());
        self.dataset.clear();
    }

    /// Adds an evaluation to an observation, and returns whether the noise should be estimated again at once.
    pub fn add(&mut self, index: usize, outcome: &Outcome<'_>, time: f64) -> bool {
        let (rung, levels) = (self.dataset.get(index).rung(), self.levels.len());
        self.dataset.add(index, outcome, time, self.range(index).tolerance);
        self.levels.add(rung);
        self.twin.compare(&self.dataset, index, self.noise.deviation(self.levels, 0));
        let is_early_repeat = self.dataset.get(index).evaluations() == 2
            && self.noise.measured(self.levels.of(rung)).freedom < FEW_REPEATS;
        is_early_repeat || self.levels.len() > levels
    }

    /// Estimates the noise and the plausible values. `scratch` has a number for each observation.
    pub fn update(&mut self, scratch: &mut [f64]) {
        self.noise.update(&self.dataset, self.levels, scratch);
        *self.ranges = Range::of_levels(&self.dataset, self.levels, &self.noise, scratch);
    }

    /// Until the next update, a lone value is believed unless it is absurd.
    pub fn trust(&mut self) {
        self.ranges.iter_mut().for_each(Range::trust);
    }

    fn range(&self, index: usize) -> Range {
        at(self.ranges, self.levels.of(self.dataset.get(index).rung()))
    }

    /// Whether an observation has a value, and one that is no penalty.
    pub fn has_succeeded(&self, index: usize) -> bool {
        self.dataset.value(index) >= self.range(index).floor
    }

    /// Whether an observation needs another evaluation before it is believed: its repeats disagree wildly, or it
    /// stands wildly above the rest.
    pub fn is_suspect(&self, index: usize) -> bool {
        let observation = self.dataset.get(index);
        let support = observation.count.saturating_sub(observation.outliers);
        // Two equal outliers can make their own level look exact, so the cheapest must agree.
        let is_exact = || self.is_exact(self.levels.of(observation.rung())) && self.is_exact(0);
        let needed = self.range(index).support_needed(self.dataset.value(index));
        observation.count > 0 && (support == 0 || support < needed && !is_exact())
    }

    /// Whether an observation's values are neither missing, nor penalties, nor suspect.
    pub fn is_sound(&self, index: usize) -> bool {
        self.has_succeeded(index) && !self.is_suspect(index)
    }

    /// The share of an observation's evaluations that succeeded.
    pub fn success_rate(&self, index: usize) -> f64 {
        let observation = self.dataset.get(index);
        let rate = 1.0 - f64::from(observation.failures) / f64::from(observation.evaluations());
        if self.has_succeeded(index) { rate } else { 0.0 }
    }

    /// Whether an observation is at full fidelity, and succeeded there more often than not.
    pub fn is_confirmed(&self, now: &Context<'_>, index: usize) -> bool {
        self.dataset.get(index).rung() == now.top && self.success_rate(index) > 0.5
    }

    /// About the factor that Student's distribution puts on an error at full fidelity, since the noise is estimated from
    /// few repeats. `None` if the output is not known to have noise.
    pub fn student(&self, output: usize) -> Option<f64> {
        match self.noise.of(output, self.levels, self.levels.top()) {
            Noise::About { error, .. } => Some(1.0 + 4.0 * error * error),
            _ => None,
        }
    }

    /// Whether the n-th evaluations of a level's points get the same seed. At full fidelity they do only where that is known
    /// to cancel noise, since the values then say less of their mean.
    pub fn shares_seeds(&self, level: usize) -> bool {
        level < self.levels.top() || self.twin.is_seeded()
    }

    /// The further outputs that have a limit.
    pub fn limited(&self, now: &Context<'_>) -> impl Iterator<Item = usize> {
        (1..self.dataset.quantities()).filter(|&output| Quantity::Output(output).is_limited(now))
    }

    pub fn is_exact(&self, level: usize) -> bool {
        self.noise.is_exact(self.levels, level)
    }

    pub fn level(&self, quantity: Quantity, level: usize) -> Level {
        let noise = match quantity {
            Quantity::Output(output) => self.noise.of(output, self.levels, level),
            _ => Noise::Unknown,
        };
        Level {
            fidelity: self.levels.fidelity(level),
            noise,
            is_seeded: self.twin.is_seeded() && matches!(quantity, Quantity::Output(_)),
        }
    }

    /// What an observation tells of a quantity, if anything.
    pub fn sample(&self, now: &Context<'_>, quantity: Quantity, index: usize) -> Option<Sample> {
        let observation = self.dataset.get(index);
        let (value, count) = match quantity {
            Quantity::Success => (2.0 * self.success_rate(index) - 1.0, observation.evaluations()),
            Quantity::Price => (observation.log_price, observation.priced),
            Quantity::Output(_) if !self.is_sound(index) => return None,
            Quantity::Output(output) => (self.dataset.moments(index).get(output)?.mean, observation.count),
        };
        let is_output = matches!(quantity, Quantity::Output(_));
        (count > 0 && !value.is_nan()).then(|| Sample {
            value,
            count: count.into(),
            time: if is_output && observation.time < now.used {
                observation.time / now.used - 1.0
            } else {
                0.0
            },
            level: self.levels.of(observation.rung()) as u32,
            shares_seeds: (is_output && observation.own_seeds == 0).into(),
        })
    }
}
