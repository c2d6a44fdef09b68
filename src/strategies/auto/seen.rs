//! Remembers which points were evaluated on which rung, so that none repeats a seed, or repeats at all
//! where there is no noise.

use crate::base::arena::Arena;
use crate::base::random::mix;
use crate::base::slices::{at, put};
use crate::problem::axis::Axis;
use crate::problem::fidelity::Rung;

/// Fingerprints kept. Beyond about half as many evaluations, it starts to forget old ones.
const SLOTS: usize = 1 << 12;

/// The slots that one fingerprint may lie in.
const REACH: usize = 16;

/// A lattice of up to this many points is searched through for one that is still fresh.
const SMALL_LATTICE: u32 = 1024;

/// Marks a slot whose entry was removed. Fingerprints are odd, and empty slots are 0.
const REMOVED: u32 = 2;

pub(super) struct Seen<'a> {
    slots: &'a mut [u32; SLOTS],
    /// Whether repeats are forbidden. If not, `has` is always false, and only seeds are tracked.
    strict: bool,
}

impl<'a> Seen<'a> {
    pub const BYTES: usize = size_of::<[u32; SLOTS]>();

    pub fn new(strict: bool, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { slots: arena.take(1)?.first_mut()?, strict })
    }

    pub fn clear(&mut self) {
        self.slots.fill(0);
    }

    /// The slot that holds an evaluation's fingerprint or should, and that fingerprint.
    fn locate(&self, point: &[f64], rung: Rung, number: u32) -> (usize, u32) {
        let hash = point.iter().map(|unit| unit.to_bits()).fold(u64::from(number) << 32 | rung as u64, mix);
        let (home, print) = ((hash % SLOTS as u64) as usize, (hash >> 32) as u32 | 1);
        let mut nearby = (home..home + REACH).map(|slot| slot % SLOTS);
        (nearby.find(|&slot| [0, print].contains(&at(self.slots, slot))).unwrap_or(home), print)
    }

    /// Notes that a point gets the seed of this number, and returns whether it is the first time.
    pub fn claim_seed(&mut self, point: &[f64], rung: Rung, number: u32) -> bool {
        let (slot, print) = self.locate(point, rung, number);
        let fresh = at(self.slots, slot) != print;
        put(self.slots, slot, print);
        fresh
    }

    /// The slot of a point that may not be evaluated again.
    fn find(&self, point: &[f64], rung: Rung) -> Option<usize> {
        let (slot, print) = self.strict.then(|| self.locate(point, rung, 0))?;
        (at(self.slots, slot) == print).then_some(slot)
    }

    pub fn has(&self, point: &[f64], rung: Rung) -> bool {
        self.find(point, rung).is_some()
    }

    pub fn insert(&mut self, point: &[f64], rung: Rung) {
        if self.strict {
            self.claim_seed(point, rung, 0);
        }
    }

    /// Lets a point be evaluated after all.
    pub fn remove(&mut self, point: &[f64], rung: Rung) {
        if let Some(slot) = self.find(point, rung) {
            put(self.slots, slot, REMOVED);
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
        if !self.strict || !(1..=SMALL_LATTICE).contains(&size) {
            return false;
        }
        point.iter_mut().zip(axes).for_each(|(unit, axis)| *unit = axis.position(0));
        !self.freshen(axes, point, rung)
    }
}
