//! The noise on one rung, learnt from repeated evaluations.

use super::window::Window;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::strategies::contract::Noise;

/// A difference this many times the median is taken for an outlier.
const WILD: f64 = 6.0;
/// This many repeats that all agree show that there is no noise.
const PROOF_OF_SILENCE: usize = 3;

pub(super) struct Gauge<'a, F> {
    /// The sizes of the differences between repeats.
    differences: Window<'a, F>,
    /// The standard deviation, or infinity while nothing is known of it.
    deviation: F,
    /// The user's standard deviation: 0 for none, infinity if not given.
    declared: F,
}

impl<'a, F: Real> Gauge<'a, F> {
    pub const BYTES: usize = Window::<F>::BYTES;

    pub fn new(noise: Noise<F>, arena: &mut Arena<'a>) -> Option<Self> {
        let declared = match noise {
            Noise::Unknown => F::infinity(),
            Noise::Known(deviation) => deviation,
            Noise::Absent => F::zero(),
        };
        Some(Self { differences: Window::new(arena)?, deviation: declared, declared })
    }

    pub fn clear(&mut self) {
        self.differences.clear();
        self.deviation = self.declared;
    }

    /// Keeps the estimate only as a first guess, since another rung may have other noise.
    pub fn change_rung(&mut self) {
        self.differences.clear();
        if self.deviation > F::zero() && self.deviation.is_finite() {
            (0..3).for_each(|_| self.differences.push(self.deviation));
        }
    }

    /// Takes the difference between a value and the mean of `count` others at the same point.
    pub fn compare(&mut self, difference: F, count: F) {
        if self.forbids_repeats() {
            return;
        }
        self.differences.push(difference.abs() * (count / (count + F::one())).sqrt());
        // Of a few, the lower middle is the one that an outlier leaves alone. Whole-numbered noise makes
        // many ties, so those are passed over unless they may be all but one stray.
        let ties = self.differences.numbers().iter().filter(|&&size| size == F::zero()).count();
        let passed = if self.repeats() > ties + 1 + ties / 8 { ties } else { 0 };
        let median =
            self.differences.ranked(passed + (self.repeats() - passed).saturating_sub(1) / 2, &|size| size);
        let limit = median * F::of(WILD) * (F::one() + F::of(4.0) / F::from_count(self.repeats() as u32));
        let tame = self.differences.numbers().iter().filter(|&&size| size <= limit);
        let (squares, count) = tame.fold((F::zero(), F::zero()), |(squares, count), &size| {
            (squares + (size / median).powi(2), count + F::one())
        });
        self.deviation = if median > F::zero() { median * (squares / count).sqrt() } else { F::zero() };
    }

    /// The standard deviation, or infinity while nothing is known of it.
    pub fn deviation(&self) -> F {
        self.deviation
    }

    /// The standard deviation at full fidelity, where the user's word holds.
    pub fn at_top(&self) -> F {
        if self.declared.is_finite() { self.declared } else { self.deviation }
    }

    pub fn repeats(&self) -> usize {
        self.differences.numbers().len()
    }

    pub fn forbids_repeats(&self) -> bool {
        self.declared == F::zero()
    }

    /// Whether a repeat is expected to give the same value.
    pub fn is_silent(&self) -> bool {
        self.forbids_repeats() || (self.deviation == F::zero() && self.repeats() >= PROOF_OF_SILENCE)
    }
}
