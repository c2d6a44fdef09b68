//! The last few numbers of a stream, for statistics that wild values cannot spoil.

use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{head, put};

const LENGTH: usize = 16;

pub(super) struct Window<'a, F> {
    slots: &'a mut [F; LENGTH],
    count: u8,
    /// Where the next number goes.
    next: u8,
}

impl<'a, F: Real> Window<'a, F> {
    pub const BYTES: usize = Arena::bytes_for::<F>(LENGTH);

    pub fn new(arena: &mut Arena<'a>) -> Option<Self> {
        Some(Self { slots: arena.take(LENGTH)?.try_into().ok()?, count: 0, next: 0 })
    }

    pub fn clear(&mut self) {
        (self.count, self.next) = (0, 0);
    }

    #[inline(never)]
    pub fn push(&mut self, number: F) {
        put(self.slots, self.next.into(), number);
        self.count = self.count.max(self.next + 1);
        self.next = (self.next + 1) % LENGTH as u8;
    }

    pub fn len(&self) -> usize {
        self.count.into()
    }

    pub fn is_full(&self) -> bool {
        self.len() == LENGTH
    }

    pub fn numbers(&self) -> &[F] {
        head(self.slots, self.len())
    }

    /// Each number's `measure` in rising order, followed by zeros.
    #[inline(never)]
    pub fn sorted(&self, measure: &dyn Fn(F) -> F) -> [F; LENGTH] {
        let mut sorted = [F::zero(); LENGTH];
        for (count, &number) in self.numbers().iter().enumerate() {
            let mut carried = measure(number);
            for slot in sorted.iter_mut().take(count) {
                (*slot, carried) = (slot.at_most(carried), slot.at_least(carried));
            }
            put(&mut sorted, count, carried);
        }
        sorted
    }
}
