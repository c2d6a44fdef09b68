//! What needs the inverse of the samples' covariance: tuning the settings by their posterior, and asking
//! what the model would say without one sample.

use super::kernel::{Parts, Place};
use super::linear::{BLOCK, add_scaled};
use super::settings::SHIFT_UNIT;
use super::{Process, Row};
use crate::base::real::Maths;
use crate::base::slices::{at, carve, copy, head, part, put, row, row_mut};

/// The change in the logarithm of the softness over which its slope is taken.
const NUDGE: f64 = 1e-4;

/// The evidence, in standard deviations, that detail and grain need to grow. Less fits noise.
const SIGNIFICANCE: f64 = 1.3;

/// They stop sinking where they have this little effect. More disturbs the choice of points near the peak.
const NEGLIGIBLE: f64 = 0.001;

/// Only repeats tell grain from noise, so without any it stays below this. More chases lucky values.
const UNTESTED_GRAIN: f64 = 1e-4;

/// Each sample presses the warp this much harder than the likelihood would, since the fit matters most
/// near the top.
const PRESSURE: f64 = 0.02;

/// A sample of the top rung is this much harder to evict, since it is dear to replace.
const DEAR_BONUS: f64 = 5.0;

/// The inverse covariance of the samples, and its product with their heights.
pub(crate) struct Inverse<'s> {
    matrix: &'s mut [f64],
    weights: &'s mut [f64],
    spare: &'s mut [f64],
}

impl Inverse<'_> {
    /// The scratch that it takes.
    pub const fn size(samples: usize) -> usize {
        samples * (samples + BLOCK + 1)
    }

    /// How far a sample lies above what the others predict, and the variance of that difference.
    pub fn surprise(&self, index: usize) -> (f64, f64) {
        let variance = 1.0 / at(self.matrix, index * (self.weights.len() + 1)).at_least(1e-100);
        (at(self.weights, index) * variance, variance)
    }

    /// Adds to a sample's variance. Infinity leaves the sample out.
    pub fn distrust(&mut self, index: usize, doubt: f64) {
        let size = self.weights.len();
        let column = part(self.spare, 0..size);
        copy(column, row(self.matrix, index, size));
        let scale = -1.0 / (at(column, index) + 1.0 / doubt).at_least(1e-100);
        add_scaled(self.weights, scale * at(self.weights, index), column);
        for (other, &entry) in column.iter().enumerate() {
            add_scaled(row_mut(self.matrix, other, size), scale * entry, column);
        }
    }

    /// Writes a row of `K⁻¹ - α αᵀ`: twice the derivative of the negative log likelihood in `K`.
    pub(super) fn pulls(&mut self, index: usize) -> &[f64] {
        let size = self.weights.len();
        copy(self.spare, row(self.matrix, index, size));
        add_scaled(self.spare, -at(self.weights, index), self.weights);
        head(self.spare, size)
    }

    /// The slope for the logarithm of a small-scale variance that most objectives lack. It grows only on
    /// more evidence than chance gives, and never sinks so far that it could not soon return.
    fn sceptical(&self, slope: f64, variance: f64) -> f64 {
        let share = |index| 1.0 / (1.0 + self.surprise(index).1 / variance);
        let chance =
            Maths::sqrt(0.5 * (0..self.weights.len()).map(|index| share(index) * share(index)).sum::<f64>());
        if chance < NEGLIGIBLE { -1.0 } else { slope + SIGNIFICANCE * chance }
    }

    fn own_pull(&self, index: usize) -> f64 {
        let weight = at(self.weights, index);
        at(self.matrix, index * (self.weights.len() + 1)) - weight * weight
    }
}

impl Process<'_> {
    /// Call it right after `condition`.
    pub fn invert<'s>(&self, mut scratch: &'s mut [f64]) -> Inverse<'s> {
        let size = self.samples;
        let [matrix, weights, spare] = [size * size, size, size * BLOCK].map(|len| carve(&mut scratch, len));
        self.factor.invert(size, matrix, spare.as_chunks_mut().0);
        copy(weights, self.weights());
        Inverse { matrix, weights, spare }
    }

    /// For when the dear samples are no fair test of the gap.
    pub fn hold_gap(&mut self) {
        self.settings.hold_gap();
    }

    /// For when new samples may overturn what is believed of the gap.
    pub fn loosen_gap(&mut self) {
        self.settings.loosen_gap();
    }

    pub fn distrust(&mut self, inverse: &mut Inverse<'_>, index: usize, doubt: f64) {
        inverse.distrust(index, doubt);
        if let Some(row) = self.rows.get_mut(index) {
            row.sample.doubt += doubt;
        }
    }

    /// How much the model would lose without a sample: the rise in its squared error there, over the
    /// square of how far the sample is from being the best of its band, for each evaluation in it.
    pub fn usefulness(&self, inverse: &Inverse<'_>, index: usize, best: f64) -> f64 {
        let (row, (surprise, variance)) = (at(self.rows, index), inverse.surprise(index));
        let share = (1.0 - (row.noise + row.slack + row.sample.doubt) / variance).at_least(0.0);
        let (loss, depth) =
            (share * share * (variance + 0.5 * surprise * surprise), best - self.fitted(index));
        row.sample.count * (1.0 + DEAR_BONUS * row.sample.grade.dearness) * loss / (depth * depth + variance)
    }

    /// Moves the settings one step. Call `condition` before reading the process again.
    ///
    /// `trust`, from 0 to 1, is how far the cheap fidelities get the benefit of the doubt.
    pub fn tune(&mut self, inverse: &mut Inverse<'_>, trust: f64) {
        self.add_kernel_slopes(inverse);
        self.add_shift_slopes(inverse);
        self.add_seed_slopes(inverse);
        self.add_noise_slopes(inverse);
        self.add_softness_slope(inverse);
        self.settings.advance(self.span(), trust);
    }

    fn add_kernel_slopes(&mut self, inverse: &mut Inverse<'_>) {
        let mut by_parts = Parts::default();
        for index in 0..self.samples {
            let point = row(self.points, index, self.kernel.dim());
            let place = Place { point, fidelity: at(self.rows, index).sample.grade.fidelity };
            let mut geometry = self.kernel.measure(place, &self.places, index + 1, self.scratch);
            // The entries left of the diagonal stand for those above it too.
            let own = 0.5 * at(inverse.pulls(index), index);
            put(inverse.spare, index, own);
            by_parts.grain += own * self.kernel.parts.grain;
            self.kernel.differentiate(&mut geometry, inverse.spare, &mut by_parts);
            for (axis, (settings, &unit)) in self.settings.axes.iter_mut().zip(point).enumerate() {
                let [by_length, by_gap_length] =
                    self.kernel.by_lengths(&mut geometry, &self.places, axis, unit);
                settings.length.slope += by_length;
                settings.gap_length.slope += by_gap_length;
            }
        }
        let shared = &mut *self.settings.shared;
        shared.smooth.slope += by_parts.smooth;
        shared.trend.slope += by_parts.trend;
        shared.gap.slope += by_parts.gap;
        shared.gap_trend.slope += by_parts.gap_trend;
        shared.gap_offset.slope += by_parts.gap_offset;
        let parts = &*self.kernel.parts;
        shared.detail.slope += inverse.sceptical(by_parts.detail, parts.detail * parts.smooth);
        shared.fineness.slope += by_parts.fineness;
        let is_testable = head(self.rows, self.samples).iter().any(|row| row.sample.count > 1.0);
        shared.grain.slope += if is_testable || parts.grain < UNTESTED_GRAIN {
            inverse.sceptical(by_parts.grain, parts.grain)
        } else {
            1.0
        };
        shared.gain.slope += by_parts.gain;
    }

    /// A shift moves each sample in proportion to its `z`, and the bend moves its `z`.
    fn add_shift_slopes(&mut self, inverse: &mut Inverse<'_>) {
        for index in 0..self.samples {
            let point = row(self.points, index, self.kernel.dim());
            let place = Place { point, fidelity: at(self.rows, index).sample.grade.fidelity };
            if place.fidelity == 0.0 {
                continue;
            }
            let mut geometry = self.kernel.measure(place, &self.places, self.samples, self.scratch);
            let (pulls, likeness) = (inverse.pulls(index), self.kernel.parts.likeness(place.fidelity));
            let mut by_likeness = self.kernel.by_likeness(&geometry, pulls);
            self.kernel.differentiate(&mut geometry, pulls, &mut Parts::default());
            for (axis, (settings, &unit)) in self.settings.axes.iter_mut().zip(point).enumerate() {
                let slope = self.kernel.by_position(&mut geometry, &self.places, axis, unit);
                settings.shift.slope -= 0.5 * SHIFT_UNIT * likeness * slope;
                by_likeness -= 0.5 * SHIFT_UNIT * settings.shift.value * slope;
            }
            self.settings.shared.bend.slope += likeness * (1.0 - likeness) * by_likeness;
        }
    }

    fn add_noise_slopes(&mut self, inverse: &Inverse<'_>) {
        for (index, row) in head(self.rows, self.samples).iter().enumerate() {
            let (pull, sample) = (inverse.own_pull(index), row.sample);
            let scatter = Maths::sqrt(sample.squares) / row.deviation;
            let by_noise = pull * row.noise + (sample.count - 1.0) - scatter * scatter;
            let shared = &mut *self.settings.shared;
            shared.cheap_noise.slope += (by_noise + row.seeds.slope) * (1.0 - sample.grade.dearness);
            shared.top_noise.slope += (by_noise + row.seeds.slope) * sample.grade.dearness;
            shared.flare.slope += by_noise * Maths::ln(self.heights.warp.stretch(sample.mean));
            shared.slack.slope += 0.5 * pull * row.slack;
        }
    }

    /// The warp changes the heights, their variances, and the density of the values.
    fn add_softness_slope(&mut self, inverse: &Inverse<'_>) {
        let (softness, reach) = (self.settings.softness(self.span()), self.span().reach);
        let term = |(index, row): (usize, &Row)| {
            let scatter = Maths::sqrt(row.sample.squares) / row.deviation;
            let repeats =
                (row.sample.count - 1.0) * Maths::ln(row.deviation / reach) + 0.5 * scatter * scatter;
            repeats
                + row.seeds.slope * Maths::ln(row.seeds.scatter)
                + at(inverse.weights, index) * row.height
                + 0.5 * inverse.own_pull(index) * (row.noise + row.slack)
                - Maths::ln(row.steepness * reach)
        };
        let [nudged, plain] = [softness * (1.0 + NUDGE), softness].map(|softness| {
            self.weigh(softness);
            head(self.rows, self.samples).iter().enumerate().map(term).sum::<f64>()
        });
        self.settings.shared.softness.slope += (nudged - plain) / NUDGE + PRESSURE * self.samples as f64;
    }
}
