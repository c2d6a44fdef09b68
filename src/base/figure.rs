//! Numbers in error messages, written without `core::fmt`, whose float code is large and can panic.

use super::real::Real;

/// The text of one number.
pub(crate) type Digits = heapless::Vec<u8, 16>;

/// A number rounded to six significant digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Figure {
    /// Six digits and the sign, or 0.
    digits: i32,
    /// The power of ten of the first digit.
    exponent: i32,
}

impl Figure {
    pub const ZERO: Self = Self { digits: 0, exponent: 0 };
    /// Marks a whole number, which `digits` holds exactly.
    const WHOLE: i32 = i32::MAX;

    pub fn whole(count: usize) -> Self {
        Self { digits: i32::try_from(count).unwrap_or(i32::MAX), exponent: Self::WHOLE }
    }

    /// What is not finite becomes 0, so a message names such a value in words.
    #[inline(never)]
    pub fn of<F: Real>(number: F) -> Self {
        if number == F::zero() || !number.is_finite() {
            return Self::ZERO;
        }
        let (mut size, mut exponent) = (number.abs(), 5);
        while size >= F::of(999_999.5) {
            (size, exponent) = (size / F::of(10.0), exponent + 1);
        }
        while size < F::of(99_999.95) {
            (size, exponent) = (size * F::of(10.0), exponent - 1);
        }
        let digits = (size + F::of(0.5)).to_count().clamp(100_000, 999_999) as i32;
        Self { digits: if number < F::zero() { -digits } else { digits }, exponent }
    }

    pub fn text(self) -> Digits {
        let mut text = Digits::new();
        match self.exponent {
            Self::WHOLE => push_decimal(&mut text, self.digits, 0),
            -4..=5 => push_decimal(&mut text, self.digits, 5 - self.exponent),
            _ => {
                push_decimal(&mut text, self.digits, 5);
                let _ = text.push(b'e');
                push_decimal(&mut text, self.exponent, 0);
            }
        }
        text
    }
}

/// Appends `number / 10^decimals`, without trailing zeros.
fn push_decimal(text: &mut Digits, number: i32, mut decimals: i32) {
    let mut rest = number.unsigned_abs();
    while decimals > 0 && rest.is_multiple_of(10) {
        (rest, decimals) = (rest / 10, decimals - 1);
    }
    let mut reversed = Digits::new();
    while rest > 0 || decimals >= 0 {
        let _ = reversed.push(b'0' + (rest % 10) as u8);
        (rest, decimals) = (rest / 10, decimals - 1);
        if decimals == 0 {
            let _ = reversed.push(b'.');
        }
    }
    if number < 0 {
        let _ = reversed.push(b'-');
    }
    for &byte in reversed.iter().rev() {
        let _ = text.push(byte);
    }
}

#[cfg(test)]
mod tests {
    use super::Figure;

    #[test]
    fn numbers_read_as_people_write_them() {
        let cases = [
            (0.0, "0"),
            (0.05, "0.05"),
            (-2.5, "-2.5"),
            (86_400.0, "86400"),
            (0.000_123, "0.000123"),
            (999_999.9, "1e6"),
            (1.5e-9, "1.5e-9"),
            (-1.234_56e30, "-1.23456e30"),
        ];
        for (number, text) in cases {
            assert_eq!(Figure::of(number).text(), text.as_bytes(), "{text}");
            assert_eq!(Figure::of(number as f32).text(), text.as_bytes(), "{text}");
        }
        assert_eq!(Figure::whole(1_234_567).text(), b"1234567");
    }
}
