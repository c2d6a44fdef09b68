//! The log posterior of the hyperparameters, and its maximiser.
//!
//! With heights `h` and their covariance `K`, the log likelihood is `-hᵀ K⁻¹ h / 2 - log det K / 2 + Σ log h'`, where
//! the last term counts the transform (Snelson, Rasmussen and Ghahramani, *Warped Gaussian Processes*, 2003). Its
//! derivative in `K` is `(α αᵀ - K⁻¹) / 2` and that in `h` is `-α`, with `α = K⁻¹ h`.

use bytemuck::Zeroable;

use super::kernel::{CONSTANT, JITTER};
use super::linear::{BLOCK, Block, add_scaled, dot, fill_lane, sum};
use super::priors::{self, Derivatives, MOST_SCORE};
use super::{GaussianProcess, MOST_AXES, MOST_LEVELS};
use crate::base::slices::{at, carve, copy, head, part, put, row, row_mut};
use crate::model::lbfgs::Lbfgs;

/// Scores are rounded to this, so that the last bits of the values seldom change a later decision.
const RESOLUTION: f64 = 1.0 / 256.0;

impl GaussianProcess<'_> {
    /// The numbers of scratch memory that `fit` and `condition` need.
    pub const fn workspace(samples: usize) -> usize {
        (BLOCK + samples) * samples
    }

    /// The numbers that hold the hyperparameters, a count of their fits, and what the last one learnt of their
    /// posterior's curvature. Zeros are the centres of the priors.
    pub const fn hyperparameters(dim: usize) -> usize {
        priors::count(dim) + 1 + Lbfgs::memory(priors::count(dim))
    }

    /// Moves the hyperparameters towards the mode of their posterior. `condition` comes next.
    pub fn fit(&mut self, mut hyperparameters: &mut [f64], evaluations: usize, workspace: &mut [f64]) {
        let scores = carve(&mut hyperparameters, priors::count(self.state.kernel.dim()));
        let Some((turn, curvature)) = hyperparameters.split_first_mut() else { return };
        let mut other = [0.0; priors::count(MOST_AXES)];
        let other = part(&mut other, 0..scores.len());
        copy(other, scores);
        priors::switch(other, *turn as usize);
        *turn += 1.0;
        let blocks = workspace.as_chunks_mut().0;
        let [own, switched] =
            [&*scores, other].map(|scores| self.log_likelihood(scores, blocks) - 0.5 * dot(scores, scores));
        if switched > own {
            copy(scores, other);
        }
        let search = Lbfgs {
            bounds: &|_| [-MOST_SCORE, MOST_SCORE],
            first_step: 0.15,
            longest_step: 1.5,
            evaluations,
            tolerance: 0.02,
        };
        search.maximize(scores, curvature, &mut |scores, gradient| {
            self.log_posterior(scores, gradient, workspace)
        });
        scores.iter_mut().for_each(|score| *score = libm::round(*score / RESOLUTION) * RESOLUTION);
    }

    /// Computes the posterior of the process under these hyperparameters. It drops any fantasies.
    pub fn condition(&mut self, hyperparameters: &[f64], workspace: &mut [f64]) {
        self.log_likelihood(
            head(hyperparameters, priors::count(self.state.kernel.dim())),
            workspace.as_chunks_mut().0,
        );
    }

    /// Up to a constant. Writes its gradient.
    pub(super) fn log_posterior(
        &mut self,
        scores: &[f64],
        gradient: &mut [f64],
        mut workspace: &mut [f64],
    ) -> f64 {
        let count = self.len();
        let blocks = carve(&mut workspace, BLOCK * count).as_chunks_mut().0;
        let value = self.log_likelihood(scores, blocks) - 0.5 * dot(scores, scores);
        let (inverse, mut by) = (carve(&mut workspace, count * count), Derivatives::zeroed());
        self.factor.invert(count, inverse, blocks);
        self.update_weights();
        for index in 0..count {
            self.differentiate_row(index, head(row(inverse, index, count), index + 1), &mut by);
        }
        self.differentiate_heights(&mut by);
        self.state.priors.chain(scores, &self.state.kernel, &self.state.transform, &by, gradient);
        gradient.iter_mut().zip(scores).for_each(|(slot, score)| *slot -= score);
        value
    }

    /// Also leaves the factor and the whitened heights.
    fn log_likelihood(&mut self, scores: &[f64], blocks: &mut [Block]) -> f64 {
        let (count, state) = (self.len(), &mut *self.state);
        state.priors.apply(scores, &mut state.kernel, &mut state.transform);
        (state.rows, state.has_reference, state.has_weights) = (state.samples, 0, 0);
        let (heights, mut log_slopes) = (part(self.whitened, 0..count), 0.0);
        for (height, sample) in heights.iter_mut().zip(self.inputs.samples()) {
            let warped = state.transform.warp(sample);
            (*height, log_slopes) = (warped.height, log_slopes + warped.log_slope);
        }
        state.centre = sum(heights) / count.max(1) as f64;
        heights.iter_mut().for_each(|height| *height -= state.centre);
        self.factorize(blocks);
        let heights = part(self.whitened, 0..count);
        self.factor.whiten(heights);
        log_slopes - 0.5 * dot(heights, heights) - self.factor.log_determinant(count)
    }

    fn factorize(&mut self, blocks: &mut [Block]) {
        let count = self.len();
        for start in (0..count.div_ceil(BLOCK)).map(|block| block * BLOCK) {
            let (end, mut least) = ((start + BLOCK).min(count), [0.0; BLOCK]);
            part(blocks, 0..end).fill([0.0; BLOCK]);
            for (lane, index) in (start..end).enumerate() {
                put(&mut least, lane, self.covary_with_noise(index));
                fill_lane(blocks, lane, head(self.covariances, index + 1));
            }
            self.factor.push_block(part(blocks, 0..end), start, head(&least, end - start), self.covariances);
        }
    }

    /// Writes a row of `K` up to the diagonal to `covariances`, and returns its jitter.
    pub(super) fn covary_with_noise(&mut self, index: usize) -> f64 {
        self.covary(index, index + 1);
        let (kernel, own) = (&self.state.kernel, at(self.inputs.samples(), index));
        if own.shares_seeds == 1 && kernel.noise(own.level()) > 0.0 {
            let others = self.covariances.iter_mut().zip(head(self.inputs.samples(), index));
            others.for_each(|(slot, other)| *slot += kernel.shared_noise(&own, other));
        }
        let variance = at(self.covariances, index);
        put(self.covariances, index, variance * (1.0 + JITTER) + kernel.own_noise(&own));
        variance * JITTER
    }

    /// Adds the derivatives through one row of `K` up to the diagonal, and through its mirror image.
    fn differentiate_row(&mut self, index: usize, inverse: &[f64], by: &mut Derivatives) {
        let (kernel, geometry, samples) = (&self.state.kernel, &mut self.geometry, self.inputs.samples());
        kernel.measure(&self.inputs, index, index + 1, geometry);
        let (own, weight, pulls) =
            (at(samples, index), at(self.weights, index), part(self.covariances, 0..index + 1));
        for (pull, (other, inverse)) in pulls.iter_mut().zip(self.weights.iter().zip(inverse)) {
            *pull = weight * other - inverse;
        }
        put(pulls, index, 0.5 * at(pulls, index));

        let mut by_noise = at(pulls, index) * kernel.own_noise(&own);
        if own.shares_seeds == 1 && kernel.noise(own.level()) > 0.0 {
            let shared = head(samples, index).iter().zip(&*pulls);
            let by_shared: f64 = shared.map(|(other, pull)| pull * kernel.shared_noise(&own, other)).sum();
            (by_noise, by.kernel.seed_share) = (by_noise + by_shared, by.kernel.seed_share + by_shared);
        }
        by_noise += by.kernel.noise(own.level());
        put(&mut by.kernel.noises, own.level(), by_noise);

        let couplings = kernel.couplings(own.level());
        // For each level, the sums of the pulls times 1, the shape, the trend, and whether the points are the same.
        let (mut sums, mut by_drift) = ([[0.0; 4]; MOST_LEVELS], 0.0);
        let parts = geometry.shape.iter().zip(&*geometry.trend).zip(&*geometry.squared);
        for ((pull, other), ((&shape, &trend), &squared)) in pulls.iter().zip(samples).zip(parts) {
            let terms = [1.0, shape, trend, f64::from(squared == 0.0)];
            add_scaled(row_mut(sums.as_flattened_mut(), other.level(), 4), *pull, &terms);
            by_drift += pull * other.time;
        }
        let by_couplings = by.kernel.couplings.get_mut(own.level()).into_iter().flatten();
        for (([by_a, by_d], [a, d]), [pull, shape, trend, same]) in by_couplings.zip(couplings).zip(sums) {
            let [function, discrepancy] = kernel.nuggets.map(|nugget| shape + nugget * same);
            (*by_a, *by_d) = (*by_a + a * function, *by_d + d * discrepancy);
            by.kernel.amplitude += a * function + d * discrepancy + kernel.amplitude * CONSTANT * pull;
            by.kernel.trend += (a + d) * kernel.trend * trend;
            add_scaled(&mut by.kernel.nuggets, same, &[a, d]);
        }
        let by_offset = kernel.amplitude * kernel.offset * at(&sums, own.level())[0];
        let by_drift = kernel.amplitude * kernel.drift * own.time * by_drift;
        by.kernel.amplitude += by_offset + by_drift;
        by.kernel.offset += by_offset;
        by.kernel.drift += by_drift;
        kernel.weigh(&self.inputs, index, geometry, pulls);
        kernel.add_by_weights(&self.inputs, index, geometry, &mut by.kernel.weights);
    }

    fn differentiate_heights(&self, by: &mut Derivatives) {
        let weights = head(self.weights, self.len());
        // Each height also moves the centre.
        let mean = sum(weights) / weights.len().max(1) as f64;
        for (sample, weight) in self.inputs.samples().iter().zip(weights) {
            let warped = self.state.transform.warp(sample);
            let total = |[height, log_slope]: [f64; 2]| (mean - weight) * height + log_slope;
            let by_scale = at(&by.scales, sample.level()) + total(warped.by_scale);
            put(&mut by.scales, sample.level(), by_scale);
            by.softness += total(warped.by_softness);
        }
    }
}
