//! Order statistics of a few hundred numbers. The standard library's sorts can panic, so they are not used.

use crate::base::slices::{at, put};

/// Copies numbers to a buffer, as far as they fit, and returns them in rising order.
pub(crate) fn sorted(numbers: impl Iterator<Item = f64>, buffer: &mut [f64]) -> &[f64] {
    let mut count = 0;
    for number in numbers.take(buffer.len()) {
        let mut place = count;
        while place > 0 && at(buffer, place - 1) > number {
            put(buffer, place, at(buffer, place - 1));
            place -= 1;
        }
        put(buffer, place, number);
        count += 1;
    }
    buffer.get(..count).unwrap_or_default()
}

/// Of sorted numbers; the upper one if their count is even.
pub(crate) fn median(sorted: &[f64]) -> Option<f64> {
    sorted.get(sorted.len() / 2).copied()
}

/// The first item with the highest score, and that score. NaN and negative infinity never win.
pub(crate) fn highest<T>(scored: impl Iterator<Item = (T, f64)>) -> Option<(T, f64)> {
    scored.fold(None, |best, (item, score)| {
        if score > best.as_ref().map_or(f64::NEG_INFINITY, |best| best.1) {
            Some((item, score))
        } else {
            best
        }
    })
}
