//! The user's description of the parameters.

use core::ops::RangeInclusive;

use crate::base::error::{Error, ErrorKind};
use crate::base::real::Real;
use crate::base::{EXTRAS, LATTICES, MINIMAL};

/// The most parameters that a search takes.
pub const MAX_DIM: usize = 4096;

/// The longest name or label, in bytes.
pub const MAX_NAME_LENGTH: usize = 255;

/// The most labels of one parameter.
pub const MAX_LABELS: usize = 1024;

/// Stands between labels where they are one text, as in C and in a journal. So no label may hold it.
pub(crate) const LABEL_SEPARATOR: char = '|';

pub(crate) fn is_name(name: &str) -> bool {
    (1..=MAX_NAME_LENGTH).contains(&name.len())
}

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
    /// Whole numbers from 1 up, searched evenly in their logarithm.
    LogInteger,
}

/// The words for a category's values. Only files use them.
#[cfg(feature = "std")]
#[derive(Clone, Copy, Debug)]
pub(crate) enum Labels<'a> {
    List(&'a [&'a str]),
    Joined(&'a str),
}

#[cfg(feature = "std")]
impl<'a> Labels<'a> {
    fn iter(self) -> impl Iterator<Item = &'a str> + Clone {
        let (list, joined) = match self {
            Self::List(list) => (list, None),
            Self::Joined(text) => (&[][..], Some(text)),
        };
        list.iter().copied().chain(joined.into_iter().flat_map(|text| text.split(LABEL_SEPARATOR)))
    }
}

#[cfg(feature = "std")]
impl PartialEq for Labels<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

/// One input of the objective. Equal bounds fix it, whatever its kind, and it then costs the search nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameter<'a, F> {
    pub(crate) kind: Kind,
    pub(crate) lower: F,
    pub(crate) upper: F,
    pub(crate) name: Option<&'a str>,
    #[cfg(feature = "std")]
    pub(crate) labels: Labels<'a>,
}

impl<'a, F: Real> Parameter<'a, F> {
    /// A parameter of any kind. Both bounds are included.
    pub const fn new(kind: Kind, lower: F, upper: F) -> Self {
        Self {
            kind,
            lower,
            upper,
            name: None,
            #[cfg(feature = "std")]
            labels: Labels::List(&[]),
        }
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

    /// A whole number whose order of magnitude is what matters, such as a count of trees. `lower` is at least 1,
    /// and in `f32` `upper` is at most 65,536.
    pub fn log_integer(lower: i32, upper: i32) -> Self {
        Self { kind: Kind::LogInteger, ..Self::integer(lower, upper) }
    }

    /// One of several choices, which the objective gets as 0, 1, and so on, and which journals and tables hold as
    /// words. The labels differ from each other, have 1 to 255 bytes, and hold no `|`.
    pub fn labelled(labels: &'a [&'a str]) -> Self {
        Self {
            #[cfg(feature = "std")]
            labels: Labels::List(labels),
            ..Self::categorical(u32::try_from(labels.len()).unwrap_or(u32::MAX))
        }
    }

    /// Gives it labels that are joined by [`LABEL_SEPARATOR`].
    #[cfg(feature = "std")]
    pub(crate) fn with_joined_labels(self, labels: &'a str) -> Self {
        Self { labels: Labels::Joined(labels), ..self }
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

    /// The name that it was given.
    pub const fn name(&self) -> Option<&'a str> {
        self.name
    }

    /// How it ranges between its bounds.
    pub const fn kind(&self) -> Kind {
        self.kind
    }

    /// Its least value.
    pub const fn lower(&self) -> F {
        self.lower
    }

    /// Its greatest value.
    pub const fn upper(&self) -> F {
        self.upper
    }

    /// The word for each value from the least on, or none if it has no labels.
    #[cfg(feature = "std")]
    pub fn labels(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a, F> {
        self.labels.iter()
    }

    /// The word for a value, if it has one.
    #[cfg(feature = "std")]
    pub fn label(&self, value: F) -> Option<&'a str> {
        let index = (value - self.lower).to_count();
        self.labels().nth(index as usize).filter(|_| self.lower + F::from_count(index) == value)
    }

    #[cfg(feature = "std")]
    fn label_fault(&self) -> Option<&'static str> {
        let (labels, count) = (self.labels(), self.labels().take(MAX_LABELS + 1).count());
        Some(if count == 0 {
            return None;
        } else if count > MAX_LABELS {
            "labels[#] has more than 1024 labels"
        } else if self.kind != Kind::Categorical || self.upper - self.lower != F::from_count(count as u32 - 1)
        {
            "labels[#] needs a categorical parameter with one value for each label"
        } else if !labels.clone().all(|label| is_name(label) && !label.contains(LABEL_SEPARATOR)) {
            "each of labels[#] must be 1 to 255 bytes of UTF-8, with no |"
        } else if labels
            .clone()
            .enumerate()
            .any(|(index, label)| labels.clone().take(index).any(|other| other == label))
        {
            "labels[#] has the same label twice"
        } else {
            return None;
        })
    }

    #[cfg(not(feature = "std"))]
    fn label_fault(&self) -> Option<&'static str> {
        None
    }

    /// The bounds, and whether values must be whole.
    pub(crate) fn limits(&self) -> ([F; 2], bool) {
        ([self.lower, self.upper], self.is_whole())
    }

    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.kind, Kind::Integer | Kind::Categorical | Kind::LogInteger)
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
        } else if matches!(self.kind, Kind::Log | Kind::LogInteger) && self.lower <= F::zero() {
            "lower[#] must be positive on a log scale"
        } else if !LATTICES && self.is_whole() && self.lower < self.upper {
            "parameter # is whole or categorical, which no strategy of this build takes"
        } else if LATTICES
            && self.is_whole()
            && !(whole(self.lower) && whole(self.upper) && whole(self.upper - self.lower))
        {
            "lower[#] and upper[#] must be whole numbers, at most $ in size and apart"
        } else if EXTRAS && self.kind == Kind::LogInteger && self.upper * F::epsilon() > F::of(1.0 / 128.0) {
            // Beyond that, the rounding of a logarithm would lead to a neighbour.
            "upper[#] must be at most 65536 in float"
        } else if !self.name.is_none_or(is_name) {
            "names[#] must be 1 to 255 bytes of UTF-8"
        } else {
            return self.label_fault();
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
