//! Carves the caller's bytes into typed slices.

use bytemuck::Pod;

/// Every slice starts on a multiple of this and is padded to one, so that what fits is the same on
/// every target.
const ALIGNMENT: usize = 8;

/// The bytes that are not yet handed out.
pub(crate) struct Arena<'a> {
    bytes: &'a mut [u8],
}

impl<'a> Arena<'a> {
    /// What `new` gives up whatever the address, so that capacity does not depend on it.
    pub const SLACK: usize = ALIGNMENT;

    pub fn new(memory: &'a mut [u8]) -> Self {
        let skip = memory.as_ptr().addr().wrapping_neg() % ALIGNMENT;
        let usable = memory.len().saturating_sub(Self::SLACK) / ALIGNMENT * ALIGNMENT;
        Self { bytes: memory.get_mut(skip..skip + usable).unwrap_or_default() }
    }

    /// What `take::<T>(count)` uses.
    pub const fn bytes_for<T>(count: usize) -> usize {
        padded(size_of::<T>(), count)
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len()
    }

    /// The items hold whatever the memory held, so write each before reading it.
    pub fn take<T: Pod>(&mut self, count: usize) -> Option<&'a mut [T]> {
        bytemuck::try_cast_slice_mut(self.take_bytes(size_of::<T>(), count)?).ok()
    }

    /// Like `take`, with every bit cleared.
    pub fn take_zeroed<T: Pod>(&mut self, count: usize) -> Option<&'a mut [T]> {
        let items = self.take(count)?;
        bytemuck::fill_zeroes(items);
        Some(items)
    }

    #[inline(never)]
    fn take_bytes(&mut self, size: usize, count: usize) -> Option<&'a mut [u8]> {
        let length = padded(size, count);
        if length > self.bytes.len() {
            return None;
        }
        let (taken, rest) = core::mem::take(&mut self.bytes).split_at_mut_checked(length)?;
        self.bytes = rest;
        taken.get_mut(..size * count)
    }
}

/// It has dozens of callers, and a copy in each would cost flash.
#[inline(never)]
const fn padded(size: usize, count: usize) -> usize {
    size.saturating_mul(count).saturating_add(ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT
}
