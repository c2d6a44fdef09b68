//! The root cell: the whole cube, or the part of it round a guess that came with a radius.

use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::copy;
use crate::problem::axis::Axis;
use crate::strategies::contract::Guess;
use crate::tree::cell::Cell;

pub(super) struct Region<'a, F> {
    centre: &'a mut [F],
    /// 1 reaches the whole cube from any centre.
    radius: F,
}

impl<'a, F: Real> Region<'a, F> {
    pub fn bytes(dim: usize) -> usize {
        Arena::bytes_for::<F>(dim)
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { centre: arena.take_zeroed(dim)?, radius: F::one() })
    }

    pub fn reset(&mut self, guess: Option<Guess<'_, F>>) {
        self.radius = guess.and_then(|guess| guess.radius).unwrap_or(F::one());
        if let Some(guess) = guess {
            copy(self.centre, guess.point);
        }
    }

    /// Makes a cell the root.
    #[inline]
    pub fn enclose(&self, axes: &[Axis], cell: &mut Cell<'_, F>) {
        if self.radius < F::one() {
            cell.reset_around(axes, self.centre, self.radius)
        } else {
            cell.reset(axes)
        }
    }

    pub fn holds(&self, axes: &[Axis], point: &[F]) -> bool {
        let mut coordinates = point.iter().zip(&*self.centre).zip(axes);
        coordinates
            .all(|((&unit, &middle), axis)| axis.is_categorical() || (unit - middle).abs() <= self.radius)
    }

    /// Writes a random point of the region.
    pub fn draw(&self, axes: &[Axis], random: &mut Random, point: &mut [F]) {
        for ((unit, &middle), axis) in point.iter_mut().zip(&*self.centre).zip(axes) {
            let reach = if axis.is_categorical() { F::one() } else { self.radius };
            let (start, end) = ((middle - reach).at_least(F::zero()), (middle + reach).at_most(F::one()));
            *unit = axis.snap(start + (end - start) * random.uniform());
        }
    }
}
