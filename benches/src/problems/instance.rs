//! One seed's version of a problem: its landscape, its warp and its stream of noise.

use super::{Axis, Landscape, Noise, Problem, succeeded};
use crate::random::Random;

/// The most that an axis bends; at 1 the warp would fold over.
const BEND: f64 = 0.25;
/// A failed or missing answer is as bad as the worst of this many random points.
const FAILURE_SAMPLES: usize = 64;

/// How one of the landscape's coordinates follows from the optimiser's point.
struct Warp {
    source: usize,
    axis: Axis,
    mirrored: bool,
    bend: f64,
}

impl Warp {
    fn apply(&self, point: &[f64]) -> f64 {
        let (value, (lower, upper)) = (point[self.source], self.axis.bounds());
        match self.axis {
            Axis::Real(..) => {
                let share = if self.mirrored { 1.0 - value } else { value };
                self.axis.at(share + self.bend * share * (1.0 - share))
            }
            _ if self.mirrored => lower + upper - value,
            _ => value,
        }
    }

    fn invert(&self, coordinate: f64) -> f64 {
        let (lower, upper) = self.axis.bounds();
        match self.axis {
            Axis::Real(..) => {
                let (bent, slope) = ((coordinate - lower) / (upper - lower), 1.0 + self.bend);
                let root = (slope * slope - 4.0 * self.bend * bent).sqrt();
                let share = (2.0 * bent / (slope + root)).clamp(0.0, 1.0);
                if self.mirrored { 1.0 - share } else { share }
            }
            _ if self.mirrored => lower + upper - coordinate,
            _ => coordinate,
        }
    }
}

pub struct Instance<'p> {
    pub problem: &'p Problem,
    pub seed: u64,
    /// The space that the optimiser sees.
    pub axes: Vec<Axis>,
    /// The highest value at fidelity 1.
    pub best: f64,
    landscape: Landscape,
    /// Empty for a problem that is not warped.
    warps: Vec<Warp>,
    random: Random,
}

impl<'p> Instance<'p> {
    pub fn new(problem: &'p Problem, seed: u64) -> Self {
        let mut random = Random::new(problem.name, seed);
        let landscape = (problem.draw)(&mut random);
        let best = (landscape.objective)(&landscape.optimum, 1.0);
        let (mut axes, mut warps) = (problem.axes.clone(), Vec::new());
        if problem.warped {
            for (&axis, source) in problem.axes.iter().zip(random.permutation(axes.len())) {
                let (mirrored, bend) = (random.chance(0.5), random.between(-BEND, BEND));
                warps.push(Warp { source, axis, mirrored, bend });
                axes[source] = match axis {
                    Axis::Real(..) => Axis::Real(0.0, 1.0),
                    discrete => discrete,
                };
            }
        }
        Self { problem, seed, axes, best, landscape, warps, random }
    }

    /// Where the value is `best`.
    pub fn optimum(&self) -> Vec<f64> {
        let mut point = self.landscape.optimum.clone();
        for (warp, &coordinate) in self.warps.iter().zip(&self.landscape.optimum) {
            point[warp.source] = warp.invert(coordinate);
        }
        point
    }

    /// The point that a point of the unit cube stands for.
    pub fn at(&self, shares: &[f64]) -> Vec<f64> {
        self.axes.iter().zip(shares).map(|(axis, &share)| axis.at(share)).collect()
    }

    pub fn random_point(&self, random: &mut Random) -> Vec<f64> {
        self.at(&random.point(self.axes.len(), 0.0, 1.0))
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        self.axes.iter().zip(point).all(|(axis, &value)| axis.contains(value))
    }

    /// The noiseless value.
    pub fn value(&self, point: &[f64], fidelity: f64) -> f64 {
        if self.warps.is_empty() {
            return (self.landscape.objective)(point, fidelity);
        }
        let warped: Vec<f64> = self.warps.iter().map(|warp| warp.apply(point)).collect();
        (self.landscape.objective)(&warped, fidelity)
    }

    /// What an optimiser is told. `seed` is the one that came with its query.
    pub fn observe(&mut self, point: &[f64], fidelity: f64, seed: u64) -> f64 {
        let value = self.value(point, fidelity);
        let (cost, normal) = (self.problem.cost, self.random.normal());
        let scatter = match self.problem.noise {
            Noise::Sampled => normal * (cost.at(1.0) / cost.at(fidelity)).sqrt(),
            Noise::WorseAway => normal * (1.0 + 9.0 * (self.best - value).clamp(0.0, 1.0)),
            Noise::Sloped => normal * 9f64.powf(point[0] - 0.5),
            Noise::HeavyTailed => self.random.heavy_tailed(),
            Noise::Outliers if self.random.chance(0.02) => self.random.between(20.0, 200.0),
            Noise::Flaky if self.random.chance(0.1) => f64::NAN,
            Noise::Seeded => 0.6 * normal + 0.8 * Random::new("query", seed).normal(),
            Noise::Normal | Noise::Outliers | Noise::Flaky => normal,
        };
        value + self.problem.sigma * scatter
    }

    /// How far an answer's true value is below the best.
    pub fn regret(&self, answer: Option<&[f64]>) -> f64 {
        let regret_at = |point: &[f64]| {
            let value = self.value(point, 1.0);
            succeeded(value).then(|| (self.best - value).max(0.0))
        };
        answer.and_then(regret_at).unwrap_or_else(|| {
            let mut random = Random::new("failure", 0);
            let samples = (0..FAILURE_SAMPLES).map(|_| self.random_point(&mut random));
            samples.filter_map(|point| regret_at(&point)).fold(0.0, f64::max)
        })
    }
}
