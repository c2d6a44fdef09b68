//! The evaluations that safe tuning remembers.

use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, copy, head, row, row_mut};

/// How far an output lies inside its nearer limit.
pub(super) fn slack<F: Real>([lower, upper]: [F; 2], output: F) -> F {
    (output - lower).at_most(upper - output)
}

pub(super) fn squared_distance<F: Real>(one: &[F], other: &[F]) -> F {
    one.iter().zip(other).fold(F::zero(), |sum, (&left, &right)| sum + (left - right) * (left - right))
}

pub(super) struct Samples<'a, F> {
    /// A row holds the point, the value and the outputs. After a failure the last two are NaN.
    table: &'a mut [F],
    dim: usize,
    width: usize,
    len: usize,
}

impl<'a, F: Real> Samples<'a, F> {
    pub fn bytes(dim: usize, outputs: usize, rows: usize) -> usize {
        Arena::bytes_for::<F>(rows * (dim + 1 + outputs))
    }

    pub fn new(dim: usize, outputs: usize, rows: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let width = dim + 1 + outputs;
        Some(Self { table: arena.take(rows * width)?, dim, width, len: 0 })
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_full(&self) -> bool {
        self.len * self.width >= self.table.len()
    }

    pub fn point(&self, index: usize) -> &[F] {
        head(row(self.table, index, self.width), self.dim)
    }

    pub fn value(&self, index: usize) -> F {
        at(self.table, index * self.width + self.dim)
    }

    pub fn output(&self, index: usize, output: usize) -> F {
        at(self.table, index * self.width + self.dim + 1 + output)
    }

    /// In a full table it replaces the row that is furthest from the `best` one, but never that or the first.
    pub fn push(&mut self, point: &[F], value: F, outputs: &[F], best: Option<usize>) {
        let mut index = self.len;
        if self.is_full() {
            let (centre, mut furthest) = (best.map_or(point, |best| self.point(best)), -F::one());
            for other in (1..self.len).filter(|&other| Some(other) != best) {
                let distance = squared_distance(self.point(other), centre);
                if distance > furthest {
                    (index, furthest) = (other, distance);
                }
            }
        } else {
            self.len += 1;
        }
        let numbers = row_mut(self.table, index, self.width);
        numbers.fill(F::nan());
        copy(numbers, point);
        if let Some([kept, rest @ ..]) = numbers.get_mut(self.dim..) {
            *kept = value;
            copy(rest, outputs);
        }
    }

    /// By how much a row's outputs miss their limits, each as a share of its limit. It is infinite if the same point
    /// failed in any row.
    pub fn violation(&self, index: usize, limits: &[[F; 2]]) -> F {
        if (0..self.len).any(|other| self.value(other).is_nan() && self.point(other) == self.point(index)) {
            return F::infinity();
        }
        limits.iter().enumerate().fold(F::zero(), |total, (output, &[lower, upper])| {
            let number = self.output(index, output);
            let limit = if number < lower { lower } else { upper };
            let excess = (-slack([lower, upper], number)).at_least(F::zero());
            total + if limit == F::zero() { excess } else { excess / limit.abs() }
        })
    }
}
