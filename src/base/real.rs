//! The float trait.

use core::fmt::{Debug, Display};
use core::ops::{AddAssign, DivAssign, MulAssign, SubAssign};

/// A float type that a search can compute in: `f32` or `f64`.
///
/// The trait is sealed. Use it as a bound, and rely on none of its methods.
pub trait Real: Maths + Copy + Debug + Display + PartialOrd + Send + Sync + 'static {}

impl Real for f32 {}
impl Real for f64 {}

/// The library's arithmetic. It calls `libm` directly, so that the bits are the same on every target
/// whichever features other crates turn on in `num-traits`.
pub trait Maths:
    num_traits::float::FloatCore
    + bytemuck::Pod
    + Default
    + core::str::FromStr
    + core::fmt::LowerExp
    + AddAssign
    + SubAssign
    + MulAssign
    + DivAssign
{
    /// `"f32"` or `"f64"`.
    const NAME: &'static str;
    /// Every whole number up to this size is exact, and so is the middle of its share of the unit interval.
    const MOST_STEPS: u32;
    /// The splitting factor of [`Maths::coarse`]: 14 bits remain of an f32, and 24 of an f64.
    const SPLITTER: Self;

    /// For constants, which the compiler converts. A run-time argument links double arithmetic.
    fn of(constant: f64) -> Self;
    /// Links double arithmetic.
    fn widen(self) -> f64;
    fn from_count(count: u32) -> Self;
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

    /// `max` without a library call. NaN gives `floor`.
    #[inline]
    fn at_least(self, floor: Self) -> Self {
        if self > floor { self } else { floor }
    }

    /// `min` without a library call. NaN gives `ceiling`.
    #[inline]
    fn at_most(self, ceiling: Self) -> Self {
        if self < ceiling { self } else { ceiling }
    }

    /// `clamp` without a panic. NaN gives `floor`.
    #[inline]
    fn within(self, floor: Self, ceiling: Self) -> Self {
        self.at_least(floor).at_most(ceiling)
    }

    /// Drops the last bits, so that ratios which differ only by rounding become equal.
    #[inline]
    fn coarse(self) -> Self {
        let scaled = self * Self::SPLITTER;
        let rounded = scaled - (scaled - self);
        if rounded.is_finite() { rounded } else { self }
    }
}

macro_rules! maths {
    ($float:ident, $steps:expr, $splitter:expr, $sqrt:ident, $ln:ident, $exp:ident) => {
        impl Maths for $float {
            const NAME: &'static str = stringify!($float);
            const MOST_STEPS: u32 = $steps;
            const SPLITTER: Self = $splitter;

            #[inline(always)]
            fn of(constant: f64) -> Self {
                constant as $float
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn from_count(count: u32) -> Self {
                count as $float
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
