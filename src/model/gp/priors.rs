//! The hyperparameters and their priors.
//!
//! Each is stored as a standard score `ξ`, whose prior is the standard normal distribution. Its logarithm is
//! `centre + width ξ`, or `centre + width sinh(ξ)` where it needs heavy tails: a few points can show that a level is a
//! thousand times steeper. Scores suit the optimiser, and stay good starting points when the data or the region change.

use bytemuck::{Pod, Zeroable};

use super::kernel::Kernel;
use super::linear::dot;
use super::{Anchor, Level, MOST_LEVELS, Noise, Transform};
use crate::base::real::Maths;
use crate::base::slices::{at, part, put, tail};

/// The places of the scores. Those from `SCALES` on have one for each level, or each axis.
const AMPLITUDE: usize = 0;
const TREND: usize = 1;
const NUGGET: usize = 2;
const OFFSET: usize = 3;
const DRIFT: usize = 4;
const SEED_ODDS: usize = 5;
const SOFTNESS: usize = 6;
/// A level's discrepancy has the variance `DISCREPANCY (1 - fidelity)^CONVERGENCE`. Two levels' discrepancies correlate
/// by the ratio of their `1 - fidelity`, to the power `INDEPENDENCE`.
const DISCREPANCY: usize = 7;
const CONVERGENCE: usize = 8;
const INDEPENDENCE: usize = 9;
/// What the discrepancy's nugget has beyond the function's. A cheap level may be rough where the full one is smooth.
const ROUGHNESS: usize = 10;
const MEAN_LENGTH: usize = 11;
const SHARED_NOISE: usize = 12;
/// By this the noise's log variance falls from the cheapest level to the full one, beyond what repeats have shown.
const QUIETENING: usize = 13;
const SCALES: usize = 14;
const NOISES: usize = SCALES + MOST_LEVELS;
const LENGTHS: usize = NOISES + MOST_LEVELS;

/// No score is larger than this.
pub(super) const MOST_SCORE: f64 = 4.0;

/// The logarithm of a hyperparameter is `centre + width ξ + heavy sinh(ξ) + far ξ⁵`.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Prior {
    centre: f64,
    width: f64,
    heavy: f64,
    far: f64,
}

const fn normal(centre: f64, width: f64) -> Prior {
    Prior { centre, width, heavy: 0.0, far: 0.0 }
}

const fn heavy(centre: f64, width: f64) -> Prior {
    Prior { heavy: width, ..normal(centre, 0.0) }
}

impl Prior {
    /// The logarithm at a score, and its derivative.
    fn at(&self, score: f64) -> (f64, f64) {
        let [sinh, cosh] = if self.heavy > 0.0 { [libm::sinh(score), libm::cosh(score)] } else { [0.0; 2] };
        let rate = self.far * score.powi(4);
        (
            self.centre + (self.width + rate) * score + self.heavy * sinh,
            self.width + 5.0 * rate + self.heavy * cosh,
        )
    }
}

/// The number of scores.
pub(super) const fn count(dim: usize) -> usize {
    LENGTHS + dim
}

/// The likelihood is flat in some scores while their part of the kernel is too small to matter, so no climb would turn
/// that part on. This makes the `turn`-th other start: with one such part turned on, up or off, and with less misfit
/// put down to the levels' noises and scales. Two of the discrepancy's turns switch its roughness too.
pub(super) fn switch(scores: &mut [f64], turn: usize) {
    const SWITCHES: [usize; 6] = [DISCREPANCY, NUGGET, DISCREPANCY, DRIFT, DISCREPANCY, SEED_ODDS];
    let (place, cycle) = (at(&SWITCHES, turn % SWITCHES.len()), turn / SWITCHES.len());
    let score = match at(scores, place) {
        ..0.7 => at(&[1.5, 2.0, 2.5], cycle % 3),
        score => at(&[score + 1.0, 0.0], turn / 2 % 2),
    };
    put(scores, place, score.at_most(MOST_SCORE));
    if let 0 | 4 = turn % SWITCHES.len() {
        let is_off = at(scores, ROUGHNESS) < 1.0;
        put(scores, ROUGHNESS, if is_off { 2.5 } else { 0.0 });
        if is_off {
            // Short lengths may have stood in for it.
            put(scores, MEAN_LENGTH, 0.0);
            scores.iter_mut().skip(LENGTHS).for_each(|score| *score *= 0.3);
        }
    }
    part(scores, SCALES..LENGTHS).iter_mut().for_each(|score| *score *= 0.3);
}

/// The priors that do not depend on the noise's size, for the scores before `NOISES`. Variances are in amplitudes,
/// and the amplitude is in squared heights of one spread. Without noise the data decide quickly, so the priors allow
/// for rough objectives. With noise, a part that the data cannot rule out would blur the optimum, so it starts off.
/// Noise that comes from the seeds is from sampling, so a cheap level is likely to differ, and a dear one to be quieter.
fn prior(place: usize, levels: usize, anchor: Anchor, is_noisy: bool, is_seeded: bool) -> Prior {
    match place {
        AMPLITUDE => normal(0.0, 2.5),
        TREND => normal(-2.0, 2.5),
        NUGGET if is_noisy => normal(-26.0, 9.0),
        NUGGET => normal(-15.0, 5.5),
        // Levels that are each measured from their own best value have unrelated offsets.
        OFFSET if anchor == Anchor::Best => normal(0.0, 1.0),
        OFFSET if matches!(anchor, Anchor::Edge(_)) => normal(-2.0, 2.5),
        OFFSET => normal(-4.0, 2.5),
        DRIFT if is_noisy => normal(-14.0, 6.0),
        DRIFT => ABSENT,
        SEED_ODDS if is_seeded => heavy(0.0, 1.0),
        SEED_ODDS => heavy(-3.0, 1.0),
        SOFTNESS if anchor == Anchor::Best && !is_noisy => heavy(-2.0, 1.0),
        SOFTNESS if matches!(anchor, Anchor::Edge(_)) => heavy(if is_noisy { 0.8 } else { -0.5 }, 1.0),
        SOFTNESS => heavy(0.8, 0.8),
        DISCREPANCY if is_seeded => normal(1.0, 2.2),
        DISCREPANCY if is_noisy => normal(-5.0, 3.8),
        DISCREPANCY => normal(-1.5, 2.5),
        // Success tells little with each evaluation, so its levels are trusted less.
        CONVERGENCE => normal(if anchor == Anchor::Zero { 0.7 } else { 1.0 }, 0.5),
        INDEPENDENCE => normal(if anchor == Anchor::Zero { -1.0 } else { -2.0 }, 1.3),
        ROUGHNESS if is_noisy => normal(-26.0, 10.0),
        ROUGHNESS => normal(-16.0, 6.5),
        MEAN_LENGTH => normal(-0.3, 0.7),
        SHARED_NOISE => heavy(0.0, 0.7),
        QUIETENING if is_seeded => normal(0.8, 0.8),
        QUIETENING => ABSENT,
        _ if (SCALES + 1..SCALES + levels).contains(&place) => {
            Prior { far: 0.01, ..heavy(0.0, if is_seeded { 0.6 } else { 0.2 }) }
        }
        _ => normal(0.0, 0.0),
    }
}

const ABSENT: Prior = normal(f64::NEG_INFINITY, 0.0);

/// Of one axis's length, over the mean length. Wider finds idle axes sooner, and takes weak ones for idle.
const LENGTH: Prior = normal(0.0, 1.0);

/// Of the log variance of noise that nothing is known of, in squared spreads.
const UNKNOWN_NOISE: Prior = normal(-7.0, 2.5);

/// How far one level's log noise variance may move alone. Wider lets noise hide a discrepancy.
const OWN_NOISE_WIDTH: f64 = 0.2;

/// The warp stays linear for this many deviations of the noise.
const LINEAR_DEVIATIONS: f64 = 3.0;

/// The derivatives of the likelihood in the logarithms of what the scores decide.
#[derive(Clone, Copy, Zeroable)]
pub(super) struct Derivatives {
    pub kernel: Kernel,
    pub scales: [f64; MOST_LEVELS],
    pub softness: f64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Priors {
    table: [Prior; LENGTHS],
    /// One less each level's fidelity.
    shortfalls: [f64; MOST_LEVELS],
    /// How far each level's log noise variance follows the score that all share.
    noise_widths: [f64; MOST_LEVELS],
    /// And how far it follows the quietening.
    quietenings: [f64; MOST_LEVELS],
    least_softness: f64,
}

impl Priors {
    pub fn new(levels: &[Level], anchor: Anchor, transform: &Transform) -> Self {
        let is_noisy = levels.iter().any(|level| level.noise != Noise::Absent);
        let table = core::array::from_fn(|place| {
            if place < NOISES {
                prior(place, levels.len(), anchor, is_noisy, levels.iter().any(|level| level.is_seeded))
            } else {
                ABSENT
            }
        });
        let mut priors = Self { table, ..Self::zeroed() };
        for (index, level) in levels.iter().enumerate() {
            put(&mut priors.shortfalls, index, 1.0 - level.fidelity);
            if let Some(prior) = priors.table.get_mut(SCALES + index) {
                prior.centre = Maths::ln(at(&transform.scales, index));
            }
            let (centre, width) = match level.noise {
                Noise::About { deviation, error } if transform.spread() > 0.0 => {
                    let deviation = transform.in_spreads(deviation);
                    if index == transform.base() {
                        priors.least_softness = priors.least_softness.at_least(LINEAR_DEVIATIONS * deviation);
                    }
                    (2.0 * Maths::ln(deviation), 2.0 * error)
                }
                Noise::Absent => (f64::NEG_INFINITY, 0.0),
                _ => (UNKNOWN_NOISE.centre, UNKNOWN_NOISE.width),
            };
            put(&mut priors.noise_widths, index, width);
            let is_free = width >= OWN_NOISE_WIDTH && levels.len() > 1;
            put(&mut priors.quietenings, index, if is_free { level.fidelity } else { 0.0 });
            put(&mut priors.table, NOISES + index, normal(centre, width.at_most(OWN_NOISE_WIDTH)));
        }
        // The level that is known best limits how far all may move together. Declared noise stays put.
        let least = priors
            .noise_widths
            .iter()
            .filter(|&&width| width >= OWN_NOISE_WIDTH)
            .fold(f64::INFINITY, |least, width| width.at_most(least));
        priors.noise_widths = priors.noise_widths.map(|width| width.at_most(least));
        priors
    }

    /// Keeps the warp nearly linear across the spread.
    pub fn soften(&mut self) {
        self.least_softness = self.least_softness.at_least(1.0);
    }

    fn log(&self, scores: &[f64], place: usize) -> (f64, f64) {
        let prior = self.table.get(place).copied().unwrap_or(LENGTH);
        prior.at(at(scores, place))
    }

    /// The variance of each level's discrepancy, over that of the function.
    fn discrepancies(&self, scores: &[f64]) -> [f64; MOST_LEVELS] {
        let [discrepancy, order] =
            [DISCREPANCY, CONVERGENCE].map(|place| Maths::exp(self.log(scores, place).0));
        self.shortfalls
            .map(|shortfall| if shortfall > 0.0 { discrepancy * shortfall.pow(order) } else { 0.0 })
    }

    /// How far apart two levels are, for their discrepancies. It is infinite if either is full fidelity.
    fn separation(&self, first: usize, second: usize) -> f64 {
        Maths::ln(at(&self.shortfalls, first) / at(&self.shortfalls, second)).abs().at_most(f64::INFINITY)
    }

    /// Sets the kernel and the transform from the scores.
    pub fn apply(&self, scores: &[f64], kernel: &mut Kernel, transform: &mut Transform) {
        let value = |place| Maths::exp(self.log(scores, place).0);
        transform.softness = value(SOFTNESS) + self.least_softness;
        let mut scale = 1.0 / (0..=transform.base()).map(|level| value(SCALES + level)).product::<f64>();
        for (level, (slot, noise)) in transform.scales.iter_mut().zip(&mut kernel.noises).enumerate() {
            scale *= value(SCALES + level);
            let quietening = at(&self.quietenings, level) * value(QUIETENING);
            let shared =
                Maths::exp(at(&self.noise_widths, level) * self.log(scores, SHARED_NOISE).0 - quietening);
            (*slot, *noise) = (scale, value(NOISES + level) * shared / (scale * scale));
        }
        kernel.amplitude = value(AMPLITUDE) * transform.unit_height().0.powi(2);
        [kernel.trend, kernel.offset, kernel.drift] = [TREND, OFFSET, DRIFT].map(value);
        kernel.nuggets = [value(NUGGET), value(NUGGET) + value(ROUGHNESS)];
        kernel.seed_share = 1.0 / (1.0 + 1.0 / value(SEED_ODDS));
        let (discrepancies, independence) = (self.discrepancies(scores), value(INDEPENDENCE));
        for (first, (couplings, own)) in kernel.couplings.iter_mut().zip(discrepancies).enumerate() {
            for (second, (coupling, other)) in couplings.iter_mut().zip(discrepancies).enumerate() {
                // Each level's variance is 1 in all, so a large discrepancy is a small correlation.
                let shared = 1.0 / Maths::sqrt((1.0 + own) * (1.0 + other));
                let likeness = if own * other > 0.0 {
                    Maths::exp(-independence * self.separation(first, second))
                } else {
                    0.0
                };
                *coupling = [shared, shared * Maths::sqrt(own * other) * likeness];
            }
        }
        // Distances grow with the root of the dimension, and so must lengths (Hvarfner, Hellsten and Nardi, 2024).
        let (dim, mean_length) = (kernel.dim(), value(MEAN_LENGTH));
        for (axis, weight) in kernel.weights.iter_mut().take(dim).enumerate() {
            *weight = 1.0 / (dim as f64 * (mean_length * value(LENGTHS + axis)).powi(2));
        }
    }

    /// The chain rule through [`apply`](Self::apply): writes the likelihood's derivatives in the scores.
    pub fn chain(
        &self,
        scores: &[f64],
        kernel: &Kernel,
        transform: &Transform,
        by: &Derivatives,
        out: &mut [f64],
    ) {
        let by_softness = by.softness + 2.0 * by.kernel.amplitude * transform.unit_height().1;
        let discrepancies = self.discrepancies(scores);
        let (mut by_discrepancy, mut by_order, mut by_independence) = (0.0, 0.0, 0.0);
        for (first, by_couplings) in by.kernel.couplings.iter().enumerate() {
            for (second, &[by_a, by_d]) in by_couplings.iter().enumerate() {
                for level in [first, second].into_iter().filter(|&level| at(&discrepancies, level) > 0.0) {
                    let by_own = 0.5 * (by_d - (by_a + by_d) / (1.0 + 1.0 / at(&discrepancies, level)));
                    by_discrepancy += by_own;
                    by_order += by_own * Maths::ln(at(&self.shortfalls, level));
                }
                by_independence -= if by_d == 0.0 { 0.0 } else { by_d * self.separation(first, second) };
            }
        }
        for (place, slot) in out.iter_mut().enumerate() {
            let (log, slope) = self.log(scores, place);
            let by_log = match place {
                AMPLITUDE => by.kernel.amplitude,
                TREND => by.kernel.trend,
                NUGGET => Maths::exp(log) * (by.kernel.nuggets[0] + by.kernel.nuggets[1]),
                ROUGHNESS => Maths::exp(log) * by.kernel.nuggets[1],
                OFFSET => by.kernel.offset,
                DRIFT => by.kernel.drift,
                SEED_ODDS => by.kernel.seed_share * (1.0 - kernel.seed_share),
                SOFTNESS => by_softness * Maths::exp(log) / transform.softness,
                DISCREPANCY => by_discrepancy,
                CONVERGENCE => by_order * Maths::exp(log),
                INDEPENDENCE => by_independence * Maths::exp(log),
                SHARED_NOISE => dot(&by.kernel.noises, &self.noise_widths),
                QUIETENING => -Maths::exp(log) * dot(&by.kernel.noises, &self.quietenings),
                MEAN_LENGTH => -2.0 * by.kernel.weights.iter().sum::<f64>(),
                SCALES..NOISES => {
                    // It multiplies the scales from its level up, and divides all if the base level is among those.
                    let from = |level| {
                        let levels = tail(&by.scales, level).iter().zip(tail(&by.kernel.noises, level));
                        levels.map(|(by_scale, by_noise)| by_scale - 2.0 * by_noise).sum::<f64>()
                    };
                    from(place - SCALES) - if place - SCALES <= transform.base() { from(0) } else { 0.0 }
                }
                NOISES..LENGTHS => by.kernel.noise(place - NOISES),
                _ => -2.0 * at(&by.kernel.weights, place - LENGTHS),
            };
            *slot = by_log * slope;
        }
    }
}
