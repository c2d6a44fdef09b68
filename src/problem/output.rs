//! What an evaluation reports beside the objective, and the limits on it.

use super::list::{Gives, List};
use super::parameter::is_name;
use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;

/// The most outputs beside the objective.
pub const MAX_OUTPUTS: usize = 32;

/// A value of this size is a penalty that stands for a failure, such as 1e30 or the largest float. The settings
/// that are in the objective's units must stay below it too, or sums of them would overflow in f32.
pub(crate) const PENALTY: f64 = 1e29;

/// Whether a value is more than a sign of failure.
pub(crate) fn is_usable<F: Real>(value: F) -> bool {
    value.abs() < F::of(PENALTY)
}

/// A number that each evaluation reports beside the objective, such as a stress. With a limit it is a constraint.
///
/// Limits are in the user's units and include their ends. A limit of size 1e29 or more is no limit. If an output
/// with a limit is NaN, infinite or of size 1e29 or more, its evaluation has failed. In an output without one, such
/// a value means "missing".
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Output<'a, F> {
    pub(crate) lower: F,
    pub(crate) upper: F,
    pub(crate) name: Option<&'a str>,
}

impl<'a, F: Real> Output<'a, F> {
    /// It must lie from `lower` to `upper`.
    pub fn between(lower: F, upper: F) -> Self {
        let lower = if lower <= -F::of(PENALTY) { F::neg_infinity() } else { lower };
        let upper = if upper >= F::of(PENALTY) { F::infinity() } else { upper };
        Self { lower, upper, name: None }
    }

    /// It must not exceed `upper`.
    pub fn at_most(upper: F) -> Self {
        Self::between(F::neg_infinity(), upper)
    }

    /// It must not fall below `lower`.
    pub fn at_least(lower: F) -> Self {
        Self::between(lower, F::infinity())
    }

    /// It has no limit, and is only recorded and modelled.
    pub fn recorded() -> Self {
        Self::at_most(F::infinity())
    }

    /// Names its column in journals and tables.
    #[must_use]
    pub const fn named(self, name: &'a str) -> Self {
        Self { name: Some(name), ..self }
    }

    /// The name that it was given.
    pub const fn name(&self) -> Option<&'a str> {
        self.name
    }

    /// The lower limit, or minus infinity.
    pub const fn lower(&self) -> F {
        self.lower
    }

    /// The upper limit, or infinity.
    pub const fn upper(&self) -> F {
        self.upper
    }

    /// Whether it has a limit, and so is a constraint.
    pub fn is_limited(&self) -> bool {
        is_limited([self.lower, self.upper])
    }

    /// Whether a value meets the limits. With none, every value does.
    pub fn admits(&self, value: F) -> bool {
        admits([self.lower, self.upper], value)
    }
}

/// A list that is not stored, but described on demand.
pub trait DescribeOutput<F> {
    /// The item at an index below the list's length.
    fn output(&self, index: usize) -> Output<'_, F>;
}

impl<'a, F> Gives<'a, Output<'a, F>> for dyn DescribeOutput<F> + '_ {
    fn item(&'a self, index: usize) -> Output<'a, F> {
        self.output(index)
    }
}

pub(crate) type OutputList<'a, F> = List<'a, Output<'a, F>, dyn DescribeOutput<F> + 'a>;

pub(crate) fn is_limited<F: Real>([lower, upper]: [F; 2]) -> bool {
    lower > F::neg_infinity() || upper < F::infinity()
}

pub(crate) fn admits<F: Real>(limits @ [lower, upper]: [F; 2], value: F) -> bool {
    !is_limited(limits) || (lower <= value && value <= upper && is_usable(value))
}

pub(crate) fn check<F: Real>(outputs: &OutputList<'_, F>) -> Result<(), Error> {
    let refuse = |template, index| Err(Error::new(ErrorKind::Outputs, template).counts(index, MAX_OUTPUTS));
    if outputs.len() > MAX_OUTPUTS {
        return refuse("# outputs are more than $", outputs.len());
    }
    for (index, Output { lower, upper, name }) in outputs.iter().enumerate() {
        if !(lower <= upper && lower < F::of(PENALTY) && upper > -F::of(PENALTY)) {
            return refuse("no value meets the limits of output #", index);
        }
        if cfg!(feature = "std") && !name.is_none_or(is_name) {
            return refuse("the name of output # must be 1 to 255 bytes of UTF-8", index);
        }
    }
    Ok(())
}
