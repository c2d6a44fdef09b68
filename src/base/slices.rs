//! Slice access that cannot panic. An index out of range is a bug: debug builds stop on it, and
//! release builds read a default or write nothing.

use core::cell::Cell;

#[inline]
pub(crate) fn at<T: Copy + Default>(slice: &[T], index: usize) -> T {
    debug_assert!(index < slice.len());
    slice.get(index).copied().unwrap_or_default()
}

#[inline]
pub(crate) fn put<T>(slice: &mut [T], index: usize, value: T) {
    debug_assert!(index < slice.len());
    if let Some(slot) = slice.get_mut(index) {
        *slot = value;
    }
}

/// Copies `source` to the front of `target`.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub(crate) fn copy<T: Copy>(target: &mut [T], source: &[T]) {
    debug_assert!(source.len() <= target.len());
    for (slot, &item) in target.iter_mut().zip(source) {
        *slot = item;
    }
}

short! {
    /// Row `index` of a table whose rows are `width` long.
    pub(crate) fn row<T>(table: &[T], index: usize, width: usize) -> &[T] {
        debug_assert!((index + 1) * width <= table.len());
        table.get(index * width..(index + 1) * width).unwrap_or_default()
    }

    pub(crate) fn row_mut<T>(table: &mut [T], index: usize, width: usize) -> &mut [T] {
        debug_assert!((index + 1) * width <= table.len());
        table.get_mut(index * width..(index + 1) * width).unwrap_or_default()
    }

    /// Cuts a slice into `N` parts of equal length.
    #[cfg(feature = "lean")]
    pub(crate) fn parts<T, const N: usize>(whole: &[T]) -> [&[T]; N] {
        debug_assert!(whole.len().is_multiple_of(N));
        core::array::from_fn(|index| row(whole, index, whole.len() / N))
    }

    #[cfg(any(feature = "lean", feature = "track"))]
    pub(crate) fn parts_mut<T, const N: usize>(mut whole: &mut [T]) -> [&mut [T]; N] {
        debug_assert!(whole.len().is_multiple_of(N));
        let length = whole.len() / N;
        core::array::from_fn(|_| carve(&mut whole, length))
    }

    /// Cuts `count` items off the front of some scratch memory.
    #[cfg(any(feature = "lean", feature = "track"))]
    pub(crate) fn carve<'a, T>(memory: &mut &'a mut [T], count: usize) -> &'a mut [T] {
        debug_assert!(count <= memory.len());
        memory.split_off_mut(..count).unwrap_or_default()
    }
}

/// The first `count` items.
#[inline]
pub(crate) fn head<T>(slice: &[T], count: usize) -> &[T] {
    debug_assert!(count <= slice.len());
    slice.get(..count).unwrap_or(slice)
}

/// The items from `start` on.
#[cfg(feature = "auto")]
#[inline]
pub(crate) fn tail<T>(slice: &[T], start: usize) -> &[T] {
    debug_assert!(start <= slice.len());
    slice.get(start..).unwrap_or_default()
}

/// The items of a range, to write.
#[cfg(feature = "auto")]
#[inline]
pub(crate) fn part<T>(slice: &mut [T], range: core::ops::Range<usize>) -> &mut [T] {
    debug_assert!(range.start <= range.end && range.end <= slice.len());
    slice.get_mut(range).unwrap_or_default()
}

/// Overwrites row `to` of a table with row `from`.
pub(crate) fn copy_row<T: Copy>(table: &mut [T], from: usize, to: usize, width: usize) {
    debug_assert!((from.max(to) + 1) * width <= table.len());
    let cells = Cell::from_mut(table).as_slice_of_cells();
    let from_row = |row: usize| cells.get(row * width..).unwrap_or_default();
    head(from_row(to), width).iter().zip(from_row(from)).for_each(|(slot, item)| slot.set(item.get()));
}

/// `==`, of which firmware then holds one copy.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn same<T: PartialEq>(first: &[T], second: &[T]) -> bool {
    first == second
}
