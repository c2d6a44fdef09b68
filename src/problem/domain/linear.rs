//! Linear inequalities on the parameters, in the user's units.

use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::list::{Gives, List};
use crate::problem::parameter::Parameters;
use crate::problem::space::Space;

/// The most linear constraints.
pub const MAX_LINEAR: usize = 256;

/// A constraint that is known in advance: the sum of each parameter times its coefficient lies within limits, which
/// include their ends.
///
/// It must leave room. For an equality, such as shares that sum to 1, compute one parameter from the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Linear<'a, F> {
    coefficients: &'a [F],
    lower: F,
    upper: F,
}

impl<'a, F: Real> Linear<'a, F> {
    /// The sum must lie from `lower` to `upper`. There is a coefficient for each parameter, fixed ones included.
    pub const fn between(coefficients: &'a [F], lower: F, upper: F) -> Self {
        Self { coefficients, lower, upper }
    }

    /// The sum must not exceed `upper`.
    pub fn at_most(coefficients: &'a [F], upper: F) -> Self {
        Self::between(coefficients, F::neg_infinity(), upper)
    }

    /// The sum must not fall below `lower`.
    pub fn at_least(coefficients: &'a [F], lower: F) -> Self {
        Self::between(coefficients, lower, F::infinity())
    }

    /// One for each parameter.
    pub const fn coefficients(&self) -> &'a [F] {
        self.coefficients
    }

    /// The lower limit, or minus infinity.
    pub const fn lower(&self) -> F {
        self.lower
    }

    /// The upper limit, or infinity.
    pub const fn upper(&self) -> F {
        self.upper
    }

    fn sum(&self, x: &[F]) -> F {
        self.coefficients
            .iter()
            .zip(x)
            .fold(F::zero(), |sum, (&coefficient, &value)| sum + coefficient * value)
    }

    pub(crate) fn holds(&self, x: &[F]) -> bool {
        (self.lower..=self.upper).contains(&self.sum(x))
    }

    fn fault(&self, parameters: &Parameters<'_, F>) -> Option<(ErrorKind, &'static str)> {
        let (mut least, mut most, mut is_whole) = (F::zero(), F::zero(), true);
        for (&coefficient, parameter) in self.coefficients.iter().zip(parameters.iter()) {
            let [first, last] = [parameter.lower, parameter.upper].map(|bound| coefficient * bound);
            (least, most) = (least + first.at_most(last), most + first.at_least(last));
            is_whole &= parameter.is_whole() || first == last;
        }
        let template = if self.coefficients.len() != parameters.len() {
            "linear constraint # must have $ coefficients, one for each parameter"
        } else if !(most - least).is_finite() {
            "linear constraint # has a coefficient that is too large or not a number"
        } else if self.lower.is_nan() || self.upper.is_nan() || self.lower > self.upper {
            "the limits of linear constraint # cross, or are not numbers"
        } else if self.lower == self.upper && !is_whole {
            "linear constraint # is an equality: compute one of its parameters from the others instead"
        } else if most < self.lower || least > self.upper {
            return Some((ErrorKind::NothingAllowed, "no point within the bounds meets linear constraint #"));
        } else {
            return None;
        };
        Some((ErrorKind::Constraints, template))
    }

    /// Moves `x` by the shortest way in the unit cube to `margin` inside the nearer limit, as far as the bounds let
    /// it, unless it is half that far inside already. The margin is a share of the sum's range. Says if it moved.
    fn project(&self, space: &Space<'_, F>, margin: F, moves_whole: bool, x: &mut [F]) -> bool {
        let rate = |index, value| space.rate(index, value, moves_whole);
        let terms = || self.coefficients.iter().zip(&*x).enumerate();
        let range =
            terms().fold(F::zero(), |sum, (index, (&a, &value))| sum + (a * rate(index, value)).abs());
        let pad = (margin * range).at_most((self.upper - self.lower) * F::of(0.25));
        let (sum, half) = (self.sum(x), pad * F::of(0.5));
        if range <= F::zero() || (self.lower + half..=self.upper - half).contains(&sum) {
            return false;
        }
        let gap = (sum.within(self.lower + pad, self.upper - pad) - sum) / range;
        // A parameter that lies on the bound which it is pushed against takes no part.
        let slope = |index, coefficient: F, value| {
            let [lower, upper] = space.bounds(index);
            let is_stuck = if coefficient * gap > F::zero() { value >= upper } else { value <= lower };
            if is_stuck { F::zero() } else { coefficient * rate(index, value) / range }
        };
        let norm = terms().fold(F::zero(), |sum, (index, (&a, &value))| sum + slope(index, a, value).powi(2));
        if norm <= F::min_positive_value() {
            return false;
        }
        for (index, (&coefficient, value)) in self.coefficients.iter().zip(x).enumerate() {
            let [lower, upper] = space.bounds(index);
            let step = gap * (slope(index, coefficient, *value) / norm);
            *value = (*value + step * rate(index, *value)).within(lower, upper);
        }
        true
    }
}

/// A list that is not stored, but described on demand.
pub trait DescribeLinear<F> {
    /// The item at an index below the list's length.
    fn linear(&self, index: usize) -> Linear<'_, F>;
}

impl<'a, F> Gives<'a, Linear<'a, F>> for dyn DescribeLinear<F> + '_ {
    fn item(&'a self, index: usize) -> Linear<'a, F> {
        self.linear(index)
    }
}

pub(crate) type LinearList<'a, F> = List<'a, Linear<'a, F>, dyn DescribeLinear<F> + 'a>;

/// The parameters must have passed their own check.
pub(crate) fn check<F: Real>(
    linear: &LinearList<'_, F>,
    parameters: &Parameters<'_, F>,
) -> Result<(), Error> {
    if linear.len() > MAX_LINEAR {
        let error = Error::new(ErrorKind::Constraints, "# linear constraints are more than $");
        return Err(error.counts(linear.len(), MAX_LINEAR));
    }
    linear.iter().enumerate().try_for_each(|(index, constraint)| {
        let refuse = |(kind, template)| Err(Error::new(kind, template).counts(index, parameters.len()));
        constraint.fault(parameters).map_or(Ok(()), refuse)
    })
}

/// A search's copy of the linear constraints. A row holds the limits, and then the coefficients.
#[derive(Clone, Copy)]
pub(super) struct Polytope<'a, F>(pub &'a [F]);

impl<'a, F: Real> Polytope<'a, F> {
    pub fn numbers(count: usize, parameters: usize) -> usize {
        count * (parameters + 2)
    }

    pub fn write(linear: &LinearList<'_, F>, mut table: &mut [F]) -> Option<()> {
        linear.iter().try_for_each(|Linear { coefficients, lower, upper }| {
            copy(table.split_off_mut(..2)?, &[lower, upper]);
            copy(table.split_off_mut(..coefficients.len())?, coefficients);
            Some(())
        })
    }

    fn rows(self, parameters: usize) -> impl Iterator<Item = Linear<'a, F>> {
        let mut rest = self.0;
        core::iter::from_fn(move || {
            let (&[lower, upper], coefficients) = rest.split_off(..parameters + 2)?.split_first_chunk()?;
            Some(Linear { coefficients, lower, upper })
        })
    }

    pub fn holds(self, x: &[F]) -> bool {
        self.rows(x.len()).all(|constraint| constraint.holds(x))
    }

    /// Projects `x` on each constraint in turn, until all hold or the sweeps are used up: the relaxation method of
    /// Agmon, Motzkin and Schoenberg. Whole parameters are then rounded, and the others make up for it.
    pub fn project(self, space: &Space<'_, F>, margin: F, sweeps: usize, x: &mut [F]) {
        for moves_whole in [true, false] {
            for _ in 0..sweeps {
                let step = |moved, constraint: Linear<'_, F>| {
                    constraint.project(space, margin, moves_whole, x) | moved
                };
                if !self.rows(space.len()).fold(false, step) {
                    break;
                }
            }
            if !space.round_whole(x) {
                break;
            }
        }
    }
}
