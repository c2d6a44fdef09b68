//! Numbers as text, and the `key=value` pairs of the `detail` column.

use std::fmt::{self, Display, Write};
use std::format;
use std::str::FromStr;
use std::string::String;
use std::vec::Vec;

use crate::base::real::Real;
use crate::files::error::{FileError, excerpt};
use crate::problem::parameter::MAX_DIM;

/// Shows the fewest digits that read back as the same bits. NaN is empty.
pub(super) struct Exact<F>(pub F);

impl<F: Real> Display for Exact<F> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(number) = *self;
        if number.is_nan() {
            Ok(())
        } else if number == F::zero() || (F::of(1e-4)..F::of(1e15)).contains(&number.abs()) {
            write!(formatter, "{number}")
        } else {
            write!(formatter, "{number:e}")
        }
    }
}

pub(super) fn parse<T: FromStr>(name: &str, text: &str) -> Result<T, FileError> {
    text.parse().map_err(|_| FileError::format(format!("{name} is {}, which is not valid", excerpt(text))))
}

/// What would end a pair, a cell or a row in some reader, and so is written as `%` and its code. `%` comes last.
const RESERVED: [(&str, &str); 8] = [
    (" ", "%20"),
    (",", "%2C"),
    (";", "%3B"),
    ("\"", "%22"),
    ("\t", "%09"),
    ("\n", "%0A"),
    ("\r", "%0D"),
    ("%", "%25"),
];

/// Pairs to write.
#[derive(Default)]
pub(super) struct Pairs(pub String);

impl Pairs {
    pub fn with(mut self, key: &str, value: impl Display) -> Self {
        let gap = if self.0.is_empty() { "" } else { " " };
        // Writing to a string cannot fail.
        let _ = write!(self.0, "{gap}{key}={value}");
        self
    }

    pub fn maybe(self, key: &str, value: Option<impl Display>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    /// A user's text.
    pub fn words(self, key: &str, words: Option<&str>) -> Self {
        let escaped = |words: &str| {
            RESERVED.iter().rfold(words.into(), |text: String, (plain, code)| text.replace(plain, code))
        };
        self.maybe(key, words.map(escaped))
    }

    /// Those of the two that are finite.
    pub fn limits<F: Real>(self, [lower, upper]: [F; 2]) -> Self {
        // Adding zero makes -0 and 0 the same limit.
        let finite = |limit: F| limit.is_finite().then_some(Exact(limit + F::zero()));
        self.maybe("lower", finite(lower)).maybe("upper", finite(upper))
    }

    pub fn flag(self, key: &str, set: bool) -> Self {
        self.maybe(key, set.then_some(1))
    }

    pub fn list<F: Real>(self, key: &str, numbers: Option<&[F]>) -> Self {
        let texts = |numbers: &[F]| numbers.iter().map(|&one| format!("{}", Exact(one))).collect::<Vec<_>>();
        self.maybe(key, numbers.map(|numbers| texts(numbers).join("|")))
    }
}

/// Pairs to read. Keys that nobody asks for are passed over, so that later releases can add some.
#[derive(Clone, Copy)]
pub(super) struct Detail<'r>(pub &'r str);

impl<'r> Detail<'r> {
    pub fn text(self, key: &str) -> Option<&'r str> {
        self.0.split(' ').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    }

    pub fn maybe<T: FromStr>(self, key: &str) -> Result<Option<T>, FileError> {
        self.text(key).map(|text| parse(key, text)).transpose()
    }

    pub fn get<T: FromStr>(self, key: &str) -> Result<T, FileError> {
        self.maybe(key)?.ok_or_else(|| FileError::format(format!("its detail lacks {key}")))
    }

    pub fn words(self, key: &str) -> Option<String> {
        let plain = |text: &str| {
            RESERVED.iter().fold(text.into(), |text: String, (plain, code)| text.replace(code, plain))
        };
        self.text(key).map(plain)
    }

    pub fn limits<F: Real>(self) -> Result<[F; 2], FileError> {
        Ok([self.maybe("lower")?.unwrap_or(F::neg_infinity()), self.maybe("upper")?.unwrap_or(F::infinity())])
    }

    pub fn flag(self, key: &str) -> bool {
        self.text(key) == Some("1")
    }

    pub fn list<T: FromStr>(self, key: &str) -> Result<Option<Vec<T>>, FileError> {
        // No list is longer than a point. One item more shows that this one is, without filling the memory.
        let items = |list: &'r str| list.split('|').take(MAX_DIM + 1).map(|text| parse(key, text)).collect();
        self.text(key).map(items).transpose()
    }
}
