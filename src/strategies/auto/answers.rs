//! The answer, and the best point that was evaluated at full fidelity.

use bytemuck::{Pod, Zeroable};

use crate::base::arena::Arena;
use crate::base::slices::{at, copy, copy_row, put, row, row_mut};

/// A point that is kept.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Answer = 0,
    Confirmed = 1,
}

/// The model's best point is kept too, after those two.
const PEAK: usize = 2;

/// What is believed of a point's value at full fidelity.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Belief {
    pub value: f64,
    pub std_error: f64,
    /// 0 if there is no point, or else one more than the highest band in which it gave a value.
    pub standing: u64,
}

impl Belief {
    pub const CONFIRMED: u64 = 3;
}

pub(super) struct Answers<'a> {
    points: &'a mut [f64],
    beliefs: &'a mut [Belief; 2],
}

impl<'a> Answers<'a> {
    pub fn bytes(dim: usize) -> usize {
        Arena::bytes_for::<f64>((PEAK + 1) * dim) + size_of::<[Belief; 2]>()
    }

    pub fn new(dim: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self {
            points: arena.take_zeroed((PEAK + 1) * dim)?,
            beliefs: arena.take_zeroed(1)?.first_mut()?,
        })
    }

    pub fn clear(&mut self) {
        *self.beliefs = Default::default();
    }

    fn dim(&self) -> usize {
        self.points.len() / (PEAK + 1)
    }

    pub fn belief(&self, role: Role) -> Option<Belief> {
        Some(at(self.beliefs, role as usize)).filter(|belief| belief.standing > 0)
    }

    pub fn point(&self, role: Role) -> &[f64] {
        row(self.points, role as usize, self.dim())
    }

    pub fn set(&mut self, role: Role, point: &[f64], belief: Belief) {
        copy(row_mut(self.points, role as usize, point.len()), point);
        put(self.beliefs, role as usize, belief);
    }

    /// Makes the answer the best confirmed point.
    pub fn sign_off(&mut self) {
        let dim = self.dim();
        copy_row(self.points, Role::Confirmed as usize, Role::Answer as usize, dim);
        self.beliefs[Role::Answer as usize] = self.beliefs[Role::Confirmed as usize];
    }

    pub fn peak(&self) -> &[f64] {
        row(self.points, PEAK, self.dim())
    }

    pub fn peak_mut(&mut self) -> &mut [f64] {
        let dim = self.dim();
        row_mut(self.points, PEAK, dim)
    }
}
