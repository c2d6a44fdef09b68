//! What Algorithm 1 adds to a cell's mean to make its upper bound U.

use super::scales::Scales;
use crate::base::real::Real;
use crate::problem::fidelity::Ladder;

/// The terms of `U = mean + sqrt(2 sigma^2 ln n / T) + nu rho^h + zeta(z_h)` for one instance at one step.
#[derive(Clone, Copy, Default)]
pub(super) struct Optimism<F> {
    /// `sqrt(2 sigma^2 ln n)`.
    pub noise_bonus: F,
    pub rho: F,
    nu: F,
    /// The bias of the cheapest rung.
    worst_bias: F,
    /// Whether U keeps the noise term of a cell's last visit, as in the paper. Otherwise that term is
    /// added afresh on the way down, so that an early underestimate locks no cell out.
    pub frozen: bool,
    pub noiseless: bool,
}

impl<F: Real> Optimism<F> {
    /// `steps` is the paper's n.
    pub fn new(scales: &Scales<'_, F>, ladder: &Ladder<'_, F>, rho: F, steps: u32) -> Self {
        Self {
            noise_bonus: scales.noise() * (F::of(2.0) * F::from_count(steps.max(1)).ln()).sqrt(),
            rho,
            nu: scales.nu(),
            worst_bias: scales.bias(scales.shortfall(ladder, 0)),
            frozen: scales.all_known(),
            noiseless: scales.noiseless(),
        }
    }

    /// `nu rho^h`: how much the objective can vary within a cell at this depth.
    pub fn variation(&self, depth: usize) -> F {
        let (mut variation, mut square, mut exponent) = (self.nu, self.rho, depth);
        while exponent > 0 {
            if exponent & 1 == 1 {
                variation *= square;
            }
            square *= square;
            exponent >>= 1;
        }
        variation
    }

    /// `nu rho^h + zeta(z_h)`. The two are equal by the choice of z_h, unless that lies below the ladder.
    #[inline]
    pub fn slack(&self, variation: F) -> F {
        variation + variation.at_most(self.worst_bias)
    }

    /// The factor of `1 / sqrt(T)` that is added on the way down.
    #[inline]
    pub fn live_bonus(&self) -> F {
        if self.frozen { F::zero() } else { self.noise_bonus }
    }
}
