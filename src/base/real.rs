//! The float trait.

use core::fmt::{Debug, Display, LowerExp};
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};
use core::str::FromStr;

use num_traits::float::FloatCore;

/// A float type that a search can compute in: `f32` or `f64`.
///
/// The trait is sealed. For more than its operators, add a bound of your own, such as `num_traits::Float`.
#[expect(private_bounds, reason = "a private supertrait seals it, and keeps its methods from users")]
pub trait Real:
    Maths
    + Copy
    + Default
    + PartialOrd
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
    + Debug
    + Display
    + LowerExp
    + FromStr
    + Send
    + Sync
    + 'static
{
    /// The nearest number of this type. The compiler converts a constant; any other argument links double
    /// arithmetic.
    fn of(number: f64) -> Self;

    /// The same number as an `f64`. It links double arithmetic.
    fn widen(self) -> f64;
}

/// The library's arithmetic. It calls `libm` directly, so that the bits are the same on every target
/// whichever features other crates turn on in `num-traits`. It repeats what it needs of `FloatCore`, since users
/// would see the methods of a public supertrait.
pub(crate) trait Maths: bytemuck::Pod + PartialOrd + Sub<Output = Self> + Mul<Output = Self> {
    /// `"f32"` or `"f64"`.
    const NAME: &'static str;
    /// Every whole number up to this size is exact, and so is the middle of its share of the unit interval.
    const MOST_STEPS: u32;
    /// The splitting factor of [`Maths::coarse`]: 14 bits remain of an f32, and 24 of an f64.
    const SPLITTER: Self;

    fn zero() -> Self;
    fn one() -> Self;
    fn nan() -> Self;
    fn infinity() -> Self;
    fn neg_infinity() -> Self;
    fn epsilon() -> Self;
    fn max_value() -> Self;
    fn min_value() -> Self;
    fn min_positive_value() -> Self;
    fn abs(self) -> Self;
    fn recip(self) -> Self;
    fn powi(self, exponent: i32) -> Self;
    fn is_infinite(self) -> bool;
    fn is_finite(self) -> bool;
    fn is_nan(self) -> bool;

    fn from_count(count: u32) -> Self;
    #[cfg(any(feature = "lean", feature = "track"))]
    fn from_signed(number: i32) -> Self;
    /// Rounds towards zero, and saturates. NaN gives 0.
    fn to_count(self) -> u32;
    fn sqrt(self) -> Self;
    fn ln(self) -> Self;
    fn exp(self) -> Self;

    /// For a positive base. It shares the code of `exp` and `ln`, to save flash.
    #[inline]
    fn pow(self, exponent: Self) -> Self {
        (self.ln() * exponent).exp()
    }

    short! {
        /// `max` without a library call. NaN gives `floor`.
        fn at_least(self, floor: Self) -> Self {
            if self > floor { self } else { floor }
        }

        /// `min` without a library call. NaN gives `ceiling`.
        fn at_most(self, ceiling: Self) -> Self {
            if self < ceiling { self } else { ceiling }
        }

        /// `clamp` without a panic. NaN gives `floor`.
        fn within(self, floor: Self, ceiling: Self) -> Self {
            self.at_least(floor).at_most(ceiling)
        }

        /// Drops the last bits, so that ratios which differ only by rounding become equal.
        fn coarse(self) -> Self {
            let scaled = self * Self::SPLITTER;
            let rounded = scaled - (scaled - self);
            if rounded.is_finite() { rounded } else { self }
        }
    }
}

/// Takes constants, or methods with their result types, from `FloatCore`.
macro_rules! forward {
    ($($constant:ident),*) => {
        $(#[inline(always)]
        fn $constant() -> Self {
            FloatCore::$constant()
        })*
    };
    ($($method:ident -> $result:ty),*) => {
        $(#[inline(always)]
        fn $method(self) -> $result {
            FloatCore::$method(self)
        })*
    };
}

macro_rules! maths {
    ($float:ident, $steps:expr, $splitter:expr, $sqrt:ident, $ln:ident, $exp:ident) => {
        impl Real for $float {
            #[inline(always)]
            fn of(number: f64) -> Self {
                number as $float
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
        }

        impl Maths for $float {
            const NAME: &'static str = stringify!($float);
            const MOST_STEPS: u32 = $steps;
            const SPLITTER: Self = $splitter;

            forward!(nan, infinity, neg_infinity, epsilon, max_value, min_value, min_positive_value);
            forward!(abs -> Self, recip -> Self);
            forward!(is_infinite -> bool, is_nan -> bool);
            short! {
                fn is_finite(self) -> bool {
                    FloatCore::is_finite(self)
                }
            }

            #[inline(always)]
            fn zero() -> Self {
                0.0
            }
            #[inline(always)]
            fn one() -> Self {
                1.0
            }
            #[inline(always)]
            fn powi(self, exponent: i32) -> Self {
                // The same bits, with no loop where the compiler optimises for size.
                if exponent == 2 { self * self } else { FloatCore::powi(self, exponent) }
            }
            #[inline(always)]
            fn from_count(count: u32) -> Self {
                count as $float
            }
            #[cfg(any(feature = "lean", feature = "track"))]
            #[inline(always)]
            fn from_signed(number: i32) -> Self {
                number as $float
            }
            #[inline(always)]
            fn to_count(self) -> u32 {
                self as u32
            }
            #[inline]
            fn sqrt(self) -> Self {
                libm::$sqrt(self)
            }
            #[inline]
            fn ln(self) -> Self {
                libm::$ln(self)
            }
            #[inline]
            fn exp(self) -> Self {
                libm::$exp(self)
            }
        }
    };
}

maths!(f32, 1 << 22, 1025.0, sqrtf, logf, expf);
maths!(f64, 1 << 31, 536_870_913.0, sqrt, log, exp);
