//! Small symmetric matrices, stored as their lower triangle by rows, or as their diagonal alone.

use crate::base::real::Real;
use crate::base::slices::{at, put};

/// How the cells of a matrix lie in a slice.
#[derive(Clone, Copy)]
pub(crate) struct Symmetric {
    pub dim: u8,
    /// Whether there are cells off the diagonal.
    pub coupled: bool,
}

impl Symmetric {
    pub fn dim(self) -> usize {
        self.dim.into()
    }

    pub fn cells(self) -> usize {
        if self.coupled { self.dim() * (self.dim() + 1) / 2 } else { self.dim() }
    }

    /// Where a stored cell lies. `column` is at most `row`.
    #[inline]
    pub fn index(self, row: usize, column: usize) -> usize {
        if self.coupled { row * (row + 1) / 2 + column } else { row }
    }

    /// The row and column of each stored cell, in order.
    pub fn places(self) -> impl Iterator<Item = (usize, usize)> {
        let mut next = (0, 0);
        core::iter::repeat_with(move || {
            let (row, column) = next;
            next = if column < row {
                (row, column + 1)
            } else {
                (row + 1, if self.coupled { 0 } else { row + 1 })
            };
            (row, column)
        })
        .take(self.cells())
    }

    /// A row's cells left of the diagonal, and its cell on the diagonal.
    #[inline]
    fn row<F: Real>(self, matrix: &[F], row: usize) -> (&[F], F) {
        let diagonal = self.index(row, row);
        (matrix.get(self.index(row, 0)..diagonal).unwrap_or_default(), at(matrix, diagonal))
    }

    /// `vector' matrix vector`.
    pub fn form<F: Real>(self, matrix: &[F], vector: &[F]) -> F {
        vector.iter().enumerate().fold(F::zero(), |sum, (row, &entry)| {
            let (left, diagonal) = self.row(matrix, row);
            sum + entry * (F::of(2.0) * dot(left, vector) + diagonal * entry)
        })
    }

    pub fn multiply<F: Real>(self, matrix: &[F], vector: &[F], product: &mut [F]) {
        for (row, &entry) in vector.iter().enumerate() {
            let (left, diagonal) = self.row(matrix, row);
            add_multiple(product, entry, left);
            put(product, row, dot(left, vector) + diagonal * entry);
        }
    }

    /// Turns a matrix into its Cholesky factor `L`, with the reciprocals on the diagonal. Returns false,
    /// and leaves rubbish, unless it is positive definite by more than rounding.
    pub fn factor<F: Real>(self, matrix: &mut [F]) -> bool {
        for row in 0..self.dim() {
            let Some((done, rest)) = matrix.split_at_mut_checked(self.index(row, 0)) else { return false };
            let Some([left @ .., diagonal]) = rest.get_mut(..=self.index(row, row) - done.len()) else {
                return false;
            };
            self.solve_lower(done, left);
            let pivot = *diagonal - dot(left, left);
            if !(pivot > F::of(16.0) * F::epsilon() * diagonal.abs() && pivot.is_finite()) {
                return false;
            }
            *diagonal = F::one() / pivot.sqrt();
        }
        true
    }

    /// Divides a vector by `L`.
    pub fn solve_lower<F: Real>(self, factor: &[F], vector: &mut [F]) {
        for row in 0..vector.len() {
            let (left, reciprocal) = self.row(factor, row);
            put(vector, row, (at(vector, row) - dot(left, vector)) * reciprocal);
        }
    }

    /// Divides a vector by the transpose of `L`.
    pub fn solve_upper<F: Real>(self, factor: &[F], vector: &mut [F]) {
        for row in (0..vector.len()).rev() {
            let (left, reciprocal) = self.row(factor, row);
            let entry = at(vector, row) * reciprocal;
            put(vector, row, entry);
            add_multiple(vector, -entry, left);
        }
    }
}

/// Adds `factor` times `source` to as many entries as both hold.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn add_multiple<F: Real>(target: &mut [F], factor: F, source: &[F]) {
    for (entry, &other) in target.iter_mut().zip(source) {
        *entry += factor * other;
    }
}

/// Over as many entries as both hold.
#[cfg_attr(target_os = "none", inline(never))]
pub(crate) fn dot<F: Real>(first: &[F], second: &[F]) -> F {
    first.iter().zip(second).fold(F::zero(), |sum, (&one, &other)| sum + one * other)
}
