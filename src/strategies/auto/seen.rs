//! Remembers which points were evaluated on which rung, also once the dataset has forgotten them, so that none repeats
//! a seed, or repeats at all where there is no noise.

use super::context::{Context, Vector, vector};
use crate::base::arena::Arena;
use crate::base::random::{hash, scramble};
use crate::base::slices::{at, put};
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
}

impl<'a> Seen<'a> {
    pub const BYTES: usize = size_of::<[u32; SLOTS]>();

    pub fn new(arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { slots: arena.take(1)?.first_mut()? })
    }

    pub fn clear(&mut self) {
        self.slots.fill(0);
    }

    /// The slot that holds the fingerprint of a point's n-th evaluation or should, and that fingerprint.
    fn locate(&self, point: &[f64], rung: Rung, number: u32) -> (usize, u32) {
        let hash = scramble(hash(u64::from(number) << 32 | rung as u64, point));
        let (home, print) = ((hash % SLOTS as u64) as usize, (hash >> 32) as u32 | 1);
        let mut nearby = (home..home + REACH).map(|slot| slot % SLOTS);
        (nearby.find(|&slot| [0, print].contains(&at(self.slots, slot))).unwrap_or(home), print)
    }

    /// Notes a point's n-th evaluation, and returns whether it is new.
    pub fn claim(&mut self, point: &[f64], rung: Rung, number: u32) -> bool {
        let (slot, print) = self.locate(point, rung, number);
        let is_new = at(self.slots, slot) != print;
        put(self.slots, slot, print);
        is_new
    }

    pub fn insert(&mut self, point: &[f64], rung: Rung) {
        self.claim(point, rung, 0);
    }

    pub fn has(&self, point: &[f64], rung: Rung) -> bool {
        let (slot, print) = self.locate(point, rung, 0);
        at(self.slots, slot) == print
    }

    /// Lets a point be evaluated after all.
    pub fn remove(&mut self, point: &[f64], rung: Rung) {
        if self.has(point, rung) {
            let (slot, _) = self.locate(point, rung, 0);
            put(self.slots, slot, REMOVED);
        }
    }

    /// Counts through the lattice from a point, to an allowed one that is neither seen nor in flight.
    pub fn next_unseen(&self, now: &Context<'_>, from: &[f64], rung: Rung) -> Option<Vector> {
        let mut point = vector(from.iter().copied());
        for _ in 0..lattice_size(now).clamp(1, SMALL_LATTICE) {
            let allowed = now.problem.allows(&point).then(|| now.problem.settle(from, &point)).flatten();
            if allowed
                .as_ref()
                .is_some_and(|point| !self.has(point, rung) && now.pending_at(point, rung) == 0)
            {
                return allowed;
            }
            for (unit, axis) in point.iter_mut().zip(now.axes).filter(|(_, axis)| axis.steps() > 0) {
                let next = axis.index(*unit) + 1;
                *unit = axis.position(if next < axis.steps() { next } else { 0 });
                if next < axis.steps() {
                    break;
                }
            }
        }
        None
    }

    /// Whether the space is a small lattice, and all of it was seen on this rung.
    pub fn has_all(&self, now: &Context<'_>, rung: Rung) -> bool {
        let first = || vector(now.axes.iter().map(|axis| axis.position(0)));
        (1..=SMALL_LATTICE).contains(&lattice_size(now)) && self.next_unseen(now, &first(), rung).is_none()
    }
}

/// It is 0 if any axis is continuous.
fn lattice_size(now: &Context<'_>) -> u32 {
    now.axes.iter().fold(1, |size, axis| size.saturating_mul(axis.steps()))
}
