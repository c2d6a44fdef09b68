//! The normal distribution, in logarithms that keep their slope far out in the tail, where an optimiser still
//! needs one (Ament and others, *Unexpected Improvements to Expected Improvement for Bayesian Optimization*, 2023).

use core::f64::consts::FRAC_1_SQRT_2;

use crate::base::real::Maths;

/// The logarithm of the root of 2π.
const LOG_NORMALISER: f64 = 0.918_938_533_204_672_8;

/// Below this many deviations a continued fraction takes over, with enough terms for nine digits there.
const TAIL: f64 = -5.0;
const TERMS: u32 = 12;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Normal {
    pub mean: f64,
    /// Positive.
    pub variance: f64,
}

/// A function of a normal distribution, and its derivatives in the mean and in the variance.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sensitivity {
    pub value: f64,
    pub by_mean: f64,
    pub by_variance: f64,
}

impl Normal {
    pub fn deviation(&self) -> f64 {
        Maths::sqrt(self.variance)
    }

    /// `log P(X > 0)`.
    pub fn log_chance(&self) -> Sensitivity {
        let (deviation, z) = (self.deviation(), self.mean / self.deviation());
        let Tail { log_scale, density, below, .. } = Tail::at(z);
        let by_mean = density / below / deviation;
        Sensitivity {
            value: log_scale + Maths::ln(below),
            by_mean,
            by_variance: -0.5 * by_mean * z / deviation,
        }
    }

    /// `log E[max(X, 0)]`, the log expected improvement on 0.
    pub fn log_improvement(&self) -> Sensitivity {
        let deviation = self.deviation();
        let Tail { log_scale, density, below, excess } = Tail::at(self.mean / deviation);
        Sensitivity {
            value: log_scale + Maths::ln(excess * deviation),
            by_mean: below / excess / deviation,
            by_variance: 0.5 * density / excess / self.variance,
        }
    }
}

/// The standard density φ(z), the distribution Φ(z), and φ(z) + z Φ(z), each divided by `exp(log_scale)`.
struct Tail {
    log_scale: f64,
    density: f64,
    below: f64,
    excess: f64,
}

impl Tail {
    fn at(z: f64) -> Self {
        let log_density = -0.5 * z * z - LOG_NORMALISER;
        if z > TAIL {
            let (density, below) = (Maths::exp(log_density), 0.5 * libm::erfc(-z * FRAC_1_SQRT_2));
            return Self { log_scale: 0.0, density, below, excess: density + z * below };
        }
        // Laplace's fraction for Mills's ratio: Φ/φ = 1/(a + 1/(a + 2/(a + ...))), with a = -z.
        let rest = (1..=TERMS).rev().fold(0.0, |rest, term| f64::from(term) / (rest - z));
        Self { log_scale: log_density, density: 1.0, below: 1.0 / (rest - z), excess: rest / (rest - z) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_values_match_tables_on_both_sides_of_the_tail() {
        for (mean, chance) in [(1.0, 0.841_344_746), (-4.0, 3.167_124_18e-5), (-6.0, 9.865_876_45e-10)] {
            let value = Normal { mean, variance: 1.0 }.log_chance().value;
            assert!((value - Maths::ln(chance)).abs() < 1e-7, "{mean}");
        }
        let [inside, outside] =
            [1e-9, -1e-9].map(|step| Normal { mean: TAIL + step, variance: 1.0 }.log_improvement().value);
        assert!((inside - outside).abs() < 1e-6);
    }

    #[test]
    fn the_derivatives_match_finite_differences() {
        for function in [Normal::log_chance, Normal::log_improvement] {
            for mean in [3.0, 0.2, -2.0, -40.0] {
                let at = |shift, widening| function(&Normal { mean: mean + shift, variance: 0.5 + widening });
                let (exact, step) = (at(0.0, 0.0), 1e-6);
                let by_mean = (at(step, 0.0).value - at(-step, 0.0).value) / (2.0 * step);
                let by_variance = (at(0.0, step).value - at(0.0, -step).value) / (2.0 * step);
                assert!((by_mean - exact.by_mean).abs() < 1e-5 * (1.0 + by_mean.abs()), "{mean}");
                assert!((by_variance - exact.by_variance).abs() < 1e-5 * (1.0 + by_variance.abs()), "{mean}");
            }
        }
    }
}
