//! Remembers which points were evaluated on which rung, where none may be evaluated twice.

use crate::base::arena::Arena;
use crate::base::slices::{at, put};
use crate::problem::axis::Axis;
use crate::problem::fidelity::Rung;

/// Fingerprints kept. Beyond about half as many evaluations, it starts to forget old ones.
const SLOTS: usize = 1 << 13;

/// The slots that one fingerprint may lie in.
const REACH: usize = 16;

/// A lattice of up to this many points is searched through for one that is still fresh.
const SMALL_LATTICE: u32 = 1024;

/// Empty, and so blind, where repeats are allowed.
pub(super) struct Seen<'a> {
    slots: &'a mut [u32],
}

fn fingerprint(point: &[f64], rung: Rung) -> (usize, u32) {
    let stir = |hash: u64, word: u64| {
        ((hash ^ word) ^ (hash ^ word) >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
    };
    let hash = stir(point.iter().map(|unit| unit.to_bits()).fold(rung as u64 + 1, stir), 0);
    ((hash % SLOTS as u64) as usize, (hash >> 32) as u32 | 1)
}

impl<'a> Seen<'a> {
    pub fn bytes(wanted: bool) -> usize {
        Arena::bytes_for::<u32>(usize::from(wanted) * SLOTS)
    }

    pub fn new(wanted: bool, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { slots: arena.take(usize::from(wanted) * SLOTS)? })
    }

    pub fn clear(&mut self) {
        self.slots.fill(0);
    }

    /// The slot that holds a point's fingerprint or should, and that fingerprint.
    fn slot(&self, point: &[f64], rung: Rung) -> Option<(usize, u32)> {
        self.slots.first()?;
        let (home, print) = fingerprint(point, rung);
        let mut nearby = (home..home + REACH).map(|slot| slot % SLOTS);
        Some((nearby.find(|&slot| [0, print].contains(&at(self.slots, slot))).unwrap_or(home), print))
    }

    pub fn has(&self, point: &[f64], rung: Rung) -> bool {
        self.slot(point, rung).is_some_and(|(slot, print)| at(self.slots, slot) == print)
    }

    pub fn insert(&mut self, point: &[f64], rung: Rung) {
        if let Some((slot, print)) = self.slot(point, rung) {
            put(self.slots, slot, print);
        }
    }

    /// Lets a point be evaluated after all. Its slot stays taken, so that those behind it are found.
    pub fn remove(&mut self, point: &[f64], rung: Rung) {
        if let Some((slot, _)) = self.slot(point, rung).filter(|_| self.has(point, rung)) {
            put(self.slots, slot, 2);
        }
    }

    /// Counts through the lattice from a point until it is fresh. Returns false if it finds none.
    pub fn freshen(&self, axes: &[Axis], point: &mut [f64], rung: Rung) -> bool {
        for _ in 0..SMALL_LATTICE {
            if !self.has(point, rung) {
                return true;
            }
            for (unit, axis) in point.iter_mut().zip(axes).filter(|(_, axis)| axis.steps() > 0) {
                let next = axis.index(*unit) + 1;
                *unit = axis.position(if next < axis.steps() { next } else { 0 });
                if next < axis.steps() {
                    break;
                }
            }
        }
        false
    }

    /// Whether the space is a small lattice, and all of it was seen on this rung. `point` is scratch.
    pub fn has_all(&self, axes: &[Axis], point: &mut [f64], rung: Rung) -> bool {
        let size = axes.iter().fold(1_u32, |size, axis| size.saturating_mul(axis.steps()));
        if self.slots.is_empty() || !(1..=SMALL_LATTICE).contains(&size) {
            return false;
        }
        point.iter_mut().zip(axes).for_each(|(unit, axis)| *unit = axis.position(0));
        !self.freshen(axes, point, rung)
    }
}
