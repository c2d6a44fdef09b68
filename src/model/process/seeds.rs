//! Noise that comes from the seed. The n-th evaluations of all samples in a band share a seed, and so may share a
//! part of their noise. Two means of `n` and `m` values then covary by that part over `max(n, m)`.

use bytemuck::{Pod, Zeroable};

use super::tuning::Inverse;
use super::{Process, Row, Sample};
use crate::base::real::Maths;
use crate::base::slices::{at, head, part};

/// How a sample shares its seeds.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Seeds {
    /// The same for all samples whose seeds match, or 0 for fresh seeds.
    series: u64,
    /// One over the count.
    weight: f64,
    /// The standard deviation of one good evaluation, in heights. The sample's own would follow its value, and so
    /// seem to explain it.
    pub scatter: f64,
    /// The height that the sample owes to its seeds.
    pub luck: f64,
    /// The derivative of the negative log likelihood in the logarithm of `scatter`.
    pub slope: f64,
}

impl Seeds {
    pub fn of(sample: &Sample, paired: bool) -> Self {
        let series = if paired && sample.grade.shares_seeds() { 1 + sample.grade.band() as u64 } else { 0 };
        Self { series, weight: 1.0 / sample.count, ..Self::default() }
    }

    pub fn are_shared(&self) -> bool {
        self.series > 0
    }

    /// The covariances of its noise with that of each row, if all of it came from the seeds.
    fn covariances<'r>(self, rows: &'r [Row]) -> impl Iterator<Item = f64> + 'r {
        head(rows, if self.are_shared() { rows.len() } else { 0 }).iter().map(
            move |Row { seeds: other, .. }| {
                f64::from(self.series == other.series)
                    * self.scatter
                    * other.scatter
                    * self.weight.at_most(other.weight)
            },
        )
    }

    /// Adds `share` of those.
    pub fn add_to(self, covariances: &mut [f64], rows: &[Row], share: f64) {
        if share > 0.0 {
            covariances
                .iter_mut()
                .zip(self.covariances(rows))
                .for_each(|(slot, shared)| *slot += share * shared);
        }
    }

    fn weighted_sum(self, rows: &[Row], weights: &[f64]) -> f64 {
        self.covariances(rows).zip(weights).map(|(shared, weight)| shared * weight).sum()
    }
}

impl Process<'_> {
    /// Works out how far its seeds have lifted each sample.
    pub(super) fn credit_seeds(&mut self) {
        let share = self.settings.seed_share();
        for index in 0..self.samples {
            let rows = head(self.rows, if share > 0.0 { self.samples } else { 0 });
            let luck = share * at(self.rows, index).seeds.weighted_sum(rows, self.weights());
            part(self.rows, index..index + 1).iter_mut().for_each(|row| row.seeds.luck = luck);
        }
    }

    pub(super) fn add_seed_slopes(&mut self, inverse: &mut Inverse<'_>) {
        let share = self.settings.seed_share();
        for index in 0..self.samples {
            let Row { seeds, noise, .. } = at(self.rows, index);
            if seeds.are_shared() {
                let pulls = inverse.pulls(index);
                let shared = seeds.weighted_sum(head(self.rows, self.samples), pulls);
                self.settings.shared.own_noise.slope +=
                    0.5 * (at(pulls, index) * noise - (1.0 - share) * shared);
                part(self.rows, index..index + 1).iter_mut().for_each(|row| row.seeds.slope = share * shared);
            }
        }
    }
}
