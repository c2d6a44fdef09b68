//! Reading a conditioned process. All beliefs are about heights, without noise, at the present time.
//!
//! With a reference point, predictions are of the difference from it. That cancels what the two have in common,
//! such as a level's unknown offset.

use super::kernel::JITTER;
use super::linear::{add_scaled, dot};
use super::{GaussianProcess, Sample};
use crate::base::real::Maths;
use crate::base::slices::{at, copy, head, part, put};
use crate::model::normal::{Normal, Sensitivity};

/// The spare columns, counted from the last row.
const REFERENCE: usize = 0;
const TARGET: usize = 1;
const PROBE: usize = 2;

impl GaussianProcess<'_> {
    /// The posterior mean, whatever the reference. It takes linear time, where `predict` takes quadratic.
    pub fn mean(&mut self, point: &[f64], level: usize) -> f64 {
        self.update_weights();
        let rows = self.rows();
        self.inputs.set(rows + PROBE, point, Sample::at(level));
        self.covary(rows + PROBE, rows);
        self.state.centre + dot(head(self.covariances, rows), self.weights)
    }

    /// Sets the reference, or clears it.
    pub fn refer_to(&mut self, point: Option<&[f64]>, level: usize) {
        self.state.has_reference = 0;
        if let Some(point) = point {
            self.predict(point, level);
            self.inputs.set(self.rows() + REFERENCE, point, Sample::at(level));
            self.covary(self.rows() + REFERENCE, self.rows() + 1);
            // The reference's prior variance follows its whitened covariances.
            put(self.target, self.state.rows as usize, at(self.covariances, self.rows()));
            copy(self.reference, self.target);
            self.state.has_reference = 1;
        }
    }

    /// The belief about a point, which becomes the target of `add_gradient` and `explained`.
    pub fn predict(&mut self, point: &[f64], level: usize) -> Normal {
        let rows = self.rows();
        self.inputs.set(rows + TARGET, point, Sample::at(level));
        if self.state.has_reference == 0 {
            self.inputs.copy_column(rows + TARGET, rows + REFERENCE, point.len());
        }
        self.covary(rows + TARGET, rows + TARGET + 1);
        let (target, prior) = (part(self.target, 0..rows), at(self.covariances, rows + TARGET));
        copy(target, head(self.covariances, rows));
        self.factor.whiten(target);
        let (mut mean, mut variance) = (self.state.centre, prior);
        if self.state.has_reference == 1 {
            add_scaled(target, -1.0, self.reference);
            (mean, variance) =
                (0.0, prior + at(self.reference, rows) - 2.0 * at(self.covariances, rows + REFERENCE));
        }
        let variance = (variance - dot(target, target)).at_least(JITTER * prior);
        Normal { mean: mean + dot(target, self.whitened), variance }
    }

    /// Right after `predict`: adds the gradient, in the target's coordinates, of a function of that belief.
    pub fn add_gradient(&mut self, function: &Sensitivity, gradient: &mut [f64]) {
        let rows = self.rows();
        let pulls = part(self.covariances, 0..rows + TARGET + 1);
        for (pull, (height, target)) in
            pulls.iter_mut().zip(self.whitened.iter().zip(head(self.target, rows)))
        {
            *pull = function.by_mean * height - 2.0 * function.by_variance * target;
        }
        self.factor.solve_back(part(pulls, 0..rows));
        put(pulls, rows + REFERENCE, -2.0 * function.by_variance * f64::from(self.state.has_reference));
        put(pulls, rows + TARGET, 2.0 * function.by_variance);
        let kernel = &self.state.kernel;
        kernel.weigh(&self.inputs, rows + TARGET, &mut self.geometry, pulls);
        kernel.add_by_position(&self.inputs, rows + TARGET, &mut self.geometry, gradient);
    }

    /// By how much the target's variance would fall if this sample were observed at a point.
    pub fn explained(&mut self, point: &[f64], sample: Sample) -> f64 {
        let rows = self.rows();
        self.inputs.set(rows + PROBE, point, sample);
        self.covary(rows + PROBE, rows + PROBE + 1);
        let [reference, target, own] =
            [REFERENCE, TARGET, PROBE].map(|column| at(self.covariances, rows + column));
        let whitened = part(self.covariances, 0..rows);
        self.factor.whiten(whitened);
        let covariance =
            target - reference * f64::from(self.state.has_reference) - dot(whitened, self.target);
        let kernel = &self.state.kernel;
        // What the seeds share moves all samples alike.
        let noise = kernel.own_noise(&sample) - kernel.shared_noise(&sample, &sample);
        covariance * covariance / ((own - dot(whitened, whitened)).at_least(0.0) + noise + JITTER * own)
    }

    /// Takes a sample as observed at the posterior mean, or at `most` if that is lower, if there is room. It clears
    /// the reference.
    pub fn fantasize(&mut self, point: &[f64], sample: Sample, most: f64) {
        if !self.has_room() {
            return;
        }
        let rows = self.rows();
        self.inputs.set(rows, point, sample);
        let jitter = self.covary_with_noise(rows);
        let variance = at(self.covariances, rows);
        let whitened = part(self.covariances, 0..rows);
        let deviation = self.factor.push(whitened, variance, jitter);
        let excess = self.state.centre + dot(whitened, self.whitened) - most;
        put(self.whitened, rows, -excess.at_least(0.0) / deviation);
        self.state.rows += 1;
        (self.state.has_reference, self.state.has_weights) = (0, 0);
    }

    pub(super) fn update_weights(&mut self) {
        if core::mem::replace(&mut self.state.has_weights, 1) == 0 {
            let weights = part(self.weights, 0..self.state.rows as usize);
            copy(weights, head(self.whitened, weights.len()));
            self.factor.solve_back(weights);
        }
    }
}
