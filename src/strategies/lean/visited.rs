//! Fingerprints of the points evaluated, so that none is paid for twice where there is no noise.

use crate::base::arena::Arena;
use crate::base::random::hash;
use crate::base::real::Real;
use crate::base::slices::{at, put};
use crate::problem::axis::Axis;
use crate::problem::fidelity::Rung;
use crate::strategies::contract::Situation;

/// The most places that one look-up tries. When all are taken, the first is overwritten.
const MOST_PROBES: usize = 16;

/// The low bits of an entry name its run, so that a restart need not clear the table.
const RUN_BITS: u32 = 0x3f;

pub(super) struct Visited<'a> {
    /// Its length is a power of two.
    table: &'a mut [u32],
    run: u32,
    /// How many different points were evaluated at full fidelity.
    at_top: u32,
}

impl<'a> Visited<'a> {
    pub fn bytes(entries: usize) -> usize {
        Arena::bytes_for::<u32>(entries)
    }

    /// `entries` is a power of two. `clear` comes next.
    pub fn new(entries: usize, arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { table: arena.take_zeroed(entries)?, run: 0, at_top: 0 })
    }

    pub fn clear(&mut self) {
        self.run = self.run.wrapping_add(1);
        self.at_top = 0;
    }

    /// Notes a point, and returns whether it is new.
    pub fn insert<F: Real>(&mut self, point: &[F], rung: Rung, is_top: bool) -> bool {
        let (place, entry) = self.locate(point, rung);
        let is_new = at(self.table, place) != entry;
        put(self.table, place, entry);
        self.at_top = self.at_top.saturating_add((is_new && is_top).into());
        is_new
    }

    fn contains<F: Real>(&self, point: &[F], rung: Rung) -> bool {
        let (place, entry) = self.locate(point, rung);
        at(self.table, place) == entry
    }

    /// Whether the space is a lattice whose every allowed point was evaluated, on the highest rung that is affordable.
    pub fn covers<F: Real>(&self, now: &Situation<'_, F>, scratch: &mut [F]) -> bool {
        let size = lattice_size(now.axes);
        size > 0 && (size <= self.at_top || size as usize <= self.table.len() && !self.find_gap(now, scratch))
    }

    /// Writes an allowed point of a small lattice that is new on that rung, and returns whether there is one.
    pub fn find_gap<F: Real>(&self, now: &Situation<'_, F>, point: &mut [F]) -> bool {
        (0..lattice_size(now.axes).min(self.table.len() as u32)).any(|mut number| {
            for (unit, axis) in point.iter_mut().zip(now.axes) {
                *unit = axis.position(number.checked_rem(axis.steps()).unwrap_or(0));
                number = number.checked_div(axis.steps()).unwrap_or(0);
            }
            !self.contains(point, now.ceiling) && now.domain.allows(point)
        })
    }

    /// A point's entry, and the place where it is or should go.
    fn locate<F: Real>(&self, point: &[F], rung: Rung) -> (usize, u32) {
        // An imported point has been to the user's units and back. Adding a large number drops what that changed.
        let large = F::epsilon().sqrt().sqrt().recip();
        let salt = u64::from(self.run) << 32 | rung as u64;
        let hash = point.iter().fold(salt, |salt, &unit| hash(salt, &[unit + large]));
        let run = self.run % RUN_BITS + 1;
        let (entry, mask) = ((hash >> 32) as u32 & !RUN_BITS | run, self.table.len().saturating_sub(1));
        let home = hash as u32 as usize & mask;
        let ends_search =
            |&place: &usize| at(self.table, place) == entry || at(self.table, place) & RUN_BITS != run;
        ((home..home + MOST_PROBES).map(|place| place & mask).find(ends_search).unwrap_or(home), entry)
    }
}

/// The number of points, saturating, or 0 if an axis is continuous.
fn lattice_size(axes: &[Axis]) -> u32 {
    axes.iter().map(|axis| axis.steps()).reduce(u32::saturating_mul).unwrap_or(0)
}
