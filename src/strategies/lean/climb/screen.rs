//! Keeps outliers and penalties out of a climb's model, and brings the other values to its scale.

use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::at;
use crate::strategies::lean::window::Window;

/// A residual counts as at most this many typical ones. Less resists outliers, and learns surprises slowly.
const CLIP: f64 = 4.5;
/// A residual of this many typical ones is an outlier or a penalty, and does not count.
const WILD: f64 = 30.0;
/// In the first batch, a residual of this many spoils the model. The values there vary more without a base.
const SPOILING: f64 = 50.0;
const SPOILING_A_BASE: f64 = 10.0;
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
    /// The largest residual that went unscreened.
    largest: F,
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
            largest: F::zero(),
            height: F::zero(),
        })
    }

    /// Expects nothing of the next values. A model that keeps its base needs to keep its scale.
    pub fn clear(&mut self, keep_scale: bool) {
        self.residuals.clear();
        (self.level, self.typical) = (F::nan(), F::infinity());
        (self.largest, self.height) = (F::zero(), F::zero());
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
        self.largest = self.largest.at_least((rise - expected).abs());
        let limit = self.typical * F::of(CLIP);
        Verdict::Tame(self.shrink(ordinary + excess.within(-limit, limit)))
    }

    /// Ends a batch. Returns false if a wild value reached the model before it could be known for one: the
    /// model must then be cleared, and the screen is ready for it.
    #[inline(never)]
    pub fn review(&mut self, noise: F, has_base: bool) -> bool {
        // Penalties may be the majority, so the middle is taken from above.
        let count = self.residuals.numbers().len();
        let middle = at(&self.residuals.sorted(&|offset| offset), count * 5 / 8);
        let spread =
            at(&self.residuals.sorted(&|offset| (offset - middle).abs()), count * 7 / 16) * F::of(2.0);
        let is_first = self.typical.is_infinite();
        let typical =
            if is_first { spread } else { spread.at_least((middle - self.level).abs()) }.at_least(noise);
        let limit = typical * if has_base { F::of(SPOILING_A_BASE) } else { F::of(SPOILING) };
        let is_spoilt = is_first && typical > F::zero() && self.largest > limit;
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
        self.typical = self.typical.at_least(residual * self.scale);
    }
}
