//! A cell's bounds, rebuilt on the way down the tree so that nodes need not store them.

use crate::base::arena::Arena;
use crate::base::random::Random;
use crate::base::real::Real;
use crate::base::slices::{at, copy, put};
use crate::problem::axis::Axis;

/// A continuous side is not split once it is this many last bits wide: its halves' centres would merge.
const LEAST_WIDTH: f64 = 4.0;

/// A box in the unit cube. The axes are halved in turn, which for a cube is the widest first. On a
/// lattice, a side is a range of value indices, with the end excluded, and is cut between two of them.
pub(crate) struct Cell<'a, F> {
    sides: &'a mut [[F; 2]],
    /// The axis whose turn it is. After the last comes the first.
    turn: usize,
}

impl<'a, F: Real> Cell<'a, F> {
    pub fn bytes(dim: usize) -> usize {
        Arena::bytes_for::<[F; 2]>(dim)
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { sides: arena.take_zeroed(dim)?, turn: 0 })
    }

    /// Becomes the whole cube.
    #[inline]
    pub fn reset(&mut self, axes: &[Axis]) {
        self.turn = 0;
        for (side, axis) in self.sides.iter_mut().zip(axes) {
            *side = [F::zero(), scale(*axis)];
        }
    }

    /// Becomes the part of the cube within `radius` of `centre` on each axis, with all categories.
    pub fn reset_around(&mut self, axes: &[Axis], centre: &[F], radius: F) {
        self.turn = 0;
        for ((side, &axis), &middle) in self.sides.iter_mut().zip(axes).zip(centre) {
            let reach = if axis.is_categorical() { F::one() } else { radius };
            let (start, end) = ((middle - reach).at_least(F::zero()), (middle + reach).at_most(F::one()));
            *side = match axis.steps() {
                0 => [start, end],
                _ => [F::from_count(axis.index(start)), F::from_count(axis.index(end) + 1)],
            };
        }
    }

    /// Becomes the cell that a path leads to from `root`. An odd node is an upper half. Returns whether it can
    /// be split.
    pub fn follow(&mut self, root: &Self, axes: &[Axis], path: &[u32]) -> bool {
        // Unless a side is a lattice or runs out, every split halves the next axis.
        self.assign(root);
        if axes.iter().all(|axis| axis.steps() == 0) {
            let mut turn = self.turn;
            for node in path {
                turn = if turn < self.sides.len() { turn } else { 0 };
                let Some(side) = self.sides.get_mut(turn) else { break };
                let [start, end] = *side;
                // An index, where a branch would be mispredicted half the time.
                put(side, (!node & 1) as usize, (start + end) * F::of(0.5));
                turn += 1;
            }
            self.turn = turn;
            if self.sides.iter().all(|&[start, end]| end - start > F::of(LEAST_WIDTH) * F::epsilon()) {
                return true;
            }
            self.assign(root);
        }
        for node in path {
            self.descend(axes, node & 1 == 1);
        }
        self.next_axis(axes).is_some()
    }

    fn assign(&mut self, other: &Self) {
        copy(self.sides, other.sides);
        self.turn = other.turn;
    }

    /// Lets the splits begin at this axis.
    pub fn turn_to(&mut self, axis: usize) {
        self.turn = axis;
    }

    /// The axis that the next split cuts, or `None` if the cell is too small to split.
    #[inline(never)]
    pub fn next_axis(&self, axes: &[Axis]) -> Option<usize> {
        let mut index = self.turn;
        for _ in axes {
            index = if index < axes.len() { index } else { 0 };
            let [start, end] = *self.sides.get(index)?;
            let least =
                if axes.get(index)?.steps() == 0 { F::of(LEAST_WIDTH) * F::epsilon() } else { F::one() };
            if end - start > least {
                return Some(index);
            }
            index += 1;
        }
        None
    }

    /// Becomes one of its halves, or returns false if it is too small to split.
    pub fn descend(&mut self, axes: &[Axis], upper_half: bool) -> bool {
        let Some(index) = self.next_axis(axes) else { return false };
        if let Some([start, end]) = self.sides.get_mut(index) {
            let axis = at(axes, index);
            let cut = if axis.steps() == 0 {
                (*start + *end) * F::of(0.5)
            } else {
                F::from_count(axis.middle(*start, *end))
            };
            *(if upper_half { start } else { end }) = cut;
        }
        self.turn = index + 1;
        true
    }

    /// The point that stands for the cell: its centre, or the lattice value nearest to it.
    #[inline]
    pub fn centre(&self, axes: &[Axis], point: &mut [F]) {
        for ((unit, &[start, end]), axis) in point.iter_mut().zip(&*self.sides).zip(axes) {
            let middle = (start + end) * F::of(0.5);
            *unit = if axis.steps() == 0 { middle } else { axis.position(axis.middle(start, end)) };
        }
    }

    /// Writes a random point of the cell.
    pub fn draw(&self, axes: &[Axis], random: &mut Random, point: &mut [F]) {
        for ((unit, &[start, end]), axis) in point.iter_mut().zip(&*self.sides).zip(axes) {
            let place = start + (end - start) * random.uniform();
            *unit = axis.snap(if axis.steps() == 0 { place } else { axis.unit_at(place) });
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn holds(&self, axes: &[Axis], point: &[F]) -> bool {
        let mut coordinates = point.iter().zip(&*self.sides).zip(axes);
        coordinates.all(|((&unit, &[start, end]), &axis)| {
            (start..=end).contains(&if axis.steps() == 0 { unit } else { axis.height(unit) })
        })
    }

    /// Whether a point lies in the upper half, or `None` if the cell is too small to split.
    pub fn half_holding(&self, axes: &[Axis], point: &[F]) -> Option<bool> {
        let index = self.next_axis(axes)?;
        let ([start, end], axis, unit) = (at(self.sides, index), at(axes, index), at(point, index));
        let middle = (start + end) * F::of(0.5);
        Some(if axis.steps() == 0 { unit >= middle } else { axis.index(unit) >= axis.middle(start, end) })
    }
}

/// The length of a whole side.
fn scale<F: Real>(axis: Axis) -> F {
    F::from_count(axis.steps().max(1))
}
