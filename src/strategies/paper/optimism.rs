//! What Algorithm 1 adds to a cell's mean to make its upper bound U.

use super::scales::Scales;
use crate::base::real::Real;
use crate::base::slices::at;

/// With estimated parameters, `ln n` is kept until n has grown by one part in this many.
const CONFIDENCE_PARTS: u32 = 4;

/// `sqrt(2 ln n)`, which is dear enough on a microcontroller to be worth keeping.
#[derive(Clone, Copy, Default)]
pub(super) struct Confidence<F> {
    factor: F,
    steps: u32,
}

impl<F: Real> Confidence<F> {
    pub fn after(&mut self, steps: u32, exact: bool) -> F {
        if steps.wrapping_sub(self.steps) > if exact { 0 } else { steps / CONFIDENCE_PARTS } {
            *self = Self { factor: (F::of(2.0) * F::from_count(steps.max(1)).ln()).sqrt(), steps };
        }
        self.factor
    }
}

/// The terms of `U = mean + sqrt(2 sigma^2 ln n / T) + nu rho^h + zeta(z_h)` for one instance at one step.
#[derive(Clone, Copy)]
pub(super) struct Optimism<F> {
    /// `sqrt(2 sigma^2 ln n)`.
    pub noise_bonus: F,
    /// The part of it that is added afresh on the way down. In the paper that is none, and U stays as it
    /// was at a cell's last visit. With estimated parameters it is all, or an early underestimate could
    /// lock a cell out for good.
    pub live_bonus: F,
    pub rho: F,
    pub nu: F,
    /// The bias of the cheapest rung.
    worst_bias: F,
    /// Whether to follow Algorithm 1 to the letter.
    pub exact: bool,
    pub noiseless: bool,
}

impl<F: Real> Optimism<F> {
    /// `width` is the share of nu that applies to the root cell.
    pub fn new(scales: &Scales<'_, F>, rho: F, width: F, confidence: F) -> Self {
        let (noise_bonus, exact) = (scales.noise() * confidence, scales.all_known());
        Self {
            noise_bonus,
            live_bonus: if exact { F::zero() } else { noise_bonus },
            rho,
            nu: scales.nu() * width,
            worst_bias: scales.worst_bias(),
            exact,
            noiseless: scales.noiseless(),
        }
    }

    /// `rho^h`.
    pub fn shrinkage(&self, depth: u16) -> F {
        let (mut power, mut square, mut exponent) = (F::one(), self.rho, depth);
        while exponent > 0 {
            power *= at(&[F::one(), square], (exponent & 1).into());
            square *= square;
            exponent >>= 1;
        }
        power
    }

    /// `nu rho^h + zeta(z_h)`. The two are equal by the choice of z_h, unless that lies below the ladder.
    #[inline(always)]
    pub fn slack(&self, shrinkage: F) -> F {
        let variation = self.nu * shrinkage;
        variation + variation.at_most(self.worst_bias)
    }
}
