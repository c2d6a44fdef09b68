//! A Gaussian process of a few kilobytes. The value and all outputs share one Matérn 5/2 kernel, and so one Cholesky
//! factor L of K + nugget I. Each has its own mean and amplitude.

use super::samples::{Samples, slack, squared_distance};
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, head, put, row, row_mut};
use crate::problem::output::is_limited;

/// The noise's variance, as a share of the signal's, is the likeliest of these: the least, times powers of the factor.
const LEAST_NUGGET: f64 = 0.002;
const NUGGET_FACTOR: f64 = 10.0;
const NUGGETS: i32 = 3;
/// An output's squared residuals count this much more, in units of its greatest slack, so that the first steps are
/// short. More makes them shorter.
const PRIOR_VARIANCE: f64 = 0.3;

/// A model stands for (quantity - offset) / scale.
const OFFSET: usize = 0;
const SCALE: usize = 1;
const MEAN: usize = 2;
const AMPLITUDE: usize = 3;

pub(super) struct Process<'a, F> {
    /// The rows of L, packed.
    factor: &'a mut [F],
    /// For each quantity, inverse(L) (y - mean).
    weights: &'a mut [F],
    figures: &'a mut [[F; 4]],
    /// inverse(L) k, for the kernel k between the samples and the point that was last looked at.
    view: &'a mut [F],
    /// The posterior's standard deviation there, for an amplitude of 1.
    doubt: F,
    /// 5 over the squared length scale.
    sharpness: F,
    nugget: F,
    len: usize,
}

const fn triangle(rows: usize) -> usize {
    rows * (rows + 1) / 2
}

fn dot<F: Real>(one: &[F], other: &[F]) -> F {
    one.iter().zip(other).fold(F::zero(), |sum, (&left, &right)| sum + left * right)
}

/// Solves L x = b in place, with as many rows of L as `vector` has.
fn solve<F: Real>(factor: &[F], vector: &mut [F]) {
    for index in 0..vector.len() {
        let known = dot(factor.get(triangle(index)..).unwrap_or_default(), head(vector, index));
        put(vector, index, (at(vector, index) - known) / at(factor, triangle(index) + index));
    }
}

impl<'a, F: Real> Process<'a, F> {
    pub fn bytes(outputs: usize, rows: usize) -> usize {
        Arena::bytes_for::<F>(triangle(rows))
            + Arena::bytes_for::<F>((1 + outputs) * rows)
            + Arena::bytes_for::<[F; 4]>(1 + outputs)
            + Arena::bytes_for::<F>(rows)
    }

    pub fn new(outputs: usize, rows: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            factor: arena.take(triangle(rows))?,
            weights: arena.take((1 + outputs) * rows)?,
            figures: arena.take(1 + outputs)?,
            view: arena.take(rows)?,
            doubt: F::one(),
            sharpness: F::one(),
            nugget: F::zero(),
            len: 0,
        })
    }

    pub fn fit(&mut self, samples: &Samples<'_, F>, limits: &[[F; 2]], length: F, is_exact: bool) {
        self.sharpness = (F::of(5.0) / (length * length)).at_most(F::of(1e12));
        let (mut likeliest, mut lowest) = (F::of(LEAST_NUGGET), F::infinity());
        for power in 0..if is_exact { 0 } else { NUGGETS } {
            let nugget = F::of(LEAST_NUGGET) * F::of(NUGGET_FACTOR).powi(power);
            let half_log_determinant = self.factorise(samples, nugget);
            // Minus the log likelihood at the best amplitude, but for a constant.
            let loss = half_log_determinant + F::from_count(self.len as u32) * self.fit_value(samples).ln();
            if loss < lowest {
                (likeliest, lowest) = (nugget, loss);
            }
        }
        self.factorise(samples, likeliest);
        self.fit_value(samples);
        for (output, &limits) in limits.iter().enumerate() {
            self.fit_output(samples, output, limits);
        }
    }

    /// Returns half the logarithm of the determinant.
    fn factorise(&mut self, samples: &Samples<'_, F>, nugget: F) -> F {
        let mut total = F::zero();
        (self.nugget, self.len) = (nugget, 0);
        for index in 0..samples.len() {
            self.look_at(samples, samples.point(index));
            let pivot = (self.doubt * self.doubt + nugget).sqrt();
            put(self.view, index, pivot);
            let target = self.factor.iter_mut().skip(triangle(index));
            target.zip(head(self.view, index + 1)).for_each(|(slot, &number)| *slot = number);
            (self.len, total) = (index + 1, total + pivot.ln());
        }
        total
    }

    /// A failure counts as the worst value. No value counts as further below the first than the best is above it,
    /// so that a penalty does not flatten the rest. Returns the amplitude.
    fn fit_value(&mut self, samples: &Samples<'_, F>) -> F {
        let values = || (0..samples.len()).map(|index| samples.value(index));
        let best = values().fold(F::min_value(), |best, value| value.at_least(best));
        let (worst, first) = (values().fold(best, |worst, value| value.at_most(worst)), samples.value(0));
        let floor = if best > first { worst.at_least(first - (best - first)) } else { worst };
        let scale = (best - floor).at_least(F::min_positive_value());
        self.condition(0, [floor, scale], F::zero(), &|index| samples.value(index).at_least(floor))
    }

    /// It models the slack. A failure counts as far beyond the limit as the safest sample is inside it, and no sample
    /// counts as further.
    fn fit_output(&mut self, samples: &Samples<'_, F>, output: usize, limits: [F; 2]) {
        let slack =
            |index| if is_limited(limits) { slack(limits, samples.output(index, output)) } else { F::nan() };
        let room =
            (0..samples.len()).fold(F::min_positive_value(), |room, index| slack(index).at_least(room));
        self.condition(1 + output, [F::zero(), room], F::of(PRIOR_VARIANCE), &|index| {
            slack(index).at_least(-room)
        });
        if !is_limited(limits) {
            put(self.figures, 1 + output, [F::infinity(); 4]);
        }
    }

    fn condition(
        &mut self,
        quantity: usize,
        [offset, scale]: [F; 2],
        prior: F,
        number: &dyn Fn(usize) -> F,
    ) -> F {
        let count = F::from_count(self.len as u32);
        let weights =
            row_mut(self.weights, quantity, self.view.len()).get_mut(..self.len).unwrap_or_default();
        weights.iter_mut().enumerate().for_each(|(index, slot)| *slot = (number(index) - offset) / scale);
        let mean = weights.iter().fold(F::zero(), |sum, &number| sum + number) / count;
        weights.iter_mut().for_each(|slot| *slot -= mean);
        solve(self.factor, weights);
        let amplitude = ((dot(weights, weights) + prior) / count).sqrt().at_least(F::epsilon());
        put(self.figures, quantity, [offset, scale, mean, amplitude]);
        amplitude
    }

    /// Chooses the point that `bound` and `value` speak of.
    pub fn look_at(&mut self, samples: &Samples<'_, F>, point: &[F]) {
        let view = self.view.get_mut(..self.len).unwrap_or_default();
        for (index, slot) in view.iter_mut().enumerate() {
            let square = squared_distance(samples.point(index), point) * self.sharpness;
            let distance = square.sqrt();
            *slot = (F::one() + distance + square / F::of(3.0)) * (-distance).exp();
        }
        solve(self.factor, view);
        self.doubt = (F::one() - dot(view, view)).at_least(F::zero()).sqrt();
    }

    /// The posterior mean plus so many standard deviations, in the model's scale. An output is within its limits above 0.
    pub fn bound(&self, quantity: usize, deviations: F) -> F {
        let figures = at(self.figures, quantity);
        let mean =
            figures[MEAN] + dot(row(self.weights, quantity, self.view.len()), head(self.view, self.len));
        mean + deviations * self.doubt * figures[AMPLITUDE]
    }

    /// The value's posterior mean, in its own units.
    pub fn value(&self) -> F {
        let figures = at(self.figures, 0);
        figures[OFFSET] + figures[SCALE] * self.bound(0, F::zero())
    }

    /// The standard deviation of a quantity's noise, in its own units. One sample says nothing of it.
    pub fn noise(&self, quantity: usize) -> F {
        let figures = at(self.figures, quantity);
        if self.len < 2 { F::infinity() } else { figures[SCALE] * figures[AMPLITUDE] * self.nugget.sqrt() }
    }
}
