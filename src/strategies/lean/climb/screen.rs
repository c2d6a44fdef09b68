//! Keeps outliers and penalties out of a climb's model, and brings the other values to its scale.

use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::at;
use crate::strategies::lean::window::Window;

/// A residual counts as at most this many typical ones. Less resists outliers, and learns surprises slowly.
const CLIP: f64 = 4.5;
/// A residual of this many typical ones is an outlier or a penalty, and does not count.
const WILD: f64 = 30.0;
/// In the first batch, a residual of this many spoils the model. Less throws more good batches away.
const SPOILING: f64 = 10.0;
/// The same downwards, where steep slopes make long tails, unless a base expects them.
const SPOILING_DEPTH: f64 = 50.0;
/// The model's own account of its error raises the typical residual by at most this factor, or outliers that
/// reached it would let in more.
const MOST_LENIENCE: f64 = 4.0;
/// The model's values stay below this size, so that their squares add up in f32.
const LARGEST: f64 = 1e12;

/// What a value is.
pub(super) enum Verdict<F> {
    /// With the value to give the model, in its scale.
    Tame(F),
    Outlier,
    Penalty,
}

pub(super) struct Screen<'a, F> {
    /// This batch's values, less what the model expected on top of `level`.
    residuals: Window<'a, F>,
    /// The value that is 0 to the model. NaN until the first arrives.
    level: F,
    /// The difference that is 1 to the model. Zero until two values differ.
    scale: F,
    /// The size of a typical residual. Infinite in the first batch.
    typical: F,
    /// The lowest and the highest of this batch's residuals that reached the model.
    extremes: [F; 2],
    /// How far the model is above `level` where it is best known.
    height: F,
}

impl<'a, F: Real> Screen<'a, F> {
    pub const BYTES: usize = Window::<F>::BYTES;

    pub fn new(arena: &mut Arena<'a>) -> Option<Self> {
        let residuals = Window::new(arena)?;
        Some(Self {
            residuals,
            level: F::nan(),
            scale: F::zero(),
            typical: F::infinity(),
            extremes: [F::zero(); 2],
            height: F::zero(),
        })
    }

    /// Expects nothing of the next values. A model that keeps its base needs to keep its scale.
    pub fn clear(&mut self, keep_scale: bool) {
        self.residuals.clear();
        (self.level, self.typical) = (F::nan(), F::infinity());
        (self.extremes, self.height) = ([F::zero(); 2], F::zero());
        if !keep_scale {
            self.scale = F::zero();
        }
    }

    /// A difference of values, in the model's scale.
    #[inline(never)]
    pub fn shrink(&self, difference: F) -> F {
        if self.scale > F::zero() {
            (difference / self.scale).within(F::of(-LARGEST), F::of(LARGEST))
        } else {
            F::zero()
        }
    }

    /// A difference in the model's scale, in the objective's.
    pub fn expand(&self, difference: F) -> F {
        difference * self.scale
    }

    /// The model's value, in the objective's scale.
    pub fn value(&self, modelled: F) -> F {
        self.level + modelled * self.scale
    }

    /// Takes a value, and what the model expects there. A value between that and the `height` of the centre
    /// is ordinary, since the model may be the one that is wrong.
    pub fn judge(&mut self, value: F, expected: F) -> Verdict<F> {
        let offset = value - expected * self.scale;
        self.residuals.push(offset);
        if self.level.is_nan() {
            self.level = offset;
        }
        let (rise, expected) = (value - self.level, expected * self.scale);
        let ordinary = rise.within(expected.at_most(self.height), expected.at_least(self.height));
        let excess = rise - ordinary;
        if excess.abs() > self.typical * F::of(WILD) {
            return if excess > F::zero() { Verdict::Outlier } else { Verdict::Penalty };
        }
        if self.scale == F::zero() {
            self.scale = rise.abs();
        }
        let limit = self.typical * F::of(CLIP);
        let tamed = ordinary + excess.within(-limit, limit);
        self.extremes =
            [self.extremes[0].at_most(tamed - expected), self.extremes[1].at_least(tamed - expected)];
        Verdict::Tame(self.shrink(tamed))
    }

    /// Ends a batch. Returns false if a wild value reached the model before it could be known for one: the
    /// model must then be cleared, and the screen is ready for it.
    pub fn review(&mut self, noise: F, has_base: bool) -> bool {
        // Penalties may be the majority, so the middle is taken from above.
        let count = self.residuals.len();
        let middle = at(&self.residuals.sorted(&|offset| offset), count * 5 / 8);
        let spread =
            at(&self.residuals.sorted(&|offset| (offset - middle).abs()), count * 7 / 16) * F::of(2.0);
        let is_first = self.typical.is_infinite();
        let typical =
            if is_first { spread } else { spread.at_least((middle - self.level).abs()) }.at_least(noise);
        let ([lowest, highest], shift) = (core::mem::take(&mut self.extremes), middle - self.level);
        let depth = if has_base { F::of(SPOILING) } else { F::of(SPOILING_DEPTH) };
        let is_wild = highest - shift > typical * F::of(SPOILING) || shift - lowest > typical * depth;
        let is_spoilt = is_first && typical > F::zero() && is_wild;
        if is_spoilt {
            self.level = middle;
            self.scale = if has_base { self.scale } else { typical };
        }
        if count > 2 && typical > F::zero() {
            self.typical = typical;
        }
        self.residuals.clear();
        !is_spoilt
    }

    /// The size of a typical residual. Infinite in the first batch.
    pub fn typical(&self) -> F {
        self.typical
    }

    /// Takes the model's value at the last centre, and a residual that may pass as typical, in its scale.
    pub fn expect(&mut self, height: F, residual: F) {
        self.height = height * self.scale;
        self.typical = (residual * self.scale).within(self.typical, self.typical * F::of(MOST_LENIENCE));
    }
}
