//! Whether the noise comes from the query's seed. A twin, right beside an earlier point and with the same seed, then gives
//! nearly the same value. If one does, a second must too. The model's priors depend on it.

use bytemuck::{Pod, Zeroable};

use super::context::{Context, Vector, vector};
use super::dataset::{Dataset, Observation};
use crate::problem::fidelity::Rung;

/// How far the first twin lies along each continuous axis.
const STEP: f64 = 1e-5;

/// The values are nearly the same within this many deviations. Independent noise does that twice in a row about once in 200 runs.
const ALIKE: f64 = 0.1;
const TWINS: u32 = 2;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Twin {
    /// The twins that were asked for, and those that gave nearly the same value.
    asked: u32,
    alike: u32,
}

impl Twin {
    pub fn is_seeded(&self) -> bool {
        self.alike == TWINS
    }

    /// The twin of the best point that has had only its first seed, if one is due.
    pub fn ask(&mut self, now: &Context<'_>, dataset: &Dataset<'_>, rung: Rung) -> Option<Vector> {
        let is_due = self.asked == self.alike && !self.is_seeded();
        let point = dataset.point(dataset.best(rung, |known| is_due && has_first_seed(known))?);
        self.asked += 1;
        let step = STEP * f64::from(self.asked);
        let moved = vector(point.iter().map(|unit| unit + step.copysign(0.5 - unit)));
        now.problem.settle(point, &moved).filter(|twin| twin != point)
    }

    /// Takes the observation that a result was added to, and the deviation of the noise.
    pub fn compare(&mut self, dataset: &Dataset<'_>, index: usize, deviation: Option<f64>) {
        let own = dataset.get(index);
        let is_twin = |(other, known): (usize, &Observation)| {
            let mut gaps =
                dataset.point(index).iter().zip(dataset.point(other)).map(|(own, other)| own - other);
            other != index
                && known.rung() == own.rung()
                && has_first_seed(known)
                && gaps.all(|gap| gap.abs() < STEP * f64::from(TWINS + 1))
                && Some((dataset.value(index) - dataset.value(other)).abs() / ALIKE) < deviation
        };
        if self.asked > self.alike && has_first_seed(&own) && dataset.valued().any(is_twin) {
            self.alike += 1;
        }
    }
}

fn has_first_seed(observation: &Observation) -> bool {
    observation.evaluations() == 1 && observation.own_seeds == 0
}
