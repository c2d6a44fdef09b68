//! The last few numbers of a stream, for statistics that wild values cannot spoil.

use crate::base::arena::Arena;
use crate::base::real::Real;
use crate::base::slices::{head, put};

const LENGTH: usize = 16;

/// The numbers, followed by how many there are and where the next goes.
pub(super) struct Window<'a, F>(&'a mut [F; LENGTH + 2]);

impl<'a, F: Real> Window<'a, F> {
    pub const BYTES: usize = Arena::bytes_for::<F>(LENGTH + 2);

    pub fn new(arena: &mut Arena<'a>) -> Option<Self> {
        arena.take_zeroed(LENGTH + 2)?.try_into().ok().map(Self)
    }

    pub fn clear(&mut self) {
        self.0.fill(F::zero());
    }

    #[inline(never)]
    pub fn push(&mut self, number: F) {
        let [numbers @ .., count, next] = &mut *self.0;
        let index = next.to_count() as usize;
        put(numbers, index, number);
        *count = count.at_least(*next + F::one());
        *next = F::from_count(((index + 1) % LENGTH) as u32);
    }

    pub fn is_full(&self) -> bool {
        self.numbers().len() == LENGTH
    }

    pub fn numbers(&self) -> &[F] {
        head(&self.0[..LENGTH], self.0[LENGTH].to_count() as usize)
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
