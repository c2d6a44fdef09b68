//! Linear least squares that takes one sample at a time and keeps none of them.
//!
//! This is Gentleman's form of Givens rotations, which needs no square root and stays accurate in f32.
//! It makes the features orthogonal in their order, so each has an *effect* of its own: its coefficient
//! in the model that ends with it. Effects can be shrunk one by one without another factorisation.

use super::symmetric::dot;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, put};

/// A sample of which the fit leaves this share unexplained counts as half a degree of freedom.
const HALF_FREE: f64 = 0.05;

pub(crate) struct LeastSquares<'a, F> {
    /// Each feature's row: its information, its overlaps with the later features, and its effect.
    rows: &'a mut [F],
    /// The weighted sum of squared residuals.
    squares: F,
    /// The degrees of freedom in that sum.
    freedom: F,
}

/// Where a feature's row starts, of `count` rows.
#[inline]
fn row_start(feature: usize, count: usize) -> usize {
    feature * (2 * count + 3 - feature) / 2
}

/// Takes `lead` times a row off the rest of a sample, and adds `gain` times what remains to the row. Most of
/// the time goes here, so it works on four at once where there are vector units. The bits are the same.
#[inline]
fn rotate<F: Real>(row: &mut [F], rest: &mut [F], lead: F, gain: F) {
    let turn = |(entry, remainder): (&mut F, &mut F)| {
        *remainder -= lead * *entry;
        *entry += gain * *remainder;
    };
    if cfg!(target_os = "none") {
        return row.iter_mut().zip(rest).for_each(turn);
    }
    let ((row_fours, row_tail), (rest_fours, rest_tail)) =
        (row.as_chunks_mut::<4>(), rest.as_chunks_mut::<4>());
    for (entries, remainders) in row_fours.iter_mut().zip(rest_fours) {
        let (mut new_entries, mut new_remainders) = (*entries, *remainders);
        new_entries.iter_mut().zip(&mut new_remainders).for_each(turn);
        (*entries, *remainders) = (new_entries, new_remainders);
    }
    row_tail.iter_mut().zip(rest_tail).take(3).for_each(turn);
}

impl<'a, F: Real> LeastSquares<'a, F> {
    pub fn bytes(features: usize) -> usize {
        Arena::bytes_for::<F>(row_start(features, features))
    }

    /// `clear` and `age` come before the first sample.
    pub fn new(features: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            rows: arena.take(row_start(features, features))?,
            squares: F::zero(),
            freedom: F::zero(),
        })
    }

    /// Forgets all samples, and expects residuals of this variance, as firmly as `freedom` of them would.
    pub fn clear(&mut self, variance: F, freedom: F) {
        self.rows.fill(F::zero());
        (self.squares, self.freedom) = (variance * freedom, freedom);
    }

    /// Multiplies the weight of all samples by `keep`. Each feature's information stays at least at its
    /// positive `ridge`, which holds the effect in place where samples say nothing of it.
    pub fn age(&mut self, keep: F, ridge: &[F]) {
        for (feature, &least) in ridge.iter().enumerate() {
            let start = row_start(feature, ridge.len());
            put(self.rows, start, (at(self.rows, start) * keep).at_least(least));
        }
        self.squares *= keep;
        self.freedom *= keep;
    }

    /// Takes the features followed by the value, and overwrites them.
    pub fn add(&mut self, mut sample: &mut [F]) {
        let (mut rows, mut weight) = (&mut *self.rows, F::one());
        while let Some(([information, row @ ..], later)) = rows.split_at_mut_checked(sample.len()) {
            let [lead, rest @ ..] = sample else { return };
            let (lead, before) = (*lead, *information);
            *information += weight * lead * lead;
            let share = weight / *information;
            let gain = share * lead;
            weight = share * before;
            rotate(row, rest, lead, gain);
            (rows, sample) = (later, rest);
        }
        let residual = at(sample, 0);
        self.squares += weight * residual * residual;
        self.freedom += weight * F::of(1.0 + HALF_FREE) / (weight + F::of(HALF_FREE));
    }

    /// The weighted number of samples: the information on the first feature, if that is the constant.
    pub fn weight(&self) -> F {
        at(self.rows, 0)
    }

    /// The variance of the residuals.
    pub fn variance(&self) -> F {
        self.squares / self.freedom.at_least(F::of(0.1))
    }

    /// A feature's effect, and its information: the variance of a residual over that of the effect.
    #[inline]
    pub fn effect(&self, feature: usize, count: usize) -> (F, F) {
        (at(self.rows, row_start(feature + 1, count) - 1), at(self.rows, row_start(feature, count)))
    }

    /// Turns effects into the coefficients of the features.
    pub fn solve(&self, effects: &mut [F]) {
        let count = effects.len();
        for feature in (0..count).rev() {
            let overlaps = self.rows.get(row_start(feature, count) + 1..).unwrap_or_default();
            if let Some([effect, later @ ..]) = effects.get_mut(feature..) {
                *effect -= dot(overlaps, later);
            }
        }
    }
}
