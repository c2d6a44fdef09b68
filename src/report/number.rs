//! Numbers for people to read.

use std::format;
use std::string::String;

/// A number rounded to `digits` significant ones, without trailing zeros.
pub(super) fn rounded(number: f64, digits: usize) -> String {
    let short: f64 = format!("{number:.*e}", digits.saturating_sub(1)).parse().unwrap_or(number);
    if short == 0.0 || (1e-4..1e7).contains(&short.abs()) {
        format!("{}", short + 0.0)
    } else {
        format!("{short:e}")
    }
}
