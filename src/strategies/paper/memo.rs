//! Recent evaluations by point: what instances share, and what shows the noise and the bias.

use bytemuck::{Pod, Zeroable};

use crate::base::arena::Arena;
use crate::base::random::hash;
use crate::base::real::Real;
use crate::base::slices::{at, put};
use crate::problem::fidelity::Rung;

/// The slots that a point may take. More lose fewer entries before the table is full, and slow each look-up.
const WINDOW: usize = 6;

/// The best-informed evaluation of one point.
#[derive(Clone, Copy)]
pub(super) struct Record<F> {
    pub rung: Rung,
    /// `None` for a failure.
    pub value: Option<F>,
    /// A bit for each instance that has counted this evaluation.
    pub users: u8,
}

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Tag {
    fingerprint: u32,
    rung: u16,
    users: u8,
    /// The slot is free unless this is the memo's own stamp.
    stamp: u8,
}

/// Where a point's record is, or would go.
#[derive(Clone, Copy)]
pub(super) struct Place {
    slot: usize,
    fingerprint: u32,
}

/// A hash table that stores no coordinates, and overwrites a record when it is crowded.
pub(super) struct Memo<'a, F> {
    tags: &'a mut [Tag],
    /// NaN for a failure.
    values: &'a mut [F],
    /// Salts the hash, so that no record outlives its run.
    run: u32,
}

impl<'a, F: Real> Memo<'a, F> {
    pub fn bytes(capacity: usize) -> usize {
        Arena::bytes_for::<Tag>(capacity) + Arena::bytes_for::<F>(capacity)
    }

    pub fn new(capacity: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { tags: arena.take_zeroed(capacity)?, values: arena.take(capacity)?, run: 0 })
    }

    /// Forgets everything, in constant time.
    pub fn clear(&mut self) {
        self.run = self.run.wrapping_add(1);
    }

    pub fn find(&self, point: &[F]) -> (Place, Option<Record<F>>) {
        let hash = hash(self.run.into(), point);
        let home = (((hash >> 32) * self.tags.len() as u64) >> 32) as usize;
        let mut place = Place { slot: home, fingerprint: hash as u32 };
        for _ in 0..WINDOW.min(self.tags.len()) {
            let tag = at(self.tags, place.slot);
            if tag.stamp != self.stamp() {
                return (place, None);
            }
            if tag.fingerprint == place.fingerprint {
                let value = Some(at(self.values, place.slot)).filter(|value| !value.is_nan());
                return (place, Some(Record { rung: tag.rung.into(), value, users: tag.users }));
            }
            place.slot = if place.slot + 1 < self.tags.len() { place.slot + 1 } else { 0 };
        }
        (Place { slot: home, ..place }, None)
    }

    pub fn store(&mut self, Place { slot, fingerprint }: Place, record: Record<F>) {
        let tag = Tag { fingerprint, rung: record.rung as u16, users: record.users, stamp: self.stamp() };
        put(self.tags, slot, tag);
        put(self.values, slot, record.value.unwrap_or(F::nan()));
    }

    /// Never 0, which marks a slot that was never used.
    fn stamp(&self) -> u8 {
        (self.run % 255) as u8 + 1
    }
}
