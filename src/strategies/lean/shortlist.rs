//! A short list of points, each with what is known of its value.

use super::noise::NoiseEstimator;
use super::tally::Tally;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{copy, put, row, row_mut};
use crate::problem::axis::Axis;

/// What is kept beside a point.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry<F> {
    pub tally: Tally<F>,
    /// A figure whose meaning is the owner's.
    pub mark: F,
}

impl<F: Real> Entry<F> {
    pub fn of(value: F) -> Self {
        Self { tally: Tally::of(value), mark: F::nan() }
    }
}

const FIGURES: usize = 4;

pub(super) struct Shortlist<'a, F> {
    /// A row holds the figures of an [`Entry`], then the point.
    rows: &'a mut [F],
    width: u32,
    capacity: u8,
    len: u8,
}

impl<'a, F: Real> Shortlist<'a, F> {
    pub fn bytes(dim: usize, capacity: u8) -> usize {
        Arena::bytes_for::<F>((dim + FIGURES) * usize::from(capacity))
    }

    pub fn new(dim: usize, capacity: u8, arena: &mut Arena<'a>) -> Option<Self> {
        let rows = arena.take_zeroed((dim + FIGURES) * usize::from(capacity))?;
        Some(Self { rows, width: (dim + FIGURES) as u32, capacity, len: 0 })
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The memory of an empty list, for another use until the list is filled again.
    pub fn spare(&mut self) -> &mut [F] {
        debug_assert!(self.len == 0);
        self.rows
    }

    pub fn len(&self) -> usize {
        self.len.into()
    }

    #[inline(never)]
    pub fn point(&self, index: usize) -> &[F] {
        row(self.rows, index, self.width as usize).get(FIGURES..).unwrap_or_default()
    }

    #[inline(never)]
    pub fn entry(&self, index: usize) -> Entry<F> {
        match *row(self.rows, index, self.width as usize) {
            [mean, count, dissent, mark, ..] => Entry { tally: Tally { mean, count, dissent }, mark },
            _ => Entry::default(),
        }
    }

    #[inline(never)]
    pub fn set_entry(&mut self, index: usize, Entry { tally, mark }: Entry<F>) {
        copy(row_mut(self.rows, index, self.width as usize), &[tally.mean, tally.count, tally.dissent, mark]);
    }

    pub fn set_mark(&mut self, index: usize, mark: F) {
        put(self.rows, index * self.width as usize + FIGURES - 1, mark);
    }

    /// Counts a failure against a row that has no value yet.
    pub fn doubt(&mut self, index: usize) {
        let mut entry = self.entry(index);
        entry.tally.dissent += F::from_count(entry.tally.is_empty().into());
        self.set_entry(index, entry);
    }

    /// Writes a row, which is in use or the first that is not.
    pub fn set(&mut self, index: usize, point: &[F], entry: Entry<F>) {
        copy(row_mut(self.rows, index, self.width as usize).get_mut(FIGURES..).unwrap_or_default(), point);
        self.set_entry(index, entry);
        self.len = self.len.max(index as u8 + 1);
    }

    pub fn exchange(&mut self, first: usize, second: usize) {
        let width = self.width as usize;
        let (lower, upper) = self.rows.split_at_mut_checked(first.max(second) * width).unwrap_or_default();
        let lower = lower.get_mut(first.min(second) * width..).unwrap_or_default();
        lower.iter_mut().zip(upper).take(width).for_each(|(one, other)| core::mem::swap(one, other));
    }

    /// The last row takes its place.
    #[inline(never)]
    pub fn remove(&mut self, index: usize) {
        self.len = self.len.saturating_sub(1);
        self.exchange(index, self.len());
    }

    pub fn find(&self, point: &[F]) -> Option<usize> {
        (0..self.len()).find(|&index| self.point(index) == point)
    }

    /// Adds a result to the tally of its point, and returns whether that is listed.
    pub fn repeat(&mut self, point: &[F], value: Option<F>, noise: &mut NoiseEstimator<'_, F>) -> bool {
        let Some(index) = self.find(point) else { return false };
        let mut entry = self.entry(index);
        entry.tally.add(value, noise);
        self.set_entry(index, entry);
        true
    }

    /// The row with the highest score, if any is above minus infinity.
    #[inline(never)]
    pub fn best_by(&self, score: &dyn Fn(usize, Entry<F>) -> F) -> Option<usize> {
        let mut best = (None, F::neg_infinity());
        for index in 0..self.len() {
            let here = score(index, self.entry(index));
            if here > best.1 {
                best = (Some(index), here);
            }
        }
        best.0
    }

    /// The row with the highest mean.
    #[inline(never)]
    pub fn best(&self) -> Option<usize> {
        self.best_by(&|_, entry| entry.tally.mean)
    }

    #[inline(never)]
    pub fn worst(&self) -> Option<usize> {
        self.best_by(&|_, entry| -entry.tally.mean)
    }

    /// A row's mean. No row is below all others.
    #[inline(never)]
    pub fn mean(&self, index: Option<usize>) -> F {
        index.map_or(F::neg_infinity(), |index| self.entry(index).tally.mean)
    }

    /// Whether a row lies within `distance` of a point, and in the same categories.
    pub fn is_near(&self, index: usize, axes: &[Axis], point: &[F], distance: F) -> bool {
        let pairs = self.point(index).iter().zip(point).zip(axes);
        let squares = pairs.fold(F::zero(), |sum, ((&here, &there), axis)| {
            sum + if axis.is_categorical() && here != there { F::infinity() } else { (here - there).powi(2) }
        });
        squares <= distance * distance
    }

    #[inline(never)]
    pub fn find_near(&self, axes: &[Axis], point: &[F], distance: F) -> Option<usize> {
        (0..self.len()).find(|&index| self.is_near(index, axes, point, distance))
    }

    /// Keeps the best points that stand `apart`. The new one drives out its worse neighbours, or else the
    /// worst of a full list.
    pub fn offer(&mut self, axes: &[Axis], point: &[F], entry: Entry<F>, apart: F) {
        let is_better = |list: &Self, index| list.mean(Some(index)) >= entry.tally.mean;
        if (0..self.len()).any(|index| is_better(self, index) && self.is_near(index, axes, point, apart)) {
            return;
        }
        for index in (0..self.len()).rev() {
            if !is_better(self, index) && self.is_near(index, axes, point, apart) {
                self.remove(index);
            }
        }
        if self.len < self.capacity || entry.tally.mean > self.mean(self.worst()) {
            self.force(point, entry);
        }
    }

    /// Lists a point, in place of the worst if there is no room.
    pub fn force(&mut self, point: &[F], entry: Entry<F>) {
        let index = if self.len < self.capacity { self.len() } else { self.worst().unwrap_or(0) };
        self.set(index, point, entry);
    }
}
