//! The evaluations that are planned and not yet asked for.

use bytemuck::{Pod, Zeroable};

use super::context::{Vector, vector};
use crate::base::arena::Arena;
use crate::base::slices::{at, copy, put, row, row_mut};
use crate::problem::fidelity::Rung;

/// The most picks in one round.
const CAPACITY: usize = 16;

/// Some evaluations of one point.
#[derive(Clone)]
pub(super) struct Pick {
    pub point: Vector,
    pub rung: Rung,
    pub repeats: u32,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    rung: u32,
    repeats: u32,
}

pub(super) struct Queue<'a> {
    entries: &'a mut [Entry; CAPACITY],
    points: &'a mut [f64],
    first: u8,
    end: u8,
}

impl<'a> Queue<'a> {
    pub fn bytes(dim: usize) -> usize {
        CAPACITY * (size_of::<Entry>() + 8 * dim)
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            entries: arena.take(1)?.first_mut()?,
            points: arena.take(CAPACITY * dim)?,
            first: 0,
            end: 0,
        })
    }

    pub fn clear(&mut self) {
        (self.first, self.end) = (0, 0);
    }

    pub fn is_full(&self) -> bool {
        usize::from(self.end) == CAPACITY
    }

    /// There must be room.
    pub fn push(&mut self, pick: &Pick) {
        put(self.entries, self.end.into(), Entry { rung: pick.rung as u32, repeats: pick.repeats });
        copy(row_mut(self.points, self.end.into(), pick.point.len()), &pick.point);
        self.end += 1;
    }

    /// Takes the next evaluation that passes a test, and drops those before it.
    pub fn pop(&mut self, passes: impl Fn(&[f64], Rung) -> bool) -> Option<(Vector, Rung)> {
        while self.first < self.end {
            let index = self.first.into();
            let (Entry { rung, repeats }, point) =
                (at(self.entries, index), row(self.points, index, self.points.len() / CAPACITY));
            if repeats > 0 && passes(point, rung as Rung) {
                put(self.entries, index, Entry { rung, repeats: repeats - 1 });
                return Some((vector(point.iter().copied()), rung as Rung));
            }
            self.first += 1;
        }
        None
    }
}
