//! What repeats show of the noise, and which values are too wild to be believed.

use bytemuck::{Pod, Zeroable};

use super::context::Context;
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

/// A repeat to learn the noise is made if it costs at most this share of the budget. A second, after one that agreed,
/// may cost a quarter of that.
const REPEAT_SHARE: f64 = 0.0401;

/// A value is wild if it is off by this many deviations of the noise, and by as many median deviations of its
/// level's values. Fewer discard the honest tails of a distribution.
const WILD: f64 = 8.0;

/// A level needs this many values to judge one of them.
const QUORUM: usize = 4;

/// Values beyond a gap this many times wider than the range of all better ones are penalties.
const PENALTY_GAP: f64 = 1000.0;

/// The pooled variance of one quantity on one level, and its degrees of freedom.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Pooled {
    variance: f64,
    freedom: f64,
}

/// The objective's plausible values on one level.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Range {
    /// Penalties lie below this.
    floor: f64,
    /// The third highest value, which two outliers cannot move; or the second of a few.
    peak: f64,
    tolerance: f64,
}

pub(super) struct NoiseEstimator<'a> {
    /// For each quantity.
    pooled: &'a mut [[Pooled; MOST_LEVELS]],
    ranges: &'a mut [Range; MOST_LEVELS],
    declared: contract::Noise<f64>,
}

impl<'a> NoiseEstimator<'a> {
    pub fn bytes(quantities: usize) -> usize {
        MOST_LEVELS * (quantities * size_of::<Pooled>() + size_of::<Range>())
    }

    pub fn new(quantities: usize, declared: contract::Noise<f64>, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { pooled: arena.take(quantities)?, ranges: arena.take(1)?.first_mut()?, declared })
    }

    /// It is a function of the dataset alone. `scratch` has a number for each observation.
    pub fn update(&mut self, dataset: &Dataset<'_>, levels: &Levels, scratch: &mut [f64]) {
        self.pooled.fill([Pooled::default(); MOST_LEVELS]);
        let (mut tolerances, mut counts) = ([f64::NAN; MOST_LEVELS], [0; MOST_LEVELS]);
        for (level, range) in self.ranges.iter_mut().enumerate() {
            let members = dataset.valued().filter(|(_, observation)| levels.of(observation.rung()) == level);
            let values = sorted(members.clone().map(|(index, _)| dataset.value(index)), scratch);
            let (middle, count) = (median(values).unwrap_or(0.0), values.len());
            let peak = if count < 2 {
                f64::INFINITY
            } else {
                at(values, count - if count > QUORUM { 3 } else { 2 })
            };
            *range = Range { floor: penalty_floor(values), peak, tolerance: f64::INFINITY };
            put(&mut counts, level, count);
            if count >= QUORUM {
                let deviations =
                    sorted(members.clone().map(|(index, _)| (dataset.value(index) - middle).abs()), scratch);
                put(&mut tolerances, level, WILD * median(deviations).unwrap_or(0.0));
            }
            // Poor points are often noisier, and matter less.
            let repeated =
                members.filter(|(_, observation)| observation.count > 1).map(|(index, observation)| {
                    (
                        index,
                        f64::from(observation.count - 1),
                        if dataset.value(index) >= middle { 1.0 } else { 0.01 },
                    )
                });
            for (quantity, pooled) in self.pooled.iter_mut().enumerate() {
                let [squares, weights, freedom] =
                    repeated.clone().fold([0.0; 3], |sums, (index, freedom, weight)| {
                        let squares = at(dataset.moments(index), quantity).squares;
                        [sums[0] + weight * squares, sums[1] + weight * freedom, sums[2] + freedom]
                    });
                put(
                    pooled,
                    level,
                    Pooled {
                        variance: (squares / weights).at_least(0.0),
                        freedom: freedom.at_most(0.5 * DECLARED),
                    },
                );
            }
        }
        let widest = tolerances.iter().fold(f64::NAN, |widest, &tolerance| libm::fmax(widest, tolerance));
        for (level, own) in tolerances.into_iter().enumerate().take(levels.len()) {
            let tolerance = if own.is_nan() { widest } else { own };
            let tolerance = libm::fmax(WILD * self.deviation(levels, level).unwrap_or(0.0), tolerance);
            if let Some(range) = self.ranges.get_mut(level).filter(|_| tolerance > 0.0 && widest >= 0.0) {
                range.tolerance = tolerance;
                // A level with too few values to show a gap judges penalties by the others' scale.
                if at(&counts, level) <= 2 * QUORUM && range.peak.is_finite() {
                    range.floor = range.floor.at_least(range.peak - PENALTY_GAP * widest.at_least(tolerance));
                }
            }
        }
    }

    /// A level is taken to be like the nearest other, so far as its own repeats leave that open.
    pub fn of(&self, quantity: usize, levels: &Levels, level: usize) -> Noise {
        let known = |level: usize| match self.declared {
            contract::Noise::Absent => Pooled { variance: 0.0, freedom: DECLARED },
            contract::Noise::Known(deviation) if quantity == 0 && level == levels.top() => {
                Pooled { variance: deviation * deviation, freedom: DECLARED }
            }
            _ => at(&at(self.pooled, quantity), level),
        };
        let (own, others) =
            (known(level), (0..levels.len()).filter(|&other| other != level && known(other).freedom > 0.0));
        let nearness = |other: usize| known(other).freedom.at_most(BORROWED) - other.abs_diff(level) as f64;
        let other = highest(others.map(|other| (known(other), nearness(other))))
            .map_or(Pooled::default(), |(other, _)| other);
        let borrowed =
            if own.freedom > 0.0 && other.variance == 0.0 { 0.0 } else { other.freedom.at_most(BORROWED) };
        // The second term is about the chance of so small a variance, if the levels were alike.
        let is_quieter =
            own.freedom >= 2.0 && (own.variance / other.variance).pow(0.5 * own.freedom) < UNLIKELY;
        let borrowed = if is_quieter { 0.0 } else { borrowed };
        let (freedom, share) = (own.freedom + borrowed, borrowed / (own.freedom + borrowed));
        let variance = match share {
            _ if freedom == 0.0 => return Noise::Unknown,
            1.0 => other.variance,
            _ if share == 0.0 || own.variance == 0.0 => own.variance,
            _ => own.variance * (other.variance / own.variance).pow(share),
        };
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

    /// Whether one more repeat may change what is believed of a level's noise.
    pub fn is_uncertain(&self, level: usize) -> bool {
        at(&at(self.pooled, 0), level).freedom < 4.0
    }

    /// How far a repeat may lie from the mean before it counts as an outlier.
    pub fn tolerance(&self, level: usize) -> f64 {
        at(self.ranges, level).tolerance
    }

    /// Whether an observation has a value, and one that is no penalty.
    pub fn has_succeeded(&self, dataset: &Dataset<'_>, levels: &Levels, index: usize) -> bool {
        dataset.value(index) >= at(self.ranges, levels.of(dataset.get(index).rung())).floor
    }

    /// Whether an observation needs another evaluation before it is believed: its repeats disagree wildly, or it
    /// stands wildly above the rest.
    pub fn is_suspect(&self, dataset: &Dataset<'_>, levels: &Levels, index: usize) -> bool {
        let observation = dataset.get(index);
        let (level, support) =
            (levels.of(observation.rung()), observation.count.saturating_sub(observation.outliers));
        let Range { peak, tolerance, .. } = at(self.ranges, level);
        let stands_out = || dataset.value(index) > peak + tolerance && !self.is_exact(levels, level);
        observation.count > 0 && (support == 0 || support == 1 && stands_out())
    }

    /// An observation to evaluate again: a suspect one, or one that shows whether there is noise. The cheapest level
    /// is tried for that, and full fidelity too before it is trusted to be alike.
    pub fn wanted_repeat(&self, now: &Context<'_>, dataset: &Dataset<'_>, levels: &Levels) -> Option<usize> {
        if self.declared == contract::Noise::Absent {
            return None;
        }
        let suspects = dataset.valued().filter(|&(index, observation)| {
            observation.failures <= observation.count && self.is_suspect(dataset, levels, index)
        });
        let checks = [0, levels.top()].into_iter().filter_map(|level| {
            let (rung, own) = (levels.rung(level), at(&at(self.pooled, 0), level));
            let made = dataset.iter().filter(|(_, observation)| observation.rung() == rung);
            let repeats = made.fold(0_u32, |sum, (_, observation)| {
                sum.saturating_add(observation.evaluations().saturating_sub(1))
            });
            let affordable = REPEAT_SHARE * now.total() / now.cost(rung);
            let is_due = match (self.of(0, levels, level), repeats) {
                (Noise::About { error, .. }, _) if error < LEAST_ERROR => false,
                // With noise these count towards full fidelity's share. A second follows if it seems far quieter.
                (Noise::About { .. }, 0) if level > 0 => affordable >= 0.75,
                (Noise::About { deviation, .. }, 1) if level > 0 => {
                    own.freedom > 0.0 && 30.0 * own.variance < deviation * deviation
                }
                (_, 0) => affordable >= 1.0,
                (Noise::About { .. }, 1..3) => level == 0 && affordable >= 1.0,
                (_, 1) => level == 0 && affordable >= 4.0,
                _ => false,
            };
            dataset.best(rung, |observation| is_due && observation.evaluations() == 1)
        });
        let is_idle = |&index: &usize| now.pending_at(dataset.point(index), dataset.get(index).rung()) == 0;
        suspects.map(|(index, _)| index).chain(checks).find(is_idle)
    }
}

/// The lowest of some sorted values that is no penalty. The best two may be outliers, and do not count.
fn penalty_floor(values: &[f64]) -> f64 {
    let Some((peak, below)) = values.len().checked_sub(3).and_then(|end| values.get(..=end)?.split_last())
    else {
        return f64::NEG_INFINITY;
    };
    let pairs = below.iter().rev().zip(below.iter().rev().skip(1)).skip(2 + values.len() / 8);
    let mut gaps = pairs.filter(|&(above, next)| above < peak && above - next > PENALTY_GAP * (peak - above));
    gaps.next().map_or(f64::NEG_INFINITY, |(above, next)| above + (next - above) / PENALTY_GAP.pow(0.5))
}
