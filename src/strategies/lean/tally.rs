//! The mean of repeated evaluations at one point, which a stray value cannot spoil.

use super::noise::NoiseEstimator;
use crate::base::real::Real;

#[derive(Clone, Copy, Default)]
pub(super) struct Tally<F> {
    pub mean: F,
    /// How many values the mean holds.
    pub count: F,
    /// Strays and failures.
    pub dissent: F,
}

impl<F: Real> Tally<F> {
    pub fn of(value: F) -> Self {
        Self { mean: value, count: F::one(), dissent: F::zero() }
    }

    pub fn is_empty(&self) -> bool {
        self.count == F::zero()
    }

    /// Takes a value, or `None` for a failure, and tells the estimator what it shows of the noise.
    pub fn add(&mut self, value: Option<F>, noise: &mut NoiseEstimator<'_, F>) {
        let Some(value) = value else { return self.dissent += F::one() };
        if self.is_empty() {
            return *self = Self::of(value);
        }
        let difference = value - self.mean;
        let tolerance = noise.tolerance();
        noise.compare(difference, self.count);
        if difference.abs() <= tolerance {
            self.count += F::one();
            self.mean += difference / self.count;
        } else if self.count + F::from_count((difference > F::zero()).into()) > self.dissent + F::one() {
            self.dissent += F::one();
        } else {
            // The strays outvote the mean. In a tie the lower side wins.
            *self = Self::of(value);
        }
    }

    /// The mean, plus this many standard errors.
    #[inline(never)]
    pub fn bound(&self, errors: F, deviation: F) -> F {
        let error = deviation / self.count.at_least(F::one()).sqrt();
        if error.is_finite() { self.mean + errors * error } else { self.mean }
    }
}
