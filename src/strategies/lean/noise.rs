//! The noise on one rung, learnt from repeated evaluations.

use super::window::Window;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::at;
use crate::strategies::contract::Noise;

/// A difference this many times the usual largest is taken for an outlier...
const WILD: f64 = 2.0;
/// ...plus this many over the number of repeats.
const WILD_AMONG_FEW: f64 = 40.0;
/// The usual largest is at most this many times a small one, even if outliers are most of a few.
const WIDEST_RANGE: f64 = 30.0;
/// The share of the estimate that stays at each repeat, once there are many.
const STEADINESS: f64 = 0.92;
/// An estimate may be too low by this share of itself, over the number of repeats.
const DOUBT: f64 = 1.5;
/// This many repeats that all agree show that there is no noise. Once they have, one does on another rung.
const PROOF_OF_EXACTNESS: u8 = 3;

/// A value this many standard deviations from the mean of the others at its point is a stray.
const STRAY: f64 = 6.0;

/// How a value stands to the earlier ones at its point.
#[derive(PartialEq)]
pub(super) enum Repeat {
    Agrees,
    Strays,
    Overrules,
}

pub(super) struct NoiseEstimator<'a, F> {
    /// The sizes of the differences between repeats.
    differences: Window<'a, F>,
    /// The standard deviation, or infinity while nothing is known of it.
    deviation: F,
    /// The user's standard deviation: 0 for none, infinity if not given.
    declared: F,
    /// How many repeats that agree show that there is no noise.
    proof: u8,
    /// Whether the last repeat at full fidelity was left out as a stray.
    saw_stray: bool,
}

impl<'a, F: Real> NoiseEstimator<'a, F> {
    pub const BYTES: usize = Window::<F>::BYTES;

    pub fn new(noise: Noise<F>, arena: &mut Arena<'a>) -> Option<Self> {
        let declared = match noise {
            Noise::Unknown => F::infinity(),
            Noise::Known(deviation) => deviation,
            Noise::Absent => F::zero(),
        };
        Some(Self {
            differences: Window::new(arena)?,
            deviation: declared,
            declared,
            proof: PROOF_OF_EXACTNESS,
            saw_stray: false,
        })
    }

    pub fn clear(&mut self) {
        self.differences.clear();
        (self.deviation, self.proof) = (self.declared, PROOF_OF_EXACTNESS);
    }

    /// Keeps the estimate only as a first guess, since another rung may have other noise.
    pub fn change_rung(&mut self) {
        if self.is_exact() {
            self.proof = 1;
        }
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
        // Wild differences are told by the size that all but a few stay within.
        let (repeats, sizes) = (self.repeats(), self.differences.sorted(&|size| size));
        let (small, mut usual) =
            (at(&sizes, repeats.saturating_sub(1) / 3), at(&sizes, repeats.saturating_sub(2 + repeats / 6)));
        if small > F::zero() {
            usual = usual.at_most(small * F::of(WIDEST_RANGE));
        }
        let limit = usual * (F::of(WILD) + F::of(WILD_AMONG_FEW) / F::from_count(repeats as u32));
        let (mut squares, mut count) = (F::zero(), F::zero());
        for &size in self.differences.numbers().iter().filter(|&&size| size <= limit) {
            squares += (size / usual).powi(2);
            count += F::one();
        }
        let latest = if usual > F::zero() { usual * (squares / count).sqrt() } else { F::zero() };
        let is_steady = self.differences.is_full() && latest * F::of(3.0) > self.deviation;
        self.deviation =
            if is_steady { latest + (self.deviation - latest) * F::of(STEADINESS) } else { latest };
    }

    /// How far a value may lie from the mean of the others at its point. While the noise is unknown, either of two
    /// that differ may be a stray.
    #[inline(never)]
    pub fn tolerance(&self) -> F {
        if self.deviation.is_finite() { F::of(STRAY) * self.ceiling() } else { F::zero() }
    }

    /// Takes a repeat at full fidelity, as its difference from the mean of `count` others, and says what to make of
    /// it. Of two values that disagree the lower one holds. More are outvoted only by two strays in a row.
    pub fn judge(&mut self, difference: F, count: F, tolerance: F) -> Repeat {
        self.compare(difference, count);
        let is_stray = difference.abs() > tolerance;
        let wins = is_stray && (self.saw_stray || count == F::one() && difference < F::zero());
        self.saw_stray = is_stray && !wins;
        if wins {
            Repeat::Overrules
        } else if is_stray {
            Repeat::Strays
        } else {
            Repeat::Agrees
        }
    }

    /// A standard deviation that the true one seldom exceeds, for telling signals from noise.
    #[inline(never)]
    pub fn ceiling(&self) -> F {
        let repeats = if self.deviation == self.declared { u32::MAX } else { self.repeats() as u32 };
        self.deviation * (F::one() + F::of(DOUBT) / F::from_count(repeats.max(1)))
    }

    /// The standard deviation, or infinity while nothing is known of it.
    pub fn deviation(&self) -> F {
        self.deviation
    }

    /// The standard deviation at full fidelity, where the user's word holds.
    pub fn at_top(&self) -> F {
        if self.declared.is_finite() { self.declared } else { self.deviation }
    }

    /// The user's standard deviation: 0 for none, infinity if not given.
    pub fn declared(&self) -> F {
        self.declared
    }

    pub fn repeats(&self) -> usize {
        self.differences.len()
    }

    pub fn forbids_repeats(&self) -> bool {
        self.declared == F::zero()
    }

    /// Whether a repeat is expected to give the same value.
    #[inline(never)]
    pub fn is_exact(&self) -> bool {
        self.forbids_repeats() || (self.deviation == F::zero() && self.repeats() >= self.proof.into())
    }
}
