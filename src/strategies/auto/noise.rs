//! What repeats show of the noise.

use bytemuck::{Pod, Zeroable};

use super::dataset::Dataset;
use super::levels::Levels;
use crate::base::arena::Arena;
use crate::base::real::Maths;
use crate::base::slices::{at, put};
use crate::model::gp::{MOST_LEVELS, Noise};
use crate::model::order::{highest, median, sorted};
use crate::strategies::contract;

/// The degrees of freedom that a declared noise counts for, and the most that one level lends to another.
const DECLARED: f64 = 1e4;
const BORROWED: f64 = 6.0;

/// A measured log deviation is uncertain by at least this much, since noise varies from place to place.
pub(super) const LEAST_ERROR: f64 = 0.1;

/// A level lends nothing to one whose repeats would have less than this chance.
const UNLIKELY: f64 = 0.002;

/// Nor does it to one whose repeats have this many times its variance.
const LOUDER: f64 = 300.0;

/// Where more than this share of the values are ties, it takes this many equal repeats to rule out noise.
const COARSE: f64 = 0.15;
const CONVINCING: f64 = 5.0;

/// The weight of repeats in the worse half of a level's points, which are often noisier, and matter less.
const POOR_WEIGHT: f64 = 0.01;

/// The pooled variance of one quantity on one level, and its degrees of freedom.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Pooled {
    pub variance: f64,
    pub freedom: f64,
    /// The share of the level's points whose value equals another's.
    pub ties: f64,
}

impl Pooled {
    const fn declared(deviation: f64) -> Self {
        Self { variance: deviation * deviation, freedom: DECLARED, ties: 0.0 }
    }

    /// Whether its repeats may have agreed by chance, as counts and scores of pass or fail do.
    pub fn may_be_chance(&self) -> bool {
        self.variance == 0.0 && self.ties > COARSE && self.freedom < CONVINCING
    }
}

pub(super) struct NoiseEstimator<'a> {
    /// For each quantity.
    pooled: &'a mut [[Pooled; MOST_LEVELS]],
    declared: contract::Noise<f64>,
}

impl<'a> NoiseEstimator<'a> {
    pub fn bytes(quantities: usize) -> usize {
        MOST_LEVELS * quantities * size_of::<Pooled>()
    }

    pub fn new(quantities: usize, declared: contract::Noise<f64>, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { pooled: arena.take(quantities)?, declared })
    }

    /// It is a function of the dataset alone. `scratch` has a number for each observation.
    pub fn update(&mut self, dataset: &Dataset<'_>, levels: &Levels, scratch: &mut [f64]) {
        for level in 0..MOST_LEVELS {
            let members = dataset.on_level(levels, level);
            let values = sorted(members.clone().map(|index| dataset.value(index)), scratch);
            let ties = values.iter().zip(values.iter().skip(1)).filter(|(one, next)| one == next).count();
            let (middle, ties) = (median(values).unwrap_or(0.0), ties as f64 / values.len().max(1) as f64);
            // A penalty repeats exactly, however noisy the better values are.
            let plateau = match *values {
                [worst, next, .., best] if worst == next && worst < best => worst,
                _ => f64::NAN,
            };
            let repeated =
                members.filter(|&index| dataset.get(index).count > 1 && dataset.value(index) != plateau);
            for (quantity, pooled) in self.pooled.iter_mut().enumerate() {
                let [mut squares, mut weights, mut squared_weights, mut count] = [0.0; 4];
                for index in repeated.clone() {
                    let repeats = f64::from(dataset.get(index).count - 1);
                    let weight = if dataset.value(index) >= middle { 1.0 } else { POOR_WEIGHT };
                    squares += weight * at(dataset.moments(index), quantity).squares;
                    weights += weight * repeats;
                    squared_weights += weight * weight * repeats;
                    count += repeats;
                }
                let variance = (squares / weights).at_least(0.0);
                // Satterthwaite's count, so that repeats of little weight do not vouch for a lucky one.
                let freedom = if variance > 0.0 { weights * weights / squared_weights } else { count };
                put(pooled, level, Pooled { variance, freedom: freedom.at_most(0.5 * DECLARED), ties });
            }
        }
    }

    /// A level is taken to be like the nearest other, so far as its own repeats leave that open.
    pub fn of(&self, quantity: usize, levels: &Levels, level: usize) -> Noise {
        let known = |level: usize| match self.declared {
            contract::Noise::Absent => Pooled::declared(0.0),
            contract::Noise::Known(deviation) if quantity == 0 && level == levels.top() => {
                Pooled::declared(deviation)
            }
            _ => at(&at(self.pooled, quantity), level),
        };
        let (own, others) =
            (known(level), (0..levels.len()).filter(|&other| other != level && known(other).freedom > 0.0));
        let nearness = |other: usize| known(other).freedom.at_most(BORROWED) - other.abs_diff(level) as f64;
        let other = highest(others.map(|other| (known(other), nearness(other))))
            .map_or(Pooled::default(), |(other, _)| other);
        // The second term is about the chance of so small a variance, if the levels were alike.
        let is_quieter =
            own.freedom >= 2.0 && (own.variance / other.variance).pow(0.5 * own.freedom) < UNLIKELY;
        let is_louder = own.variance > LOUDER * other.variance;
        let is_exact = own.freedom > 0.0 && own.variance == 0.0;
        let (variance, freedom) = if own.freedom == 0.0 || own.may_be_chance() && other.variance > 0.0 {
            (other.variance, other.freedom.at_most(BORROWED))
        } else if is_quieter || is_louder || is_exact || other.freedom == 0.0 {
            (own.variance, own.freedom)
        } else {
            let freedom = own.freedom + other.freedom.at_most(BORROWED);
            (other.variance * (own.variance / other.variance).pow(own.freedom / freedom), freedom)
        };
        if freedom == 0.0 {
            return Noise::Unknown;
        }
        let error = Maths::sqrt(0.5 / freedom).at_least(if freedom < DECLARED { LEAST_ERROR } else { 0.0 });
        if variance > 0.0 { Noise::About { deviation: Maths::sqrt(variance), error } } else { Noise::Absent }
    }

    /// The objective's, if anything is known of it.
    pub fn deviation(&self, levels: &Levels, level: usize) -> Option<f64> {
        match self.of(0, levels, level) {
            Noise::Unknown => None,
            Noise::Absent => Some(0.0),
            Noise::About { deviation, .. } => Some(deviation),
        }
    }

    /// Whether a repeat would give the same outputs.
    pub fn is_exact(&self, levels: &Levels, level: usize) -> bool {
        (0..self.pooled.len()).all(|quantity| self.of(quantity, levels, level) == Noise::Absent)
    }

    /// What a level's own repeats show of the objective.
    pub fn measured(&self, level: usize) -> Pooled {
        at(&at(self.pooled, 0), level)
    }

    pub fn is_declared_absent(&self) -> bool {
        self.declared == contract::Noise::Absent
    }
}
