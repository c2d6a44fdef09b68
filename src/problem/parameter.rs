//! The user's description of the parameters.

use core::ops::RangeInclusive;

use crate::base::MINIMAL;
use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;

/// The most parameters that a search takes.
pub const MAX_DIM: usize = 4096;

/// The longest name of a parameter, in bytes.
pub const MAX_NAME_LENGTH: usize = 255;

/// How a parameter ranges between its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Any number.
    Real,
    /// Any number, searched evenly in its logarithm. The bounds must be positive.
    Log,
    /// Whole numbers.
    Integer,
    /// Whole numbers that stand for choices with no order.
    Categorical,
}

/// One input of the objective. Equal bounds fix it, whatever its kind, and it then costs the search nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter<'a, F> {
    pub(crate) kind: Kind,
    pub(crate) lower: F,
    pub(crate) upper: F,
    pub(crate) name: Option<&'a str>,
}

impl<'a, F: Real> Parameter<'a, F> {
    /// A parameter of any kind. Both bounds are included.
    pub const fn new(kind: Kind, lower: F, upper: F) -> Self {
        Self { kind, lower, upper, name: None }
    }

    /// Any number from `lower` to `upper`.
    pub const fn real(lower: F, upper: F) -> Self {
        Self::new(Kind::Real, lower, upper)
    }

    /// A positive number whose order of magnitude is what matters.
    pub const fn log(lower: F, upper: F) -> Self {
        Self::new(Kind::Log, lower, upper)
    }

    /// A whole number from `lower` to `upper`.
    pub fn integer(lower: i32, upper: i32) -> Self {
        let convert =
            |bound: i32| F::from_count(bound.unsigned_abs()) * if bound < 0 { -F::one() } else { F::one() };
        Self::new(Kind::Integer, convert(lower), convert(upper))
    }

    /// One of `count` choices, which the objective gets as 0, 1, and so on.
    pub fn categorical(count: u32) -> Self {
        Self::new(Kind::Categorical, F::zero(), F::from_count(count) - F::one())
    }

    /// Always `value`.
    pub const fn fixed(value: F) -> Self {
        Self::real(value, value)
    }

    /// Names its column in journals and tables. Without a name the columns are `x0`, `x1`, and so on.
    #[must_use]
    pub const fn named(self, name: &'a str) -> Self {
        Self { name: Some(name), ..self }
    }

    /// The bounds, and whether values must be whole.
    pub(crate) fn limits(&self) -> ([F; 2], bool) {
        ([self.lower, self.upper], self.is_whole())
    }

    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.kind, Kind::Integer | Kind::Categorical)
    }

    fn fault(&self) -> Option<&'static str> {
        let whole = |bound: F| {
            bound.abs() <= F::from_count(F::MOST_STEPS)
                && F::from_count(bound.abs().to_count()) == bound.abs()
        };
        Some(if !self.lower.is_finite() {
            "lower[#] is not a finite number"
        } else if !self.upper.is_finite() {
            "upper[#] is not a finite number"
        } else if self.upper < self.lower {
            "upper[#] is below lower[#]"
        } else if MINIMAL {
            return (self.kind != Kind::Real || self.lower == self.upper)
                .then_some("parameter # must be real and free");
        } else if self.kind == Kind::Log && self.lower <= F::zero() {
            "lower[#] must be positive on a log scale"
        } else if self.is_whole()
            && !(whole(self.lower) && whole(self.upper) && whole(self.upper - self.lower))
        {
            "lower[#] and upper[#] must be whole numbers, at most $ in size and apart"
        } else if self.name.is_some_and(|name| name.is_empty() || name.len() > MAX_NAME_LENGTH) {
            "names[#] must be 1 to 255 bytes of UTF-8"
        } else {
            return None;
        })
    }
}

/// The list of parameters that a [`Config`](crate::Config) borrows. Arrays, slices and vectors of
/// [`Parameter`]s or of ranges convert to it.
#[derive(Clone, Copy)]
pub struct Parameters<'a, F>(pub(crate) Source<'a, F>);

#[derive(Clone, Copy)]
pub(crate) enum Source<'a, F> {
    Ranges(&'a [RangeInclusive<F>]),
    List(&'a [Parameter<'a, F>]),
    #[cfg(feature = "unstable-ffi")]
    Function(usize, &'a dyn Fn(usize) -> Parameter<'a, F>),
}

impl<'a, F: Real> Parameters<'a, F> {
    pub(crate) fn len(&self) -> usize {
        match self.0 {
            Source::Ranges(ranges) => ranges.len(),
            Source::List(list) => list.len(),
            #[cfg(feature = "unstable-ffi")]
            Source::Function(count, _) => count,
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Parameter<'a, F>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// `index` is below the length.
    #[inline(never)]
    pub(crate) fn get(&self, index: usize) -> Parameter<'a, F> {
        let found = match self.0 {
            Source::Ranges(ranges) => {
                ranges.get(index).map(|range| Parameter::real(*range.start(), *range.end()))
            }
            Source::List(list) => list.get(index).copied(),
            #[cfg(feature = "unstable-ffi")]
            Source::Function(_, describe) => Some(describe(index)),
        };
        found.unwrap_or(Parameter::fixed(F::zero()))
    }

    /// Checks each parameter, and returns how many are free.
    pub(crate) fn check(&self) -> Result<usize, Error> {
        let refuse =
            |template, first, second| Err(Error::new(ErrorKind::Parameters, template).counts(first, second));
        if !(1..=MAX_DIM).contains(&self.len()) {
            return refuse("dim is #, and must be from 1 to $", self.len(), MAX_DIM);
        }
        let mut free = 0;
        for (index, parameter) in self.iter().enumerate() {
            if let Some(template) = parameter.fault() {
                return refuse(template, index, F::MOST_STEPS as usize);
            }
            free += usize::from(parameter.lower < parameter.upper);
        }
        Ok(free)
    }
}

macro_rules! convert {
    ($variant:ident, $item:ty) => {
        impl<'a, F> From<&'a [$item]> for Parameters<'a, F> {
            fn from(items: &'a [$item]) -> Self {
                Self(Source::$variant(items))
            }
        }

        impl<'a, F, const N: usize> From<&'a [$item; N]> for Parameters<'a, F> {
            fn from(items: &'a [$item; N]) -> Self {
                Self(Source::$variant(items))
            }
        }

        #[cfg(feature = "alloc")]
        impl<'a, F> From<&'a alloc::vec::Vec<$item>> for Parameters<'a, F> {
            fn from(items: &'a alloc::vec::Vec<$item>) -> Self {
                Self(Source::$variant(items))
            }
        }
    };
}

convert!(Ranges, RangeInclusive<F>);
convert!(List, Parameter<'a, F>);
