//! The queries in flight.

use bytemuck::{Pod, Zeroable};

use super::fidelity::Rung;
use crate::base::MINIMAL;
use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{at, copy, copy_row, head, put, row, row_mut};

/// Who chose a query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The strategy, with this note.
    Strategy(u32),
    /// The search: the first guess, a check of the target, or a row of a journal.
    Search,
    /// A row of a journal, at a cheap fidelity where this search has only the full one, or at a point that is
    /// no longer allowed. It is paid for, and no strategy sees its result.
    #[cfg(feature = "std")]
    OffLadder,
}

/// What is kept of a query, apart from its numbers in the float type.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Slip {
    pub ticket: u64,
    pub seed: u64,
    note: u32,
    rung: u16,
    origin: u16,
}

/// An [`Origin`] as a slip holds it.
const BY_SEARCH: u16 = 0;
const BY_STRATEGY: u16 = 1;
const OFF_LADDER: u16 = 2;

impl Slip {
    pub fn new(ticket: u64, seed: u64, rung: Rung, origin: Origin) -> Self {
        let (origin, note) = match origin {
            Origin::Strategy(note) => (BY_STRATEGY, note),
            Origin::Search => (BY_SEARCH, 0),
            #[cfg(feature = "std")]
            Origin::OffLadder => (OFF_LADDER, 0),
        };
        Self { ticket, seed, note, rung: rung as u16, origin }
    }

    pub fn rung(&self) -> Rung {
        self.rung.into()
    }

    /// The strategy's note, if the strategy chose this query.
    pub fn note(&self) -> Option<u32> {
        (self.origin == BY_STRATEGY).then_some(self.note)
    }

    /// Whether its rung stands for its fidelity.
    pub fn is_on_ladder(&self) -> bool {
        !cfg!(feature = "std") || self.origin != OFF_LADDER
    }
}

/// A dense table in no particular order, though in the same one for the same calls.
pub(crate) struct Pending<'a, F> {
    slips: &'a mut [Slip],
    /// A row holds the reserved cost, then the point in the unit cube.
    rows: &'a mut [F],
    width: u32,
    len: u32,
}

impl<'a, F: Real> Pending<'a, F> {
    /// The limits on both numbers keep their product below 2^29.
    pub fn bytes(dim: usize, capacity: usize) -> usize {
        Arena::bytes_for::<Slip>(capacity) + Arena::bytes_for::<F>(capacity * (dim + 1))
    }

    pub fn new(dim: usize, capacity: usize, arena: &mut Arena<'a>) -> Option<Self> {
        let (slips, rows) = (arena.take(capacity)?, arena.take(capacity * (dim + 1))?);
        Some(Self { slips, rows, width: dim as u32 + 1, len: 0 })
    }

    /// The queries in the table.
    pub fn held(&self) -> usize {
        self.len as usize
    }

    /// The same, while a query is chosen or a result is taken in. A minimal build has room for that query alone.
    pub fn len(&self) -> usize {
        if MINIMAL { 0 } else { self.held() }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The most queries that can be in flight.
    pub fn capacity(&self) -> usize {
        self.slips.len()
    }

    /// Each query's slip and point.
    pub fn iter(&self) -> impl Iterator<Item = (Slip, &[F])> {
        (0..self.len()).map(|index| (self.slip(index), self.point(index)))
    }

    pub fn slip(&self, index: usize) -> Slip {
        at(self.slips, index)
    }

    pub fn point(&self, index: usize) -> &[F] {
        row(self.rows, index, self.width as usize).get(1..).unwrap_or_default()
    }

    pub fn reservation(&self, index: usize) -> F {
        at(self.rows, index * (self.width as usize))
    }

    pub fn find(&self, ticket: u64) -> Option<usize> {
        head(self.slips, self.held()).iter().position(|slip| slip.ticket == ticket)
    }

    /// The table must have room.
    pub fn push(&mut self, slip: Slip, reservation: F, point: &[F]) {
        put(self.slips, self.held(), slip);
        if let [reserved, place @ ..] = row_mut(self.rows, self.len as usize, self.width as usize) {
            *reserved = reservation;
            copy(place, point);
        }
        self.len += 1;
    }

    /// Returns a query's slip and reservation, and writes its point. The last query takes its place.
    pub fn remove(&mut self, index: usize, point: &mut [F]) -> (Slip, F) {
        let (slip, mut reservation) = (self.slip(index), F::zero());
        if let [reserved, place @ ..] = row(self.rows, index, self.width as usize) {
            reservation = *reserved;
            copy(point, place);
        }
        self.len = self.len.saturating_sub(1);
        if index < self.len() {
            put(self.slips, index, self.slip(self.held()));
            copy_row(self.rows, self.held(), index, self.width as usize);
        }
        (slip, reservation)
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }
}
