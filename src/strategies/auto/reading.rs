//! What a user can read from the model of one output.

use super::context::{Context, Vector, vector};
use super::evidence::Quantity;
use super::levels::Levels;
use super::region::Region;
use super::surrogate::Surrogate;
use crate::base::random::Random;
use crate::base::real::Maths;
use crate::base::slices::{at, put};
use crate::model::gp::GaussianProcess;
use crate::problem::fidelity::Rung;

/// The pairs of points over which importance and agreement are averaged.
const PAIRS: usize = 256;

/// The model's standard deviation is widened by this factor, since its hyperparameters are estimates, and rest on
/// points that gather round the optimum.
const WIDENING: f64 = 1.35;

/// The relative error of a level's scale, times one more than its number of points.
const SCALE_DOUBT: f64 = 0.2;

pub(super) struct Reader<'r> {
    process: GaussianProcess<'r>,
    region: Region,
    levels: &'r Levels,
}

impl<'r> Reader<'r> {
    pub fn new(surrogate: &'r mut Surrogate<'_>, levels: &'r Levels, output: usize) -> Option<Self> {
        let region = *surrogate.region();
        let process = surrogate.process(Quantity::Output(output)).filter(|process| process.len() > 1)?;
        Some(Self { process, region, levels })
    }

    /// The levels on both sides of a rung, and the weight of each.
    fn neighbours(&self, rung: Rung) -> [(usize, f64); 2] {
        let above = self.levels.rungs().position(|known| known >= rung).unwrap_or(self.levels.top());
        let below = above.saturating_sub(1);
        let gap = self.levels.rung(above).saturating_sub(self.levels.rung(below)).max(1);
        let weight = self.levels.rung(above).saturating_sub(rung).min(gap) as f64 / gap as f64;
        [(below, weight), (above, 1.0 - weight)]
    }

    /// The value without noise, and its standard deviation.
    pub fn predict(&mut self, point: &[f64], rung: Rung) -> Option<[f64; 2]> {
        let (place, mut belief) = (self.region.embed(point), [0.0; 2]);
        for (level, weight) in self.neighbours(rung).into_iter().filter(|&(_, weight)| weight > 0.0) {
            let height = self.process.predict(&place, level);
            let [mean, deviation] = self.process.transform().belief(height, level);
            // The fit takes a level's scale as known, and it is not while few of its values lie apart.
            let distance = mean - self.process.transform().value(0.0, level).0;
            let doubt = if level > 0 { SCALE_DOUBT / (1.0 + self.process.len_on(level) as f64) } else { 0.0 };
            let deviation = libm::hypot(WIDENING * deviation, doubt * distance);
            belief = [belief[0] + weight * mean, belief[1] + weight * deviation];
        }
        Some(belief)
    }

    /// The total Sobol indices of the mean height at full fidelity, by Jansen's estimator, scaled to sum to 1.
    pub fn importance(&mut self, now: &Context<'_>) -> Option<Vector> {
        let (mut random, mut effects) = (Random::new(0), vector(now.axes.iter().map(|_| f64::MIN_POSITIVE)));
        for _ in 0..PAIRS {
            let [first, second] = [(); 2].map(|()| self.region.embed(&now.problem.draw(&mut random)));
            let height = self.process.mean(&first, self.levels.top());
            for (axis, effect) in effects.iter_mut().enumerate() {
                let mut mixed = first.clone();
                put(&mut mixed, axis, at(&second, axis));
                let change = self.process.mean(&mixed, self.levels.top()) - height;
                *effect += change * change;
            }
        }
        let total: f64 = effects.iter().sum();
        Some(vector(effects.iter().map(|effect| effect / total)))
    }

    /// The correlation of the heights with those at full fidelity. That of the kernel leans on a prior that trusts cheap
    /// levels, and that of the means leaves out roughness, so it is the lower of the two.
    pub fn agreement(&mut self, now: &Context<'_>, rung: Rung) -> f64 {
        let levels = self.neighbours(rung).into_iter().filter(|&(_, weight)| weight > 0.0);
        let terms = levels.map(|(level, weight)| {
            weight
                * self.process.correlation(level).at_most(self.correlation_of_means(now, level).at_least(0.0))
        });
        terms.sum()
    }

    fn correlation_of_means(&mut self, now: &Context<'_>, level: usize) -> f64 {
        let (mut random, mut sums) = (Random::new(0), [0.0; 3]);
        for _ in 0..PAIRS {
            let [first, second] = [(); 2].map(|()| self.region.embed(&now.problem.draw(&mut random)));
            let [own, full] = [level, self.levels.top()]
                .map(|level| self.process.mean(&first, level) - self.process.mean(&second, level));
            sums = [sums[0] + own * full, sums[1] + own * own, sums[2] + full * full];
        }
        let [joint, own, full] = sums;
        if own * full > 0.0 { joint / Maths::sqrt(own * full) } else { 1.0 }
    }
}
