//! Fingerprints of the points evaluated, so that none is paid for twice where there is no noise.

use crate::base::arena::Arena;
use crate::base::random::hash;
use crate::base::real::Real;
use crate::base::slices::{at, put};
use crate::problem::axis::Axis;
use crate::problem::fidelity::Rung;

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

    pub fn contains<F: Real>(&self, point: &[F], rung: Rung) -> bool {
        let (place, entry) = self.locate(point, rung);
        at(self.table, place) == entry
    }

    /// Whether the space is a lattice whose every point was evaluated at full fidelity.
    pub fn covers(&self, axes: &[Axis]) -> bool {
        (1..=self.at_top).contains(&lattice_size(axes))
    }

    /// Writes a point of a small lattice that is new on this rung, if there is one.
    pub fn first_gap<F: Real>(&self, axes: &[Axis], rung: Rung, point: &mut [F]) {
        for mut number in 0..lattice_size(axes).min(self.table.len() as u32) {
            for (unit, axis) in point.iter_mut().zip(axes) {
                *unit = axis.position(number.checked_rem(axis.steps()).unwrap_or(0));
                number = number.checked_div(axis.steps()).unwrap_or(0);
            }
            if !self.contains(point, rung) {
                return;
            }
        }
    }

    /// A point's entry, and the place where it is or should go.
    fn locate<F: Real>(&self, point: &[F], rung: Rung) -> (usize, u32) {
        let hash = hash(u64::from(self.run) << 32 | rung as u64, point);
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
