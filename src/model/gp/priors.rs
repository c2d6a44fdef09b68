//! The hyperparameters and their priors.
//!
//! Each is stored as a standard score `ξ`, whose prior is the standard normal distribution. Its logarithm is then
//! `centre + width sinh(ξ)`, which has heavy tails: a few points can show that a level is a hundred times steeper.
//! Scores suit the optimiser, and they stay good starting points when the data or the region change.

use bytemuck::{Pod, Zeroable};

use super::kernel::Kernel;
use super::{Anchor, Level, MOST_LEVELS, Noise, Transform};
use crate::base::real::Maths;
use crate::base::slices::{at, put, tail};

/// The places of the scores. Those from `SCALES` on have one for each level, or each axis.
const AMPLITUDE: usize = 0;
const TREND: usize = 1;
const NUGGET: usize = 2;
const OFFSET: usize = 3;
const DRIFT: usize = 4;
const SEED_ODDS: usize = 5;
const SOFTNESS: usize = 6;
const DISCREPANCY: usize = 7;
const CONVERGENCE: usize = 8;
const INDEPENDENCE: usize = 9;
const SMOOTHNESS: usize = 10;
const MEAN_LENGTH: usize = 11;
const SHARED_NOISE: usize = 12;
const SCALES: usize = 13;
const NOISES: usize = SCALES + MOST_LEVELS;
const LENGTHS: usize = NOISES + MOST_LEVELS;

/// No score is larger than this.
pub(super) const MOST_SCORE: f64 = 4.0;

/// The centre and width of a logarithm, and the share of the way from a normal distribution to the heavy tails.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Prior {
    centre: f64,
    width: f64,
    tails: f64,
}

const fn normal(centre: f64, width: f64) -> Prior {
    Prior { centre, width, tails: 0.0 }
}

const fn heavy(centre: f64, width: f64) -> Prior {
    Prior { centre, width, tails: 1.0 }
}

impl Prior {
    /// The logarithm at a score, and its derivative.
    fn at(&self, score: f64) -> (f64, f64) {
        let (curve, slope) =
            if self.tails > 0.0 { (libm::sinh(score), libm::cosh(score)) } else { (score, 1.0) };
        (self.centre + self.width * curve, self.width * slope)
    }
}

/// The number of scores.
pub(super) const fn count(dim: usize) -> usize {
    LENGTHS + dim
}

/// The likelihood is flat in these scores while their part of the kernel is too small to matter, so a climb may never
/// turn one on. This makes the `turn`-th other start, with one turned on or off, and no misfit put down to a level's
/// noise or scale.
pub(super) fn switch(scores: &mut [f64], turn: usize) {
    const SWITCHES: [usize; 6] = [DISCREPANCY, NUGGET, DISCREPANCY, DRIFT, DISCREPANCY, SEED_ODDS];
    let place = at(&SWITCHES, turn % SWITCHES.len());
    let score = at(scores, place);
    put(
        scores,
        place,
        if score < 0.7 {
            1.5 + 0.5 * (turn / SWITCHES.len() % 3) as f64
        } else if turn / 2 % 2 == 0 {
            score + 1.0
        } else {
            0.0
        },
    );
    crate::base::slices::part(scores, SCALES..LENGTHS).iter_mut().for_each(|score| *score *= 0.3);
}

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
    /// The warp stays linear across the noise.
    least_softness: f64,
}

impl Priors {
    pub fn new(levels: &[Level], anchor: Anchor, spread: f64) -> Self {
        let absent = normal(f64::NEG_INFINITY, 0.0);
        let is_noisy = levels.iter().any(|level| level.noise != Noise::Absent);
        let mut priors = Self::zeroed();
        priors.table = core::array::from_fn(|place| match place {
            AMPLITUDE => normal(0.0, 2.5),
            TREND => normal(-2.0, 2.5),
            NUGGET => normal(if is_noisy { -16.0 } else { -12.0 }, 3.5),
            OFFSET if anchor == Anchor::Best => normal(0.0, 1.0),
            OFFSET => normal(-4.0, 2.5),
            DRIFT if is_noisy => normal(-10.0, 3.0),
            SEED_ODDS => heavy(-3.0, 1.0),
            SOFTNESS if anchor == Anchor::Best => heavy(0.0, 1.0),
            SOFTNESS => heavy(1.0, 0.7),
            DISCREPANCY => normal(if is_noisy { -4.0 } else { -1.5 }, 2.5),
            CONVERGENCE => normal(0.7, 0.5),
            INDEPENDENCE => normal(-1.0, 1.0),
            SMOOTHNESS => normal(0.5, 0.7),
            SHARED_NOISE => heavy(0.0, 1.0),
            MEAN_LENGTH => normal(-0.3, 0.7),
            _ if (SCALES + 1..SCALES + levels.len()).contains(&place) => heavy(0.0, 0.25),
            SCALES..NOISES => normal(0.0, 0.0),
            _ => absent,
        });
        for (index, level) in levels.iter().enumerate() {
            put(&mut priors.shortfalls, index, 1.0 - level.fidelity);
            let (centre, width) = match level.noise {
                Noise::About { deviation, error } if spread > 0.0 => {
                    priors.least_softness = priors.least_softness.at_least(3.0 * deviation / spread);
                    (2.0 * Maths::ln(deviation / spread), 2.0 * error)
                }
                Noise::Absent => (f64::NEG_INFINITY, 0.0),
                _ => (-7.0, 2.5),
            };
            put(&mut priors.noise_widths, index, width);
            put(&mut priors.table, NOISES + index, normal(centre, width.at_most(0.5)));
        }
        priors
    }

    fn log(&self, scores: &[f64], place: usize) -> (f64, f64) {
        let prior = self.table.get(place).copied().unwrap_or(normal(0.0, 0.9));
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
        let mut scale = 1.0;
        for (level, (slot, noise)) in transform.scales.iter_mut().zip(&mut kernel.noises).enumerate() {
            scale *= value(SCALES + level);
            (*slot, *noise) = (
                scale,
                value(NOISES + level)
                    * Maths::exp(at(&self.noise_widths, level) * self.log(scores, SHARED_NOISE).0)
                    / (scale * scale),
            );
        }
        kernel.amplitude = value(AMPLITUDE) * transform.unit_height().0.powi(2);
        [kernel.trend, kernel.nugget, kernel.offset, kernel.drift] =
            [TREND, NUGGET, OFFSET, DRIFT].map(value);
        kernel.seed_share = 1.0 / (1.0 + 1.0 / value(SEED_ODDS));
        kernel.smoothness = value(SMOOTHNESS);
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
                NUGGET => by.kernel.nugget,
                OFFSET => by.kernel.offset,
                DRIFT => by.kernel.drift,
                SEED_ODDS => by.kernel.seed_share * (1.0 - kernel.seed_share),
                SOFTNESS => by_softness * Maths::exp(log) / transform.softness,
                DISCREPANCY => by_discrepancy,
                CONVERGENCE => by_order * Maths::exp(log),
                INDEPENDENCE => by_independence * Maths::exp(log),
                SMOOTHNESS => by.kernel.smoothness,
                SHARED_NOISE => super::linear::dot(&by.kernel.noises, &self.noise_widths),
                MEAN_LENGTH => -2.0 * by.kernel.weights.iter().sum::<f64>(),
                SCALES..NOISES => {
                    let above =
                        tail(&by.scales, place - SCALES).iter().zip(tail(&by.kernel.noises, place - SCALES));
                    above.map(|(by_scale, by_noise)| by_scale - 2.0 * by_noise).sum()
                }
                NOISES..LENGTHS => by.kernel.noise(place - NOISES),
                _ => -2.0 * at(&by.kernel.weights, place - LENGTHS),
            };
            *slot = by_log * slope;
        }
    }
}
