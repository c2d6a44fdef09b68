//! All that was observed: the dataset, the levels that it lies on, and what it shows of the noise.

use super::context::Context;
use super::dataset::Dataset;
use super::levels::Levels;
use super::noise::NoiseEstimator;
use crate::model::gp::{Anchor, Level, Noise, Sample};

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

    pub fn anchor(self, now: &Context<'_>) -> Anchor {
        match self.limits(now) {
            _ if self == OBJECTIVE => Anchor::Best,
            [lower, upper] if lower.is_finite() && upper.is_finite() => {
                Anchor::Near(0.5 * lower + 0.5 * upper)
            }
            [limit, _] | [_, limit] if limit.is_finite() => Anchor::Near(limit),
            _ => Anchor::Median,
        }
    }
}

pub(super) struct Evidence<'a> {
    pub dataset: Dataset<'a>,
    pub levels: &'a mut Levels,
    pub noise: NoiseEstimator<'a>,
}

impl Evidence<'_> {
    /// Whether an observation's values are neither missing, nor penalties, nor suspect.
    pub fn is_sound(&self, index: usize) -> bool {
        let Self { dataset, levels, noise } = self;
        noise.has_succeeded(dataset, levels, index) && !noise.is_suspect(dataset, levels, index)
    }

    /// The share of an observation's evaluations that succeeded.
    pub fn success_rate(&self, index: usize) -> f64 {
        let observation = self.dataset.get(index);
        let rate = 1.0 - f64::from(observation.failures) / f64::from(observation.evaluations());
        if self.noise.has_succeeded(&self.dataset, self.levels, index) { rate } else { 0.0 }
    }

    pub fn is_exact(&self, level: usize) -> bool {
        self.noise.is_exact(self.levels, level)
    }

    pub fn level(&self, quantity: Quantity, level: usize) -> Level {
        let noise = match quantity {
            Quantity::Output(output) => self.noise.of(output, self.levels, level),
            _ => Noise::Unknown,
        };
        Level { fidelity: self.levels.fidelity(level), noise }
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
